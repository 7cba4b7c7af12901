"""Tables with a row for each spike: which column is the cell, and which the time."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import ArborviewError, Notice
from arborview.formats.tables.reader import Table, parse_table
from arborview.formats.text import read_text
from arborview.morphology.columns import Column

_MS_PER_UNIT = {"ms|msecs?|milliseconds?": 1.0, "s|secs?|seconds?": 1e3, "[uμ]s|microseconds?": 1e-3}
_UNITS = "|".join(_MS_PER_UNIT)
_TIME = re.compile(rf"(?:(?:spike|spk)? ?(?:time ?stamps?|times?|t)|spikes?)?(?: ?(?:in )?\b({_UNITS}))?")
_UNIT_APART = re.compile(rf"(?<=\w) +(?=[(\[]({_UNITS})[)\]])", re.IGNORECASE)
_UNIT_ALONE = re.compile(rf"\W*({_UNITS})\W*", re.IGNORECASE)
_CELLS = {
    "node ?ids?|(cell|neuron|unit) ?(index|idx)": 0,
    "senders?|(cell|neuron|unit) ?(number|no|nr)": 1,
    "(cell|neuron|unit|node|cluster|spk|spike ?cluster)s? ?(ids?|names?|gids?)?|gids?": None,
    "ids?|names?": None,
    "i|index": 0,
}
"""Headings, the surest first, and the number of the first cell where they tell it."""
_SCATTER = re.compile(r"^/scatter\b.*", re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Firings:
    """Spikes as a file has them, before their cells are looked up."""

    labels: Column
    times_ms: Floats
    population: str | None = None
    first: int | None = None
    """The number of the first cell, if that is known."""
    line: Ints | None = None

    def by(self, populations: Column | None) -> list["Firings"]:
        if populations is None:
            return [self]
        masks = {str(name): populations == name for name in dict.fromkeys(populations)}
        return [
            Firings(
                self.labels[m],
                self.times_ms[m],
                name,
                self.first,
                None if self.line is None else self.line[m],
            )
            for name, m in masks.items()
        ]


@dataclass(frozen=True)
class SpikeColumns:
    cell: str
    time: str
    ms_per_unit: float = 1.0
    first: int | None = None
    population: str | None = None


def spike_columns(headings: Sequence[str], file: str | None) -> SpikeColumns:
    words = {
        re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()).strip(): name
        for name in headings
    }
    times = [match for text in words if text and (match := _TIME.fullmatch(text))]
    time = min(times, key=lambda match: match[0] in ("spike", "spikes"), default=None)
    cells = [(words[w], first) for form, first in _CELLS.items() for w in words if re.fullmatch(form, w)]
    if time and len(headings) == 2 and not cells:
        cells = [(name, None) for name in headings if name != words[time[0]]]
    if time is None or not cells:
        lacking = "time_ms or time_s" if time is None else "cell"
        cause = f"a table of spikes needs a column named {lacking}; this has {', '.join(headings[:12])}"
        raise ArborviewError(cause, file)
    population = words.get("population") or words.get("pop")
    return SpikeColumns(cells[0][0], words[time[0]], _scale(time[1] or "ms"), cells[0][1], population)


def _scale(unit: str) -> float:
    return next(scale for form, scale in _MS_PER_UNIT.items() if re.fullmatch(form, unit.casefold()))


def read_spike_table(
    path: Path, could_be_cells: Callable[[Floats], bool]
) -> tuple[list[Firings], list[Notice]]:
    text, notices = read_text(path)
    text, is_scatter = _SCATTER.subn("", text)
    *top, rest = text.split("\n", 20)
    # A unit in a row of its own, under the heading.
    units = [match[1] for row in top[1:] if (match := _UNIT_ALONE.fullmatch(row))]
    top = [_UNIT_APART.sub("", row) if not _UNIT_ALONE.fullmatch(row) else "" for row in top]
    if is_scatter and not text.strip():
        return [], notices
    table = parse_table("\n".join([*top, rest]), str(path))
    if table.has_header:
        named = spike_columns(list(table.columns), table.file)
    elif is_scatter and len(table.columns) == 2:
        named = SpikeColumns("column 2", "column 1", first=1)
    else:
        named = _without_headings(table, could_be_cells)
        if path.suffix in (".gdf", ".spikes") and named.cell == "column 1":  # NEST 2.
            named = replace(named, first=1)
    scale = _scale(units[0]) if units else named.ms_per_unit
    labels = table.columns[named.cell]
    if labels.dtype != object:
        labels = table.ids(named.cell)
    firings = Firings(labels, table.numbers(named.time) * scale, first=named.first, line=table.line)
    return firings.by(table.text(named.population) if named.population else None), [*notices, *table.notices]


def _without_headings(table: Table, could_be_cells: Callable[[Floats], bool]) -> SpikeColumns:
    """The cells are the column of names or of whole numbers."""
    names = list(table.columns)
    if len(names) == 2:
        cells = [name for name, values in table.columns.items() if values.dtype == object]
        cells = cells or [name for name in names if not np.nan_to_num(table.columns[name] % 1).any()]
        if len(cells) == 2:
            cells = [
                n for n in cells if table.columns[n].dtype != object and could_be_cells(table.columns[n])
            ]
        if len(cells) == 1:
            return SpikeColumns(cells[0], names[1 - names.index(cells[0])])
    cause = "nothing tells which column is the cell and which the time; head them cell and time_ms"
    raise ArborviewError(cause, table.file)
