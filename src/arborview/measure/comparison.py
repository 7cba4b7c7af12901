"""Two groups compared by Wilcoxon's rank-sum test."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arborview.arrays import Floats
from arborview.conduction.data_table import tabular
from arborview.errors import ArborviewError, WrongType, suggestion
from arborview.measure.tables import Table
from arborview.system.arguments import of_type

_LABELS = ("tree", "point_id", "cluster", "address", "spike")
_MOST_FOR_AN_EXACT_TEST = 50
_TIED_SHARE = 1e-9
"""Of a value: far above the rounding of long sums, and far below what a tracing resolves."""
_NOUGHT = 1e-11
"""A spread or a difference that should be zero is left with about this much of its unit."""
_OWN_UNITS = ("_um", "_um2", "_um3", "_ms", "_deg", "_percent", "taper")


@tabular
def compare(
    first: Mapping[str, ArrayLike], second: Mapping[str, ArrayLike], *, by: str | Sequence[str] = ()
) -> Table:
    """For each numeric column of two tables: both groups' statistics, and a two-sided rank-sum test.

    Each row is one observation; NaN is left out. `by` names columns whose values are tested separately, such
    as ("part", "order") for `by_order`. `z` is positive where the first group is larger. The p values are
    not corrected for the number of tests. Values that differ by rounding alone are ties; where all are,
    `all_tied` is true and p is 1.
    """
    of_type("by", by, str | Sequence[str])
    keys = [by] if isinstance(by, str) else list(by)
    one, other = columns_of("first", first), columns_of("second", second)
    shared = [name for name in one if name in other]
    for key in keys:
        if key not in shared:
            raise ArborviewError(f"the two tables share no column {key!r}{suggestion(key, shared)}")
    names = [name for name in measure_names(one, keys) if name in measure_names(other, keys)]
    rows_of_one, rows_of_other = rows_by_key(one, keys), rows_by_key(other, keys)
    results = [
        {
            **dict(zip(keys, key, strict=True)),
            "measure": name,
            **_rank_sum(*with_ties(name, one[name][rows], other[name][rows_of_other[key]])),
        }
        for key, rows in sorted(rows_of_one.items())
        if key in rows_of_other
        for name in names
    ]
    if not results:
        raise ArborviewError("the two groups have nothing in common to compare")
    return {
        name: np.array([row[name] for row in results], object if isinstance(value, str) else None)
        for name, value in results[0].items()
    }


def measure_names(table: Table, keys: Sequence[str] = ()) -> list[str]:
    """The columns of numbers that are no labels."""
    return [name for name in table if name not in (*keys, *_LABELS) and table[name].dtype.kind in "iuf"]


def columns_of(name: str, table: Mapping[str, ArrayLike]) -> Table:
    """A DataFrame serves too, though it is no Mapping."""
    if not hasattr(table, "keys"):
        raise WrongType(name, "must be a table, such as measure.axons gives", table)
    columns = {column: np.asarray(table[column]) for column in table}
    if len(shapes := {values.shape for values in columns.values()}) > 1 or any(len(x) != 1 for x in shapes):
        raise ArborviewError(f"{name} must be a table whose columns are lists of one length")
    return columns


def with_ties(name: str, *groups: NDArray[Any]) -> list[Floats]:
    """The groups without NaN, and with each run of values that differ by rounding alone made equal."""
    share = max((4 * float(np.finfo(x.dtype).eps) for x in groups if x.dtype.kind == "f"), default=0)
    known = [values[~np.isnan(values)].astype(float) for values in groups]
    distinct, index = np.unique(np.concatenate(known), return_inverse=True)
    with np.errstate(invalid="ignore"):
        step = np.diff(distinct, prepend=-np.inf)
    rounding = (share and max(share, _TIED_SHARE)) * np.abs(np.nan_to_num(distinct, posinf=0, neginf=0))
    is_new = ~(step <= np.maximum(rounding, _NOUGHT * str(name).endswith(_OWN_UNITS)))
    return np.split(distinct[is_new][np.cumsum(is_new) - 1][index], np.cumsum([len(x) for x in known[:-1]]))


def rows_by_key(table: Table, keys: Sequence[str]) -> dict[tuple[Any, ...], list[int]]:
    rows, columns = defaultdict(list), [table[key].tolist() for key in keys]
    for row in range(len(next(iter(table.values()), ()))):
        rows[tuple(column[row] for column in columns)].append(row)
    return rows


def _rank_sum(first: Floats, second: Floats) -> dict[str, float]:
    result: dict[str, Any] = {}
    for name, values in (("first", first), ("second", second)):
        with np.errstate(invalid="ignore"):  # An unbounded time is infinite, and has no spread.
            result |= {
                f"{name}_n": len(values),
                f"{name}_mean": values.mean() if len(values) else np.nan,
                f"{name}_sd": (values - values[0]).std(ddof=1) if len(values) > 1 else np.nan,
                f"{name}_median": np.median(values) if len(values) else np.nan,
            }
    if len(first) == 0 or len(second) == 0:
        return result | dict.fromkeys(("u", "z", "p"), np.nan) | {"all_tied": False}
    return result | rank_sum_test(first, second)


def rank_sum_test(first: Floats, second: Floats) -> dict[str, float]:
    """Exact for small groups without ties; else normal, with corrections for ties and continuity."""
    from scipy import stats

    distinct = len(np.unique(np.append(first, second)))
    if distinct == 1:
        return {"u": len(first) * len(second) / 2, "z": 0.0, "p": 1.0, "all_tied": True}
    u, p = stats.mannwhitneyu(first, second, method="asymptotic")
    z = np.sign(u - len(first) * len(second) / 2) * stats.norm.isf(p / 2) + 0.0
    if distinct == len(first) + len(second) and max(len(first), len(second)) < _MOST_FOR_AN_EXACT_TEST:
        p = stats.mannwhitneyu(first, second, method="exact").pvalue
    return {"u": u, "z": z, "p": p, "all_tied": False}
