"""A dendrogram of a layer's cells, set in pixels that remember which segment they show."""

from dataclasses import replace

import numpy as np

from arborview.arrays import Floats, Ints, Pixels
from arborview.compile.animation.playback import shows_changing_values
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.batches import chosen_cells
from arborview.compile.values_at import shows_values_in_time, values_at
from arborview.compile.vertex_colors import mapped_colors
from arborview.errors import counted
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.compartment_values import CompartmentValues
from arborview.plots.diagrams import dendrogram_diagram
from arborview.scene.camera import Size
from arborview.scene.colors import Rgb
from arborview.scene.layer import Layer
from arborview.scene.usual_styles import lit_whole
from arborview.viewer.model.probing import Spot, shown_spike

_MOST_CELLS, _MOST_POINTS = 6, 100_000
_POINT_ARRAYS = ("xyz_um", "diameter_um", "kind", "point_id", "detached", "tissue_section")

Limits = tuple[float, float, float, float]
"""The x at the left and the right edge, and the y at the top and the bottom."""


def cells_to_show(layer: Layer, chosen: int) -> range:
    """All of a few, or else the chosen one."""
    count = len(layer.morphology.cell_names)
    few = count <= _MOST_CELLS and len(layer.morphology) <= _MOST_POINTS
    return range(count) if few else range(chosen, chosen + 1)


def is_about_whole_cells(layer: Layer) -> bool:
    """A simulator's results seldom concern the axon alone."""
    is_report = layer.mode == "values" and isinstance(layer.values, CompartmentValues)
    return is_report or bool(lit_whole(layer).all())


class Dendrogram:
    """Of the axons, with x the time if a spike runs through them. Of the `whole` cells, x is the distance."""

    def __init__(self, compiled: CompiledScene, layer: Layer, cells: range, whole: bool) -> None:
        self.layer, self.cells, self.whole = layer, cells, whole
        self._first, end = layer.measured.cell_offsets[[cells.start, cells.stop]]
        trees, rows = _trees_of(layer.measured, cells), slice(self._first, end)
        run = None if whole else shown_spike(layer)
        if run is not None:
            points = run.start_points[(run.start_points >= self._first) & (run.start_points < end)]
            times = {"arrival_ms": run.arrival_ms[rows], "segment_ms": run.segment_ms[rows]}
            starts = replace(run.starts, points=points - self._first)
            run = replace(run, morphology=trees, starts=starts, **times) if len(points) else None  # type: ignore[arg-type]
        self.in_time = run is not None
        self._layout = layout = dendrogram_diagram(trees, run, "all" if whole else None)
        self._rows = layout.line_row + self._first
        self._hidden = chosen_cells(layer, layer.style.hide_cells) | (layer.opacity == 0)
        self.follows_time = compiled.timed and shows_values_in_time(layer)
        self._paint = next(
            (p for d, p in compiled.materials.items() if d.layer is layer and not d.color), None
        )
        places = np.vstack([layout.lines.reshape(-1, 2), layout.xy[~np.isnan(layout.xy[:, 0])]])
        (left, top), (right, bottom) = places.min(axis=0), places.max(axis=0)
        self.limits: Limits = (left, max(right, left + 1e-6), top - 0.5, bottom + 0.5)
        self._traced: object = None
        self._line_at, self._share_at = np.full((1, 1), -1, np.int32), np.zeros((1, 1), np.float32)

    def shows(self, compiled: CompiledScene, layer: Layer, cells: range, whole: bool) -> bool:
        """The highest values and those over time have scales of their own."""
        follows_time = compiled.timed and shows_values_in_time(layer)
        return (self.layer, self.cells, self.whole, self.follows_time) == (layer, cells, whole, follows_time)

    @property
    def subject(self) -> str:
        """Which cells it shows."""
        every = self.layer.morphology.cell_names
        names = [every[cell] for cell in self.cells if not self._hidden[cell]]
        share = f"{len(names)} of " * (len(names) < len(every)) + counted(len(every), "cell")
        return (
            f"{share} in layer {self.layer.name}"
            if len(names) != 1
            else names[0] + f", {share}" * (len(every) > 1)
        )

    @property
    def coverage(self) -> str:
        """What runs along x, and what the colours show where the view's change with time."""
        cells, run = self.layer.measured, self.layer.activation
        text = "whole cells by distance" if self.whole or not cells.has_axon else "axons by distance"
        if self.in_time and run is not None:
            tips = cells.structure.axon_terminals
            cell = cell_of(cells, tips)
            tips = tips[(cell >= self.cells.start) & (cell < self.cells.stop) & ~self._hidden[cell]]
            text = f"{(~np.isnan(run.arrival_ms[tips])).sum():,} of {counted(len(tips), 'terminal')} reached"
            text += " by the first spike" * (len(run.spikes) > 1)
        if self.follows_time:
            return f"{text}, coloured by the present value"
        return text + ", coloured by the highest value" * shows_changing_values(self.layer)

    def draw(
        self, size: Size, limits: Limits, width_px: int, plain: Rgb, time_ms: float | None = None
    ) -> Pixels:
        """In the colours of the 3D view, or in `plain` where those show no quantity along the tree."""
        if self._traced != (size, limits, width_px):
            self._traced = size, limits, width_px
            self._trace(size, limits, width_px)
        drawn, pixels = self._line_at >= 0, np.zeros((size[1], size[0], 4), np.uint8)
        colors: Floats = np.array(plain)
        if self._paint is not None and self._paint.scale.mode != "depth":
            rows, shares = self._rows[self._line_at[drawn]], self._share_at[drawn]
            if self.follows_time and time_ms is not None:
                values = values_at(self.layer, rows, shares, time_ms)
            else:
                start, end = self._paint.values.segments[rows].T
                values = start + shares * (end - start)
            colors = mapped_colors(values, self._paint.scale, plain)
        pixels[drawn, :3], pixels[drawn, 3] = np.rint(255 * colors), 255
        return pixels

    def _trace(self, size: Size, limits: Limits, width_px: int) -> None:
        low, high = np.array(limits[::2]), np.array(limits[1::2])
        ends_px = (self._layout.lines - low) / (high - low) * size
        seen_px = ends_px.clip(-1, size)
        counts = np.abs(seen_px[:, 1] - seen_px[:, 0]).max(axis=1).astype(np.int64) + 2
        counts[self._hidden[cell_of(self.layer.morphology, self._rows)]] = 0
        line = np.repeat(np.arange(len(counts)), counts)
        share = (np.arange(len(line)) - (counts.cumsum() - counts)[line]) / (counts - 1)[line]
        places_px = seen_px[line, 0] + share[:, None] * (seen_px[:, 1] - seen_px[:, 0])[line]
        self._line_at = np.full(size[::-1], -1, np.int32)
        self._share_at = np.zeros(size[::-1], np.float32)
        for offset_px in np.ndindex(width_px, width_px):
            x, y = np.floor(places_px + offset_px - (width_px - 1) / 2).astype(int).T
            kept = (x >= 0) & (x < size[0]) & (y >= 0) & (y < size[1])
            self._line_at[y[kept], x[kept]] = line[kept]
            self._share_at[y[kept], x[kept]] = share[kept] * self._layout.line_span[line[kept], 1]

    def spot_near(self, x_px: float, y_px: float, reach_px: float) -> Spot | None:
        """In the last drawing."""
        left, top = max(int(x_px - reach_px), 0), max(int(y_px - reach_px), 0)
        rows, columns = np.nonzero(
            self._line_at[top : max(int(y_px + reach_px) + 1, 0), left : max(int(x_px + reach_px) + 1, 0)]
            >= 0
        )
        if len(rows) == 0:
            return None
        best = np.hypot(columns + left + 0.5 - x_px, rows + top + 0.5 - y_px).argmin()
        pixel = (rows[best] + top, columns[best] + left)
        return Spot(self.layer, int(self._rows[self._line_at[pixel]]), float(self._share_at[pixel]))

    def covering(self, rows: Ints) -> np.ndarray:
        """Which pixels of the last drawing show these segments."""
        return np.append(np.isin(self._rows, rows), False)[self._line_at]

    def places(self, rows: Ints, fractions: Floats | float = 1.0) -> Floats:
        """The x and y along these segments; NaN for those that are not drawn."""
        xy, own = self._layout.xy, rows - self._first
        inside = (own >= 0) & (own < len(xy))
        places = np.where(inside[:, None], xy[own * inside], np.nan)
        above = self.layer.measured.structure.tree_parent[rows] - self._first
        start_x = np.where(above >= 0, xy[above.clip(0, len(xy) - 1), 0], np.nan)
        places[:, 0] -= (1 - fractions) * np.nan_to_num(places[:, 0] - start_x)
        return places


def _trees_of(every: Morphology, cells: range) -> Morphology:
    offsets = every.cell_offsets[cells.start : cells.stop + 1]
    rows = slice(offsets[0], offsets[-1])
    return Morphology(
        **{name: getattr(every, name)[rows] for name in _POINT_ARRAYS},
        parent=np.maximum(every.parent[rows] - offsets[0], -1),
        cell_offsets=offsets - offsets[0],
        cell_names=every.cell_names[cells.start : cells.stop],
        files=every.files[cells.start : cells.stop],
    )
