"""When given cells fire, from a simulator's file, a plain table or Python's arrays."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import ArborviewError, Notice, WrongType, counted, suggestion
from arborview.formats.recognition import recognise, start_of
from arborview.formats.sonata.node_cells import NODE_NAME, node_cells, places_among
from arborview.formats.sonata.spikes import read_spikes
from arborview.formats.tables.spike_table import Firings, read_spike_table, spike_columns
from arborview.morphology.arbor import Morphology
from arborview.morphology.columns import Column, as_text
from arborview.morphology.positions import Positions
from arborview.morphology.spike_trains import SpikeTrains

_ID_COLUMNS = ("nodeid", "cellid", "neuronid", "gid", "id", "cell", "neuron", "name", "cellname")
_WHOLE_NUMBER = re.compile(r"[-+]?\d{1,18}(\.0*)?")


def read_spike_times(cells: Morphology | Positions, path: Path) -> SpikeTrains:
    """From SONATA's HDF5, or a table of cell and time."""
    finder = _CellFinder(cells, str(path))
    if path.is_file() and recognise(start_of(path), path) == "h5":
        by_population = read_spikes(path).items()
        return finder.trains([Firings(*train, population=name, first=0) for name, train in by_population])
    firings, finder.notices = read_spike_table(path, finder.could_be_cells)
    return finder.trains(firings)


def spike_trains_from(cells: Morphology | Positions, data: Any) -> SpikeTrains:
    """From a pair of arrays (cells, times), a dict from cell to times, or a DataFrame. Times are in ms."""
    if isinstance(data, SpikeTrains):
        return data
    scale, first, populations = 1.0, None, None
    if hasattr(data, "columns"):
        by_name = {str(name): np.asarray(data[name]) for name in data.columns}
        named = spike_columns(list(by_name), None)
        labels, times, scale, first = by_name[named.cell], by_name[named.time], named.ms_per_unit, named.first
        populations = by_name[named.population] if named.population else None
    elif isinstance(data, Mapping):
        trains = [_times_ms(own) for own in data.values()]
        labels = np.repeat(np.array(list(data), object), np.array([len(own) for own in trains], int))
        times = np.concatenate([np.empty(0), *trains])
    elif isinstance(data, tuple | list) and len(data) == 2:
        labels, times = data
    else:
        raise WrongType("spike times", "must be a pair of cells and times, a dict or a DataFrame", data)
    labels, times_ms = np.atleast_1d(labels), _times_ms(times) * scale
    if labels.shape != times_ms.shape:
        raise ArborviewError(f"there are {counted(labels.size, 'cell')} for {counted(len(times_ms), 'time')}")
    labels = labels if labels.dtype.kind in "iuf" else labels.astype(str).astype(object)
    return _CellFinder(cells, None).trains(Firings(labels, times_ms, first=first or 0).by(populations))


def spike_table_of(cells: Morphology | Positions, trains: SpikeTrains) -> dict[str, Column]:
    """What `read_spike_times` reads back for these cells."""
    if isinstance(cells, Morphology):
        return {"cell": np.array(cells.cell_names, object)[trains.cell], "time_ms": trains.times_ms}
    ids = [own for own in _CellFinder(cells, None).ids if _whole_numbers(own) is not None]
    return {"cell_index": ids[0][trains.cell] if ids else trains.cell, "time_ms": trains.times_ms}


def _times_ms(times: Any) -> Floats:
    try:
        # Neo's and Brian's arrays carry their unit.
        if hasattr(times, "rescale"):
            times = times.rescale("ms")
        values = np.atleast_1d(np.asarray(times, float)) * (1000 if hasattr(times, "in_unit") else 1)
    except (TypeError, ValueError):
        raise WrongType("spike times", "must be numbers", times) from None
    if values.ndim != 1 or not np.isfinite(values).all():
        raise ArborviewError("spike times must be a flat list of finite numbers")
    return values


def _whole_numbers(labels: Column) -> Ints | None:
    if labels.dtype != object:
        return labels.astype(np.int64) if (np.abs(labels) < 2**62).all() and not (labels % 1).any() else None
    if all(map(_WHOLE_NUMBER.fullmatch, set(labels))):
        return np.array([int(label.partition(".")[0]) for label in labels], np.int64)
    return None


@dataclass
class _CellFinder:
    cells: Morphology | Positions
    file: str | None
    notices: list[Notice] = field(default_factory=list)

    def __post_init__(self) -> None:
        cells = self.cells
        self._nodes = node_cells(cells, self.file)
        self._names = () if isinstance(cells, Positions) else cells.cell_names
        self._count = len(cells) if isinstance(cells, Positions) else len(cells.cell_names)
        columns = cells.columns if isinstance(cells, Positions) else cells.cell_columns
        plain = {re.sub(r"[\W_]", "", name.casefold()): values for name, values in columns.items()}
        self.ids = [plain[key] for key in _ID_COLUMNS if key in plain]

    def trains(self, firings: list[Firings]) -> SpikeTrains:
        firings = [part for part in firings if len(part.times_ms)]
        if self._nodes is None and len(firings) > 1:
            names = " and ".join(str(part.population) for part in firings)
            raise ArborviewError(f"it holds the populations {names}, but the cells belong to none", self.file)
        cell = np.concatenate([np.empty(0, np.int64), *map(self._cells_of, firings)])
        times_ms = np.concatenate([np.empty(0), *(part.times_ms for part in firings)])
        notices = [*self.notices, *(self._nodes.notices if self._nodes else ())]
        if not (cell >= 0).any():
            message = f"none of its {counted(len(cell), 'spike')} is of these cells" if len(cell) else None
            notices.append(Notice("no-spikes", message or "it holds no spikes", self.file))
        return SpikeTrains(
            cell=cell[cell >= 0], times_ms=times_ms[cell >= 0], file=self.file, notices=tuple(notices)
        )

    def could_be_cells(self, numbers: Floats) -> bool:
        try:
            _CellFinder(self.cells, self.file).trains([Firings(numbers, numbers)])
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
        comparable = [ids for ids in self.ids if _whole_numbers(ids) is not None]
        if numbers is not None and not comparable:
            if self._count == len(labels) == 1:
                return np.zeros_like(which)
            found = numbers - self._first_number(numbers, firings.first)
            if (is_known := (found >= 0) & (found < self._count)).all():
                return found[which]
            bad = np.flatnonzero(~is_known)[-1]
            cause = (
                f"there is no cell {words[bad]}: the {counted(self._count, 'cell')} are counted from "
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
        if numbers.min() > 0 and numbers.max() < self._count:
            message = (
                "its cells are taken to count from 0, since nothing tells; head the column cell_index to "
                "confirm that, or cell_number to count from 1"
            )
            self.notices.append(Notice("counted-from", message, self.file))
        return int(numbers.min() > 0 and numbers.max() >= self._count)
