"""Places on the cells, what is known about each, and the way from one to another."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.shapes import TUBE_PARTS
from arborview.compile.values_at import compartments_at
from arborview.conduction.activation import Activation
from arborview.errors import ArborviewError
from arborview.measure.amounts import path_length
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.compartment_values import CompartmentValues
from arborview.morphology.parts import AXON, SOMA
from arborview.morphology.point_values import PointValues
from arborview.morphology.walks import on_paths_to_root
from arborview.scene.layer import Layer

Readings = list[tuple[str, str]]
"""Labels, and values with their units."""

_MOST_COLUMNS = 8
_NO_DATA = "no data"
_MOST_SPLITS, _SAME_PLACE_UM = 16, 1e-3


def shown_spike(layer: Layer) -> Activation | None:
    """None where the view shows given values or spike times, which a simulation's times must not pass for."""
    return None if layer.mode == "values" or layer.spike_trains is not None else layer.activation


class Way(NamedTuple):
    """Along the segments that end at `rows`, in turn, and on each from one fraction to another."""

    cells: Morphology
    rows: Ints
    fractions: Floats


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
    def diameter_um(self) -> float:
        """Of the soma, or of the segment."""
        cells = self.layer.measured
        return float(
            cells.diameter_um[self.row] if self.soma is None else cells.somata.diameter_um[self.soma]
        )

    @property
    def branch(self) -> Way:
        """The one that it lies on, without a link to a soma."""
        cells, structure = self.layer.morphology, self.layer.morphology.structure
        branch = structure.branch[self.row]
        first, end = structure.branch_start[branch], cells.cell_offsets[self.cell + 1]
        rows = first + np.flatnonzero(structure.branch[first:end] == branch)
        return Way(cells, rows, np.column_stack([structure.tree_parent[rows] < 0, np.ones(len(rows))]))

    def between(self, at_points: Floats) -> Floats:
        """Its share of a quantity whose last axis runs over the points."""
        above, end = self.layer.morphology.parent[self.row], at_points[..., self.row]
        start = end if above < 0 else np.where(np.isnan(at_points[..., above]), end, at_points[..., above])
        return start + self.fraction * (end - start)

    def on(self, layer: Layer) -> "Spot | None":
        """The same place after a change to its layer; None if that has removed it."""
        old, new = self.layer.morphology, layer.morphology
        if new.parent is old.parent:
            return replace(self, layer=layer)
        if new.cell_names != old.cell_names:
            return None
        if self.bouton is not None:
            found = np.flatnonzero((new.boutons.xyz_um == self.xyz_um).all(axis=1)).tolist()
            spots = (Spot(layer, int(new.boutons.point[n]), float(new.boutons.fraction[n]), n) for n in found)
        elif self.soma is not None:
            found = np.flatnonzero((new.somata.xyz_um == self.xyz_um).all(axis=1)).tolist()
            spots = (Spot(layer, int(new.somata.point[n]), soma=n) for n in found)
        else:
            first, end = new.cell_offsets[self.cell : self.cell + 2]
            found = (first + np.flatnonzero(new.point_id[first:end] == old.point_id[self.row])).tolist()
            spots = (self._along(layer, row) for row in found)
        return next((spot for spot in spots if spot.cell == self.cell), None)

    def _along(self, layer: Layer, end: int) -> "Spot":
        """Grafts may have split its segment, or given it another start, which leaves only its `end`."""
        cells, row, place_um = layer.morphology, end, self.xyz_um
        for _ in range(_MOST_SPLITS):
            if (above := int(cells.parent[row])) < 0:
                break
            step_um, offset_um = cells.xyz_um[row] - cells.xyz_um[above], place_um - cells.xyz_um[above]
            spot = Spot(layer, row, float(np.clip(offset_um @ step_um / (step_um @ step_um or 1), 0, 1)))
            if spot.is_at(self):
                return spot
            row = above
        return Spot(layer, end)

    def is_at(self, other: "Spot") -> bool:
        same = self.layer.name == other.layer.name
        return same and bool(np.allclose(self.xyz_um, other.xyz_um, rtol=0, atol=_SAME_PLACE_UM))

    @property
    def arrival_ms(self) -> float:
        """Of the first spike; NaN if none comes."""
        run, soma_ms = shown_spike(self.layer), self.layer.soma_ms
        if self.soma is not None and soma_ms is not None:
            return float(np.fmin.reduce(soma_ms[:, self.soma]))
        return np.nan if run is None else self._time_in(run)

    @property
    def delay_ms(self) -> float:
        """With spike times, how long each spike takes from the soma to here; NaN off the axon."""
        run, cells = self.layer.activation, self.layer.morphology
        if run is None or self.layer.spike_trains is None or self.soma is not None:
            return np.nan
        return self._time_in(run) if cells.kind[self.row] == AXON or not cells.has_axon else np.nan

    @property
    def spikes_ms(self) -> Floats | None:
        """When its cell fires, in order, if the layer has spike times."""
        if (trains := self.layer.spike_trains) is None:
            return None
        return np.sort(trains.times_ms[trains.cell == (self.row if self.layer.positions else self.cell)])

    def compartment_in(self, values: CompartmentValues) -> int:
        """Or -1."""
        return int(compartments_at(values, np.array([self.row]), self.fraction)[0])

    def _time_in(self, run: Activation) -> float:
        if self.bouton is not None and run.solved_bouton_ms is not None:
            return float(run.solved_bouton_ms[self.bouton])
        start_ms, end_ms = run.segment_ms[self.row]
        along_ms = start_ms + self.fraction * (end_ms - start_ms)
        return float(run.arrival_ms[self.row] if self.fraction == 1 else along_ms)


def spot_on(batch: DrawBatch, capsule: int, fraction: float) -> Spot:
    layer, cells, end = batch.layer, batch.layer.morphology, int(batch.shape.end[capsule])
    if (sites := batch.shape.sites) is not None:
        start = batch.shape.start[capsule]
        begins = sites.fractions[start] if sites.rows[start] == sites.rows[end] else 0.0
        return Spot(layer, int(sites.rows[end]), float(begins + fraction * (sites.fractions[end] - begins)))
    if batch.shape.part in TUBE_PARTS:
        return Spot(layer, end, fraction)
    if batch.shape.part == "boutons":
        return Spot(layer, int(cells.boutons.point[end]), float(cells.boutons.fraction[end]), bouton=end)
    return Spot(layer, int(cells.somata.point[end]), soma=end)


def readings(spot: Spot, time_ms: float | None = None) -> Readings:
    """`time_ms` chooses among the user's values; without it, the highest is shown, as in the view."""
    layer, cells, row = spot.layer, spot.layer.measured, spot.row
    if layer.positions is not None:
        found = [("Cell", f"{layer.name}, row {row + 1:,}")]
        columns = list(layer.positions.columns.items())[:_MOST_COLUMNS]
        found += [(name, _entry(x[row])) for name, x in columns]
    else:
        found = [("Cell", cells.cell_names[spot.cell])]
        if (column := layer.table_column) is not None:
            found.append((column, _entry(layer.table_values[spot.cell])))
        what = (
            "Bouton at" if spot.bouton is not None else "Soma at" if spot.soma is not None else "Segment to"
        )
        found.append((what, f"point {cells.point_id[row]}"))
    found += [(axis, f"{um:z,.2f} µm") for axis, um in zip("xyz", spot.xyz_um, strict=True)]
    found.append(("Diameter", f"{spot.diameter_um:.3g} µm"))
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
    elif shown_spike(layer) is not None and (cells.structure.conducts[row] or spot.bouton is not None):
        found.append(("Arrival", "never"))
    found += _firing(spot, time_ms)
    if isinstance(layer.values, CompartmentValues):
        return [*found, (layer.values.title, _recorded(spot, layer.values, time_ms))]
    return found + ([] if layer.values is None else [_value(spot, layer.values, time_ms)])


def _entry(value: object) -> str:
    return f"{value:g}" if isinstance(value, float | np.floating) else str(value)


def _firing(spot: Spot, time_ms: float | None) -> Readings:
    if (spikes_ms := spot.spikes_ms) is None:
        return []
    found = [("Spikes", f"{len(spikes_ms):,}")]
    if time_ms is not None and len(spikes_ms):
        past_ms = spikes_ms[spikes_ms <= time_ms]
        found.append(("Last spike", f"{past_ms[-1]:.3f} ms" if len(past_ms) else "none yet"))
    return found + [("Delay from soma", f"{spot.delay_ms:.3f} ms")] * (not np.isnan(spot.delay_ms))


def _recorded(spot: Spot, values: CompartmentValues, time_ms: float | None) -> str:
    """Before and after the report, the view holds its first or last values, whose time is then given."""
    if (compartment := spot.compartment_in(values)) < 0:
        return _NO_DATA
    if time_ms is None:
        value, note = values.highest_of_compartments[compartment], " at most"
    else:
        held_ms = float(np.clip(time_ms, *values.times_ms[[0, -1]]))
        value = values.of_compartments(time_ms)[compartment]
        note = f" at {held_ms:g} ms" * (abs(held_ms - time_ms) > 1e-5)
    return _NO_DATA if np.isnan(value) else f"{value:.4g}{note}"


def _value(spot: Spot, values: PointValues, time_ms: float | None) -> tuple[str, str]:
    series, note = spot.between(values.values), ""
    if values.times_ms is None:
        value = series[0]
    elif time_ms is None:
        value, note = np.fmax.reduce(series), " at most"
    else:
        value = np.interp(time_ms, values.times_ms, series)
    return values.title, "no value" if np.isnan(value) else f"{value:.4g}{note}"


@dataclass(frozen=True, eq=False)
class Route:
    """From one spot to another. Where no traced path joins them, it has no length, and its way is empty."""

    length_um: float | None
    delay_ms: float
    way: Way

    @property
    def readings(self) -> Readings:
        length = "none is traced" if self.length_um is None else f"{self.length_um:,.1f} µm"
        return [("Path", length)] + [("Delay", f"{self.delay_ms:+.3f} ms")] * (not np.isnan(self.delay_ms))


def route_between(first: Spot, second: Spot) -> Route:
    delay_ms = second.arrival_ms - first.arrival_ms
    if (first.layer.name, first.cell) == (second.layer.name, second.cell) and first.layer.positions is None:
        if first.layer.spike_trains is not None:
            delay_ms = second.delay_ms - first.delay_ms
        with suppress(ArborviewError):
            return _traced_route(first, second, delay_ms)
    return Route(None, delay_ms, Way(first.layer.morphology, np.empty(0, np.int64), np.empty((0, 2))))


def _traced_route(first: Spot, second: Spot, delay_ms: float) -> Route:
    if first.row > second.row:
        first, second = second, first
    cells = first.layer.measured
    to_first, to_second = (on_paths_to_root(cells.parent, np.array([end.row])) for end in (first, second))
    short_of_first_um, short_of_second_um = (_short_of_point_um(end) for end in (first, second))
    # Rows are depth first, so only the first spot can lie on the way to the other.
    leads_on = to_second[first.row]
    length_um = path_length(cells, first.point, second.point) - short_of_second_um
    length_um = abs(length_um + (short_of_first_um if leads_on else -short_of_first_um))
    up, down = np.flatnonzero(to_first & ~to_second)[::-1], np.flatnonzero(to_second & ~to_first)
    rows = np.append(first.row if leads_on else up, down)
    fractions = np.where(np.arange(len(rows))[:, None] < len(up), (1.0, 0.0), (0.0, 1.0))
    fractions[0, 0], fractions[-1, 1] = first.fraction, second.fraction
    return Route(length_um, delay_ms, Way(first.layer.morphology, rows, fractions))


def _short_of_point_um(spot: Spot) -> float:
    """A link to a soma has no length, as in every measure."""
    cells = spot.layer.measured
    if SOMA in cells.kind[[spot.row, cells.parent[spot.row]]]:
        return 0.0
    return float(np.linalg.norm(cells.xyz_um[spot.row] - spot.on_axis_um(cells)))
