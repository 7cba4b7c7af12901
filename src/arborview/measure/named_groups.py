"""Named groups of cells: their tables as one, and a rank test across them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.conduction.data_table import tabular
from arborview.errors import ArborviewError, WrongType, require_choice
from arborview.measure.comparison import columns_of, measure_names, rank_sum_test, rows_by_key, with_ties
from arborview.measure.tables import Table
from arborview.system.arguments import of_type

RANK_SUM, KRUSKAL_WALLIS = "Wilcoxon rank-sum", "Kruskal-Wallis"
FEWEST_FOR_CHI_SQUARE = 5
"""In a smaller group, the p of Kruskal and Wallis's test is only rough."""


@tabular
def by_group(tables: Mapping[str, Any]) -> Table:
    """One table from each group's, with the groups' names in a first column, `group`.

    A column of text that only some of them have is empty in the others, and one of numbers is NaN.
    """
    if not isinstance(tables, Mapping) or not tables:
        raise WrongType("tables", "must be a dict from the groups' names to their tables", tables)
    each = [columns_of(f"the group {name!r}", table) for name, table in tables.items()]
    counts = [len(next(iter(table.values()), ())) for table in each]
    joined = {"group": np.repeat(np.array(list(map(str, tables)), object), counts)}
    for name, example in {name: values for table in each for name, values in table.items()}.items():
        if name == "group":
            raise ArborviewError("a group's table has a column 'group' already")
        blank = np.array([np.nan] if example.dtype.kind in "iufb" else np.array([""], object))
        joined[name] = np.concatenate(
            [x.get(name, blank.repeat(n)) for x, n in zip(each, counts, strict=True)]
        )
    return joined


def grouped_table(groups: Any) -> tuple[Table, list[str]]:
    """From a table with a `group` column, or a dict of tables. Only the latter can name an empty group."""
    if isinstance(groups, Mapping) and groups and all(hasattr(x, "keys") for x in groups.values()):
        table, names = dict(by_group(groups)), list(map(str, groups))
    elif "group" in (table := columns_of("groups", groups)):
        table["group"] = np.array(list(map(str, table["group"])), object)
        names = list(dict.fromkeys(table["group"]))
    else:
        raise ArborviewError("groups must be a dict of tables by name, or a table with a column 'group'")
    if len(names) < 2:
        raise ArborviewError(f"a comparison needs two groups or more, not {len(names)}")
    return table, names


@tabular
def compare_groups(groups: Any, measures: str | Sequence[str] = (), *, by: str | Sequence[str] = ()) -> Table:
    """A row for each measure and group: its statistics, and the test across all groups that have a value.

    groups: a dict of tables by name, or what `by_group` gives. Each row is one observation.
    measures: by default every numeric column. NaN is left out, and counted as `missing`.
    by: columns whose values are tested separately, as in `compare`.

    Two groups get `compare`'s rank-sum test, whose `statistic` is the first one's U, and more get the
    Kruskal-Wallis test's H. The p values are not corrected for the number of tests.
    """
    table, names = grouped_table(groups)
    keys, chosen = _listed("by", by), _listed("measures", measures)
    for column in keys:
        require_choice("a column to test by", column, table)
    known = measure_names(table, keys)
    for measure in chosen:
        require_choice("a measure", measure, known)
    results = []
    for key, rows in sorted(rows_by_key(table, keys).items()):
        members = [np.array(rows)[table["group"][rows] == name] for name in names]
        for measure in chosen or known:
            samples = with_ties(measure, *(table[measure][own] for own in members))
            labels, test = {**dict(zip(keys, key, strict=True)), "measure": measure}, _test(samples)
            results += [
                {**labels, "group": name, "n": len(x), "missing": len(own) - len(x), **_described(x), **test}
                for name, x, own in zip(names, samples, members, strict=True)
            ]
    if not results:
        raise ArborviewError("the groups have no numbers to compare")
    return {
        name: np.array([row[name] for row in results], object if isinstance(value, str) else None)
        for name, value in results[0].items()
    }


def _listed(argument: str, names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(of_type(argument, names, str | Sequence[str]), str) else list(names)  # type: ignore[list-item]


def _described(values: Floats) -> dict[str, Any]:
    known = values if len(values) else np.array([np.nan])
    with np.errstate(invalid="ignore"):  # An unbounded time is infinite, and has no spread.
        lower, upper = np.percentile(known, (25, 75)) if len(values) > 1 else (np.nan, np.nan)
        return {
            "mean": known.mean(),
            "sd": (known - known[0]).std(ddof=1) if len(values) > 1 else np.nan,
            "median": np.median(known),
            "lower_quartile": lower,
            "upper_quartile": upper,
        }


def _test(samples: Sequence[Floats]) -> dict[str, Any]:
    from scipy import stats

    present = [values for values in samples if len(values)]
    if len(present) < 2:
        return {"test": "none", "statistic": np.nan, "p": np.nan}
    if len(present) == 2:
        found = rank_sum_test(*present)
        return {"test": RANK_SUM, "statistic": float(found["u"]), "p": found["p"]}
    all_tied = len(np.unique(np.concatenate(present))) == 1
    h, p = (0.0, 1.0) if all_tied else stats.kruskal(*present)
    return {"test": KRUSKAL_WALLIS, "statistic": h, "p": p}
