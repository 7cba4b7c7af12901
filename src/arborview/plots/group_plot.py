"""Named groups side by side: each row's dot, the median and quartiles, and the test."""

import textwrap
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from arborview.arrays import Floats
from arborview.errors import ArborviewError
from arborview.measure.named_groups import FEWEST_FOR_CHI_SQUARE, RANK_SUM, compare_groups, grouped_table
from arborview.measure.tables import Table
from arborview.plots.colors import size_in
from arborview.system.arguments import typed

_UNITS = {"um": "µm", "um2": "µm²", "um3": "µm³", "ms": "ms", "deg": "°", "percent": "%", "m_per_s": "m/s"}
_WORDS = {"two_sd": "Twice the SD of arrival", "range": "Range of arrival", "reached": "Sites reached"}
_NEVER_POOLED = ("part", "spike")
_HALF_WIDTH, _BAR_HALF_WIDTH = 0.3, 0.33
_LETTER_EM = 0.55
_MOST_VECTOR_DOTS = 20_000


@typed
def groups(axes: Axes, groups: Any, measure: str, *, key: bool = True) -> None:
    """One column of the groups' tables: a dot for each row, the median and quartiles, n, and the test.

    groups: a dict of tables by name, such as those of `measure.axons`, or a table with a `group` column.
    key: whether the title names the test, with its statistic and p.
    """
    table, names = grouped_table(groups)
    for column in _NEVER_POOLED:
        if len(mixed := list(dict.fromkeys(map(str, table.get(column, ()))))) > 1:
            raise ArborviewError(
                f"the table's rows are of more than one {column} ({', '.join(mixed)}); keep one"
            )
    found = compare_groups(groups, measure)
    if found["n"].sum() == 0:
        raise ArborviewError(f"no group has a value of {measure}, so there is nothing to plot")
    values, size_pt = table[measure].astype(float), float(mpl.rcParams["font.size"])
    finite, ink = values[np.isfinite(values)], mpl.rcParams["text.color"]
    width_pt, height_pt = 72 * size_in(axes)
    dot_pt = float(np.clip(18 / np.sqrt(found["n"].max()), 1.2, 3.6))
    row_height = (np.ptp(finite) if len(finite) else 0) * 1.3 * dot_pt / height_pt
    labels = []
    for place, name in enumerate(names):
        own = values[(table["group"] == name) & np.isfinite(values)]
        axes.scatter(
            place + _offsets(own, row_height, 1.2 * dot_pt * len(names) / width_pt),
            own,
            s=dot_pt**2,
            color=f"C{place}",
            linewidths=0,
            rasterized=len(own) > _MOST_VECTOR_DOTS,
        )
        count, median = found["n"][place], found["median"][place]
        if count > 1:
            ends = [found[f"{side}_quartile"][place] for side in ("lower", "upper")]
            left, right = place - _BAR_HALF_WIDTH, place + _BAR_HALF_WIDTH
            box = [left, right, right, left, left], np.repeat([*ends, ends[0]], [2, 2, 1])
            axes.plot(*box, color=ink, linewidth=mpl.rcParams["axes.linewidth"], marker="", linestyle="-")
            axes.plot([left, right], [median] * 2, color=ink, solid_capstyle="butt", marker="", linestyle="-")
        letters = max(int(width_pt / len(names) / (_LETTER_EM * size_pt)), 8)
        notes = {"missing": found["missing"][place], "infinite": count - len(own)}
        lines = [
            *textwrap.wrap(name, letters, break_long_words=False),
            f"n = {count:,}",
            *(f"{n:,} {x}" for x, n in notes.items() if n),
        ]
        labels.append("\n".join(lines))
    axes.set_xticks(range(len(names)), labels, parse_math=False)
    axes.tick_params("x", length=0)
    axes.set_xlim(-0.6, len(names) - 0.4)
    axes.set_ylabel(_label(measure), parse_math=False)
    whole = table[measure].dtype.kind in "iu"
    axes.yaxis.set_major_locator(ticker.MaxNLocator(6, integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.yaxis.set_major_formatter(lambda value, _: f"{value + 0:,.10g}".replace("-", "−"))
    if key:
        # The axes may yet lose some width to the labels, and p must not be cut off.
        verdict = _verdict(found)
        if len(verdict.splitlines()[1]) * _LETTER_EM * size_pt > 0.85 * width_pt:
            verdict = verdict.replace(", p", "\np")
        axes.set_title(verdict, fontsize=size_pt, parse_math=False)


def what_is_shown(table: Table) -> str:
    """A line for under the plots."""
    cells = set(zip(table["group"], table["cell"], strict=True))
    axons = set(zip(table["group"], table["cell"], table.get("tree", table["cell"]), strict=True))
    rows, part = len(table["group"]), f" ({table['part'][0]})" if "part" in table else ""
    if rows == len(axons) and "tree" in table:
        dots = "trees" if part else "axons"
    else:
        dots = "cells" if rows == len(cells) else "rows"
    shared = f" of {len(cells):,} cells, so not independent" * (rows > len(cells))
    return f"Dots: {dots}{part}{shared}. Boxes: median and quartiles."


def _offsets(values: Floats, row_height: float, step: float) -> Floats:
    """Dots of nearly one height stand side by side, and closer where they would leave their box."""
    row = np.floor((values - values.min(initial=np.inf)) / (row_height or 1))
    order, offsets = np.lexsort((values, row)), np.empty(len(values))
    _, first, index, counts = np.unique(
        row[order], return_index=True, return_inverse=True, return_counts=True
    )
    turn = np.arange(len(values)) - first[index]
    # From the middle outwards, to either side in turn.
    sides = (turn + 1) // 2 * np.where(turn % 2, 1.0, -1.0) - (counts[index] % 2 == 0) / 2
    offsets[order] = sides * min(step, 2 * _HALF_WIDTH / counts.max(initial=1))
    return offsets


def _label(measure: str) -> str:
    suffix = next((suffix for suffix in _UNITS if measure.endswith(f"_{suffix}")), "")
    name = measure.removesuffix(f"_{suffix}")
    words = _WORDS.get(name, name[:1].upper() + name[1:].replace("_", " "))
    return f"{words} ({_UNITS[suffix]})" if suffix else words


def _verdict(found: Table) -> str:
    test, statistic, p, counts = found["test"][0], found["statistic"][0], found["p"][0], found["n"]
    if np.isnan(p):
        return "No test:\nonly one group has values"
    counts = counts[counts > 0]
    rough = test != RANK_SUM and counts.min() < FEWEST_FOR_CHI_SQUARE
    shown = "p < 0.0001" if p < 1e-4 else f"p {'≈' if rough else '='} {p:#.{3 if 0.045 <= p < 0.055 else 2}g}"
    result = f"U = {statistic:,.10g}" if test == RANK_SUM else f"H({len(counts) - 1}) = {statistic:.2f}"
    return f"{test.replace('l-W', 'l–W')} test\n{result}, {shown}"
