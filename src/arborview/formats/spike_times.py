"""When given cells fire, from a simulator's file, a plain table or Python's arrays."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.errors import ArborviewError, Notice, WrongType, counted
from arborview.formats.recognition import recognise, start_of
from arborview.formats.sonata.spikes import read_spikes
from arborview.formats.spike_cells import CellFinder
from arborview.formats.tables.spike_table import Firings, read_spike_table, spike_columns
from arborview.morphology.arbor import Morphology
from arborview.morphology.columns import Column
from arborview.morphology.positions import Positions
from arborview.morphology.spike_trains import SpikeTrains

_Cells = Morphology | Positions

_PLAIN_FORMS = "a dict from cell to times, or a tuple (cells, times)"


def read_spike_times(cells: Morphology | Positions, path: Path) -> SpikeTrains:
    """From SONATA's HDF5, or a table of cell and time."""
    finder = CellFinder(cells, str(path))
    if path.is_file() and recognise(start_of(path), path) == "h5":
        by_population = read_spikes(path).items()
        return finder.trains([Firings(*train, population=name, first=0) for name, train in by_population])
    firings, finder.notices = read_spike_table(path, finder.could_be_cells)
    return finder.trains(firings)


def spike_table_of(cells: Morphology | Positions, trains: SpikeTrains) -> dict[str, Column]:
    """What `read_spike_times` reads back for these cells."""
    if isinstance(cells, Morphology):
        return {"cell": np.array(cells.cell_names, object)[trains.cell], "time_ms": trains.times_ms}
    ids = CellFinder(cells, None).numeric_ids
    return {"cell_index": ids[0][trains.cell] if ids else trains.cell, "time_ms": trains.times_ms}


def spike_trains_from(cells: _Cells, data: Any) -> SpikeTrains:
    """Times are in ms, unless a heading or an array's own unit says otherwise."""
    if isinstance(data, SpikeTrains):
        return data
    if hasattr(data, "columns"):
        return _from_columns(cells, {str(name): np.asarray(data[name]) for name in data.columns})
    if isinstance(data, Mapping) and {"senders", "times"} <= data.keys():  # The events of NEST's recorder.
        if "offsets" in data:
            raise ArborviewError("these times are in NEST's steps; record them without time_in_steps")
        return _from_columns(cells, {name: data[name] for name in ("senders", "times")})
    if isinstance(data, Mapping):
        return _labelled(cells, *_flattened(np.array(list(data), object), data.values()))
    if isinstance(data, tuple) and len(data) == 2:
        return _from_pair(cells, *data)
    if isinstance(data, np.ndarray) and data.shape[1:] == (2,):
        return _from_pair(cells, *data.T)
    if isinstance(data, tuple | list | np.ndarray) and _has_length(data):
        return _from_sequence(cells, list(data))
    raise WrongType("spike times", f"must be a list of trains, a DataFrame, {_PLAIN_FORMS}", data)


def _from_sequence(cells: _Cells, items: list[Any]) -> SpikeTrains:
    """Taken only if just one way of reading it fits these cells."""
    ways: dict[str, Callable[[], SpikeTrains]] = {}
    sizes = {len(item) if _has_length(item) else None for item in items}
    if len(items) == 2 and len(sizes) == 1:
        ways["cells and times"] = lambda: _from_pair(cells, *items)
    if sizes == {2}:
        ways["rows of cell and time"] = lambda: _from_pair(cells, *zip(*items, strict=True))
    if None not in sizes:
        ways["a train for each cell"] = lambda: _from_trains(cells, items)
    if not ways:
        raise ArborviewError(f"nothing tells whose spikes these are; give a list of trains, {_PLAIN_FORMS}")
    found, errors = {}, []
    for name, read in ways.items():
        try:
            found[name] = read()
        except ArborviewError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    if len(found) > 1:
        raise ArborviewError(f"this list could be {' or '.join(found)}; give {_PLAIN_FORMS}")
    ((name, trains),) = found.items()
    labels = items[0] if name == "cells and times" else [items[0][0]] if name.startswith("rows") else [0]
    if np.asarray(labels).dtype.kind != "f":
        return trains
    message = f"the list of spike times is read as {name}, and not as trains; to be sure, give {_PLAIN_FORMS}"
    return replace(trains, notices=(*trains.notices, Notice("spike-list", message)))


def _has_length(item: Any) -> bool:
    return hasattr(item, "__len__") and not isinstance(item, str) and getattr(item, "ndim", 1) > 0


def _from_trains(cells: _Cells, trains: list[Any]) -> SpikeTrains:
    finder = CellFinder(cells, None)
    if len(trains) != finder.count:
        sizes = f"{counted(len(trains), 'train')} for {counted(finder.count, 'cell')}"
        raise ArborviewError(f"the list has {sizes}; give one for each, or a dict from cell to times")
    return finder.trains_by_place(*_flattened(np.arange(finder.count), trains))


def _flattened(labels: Any, trains: Any) -> tuple[Any, Floats]:
    each_ms = [_times_ms(own) for own in trains]
    counts = np.array([len(own) for own in each_ms], int)
    return np.repeat(labels, counts), np.concatenate([np.empty(0), *each_ms])


def _from_pair(cells: _Cells, labels: Any, times: Any) -> SpikeTrains:
    try:
        return _labelled(cells, labels, _times_ms(times))
    except ArborviewError as error:
        swapped = None
        with suppress(ArborviewError):
            swapped = _labelled(cells, times, _times_ms(labels))
        if swapped is None:
            raise
        raise ArborviewError(f"{error} (are they swapped? The cells come first, then the times)") from None


def _from_columns(cells: _Cells, columns: dict[str, Any]) -> SpikeTrains:
    named = spike_columns(list(columns), None)
    times_ms = _times_ms(columns[named.time]) * named.ms_per_unit
    populations = columns[named.population] if named.population else None
    return _labelled(cells, columns[named.cell], times_ms, named.first or 0, populations)


def _labelled(
    cells: _Cells, labels: Any, times_ms: Floats, first: int = 0, populations: Any = None
) -> SpikeTrains:
    try:
        labels = np.atleast_1d(labels)
    except ValueError:
        raise ArborviewError("the cells of the spikes must be a flat list") from None
    if labels.shape != times_ms.shape:
        raise ArborviewError(f"there are {counted(labels.size, 'cell')} for {counted(len(times_ms), 'time')}")
    labels = labels if labels.dtype.kind in "iuf" else labels.astype(str).astype(object)
    return CellFinder(cells, None).trains(Firings(labels, times_ms, first=first).by(populations))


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
