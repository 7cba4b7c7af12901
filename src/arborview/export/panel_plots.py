"""Plots as panels of a picture, on the same clock and in the same colours as its views."""

import warnings
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from arborview.arrays import Pixels
from arborview.errors import ArborviewError
from arborview.export import plots
from arborview.export.pages import TEXT_PT, print_style
from arborview.export.plots.layout import dendrogram_layout
from arborview.render.composition import Composition, PlotPanel
from arborview.render.layout import Rect
from arborview.scene.layer import Layer

# Room for the ticks and their labels: left, top, right and bottom.
_MARGINS_EM = (3.9, 0.3, 0.6, 3.0)
_TEXT_EM = 0.82
_FUTURE_VEIL = 0.62


def axes_rect(composition: Composition, plot: PlotPanel) -> tuple[float, float, float, float]:
    """Left, top, width and height of the plot's axes, in the picture's pixels."""
    rect = plot.rect
    room = min(composition.style.em_px, rect.width / 9, rect.height / 7)
    left, top, right, bottom = (margin * room for margin in _MARGINS_EM)
    width, height = rect.width - left - right, rect.height - top - bottom
    return (
        rect.left + left,
        rect.top + top,
        width,
        height if plot.kind == "dendrogram" else min(height, 1.2 * width),
    )


def draw_plot(axes: Axes, composition: Composition, plot: PlotPanel) -> bool:
    """Returns whether x is time."""
    stage = composition.stage
    layers = [layer for layer in stage.layers if layer.name in plot.names and layer.positions is None]
    spiking = [layer for layer in layers if layer.activation is not None]
    if not (spiking or (layers and plot.kind == "dendrogram")):
        raise ArborviewError(f"a {plot.kind} panel needs a layer of arbors with a spike")
    layer = (spiking or layers)[0]
    if plot.kind == "dendrogram" or layer.activation is None:
        against = "distance" if layer.activation is None else "time"
        colors = _colors(composition, layer)
        plots.dendrogram(axes, layer.measured, layer.activation, against=against, key=False, **colors)
        _name_cells_inside(axes, layer)
    elif plot.kind == "histogram":
        plots.histogram(axes, layer.activation)
        if (legend := axes.get_legend()) is not None:  # Above the axes stands the panel's title.
            names = [text.get_text() for text in legend.get_texts()]
            legend = axes.legend(legend.legend_handles, ["."] * len(names), handlelength=1, frameon=False)  # type: ignore[arg-type]
            for text, name in zip(legend.get_texts(), names, strict=True):
                text.set(text=name, parse_math=False)
    else:
        plots.traces(axes, layer.activation, key=False)
    if layer.activation is None:
        return False
    if stage.timing.span is not None:
        times_ms = (
            stage.timing.busy_ms
            if len(stage.timing.busy_ms)
            else np.array([stage.timing.span.first_ms, stage.timing.span.last_ms])
        )
        slack_ms = 0.02 * float(np.ptp(times_ms)) or 0.1
        axes.set_xlim(times_ms.min() - slack_ms, times_ms.max() + slack_ms)
    return True


def _name_cells_inside(axes: Axes, layer: Layer) -> None:
    """The cells' names would not fit in the margin. There is room above their trunks."""
    names = [label.get_text() for label in axes.get_yticklabels()]
    if len(names) > 1:
        cells = layer.measured
        tops = np.fmin.reduceat(
            dendrogram_layout(cells, layer.activation, None).xy[:, 1], cells.cell_offsets[:-1]
        )
        place: dict[str, Any] = {"horizontalalignment": "left", "verticalalignment": "top"}
        axes.set_yticks(tops[np.isfinite(tops)], names, parse_math=False, **place)
        axes.tick_params("y", pad=-4)


def _colors(composition: Composition, layer: Layer) -> dict[str, Any]:
    look, stage = layer.look, composition.stage
    colors: dict[str, Any] = {"background": stage.background}
    scales = [paint.scale for drawing, paint in stage.paints.items() if drawing.layer is layer]
    scale = next((scale for scale in scales if scale.mode), None)
    if look.color is not None:
        return {**colors, "color": look.color}
    if layer.mode in ("voltage", "values", "depth"):  # These have no one colour for a place on a plot.
        return {**colors, "color": "0.6"}
    limits = None if scale is None or layer.is_categorical else scale.limits
    return {
        **colors,
        "color_by": layer.mode,
        "cmap": look.cmap,
        "color_range": limits,
        "subtree": look.subtree,
    }


class PlotImage:
    """A plot drawn once. Each frame only dims what is yet to come, and adds a cursor."""

    def __init__(self, composition: Composition, plot: PlotPanel) -> None:
        rect, self._style = plot.rect, composition.style
        left, top, width, height = axes_rect(composition, plot)
        self._inner = Rect(round(left) - rect.left, round(top) - rect.top, round(width), round(height))
        dpi = _TEXT_EM * self._style.em_px * 72 / TEXT_PT
        with print_style(composition.stage.background), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from font")
            figure = Figure(((rect.width + 0.5) / dpi, (rect.height + 0.5) / dpi), dpi)
            bottom = rect.height - self._inner.box[3]
            box = np.array([self._inner.left, bottom, *self._inner.size]) / np.tile(figure.bbox.size, 2)
            axes = figure.add_axes(tuple(box))
            self._limits_ms = axes.get_xlim() if draw_plot(axes, composition, plot) else None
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
            ground = np.array([*theme.background, 1]) * 255 * _FUTURE_VEIL + 0.5
            future[...] = future * np.float32(1 - _FUTURE_VEIL) + ground.astype(np.float32)
        else:
            future[..., 3] = future[..., 3] * (1 - _FUTURE_VEIL)
        if self._limits_ms[0] <= time_ms <= self._limits_ms[1]:
            first = cursor - self._style.rule_px // 2
            pixels[top:bottom, first : first + self._style.rule_px] = np.rint(255 * np.array([*theme.ink, 1]))
        return pixels
