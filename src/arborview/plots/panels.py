"""Plots as panels of a picture, on the same clock and in the same colours as its views."""

import warnings
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from arborview import plots
from arborview.arrays import Mask, Pixels
from arborview.compile.color.scales import plain_scale
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.batches import chosen_cells
from arborview.compile.geometry.marks import trace_color
from arborview.compile.vertex_colors import layer_colors
from arborview.conduction.activation import Activation
from arborview.conduction.sites import default_sites
from arborview.errors import ArborviewError
from arborview.layout.figure_layout import FigureLayout, PlotPanel
from arborview.layout.grid import Rect
from arborview.measure.tables import select
from arborview.morphology.selection import cell_of_each
from arborview.plots.arrivals import draw_histogram
from arborview.plots.colors import MOST_IN_A_LEGEND, SegmentColors, shortened
from arborview.plots.diagrams import Diagram, dendrogram_diagram
from arborview.plots.pages import TEXT_PT, font_families, print_style
from arborview.plots.trees import draw_dendrogram
from arborview.scene.layer import Layer

# Room for the ticks and their labels: left, top, right and bottom.
_MARGINS_EM = (3.9, 0.3, 0.6, 3.0)
_TEXT_EM = 0.82
_FUTURE_DIMMING = 0.62


def axes_rect(layout: FigureLayout, plot: PlotPanel) -> tuple[float, float, float, float]:
    """Left, top, width and height of the plot's axes, in the picture's pixels."""
    rect = plot.rect
    room = min(layout.style.em_px, rect.width / 9, rect.height / 7)
    left, top, right, bottom = (margin * room for margin in _MARGINS_EM)
    width, height = rect.width - left - right, rect.height - top - bottom
    return (
        rect.left + left,
        rect.top + top,
        width,
        height if plot.kind == "dendrogram" else min(height, 1.2 * width),
    )


def draw_plot(axes: Axes, layout: FigureLayout, plot: PlotPanel) -> bool:
    """Returns whether x is time."""
    compiled = layout.compiled
    layers = [layer for layer in compiled.layers if layer.name in plot.names and layer.positions is None]
    spiking = [layer for layer in layers if layer.activation is not None]
    if not (spiking or (layers and plot.kind == "dendrogram")):
        raise ArborviewError(f"a {plot.kind} panel needs a layer of arbors with a spike")
    layer = (spiking or layers)[0]
    shown = ~chosen_cells(layer, layer.style.hide_cells)
    if plot.kind == "dendrogram" or layer.activation is None:
        _dendrogram(axes, compiled, layer, shown)
    elif plot.kind == "histogram":
        _histogram(axes, compiled, layer, layer.activation, shown)
    else:
        plots.traces(axes, layer.activation, key=False)
    # Ticks are made as they are drawn, which may be in the user's own style.
    axes.tick_params(labelsize=TEXT_PT, colors=compiled.theme.ink, labelfontfamily=font_families())
    span, busy_ms = compiled.timing.span, compiled.timing.busy_ms
    if layer.activation is not None and span is not None:
        times_ms = busy_ms if len(busy_ms) else np.array([span.first_ms, span.last_ms])
        slack_ms = 0.02 * float(np.ptp(times_ms)) or 0.1
        axes.set_xlim(times_ms.min() - slack_ms, times_ms.max() + slack_ms)
    return layer.activation is not None


def _dendrogram(axes: Axes, compiled: CompiledScene, layer: Layer, shown: Mask) -> None:
    cells, coloring = layer.measured, SegmentColors(*layer_colors(compiled, layer.name))
    if layer.mode in ("voltage", "values", "depth"):  # These have no one colour for a place on a plot.
        coloring = SegmentColors(
            np.full_like(coloring.rgb, 0.6), plain_scale(compiled.theme.faint_ink), coloring.values
        )
    whole, in_view = dendrogram_diagram(cells, layer.activation, None), shown[cell_of_each(cells)]
    kept = in_view[whole.line_row]
    diagram = Diagram(
        np.where(in_view[:, None], whole.xy, np.nan),
        whole.lines[kept],
        whole.line_row[kept],
        whole.line_span[kept],
    )
    draw_dendrogram(
        axes, cells, layer.activation, diagram, coloring, boutons="boutons" not in layer.style.hide
    )
    # The cells' names would not fit in the margin. There is room above their trunks.
    if names := [label.get_text() for label in axes.get_yticklabels()]:
        tops = np.fmin.reduceat(diagram.xy[:, 1], cells.cell_offsets[:-1])
        place: dict[str, Any] = {"horizontalalignment": "left", "verticalalignment": "top"}
        axes.set_yticks(tops[np.isfinite(tops)], names, parse_math=False, **place)
        axes.tick_params("y", pad=-4)
    axes.set_ylabel(axes.get_ylabel().rpartition(", ")[2])


def _histogram(axes: Axes, compiled: CompiledScene, layer: Layer, run: Activation, shown: Mask) -> None:
    cells, table = layer.measured, run.table()
    rgb = layer_colors(compiled, layer.name)[0][cells.cell_offsets[1:] - 1, 1]
    own = chosen_cells(layer, layer.style.cell_colors) | (layer.mode in (None, "cell"))
    colors: dict[str, Any] = {
        cells.cell_names[cell]: tuple(rgb[cell]) if own[cell] else trace_color(compiled.theme, cell)
        for cell in map(int, np.flatnonzero(shown))
    }
    counted = np.isfinite(table["arrival_ms"]) & np.array([name in colors for name in table["cell"]], bool)
    if not counted.any():
        raise ArborviewError("the spike reaches no bouton or terminal, so there is no histogram")
    draw_histogram(axes, select(table, counted), default_sites(cells), colors, None)
    if 1 < len(colors) <= MOST_IN_A_LEGEND:
        handles = [Line2D([], [], color=color, linewidth=2.5) for color in colors.values()]
        legend = axes.legend(handles, ["."] * len(colors), handlelength=1, frameon=False)
        for text, name in zip(legend.get_texts(), colors, strict=True):
            text.set(text=shortened(name), parse_math=False)


class PlotImage:
    """A plot drawn once. Each frame only dims what is yet to come, and adds a cursor."""

    def __init__(self, layout: FigureLayout, plot: PlotPanel) -> None:
        rect, self._style = plot.rect, layout.style
        left, top, width, height = axes_rect(layout, plot)
        self._inner = Rect(round(left) - rect.left, round(top) - rect.top, round(width), round(height))
        dpi = _TEXT_EM * self._style.em_px * 72 / TEXT_PT
        with print_style(layout.compiled.background), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from font")
            figure = Figure(((rect.width + 0.5) / dpi, (rect.height + 0.5) / dpi), dpi)
            bottom = rect.height - self._inner.box[3]
            box = np.array([self._inner.left, bottom, *self._inner.size]) / np.tile(figure.bbox.size, 2)
            axes = figure.add_axes(tuple(box))
            self._limits_ms = axes.get_xlim() if draw_plot(axes, layout, plot) else None
            canvas = FigureCanvasAgg(figure)
            canvas.draw()  # type: ignore[no-untyped-call]
            self._pixels = np.array(canvas.buffer_rgba())  # type: ignore[no-untyped-call]

    def at(self, time_ms: float | None) -> Pixels:
        if time_ms is None or self._limits_ms is None:
            return self._pixels
        left, top, right, bottom = map(int, self._inner.box)
        theme, pixels = self._style.theme, self._pixels.copy()
        cursor = round(float(np.interp(time_ms, self._limits_ms, (left, right))))
        future = pixels[top : bottom - 1, max(cursor, left + self._style.rule_px) : right]
        if theme.opaque:
            ground = np.array([*theme.background, 1]) * 255 * _FUTURE_DIMMING + 0.5
            future[...] = future * np.float32(1 - _FUTURE_DIMMING) + ground.astype(np.float32)
        else:
            future[..., 3] = future[..., 3] * (1 - _FUTURE_DIMMING)
        if self._limits_ms[0] <= time_ms <= self._limits_ms[1]:
            first = cursor - self._style.rule_px // 2
            pixels[top:bottom, first : first + self._style.rule_px] = np.rint(255 * np.array([*theme.ink, 1]))
        return pixels
