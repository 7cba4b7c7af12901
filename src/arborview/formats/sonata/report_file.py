"""What a report's file holds, and its rows as they are asked for."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import ArborviewError
from arborview.formats.sonata.hdf5 import attribute, first_of, groups_in, opened, whole_numbers
from arborview.formats.sonata.spikes import ms_per_unit

_VALUES_AT_ONCE = 1 << 21
_GAP_WORTH_SKIPPING = 1 << 14


@dataclass(frozen=True, eq=False, kw_only=True)
class ReportMapping:
    """One population's part of a report."""

    population: str | None
    dataset: str
    shape: tuple[int, int]
    node_ids: Ints
    offsets: Ints
    """Node n has the columns from `offsets[n]` up to `offsets[n + 1]`."""
    element: Ints
    position: Floats | None
    is_allen: bool
    times_ms: Floats
    variable: str
    unit: str


def read_mappings(path: Path) -> list[ReportMapping]:
    if not path.is_file():
        raise ArborviewError("there is no such file", str(path))
    with opened(path, "report of somata or compartments") as file:
        if "mapping" in file:  # The old layout, in which a variable may have a group of its own.
            holder = next(
                (g for g in (file, file.get("v"), *groups_in(file).values()) if g and "data" in g), file
            )
            return [_mapping(None, first_of(holder, "data"), file["mapping"], holder.name.strip("/"))]
        groups = groups_in(first_of(file, "report"))
        return [_mapping(name, first_of(g, "data"), first_of(g, "mapping"), "") for name, g in groups.items()]


def _mapping(population: str | None, data: Any, mapping: Any, variable: str) -> ReportMapping:
    if data.ndim != 2 or data.dtype.kind not in "fiu" or len(data) == 0:
        raise ValueError(f"{data.name} is no table of numbers")
    rows, columns = data.shape
    node_ids = whole_numbers(first_of(mapping, "node_ids", "gids"))
    offsets = whole_numbers(first_of(mapping, "index_pointers", "index_pointer"))
    offsets = np.append(offsets, columns) if len(offsets) == len(node_ids) else offsets
    element = whole_numbers(first_of(mapping, "element_ids", "element_id"))
    position = np.asarray(mapping["element_pos"][()], float) if "element_pos" in mapping else None
    if (
        len(offsets) != len(node_ids) + 1
        or (np.diff(offsets, prepend=0, append=columns) < 0).any()
        or element.shape != (columns,)
        or element.min(initial=0) < 0
        or (position is not None and position.shape != (columns,))
    ):
        raise ValueError(f"its mapping does not fit its {columns:,} columns")
    start_ms, stop_ms, step_ms = np.asarray(mapping["time"][()], float) * ms_per_unit(mapping["time"])
    if not (np.isfinite([start_ms, stop_ms, step_ms]).all() and step_ms > 0):
        raise ValueError(f"its times run from {start_ms:g} to {stop_ms:g} in steps of {step_ms:g}")
    is_allen = "index_pointers" not in mapping
    # BMTK records after each step. With a row more than there are steps, the first is the start.
    # PyNN, which alone writes both kinds of id, also begins there.
    lag = (
        is_allen
        and not {"gids", "node_ids"} <= set(mapping)
        and rows <= round((stop_ms - start_ms) / step_ms)
    )
    return ReportMapping(
        population=population,
        dataset=data.name,
        shape=(rows, columns),
        node_ids=node_ids,
        offsets=offsets,
        element=element,
        position=position,
        is_allen=is_allen,
        times_ms=(start_ms + step_ms * (np.arange(rows) + lag)).round(9),
        variable=attribute(data, "variable", "variable_name") or variable,
        unit=attribute(data, "units"),
    )


@dataclass(frozen=True, eq=False)
class _Stretch:
    """Columns that lie near enough together to be read as one."""

    dataset: str
    shape: tuple[int, int]
    columns: Ints
    """Rising."""
    compartments: Ints


@dataclass(frozen=True, eq=False)
class ReportRows:
    """The file is open only during a read, so this can be sent to a worker, and the file is never locked."""

    path: Path
    stretches: tuple[_Stretch, ...]
    rows: range

    @classmethod
    def of(cls, path: Path, parts: list[tuple[ReportMapping, Ints]]) -> "ReportRows":
        """The compartments are these columns of each mapping, end to end."""
        stretches, first = [], 0
        for mapping, columns in parts:
            order = np.argsort(columns)
            gaps = np.flatnonzero(np.diff(columns[order]) > _GAP_WORTH_SKIPPING) + 1
            for own in filter(len, np.split(order, gaps)):
                stretches.append(_Stretch(mapping.dataset, mapping.shape, columns[own], first + own))
            first += len(columns)
        return cls(path.absolute(), tuple(stretches), range(parts[0][0].shape[0]))

    def __getitem__(self, times: slice, /) -> Floats:
        rows = self.rows[times]
        values = np.empty((len(rows), sum(len(stretch.columns) for stretch in self.stretches)))
        with opened(self.path, "report") as file:
            for stretch in self.stretches:
                data, low, high = file[stretch.dataset], stretch.columns[0], stretch.columns[-1] + 1
                if data.shape != stretch.shape:
                    raise ArborviewError("the report has changed since it was opened", str(self.path))
                step = max(_VALUES_AT_ONCE // (high - low), 1)
                for first in range(0, len(rows), step):
                    some = rows[first : first + step]
                    block = data[some.start : some.stop : some.step, low:high]
                    values[first : first + step, stretch.compartments] = block[:, stretch.columns - low]
        return values
