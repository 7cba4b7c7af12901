"""A dendrogram in the colours of values that change: at one moment, or frame by frame."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg

from arborview.arrays import Floats, Ints, Pixels
from arborview.compile.values_at import values_at
from arborview.compile.vertex_colors import mapped_colors
from arborview.morphology.compartment_values import CompartmentValues
from arborview.plots.colors import SegmentColors
from arborview.plots.diagrams import Diagram
from arborview.scene.colors import Rgb
from arborview.scene.layer import Layer

_SHARE_BEHIND_A_NAME = 0.2


@dataclass(frozen=True, eq=False)
class MomentColors(SegmentColors):
    layer: Layer
    time_ms: float

    def share(self, rows: Ints, along: Floats | float) -> Floats:
        low, high = self.scale.limits
        return (values_at(self.layer, rows, along, self.time_ms) - low) / (high - low)


def cut_by_compartments(diagram: Diagram, layer: Layer) -> Diagram:
    """A long segment may cross several, of which its ends tell nothing."""
    if not isinstance(layer.values, CompartmentValues):
        return diagram
    crossed = np.ptp(np.floor(layer.values.places[diagram.line_row]), axis=1) * np.ptp(
        diagram.line_span, axis=1
    )
    return _cut(diagram, 1 + 2 * np.nan_to_num(crossed).astype(np.int64))


def _cut(diagram: Diagram, counts: Ints) -> Diagram:
    line = np.repeat(np.arange(len(counts)), counts)
    piece = np.arange(len(line)) - (counts.cumsum() - counts)[line]
    shares = (piece[:, None] + (0, 1)) / counts[line, None]
    ends, span = diagram.lines[line], diagram.line_span[line]
    lines = ends[:, :1] + shares[..., None] * (ends[:, 1:] - ends[:, :1])
    lines[shares[:, 1] == 1, 1] = diagram.lines[:, 1]
    return Diagram(diagram.xy, lines, diagram.line_row[line], span[:, :1] + shares * np.diff(span))


class ValueTree(Artist):
    """It draws nothing, but tells which of a plot's artists show a layer's values."""

    def __init__(
        self, layer: Layer, diagram: Diagram, coloring: SegmentColors, no_data: Rgb, parts: Sequence[Artist]
    ) -> None:
        super().__init__()
        self.layer, self.diagram, self.parts = layer, diagram, parts
        self.scale, self.no_data = coloring.scale, no_data
        self.set_in_layout(False)


class TreePixels:
    """The pixels of a plot's `ValueTree`s, which remember their places, so that a frame only colours them.

    It hides those trees, so the canvas is to be drawn afterwards.
    """

    def __init__(self, axes: Axes, canvas: FigureCanvasAgg) -> None:
        trees = [x for x in axes.artists if isinstance(x, ValueTree) and len(x.diagram.lines)]
        self._trees = [(tree, *_covered(tree, axes, canvas)) for tree in trees]

    def over(self, plot: Pixels, time_ms: float | None) -> Pixels:
        pixels = plot.copy() if self._trees else plot
        for tree, where, cover, rows, shares in self._trees:
            values = np.full(len(rows), np.nan)
            if time_ms is not None:
                values = values_at(tree.layer, rows, shares, time_ms)
            rgb, under = 255 * mapped_colors(values, tree.scale, tree.no_data), pixels[where]
            through = under[:, 3:] / 255 * (1 - cover)
            rgb = (cover * rgb + through * under[:, :3]) / (cover + through)
            pixels[where] = np.rint(np.hstack([rgb, 255 * (cover + through)]))
        return pixels


def _covered(
    tree: ValueTree, axes: Axes, canvas: FigureCanvasAgg
) -> tuple[tuple[Ints, Ints], Floats, Ints, Floats]:
    """The tree's pixels, how much of each it covers, and the segment and the share of it that each shows."""
    from scipy.spatial import KDTree

    axes.get_xlim()  # This settles the limits.
    renderer = canvas.get_renderer()  # type: ignore[no-untyped-call]
    renderer.clear()
    for part in tree.parts:
        part.draw(renderer)
        part.set_visible(False)
    alpha = np.asarray(renderer.buffer_rgba())[..., 3]
    y, x = np.nonzero(alpha)
    ends_px = axes.transData.transform(tree.diagram.lines.reshape(-1, 2)).reshape(-1, 2, 2)
    pieces = _cut(tree.diagram, 1 + np.ptp(ends_px, axis=1).max(axis=1).astype(np.int64))
    middles_px = axes.transData.transform(pieces.lines.mean(axis=1))
    nearest = np.asarray(KDTree(middles_px).query(np.column_stack([x + 0.5, len(alpha) - y - 0.5]))[1])
    cover = alpha[y, x, None] / 255
    for name in axes.get_yticklabels():
        box, up = name.get_window_extent(renderer), len(alpha) - y
        cover[(x >= box.x0) & (x <= box.x1) & (up >= box.y0) & (up <= box.y1)] *= _SHARE_BEHIND_A_NAME
    return (y, x), cover, pieces.line_row[nearest], pieces.line_span[nearest].mean(axis=1)
