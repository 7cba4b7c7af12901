"""Two groups compared by Wilcoxon's rank-sum test."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from arborview.arrays import Floats
from arborview.errors import ArborviewError, suggestion
from arborview.measure.tables import Table

_LABELS = ("tree", "point_id", "cluster", "address")
_MOST_FOR_AN_EXACT_TEST = 50


def compare(
    first: Mapping[str, ArrayLike], second: Mapping[str, ArrayLike], *, by: str | Sequence[str] = ()
) -> Table:
    """For each numeric column of two tables: both groups' statistics, and a two-sided rank-sum test.

    Each row is one observation; NaN is left out. `by` names columns whose values are tested separately, such
    as ("part", "order") for `by_order`. `z` is positive where the first group is larger. The p values are
    not corrected for the number of tests.
    """
    keys = [by] if isinstance(by, str) else list(by)
    one, other = ({name: np.asarray(table[name]) for name in table} for table in (first, second))
    shared = [name for name in one if name in other]
    for key in keys:
        if key not in shared:
            raise ArborviewError(f"the two tables share no column {key!r}{suggestion(key, shared)}")
    names = [
        name
        for name in shared
        if name not in (*keys, *_LABELS) and {one[name].dtype.kind, other[name].dtype.kind} <= set("iuf")
    ]
    rows_of_one, rows_of_other = _rows_by_key(one, keys), _rows_by_key(other, keys)
    results = [
        {
            **dict(zip(keys, key, strict=True)),
            "measure": name,
            **_rank_sum(one[name][rows].astype(float), other[name][rows_of_other[key]].astype(float)),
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


def _rows_by_key(table: Table, keys: Sequence[str]) -> dict[tuple[Any, ...], list[int]]:
    rows, columns = defaultdict(list), [table[key].tolist() for key in keys]
    for row in range(len(next(iter(table.values()), ()))):
        rows[tuple(column[row] for column in columns)].append(row)
    return rows


def _rank_sum(first: Floats, second: Floats) -> dict[str, float]:
    first, second = first[~np.isnan(first)], second[~np.isnan(second)]
    result: dict[str, Any] = {}
    for name, values in (("first", first), ("second", second)):
        with np.errstate(invalid="ignore"):  # An unbounded time is infinite, and has no spread.
            result |= {
                f"{name}_n": len(values),
                f"{name}_mean": values.mean() if len(values) else np.nan,
                f"{name}_sd": values.std(ddof=1) if len(values) > 1 else np.nan,
                f"{name}_median": np.median(values) if len(values) else np.nan,
            }
    if len(first) == 0 or len(second) == 0:
        return result | dict.fromkeys(("u", "z", "p"), np.nan)
    return result | _test(first, second)


def _test(first: Floats, second: Floats) -> dict[str, float]:
    """Exact for small groups without ties; else normal, with corrections for ties and continuity."""
    from scipy import stats

    distinct = len(np.unique(np.append(first, second)))
    if distinct == 1:
        return {"u": len(first) * len(second) / 2, "z": 0.0, "p": 1.0}
    u, p = stats.mannwhitneyu(first, second, method="asymptotic")
    z = np.sign(u - len(first) * len(second) / 2) * stats.norm.isf(p / 2) + 0.0
    if distinct == len(first) + len(second) and max(len(first), len(second)) < _MOST_FOR_AN_EXACT_TEST:
        p = stats.mannwhitneyu(first, second, method="exact").pvalue
    return {"u": u, "z": z, "p": p}
