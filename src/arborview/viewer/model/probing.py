"""Places on the cells, what is known about each, and the way from one to another."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.shapes import TUBE_PARTS
from arborview.errors import ArborviewError
from arborview.measure.amounts import path_length
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.parts import SOMA
from arborview.morphology.walks import on_paths_to_root
from arborview.scene.layer import Layer

Readings = list[tuple[str, str]]
"""Labels, and values with their units."""

_MOST_COLUMNS = 8


@dataclass(frozen=True, eq=False)
class Spot:
    """At `fraction` of the way along the segment that ends at the point in `row`."""

    layer: Layer
    row: int
    fraction: float = 1.0
    bouton: int | None = None
    soma: int | None = None

    @property
    def cell(self) -> int:
        return int(cell_of(self.layer.morphology, np.array([self.row]))[0])

    @property
    def point(self) -> dict[str, int]:
        """As edits and measures name it."""
        cells = self.layer.morphology
        return {cells.cell_names[self.cell]: int(cells.point_id[self.row])}

    @property
    def nearest_row(self) -> int:
        """Of the segment's nearer end within its tree."""
        above = int(self.layer.morphology.structure.tree_parent[self.row])
        return above if self.fraction < 0.5 and above >= 0 else self.row

    @property
    def xyz_um(self) -> Floats:
        cells = self.layer.morphology
        if self.bouton is not None:
            return cells.boutons.xyz_um[self.bouton]
        return self.on_axis_um(cells) if self.soma is None else cells.somata.xyz_um[self.soma]

    def on_axis_um(self, cells: Morphology) -> Floats:
        above = self.row if cells.parent[self.row] < 0 else cells.parent[self.row]
        return cells.xyz_um[above] + self.fraction * (cells.xyz_um[self.row] - cells.xyz_um[above])

    @property
    def arrival_ms(self) -> float:
        """Of the first spike; NaN if none comes."""
        run, soma_ms = self.layer.activation, self.layer.soma_ms
        if self.soma is not None and soma_ms is not None:
            return float(np.fmin.reduce(soma_ms[:, self.soma]))
        if run is None:
            return np.nan
        if self.bouton is not None and run.solved_bouton_ms is not None:
            return float(run.solved_bouton_ms[self.bouton])
        start_ms, end_ms = run.segment_ms[self.row]
        along_ms = start_ms + self.fraction * (end_ms - start_ms)
        return float(run.arrival_ms[self.row] if self.fraction == 1 else along_ms)


def spot_on(batch: DrawBatch, capsule: int, fraction: float) -> Spot:
    layer, cells, end = batch.layer, batch.layer.morphology, int(batch.shape.end[capsule])
    if batch.shape.part in TUBE_PARTS:
        return Spot(layer, end, fraction)
    if batch.shape.part == "boutons":
        return Spot(layer, int(cells.boutons.point[end]), float(cells.boutons.fraction[end]), bouton=end)
    return Spot(layer, int(cells.somata.point[end]), soma=end)


def readings(spot: Spot) -> Readings:
    layer, cells, row = spot.layer, spot.layer.measured, spot.row
    if layer.positions is not None:
        found = [("Cell", f"{layer.name}, row {row + 1:,}")]
        columns = list(layer.positions.columns.items())[:_MOST_COLUMNS]
        found += [(name, f"{x[row]:g}" if x.dtype.kind == "f" else str(x[row])) for name, x in columns]
    else:
        found = [("Cell", cells.cell_names[spot.cell])]
        what = (
            "Bouton at" if spot.bouton is not None else "Soma at" if spot.soma is not None else "Segment to"
        )
        found.append((what, f"point {cells.point_id[row]}"))
    diameter_um = cells.diameter_um[row] if spot.soma is None else cells.somata.diameter_um[spot.soma]
    found.append(("Diameter", f"{diameter_um:.3g} µm"))
    if cells.kind[row] != SOMA:
        structure = cells.structure
        branch = structure.branch[row]
        distance_um = structure.distance_um[row] - (1 - spot.fraction) * structure.length_um[row]
        found += [
            ("Order", str(structure.branch_order[branch])),
            ("Address", f"{structure.branch_address[branch]:.6f}"),
            ("Distance", f"{distance_um:,.1f} µm"),
        ]
    if not np.isnan(spot.arrival_ms):
        found.append(("Arrival", f"{spot.arrival_ms:.3f} ms"))
    elif layer.activation is not None and cells.structure.conducts[row]:
        found.append(("Arrival", "never"))
    return found


@dataclass(frozen=True, eq=False)
class Route:
    """From one spot to another. Where no traced path joins them, it has no length and no rows."""

    length_um: float | None
    delay_ms: float
    rows: Ints
    """Of the segments that it runs along, wholly or in part."""
    xyz_um: Floats
    """The line to light."""

    @property
    def readings(self) -> Readings:
        length = "none is traced" if self.length_um is None else f"{self.length_um:,.1f} µm"
        return [("Path", length)] + [("Delay", f"{self.delay_ms:+.3f} ms")] * (not np.isnan(self.delay_ms))


def route_between(first: Spot, second: Spot) -> Route:
    delay_ms = second.arrival_ms - first.arrival_ms
    if (first.layer.name, first.cell) == (second.layer.name, second.cell) and first.layer.positions is None:
        with suppress(ArborviewError):
            return _traced_route(first, second, delay_ms)
    return Route(None, delay_ms, np.empty(0, np.int64), np.empty((0, 3)))


def _traced_route(first: Spot, second: Spot, delay_ms: float) -> Route:
    if first.row > second.row:
        first, second = second, first
    cells, drawn = first.layer.measured, first.layer.morphology
    to_first, to_second = (on_paths_to_root(cells.parent, np.array([end.row])) for end in (first, second))
    short_of_first_um, short_of_second_um = (_short_of_point_um(end) for end in (first, second))
    # Rows are depth first, so only the first spot can lie on the way to the other.
    leads_on = to_second[first.row]
    length_um = path_length(cells, first.point, second.point) - short_of_second_um
    length_um = abs(length_um + (short_of_first_um if leads_on else -short_of_first_um))
    up, down = np.flatnonzero(to_first & ~to_second)[::-1], np.flatnonzero(to_second & ~to_first)
    turn = np.flatnonzero(to_first & to_second)[-1:] if len(down) else down
    passed = np.concatenate([up[1:], turn, down[:-1]])
    xyz_um = np.vstack([first.on_axis_um(drawn), drawn.xyz_um[passed], second.on_axis_um(drawn)])
    return Route(length_um, delay_ms, np.union1d(np.append(up, down), [first.row, second.row]), xyz_um)


def _short_of_point_um(spot: Spot) -> float:
    """A link to a soma has no length, as in every measure."""
    cells = spot.layer.measured
    if SOMA in cells.kind[[spot.row, cells.parent[spot.row]]]:
        return 0.0
    return float(np.linalg.norm(cells.xyz_um[spot.row] - spot.on_axis_um(cells)))
