"""Which of the cells at hand the names and numbers of spikes mean, and whether their rates can be."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import ArborviewError, Notice, counted, suggestion
from arborview.formats.sonata.node_cells import NODE_NAME, node_cells, places_among
from arborview.formats.tables.spike_table import Firings
from arborview.morphology.arbor import Morphology
from arborview.morphology.columns import Column, as_text
from arborview.morphology.positions import Positions
from arborview.morphology.spike_trains import SpikeTrains

_ID_COLUMNS = ("nodeid", "cellid", "neuronid", "gid", "id", "cell", "neuron", "name", "cellname")
_WHOLE_NUMBER = re.compile(r"[-+]?\d{1,18}(\.0*)?")
_SHORTEST_INTERVAL_MS, _FEWEST_INTERVALS = 1.0, 10


def _rate_notices(cell: Ints, times_ms: Floats, file: str | None) -> list[Notice]:
    """Seconds that were taken for ms make cells fire faster than any can."""
    order = np.lexsort((times_ms, cell))
    intervals_ms = np.diff(times_ms[order])[np.diff(cell[order]) == 0]
    intervals_ms = intervals_ms[intervals_ms > 0]
    if (
        len(intervals_ms) < _FEWEST_INTERVALS
        or (usual_ms := np.median(intervals_ms)) >= _SHORTEST_INTERVAL_MS
    ):
        return []
    remedy = "multiply them by 1000" if file is None else "head their column time_s"
    if file and Path(file).suffix.lower() in (".h5", ".hdf5"):
        remedy = 'set their attribute units to "s"'
    message = (
        f"a cell's spikes are typically {usual_ms:.2g} ms apart ({1000 / usual_ms:,.0f} Hz), faster than "
        f"neurons fire; if the times are in seconds, {remedy}"
    )
    return [Notice("impossible-rates", message, file)]


def _whole_numbers(labels: Column) -> Ints | None:
    if labels.dtype != object:
        return labels.astype(np.int64) if (np.abs(labels) < 2**62).all() and not (labels % 1).any() else None
    if all(map(_WHOLE_NUMBER.fullmatch, set(labels))):
        return np.array([int(label.partition(".")[0]) for label in labels], np.int64)
    return None


@dataclass
class CellFinder:
    cells: Morphology | Positions
    file: str | None
    notices: list[Notice] = field(default_factory=list)

    def __post_init__(self) -> None:
        cells = self.cells
        self._nodes = node_cells(cells, self.file)
        self._names = () if isinstance(cells, Positions) else cells.cell_names
        self.count = len(cells) if isinstance(cells, Positions) else len(cells.cell_names)
        columns = cells.columns if isinstance(cells, Positions) else cells.cell_columns
        plain = {re.sub(r"[\W_]", "", name.casefold()): values for name, values in columns.items()}
        self.ids = [plain[key] for key in _ID_COLUMNS if key in plain]
        self.numeric_ids = [ids for ids in self.ids if _whole_numbers(ids) is not None]

    def trains(self, firings: list[Firings]) -> SpikeTrains:
        firings = [part for part in firings if len(part.times_ms)]
        if self._nodes is None and len(firings) > 1:
            names = " and ".join(str(part.population) for part in firings)
            raise ArborviewError(f"it holds the populations {names}, but the cells belong to none", self.file)
        cell = np.concatenate([np.empty(0, np.int64), *map(self._cells_of, firings)])
        times_ms = np.concatenate([np.empty(0), *(part.times_ms for part in firings)])
        return self.trains_by_place(cell, times_ms)

    def trains_by_place(self, cell: Ints, times_ms: Floats) -> SpikeTrains:
        """`cell` is -1 for one that was not chosen."""
        notices = [*self.notices, *(self._nodes.notices if self._nodes else ())]
        if not (cell >= 0).any():
            message = f"none of its {counted(len(cell), 'spike')} is of these cells" if len(cell) else None
            notices.append(Notice("no-spikes", message or "it holds no spikes", self.file))
        cell, times_ms = cell[cell >= 0], times_ms[cell >= 0]
        notices += _rate_notices(cell, times_ms, self.file)
        return SpikeTrains(cell=cell, times_ms=times_ms, file=self.file, notices=tuple(notices))

    def could_be_cells(self, numbers: Floats) -> bool:
        try:
            CellFinder(self.cells, self.file).trains([Firings(numbers, numbers)])
        except ArborviewError:
            return False
        return True

    def _cells_of(self, firings: Firings) -> Ints:
        labels, first_row, which = np.unique(firings.labels, return_index=True, return_inverse=True)
        numbers, words = _whole_numbers(labels), as_text(labels)
        if self._nodes and numbers is not None:
            if firings.first == 1:
                message = "its cells count from 1, so that 1 is taken to be node 0"
                self.notices.append(Notice("counted-from", message, self.file))
            return self._nodes.cells_of(firings.population, numbers - (firings.first or 0))[which]
        if self._nodes and all(matches := list(map(NODE_NAME.fullmatch, words))):
            owner = np.array([match[1] for match in matches if match])
            found = np.array([int(match[2]) for match in matches if match])
            for name in dict.fromkeys(owner.tolist()):
                found[owner == name] = self._nodes.cells_of(name, found[owner == name])
            return found[which]
        by_name = self._named(words, np.array(self._names, object))
        by_ids = [self._with_ids(words, numbers, ids) for ids in self.ids]
        for found in (by_name, *by_ids):
            if found.min() >= 0:
                return found[which]
        comparable = self.numeric_ids
        if isinstance(self.cells, Morphology) and all(found.max() < 0 for found in by_ids):
            comparable = []  # Neurons that came with ids can still be counted.
        if numbers is not None and not comparable:
            if self.count == len(labels) == 1:
                return np.zeros_like(which)
            found = numbers - self._first_number(numbers, firings.first)
            if (is_known := (found >= 0) & (found < self.count)).all():
                return found[which]
            bad = np.flatnonzero(~is_known)[-1]
            cause = (
                f"there is no cell {words[bad]}: the {counted(self.count, 'cell')} are counted from "
                f"{numbers[0] - found[0]} here"
            )
        else:
            bad = max((by_name, *by_ids), key=lambda found: (found >= 0).sum()).argmin()
            known = [*self._names, *(label for ids in self.ids if ids.dtype == object for label in ids)]
            cause = f"no cell has the name or id {words[bad]!r}{suggestion(words[bad], known)}"
        raise ArborviewError(cause, self.file, None if firings.line is None else firings.line[first_row[bad]])

    def _with_ids(self, words: Column, numbers: Ints | None, ids: Column) -> Ints:
        if numbers is None or (own := _whole_numbers(ids)) is None:
            return self._named(words, as_text(ids))
        self._require_distinct(numbers, own)
        return places_among(numbers, own)

    def _named(self, words: Column, names: Column) -> Ints:
        self._require_distinct(words, names)
        place = {name: row for row, name in enumerate(names)}
        return np.array([place.get(word, -1) for word in words])

    def _require_distinct(self, wanted: Column, ids: Column) -> None:
        distinct, counts = np.unique(ids, return_counts=True)
        for repeated in sorted(set(distinct[counts > 1].tolist()) & set(wanted.tolist())):
            raise ArborviewError(f"several cells have the id {repeated!r}", self.file)

    def _first_number(self, numbers: Ints, stated: int | None) -> int:
        """As the file's kind or heading says; else 0 if it occurs, and 1 if the number of cells does."""
        if stated is not None:
            return stated
        if numbers.min() > 0 and numbers.max() < self.count:
            message = (
                "its cells are taken to count from 0, since nothing tells; head the column cell_index to "
                "confirm that, or cell_number to count from 1"
            )
            self.notices.append(Notice("counted-from", message, self.file))
        return int(numbers.min() > 0 and numbers.max() >= self.count)
