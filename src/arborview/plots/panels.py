"""Plots as panels of a picture, on the same clock and in the same colours as its views."""

import warnings
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from arborview.arrays import Pixels
from arborview.errors import ArborviewError
from arborview.layout.figure_layout import FigureLayout
from arborview.layout.grid import Rect
from arborview.layout.view_panel import PlotPanel
from arborview.measure.sites import bin_of
from arborview.plots.arrivals import usual_bin_ms
from arborview.plots.captions import fits_along
from arborview.plots.pages import TEXT_PT, font_families, print_style
from arborview.plots.panel_plots import dendrogram, histogram, traces
from arborview.plots.spike_panels import raster, rate
from arborview.plots.value_trees import TreePixels
from arborview.scene.figure_style import PT_PER_INCH

_PLOTS: dict[str, Callable[..., bool]] = {
    "dendrogram": dendrogram,
    "histogram": histogram,
    "traces": traces,
    "raster": raster,
    "rate": rate,
}
_OF_SPIKE_TRAINS = ("raster", "rate")
_TEXT_EM = 0.82
_FUTURE_DIMMING = 0.62
_TICK_EM, _TICK_GAP_EM, _LABEL_GAP_EM = 0.35, 0.3, 0.4
_LEAST_AXES_SHARE = 0.4


def draw_plot(axes: Axes, layout: FigureLayout, plot: PlotPanel) -> bool:
    """Returns whether x is time."""
    compiled = layout.compiled
    layers = [layer for layer in compiled.layers if layer.name in plot.names]
    layers = [layer for layer in layers if layer.positions is None or plot.kind in _OF_SPIKE_TRAINS]
    if not layers:
        raise ArborviewError(f"a {plot.kind} panel needs a layer of arbors")
    if size_pt := layout.spec.font_size_pt:  # The plot's margins are in ems, and matplotlib's gaps in points.
        axes.tick_params(length=_TICK_EM * size_pt, pad=_TICK_GAP_EM * size_pt)
        axes.xaxis.labelpad = axes.yaxis.labelpad = _LABEL_GAP_EM * size_pt
    moment = {"time_ms": layout.spec.output.time_ms} if plot.kind == "dendrogram" else {}
    is_timed = _PLOTS[plot.kind](axes, compiled, layers, **moment)
    # Labels that are too long overhang into the free corner, at the lower left.
    if not fits_along(axes, "x", axes.get_xlabel()):
        axes.set_xlabel(axes.get_xlabel(), loc="right")
    if not fits_along(axes, "y", axes.get_ylabel()):
        axes.set_ylabel(axes.get_ylabel(), loc="top")
    # Ticks are made as they are drawn, which may be in the user's own style.
    spec = layout.spec
    axes.tick_params(
        labelsize=spec.font_size_pt or TEXT_PT,
        colors=compiled.theme.ink,
        labelfontfamily=font_families(font=spec.font),
    )
    if not spec.show_captions:
        axes.set_title("")
    elif spec.font_size_pt:
        _make_room_for_caption(axes, plot)
    is_timed = is_timed and _put_on_the_clock(axes, layout, plot)
    for time_ms in layout.times_ms if is_timed else ():
        axes.axvline(
            time_ms, color=compiled.theme.faint_ink, linewidth=spec.rule_width_pt or 0.5, linestyle=":"
        )
    return is_timed


def _put_on_the_clock(axes: Axes, layout: FigureLayout, plot: PlotPanel) -> bool:
    """Returns whether its times are the clock's."""
    compiled = layout.compiled
    span, busy_ms = compiled.timing.span, compiled.timing.busy_ms
    if compiled.timing.stretch is not None and plot.kind in ("traces", *_OF_SPIKE_TRAINS):
        first_ms, last_ms = compiled.timing.plotted_ms
        axes.set_xlim(first_ms, last_ms + 0.03 * (last_ms - first_ms))  # Room for the last tick's label.
    elif compiled.timing.stretch is not None:
        return False  # Its times count from a cell's spike, and are not the clock's.
    elif span is not None:
        times_ms = busy_ms if len(busy_ms) else np.array([span.first_ms, span.last_ms])
        if compiled.look.refined and any(own.kind == "histogram" for own in layout.plots):
            # Whole bins, and for all plots alike, so that their times line up.
            bin_ms = usual_bin_ms(times_ms)
            edges_ms = bin_ms * (
                bin_of(np.array([times_ms.min(), times_ms.max()]), bin_ms) + np.array([0, 1])
            )
            times_ms = np.append(edges_ms, axes.dataLim.intervalx if plot.kind == "histogram" else ())
        times_ms = np.append(times_ms, layout.times_ms)
        slack_ms = 0.02 * float(np.ptp(times_ms)) or 0.1
        axes.set_xlim(times_ms.min() - slack_ms, times_ms.max() + slack_ms)
    return True


def _make_room_for_caption(axes: Axes, plot: PlotPanel) -> None:
    """Text of a chosen size cannot shrink, so the axes give way to a caption of many lines."""
    _, top, _, height = plot.axes
    titles = (
        x for x in axes.get_children() if isinstance(x, Text) and x.get_text() == axes.get_title("left")
    )
    if (title := next(titles, None)) is None or not title.get_text():
        return
    excess = (title.get_window_extent().y1 + 1 - axes.bbox.y1) / axes.bbox.height - (
        top - plot.rect.top
    ) / height
    if excess > 0:
        share, locate = max(1 - excess, _LEAST_AXES_SHARE), axes.get_axes_locator()
        axes.set_position(axes.get_position().shrunk(1, share))
        if locate is not None:
            axes.set_axes_locator(lambda own, renderer: locate(own, renderer).shrunk(1, share))


class PlotImage:
    """A plot drawn once. Each frame only dims what is yet to come, and adds a cursor."""

    def __init__(self, layout: FigureLayout, plot: PlotPanel) -> None:
        rect, self._style = plot.rect, layout.style
        left, top, width, height = plot.axes
        self._inner = Rect(round(left) - rect.left, round(top) - rect.top, round(width), round(height))
        style, size_pt = layout.style, layout.spec.font_size_pt or TEXT_PT
        dpi = (style.text_px or _TEXT_EM * style.em_px) * PT_PER_INCH / size_pt
        with print_style(layout.compiled.background, layout.spec), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            figure = Figure(((rect.width + 0.5) / dpi, (rect.height + 0.5) / dpi), dpi)
            bottom = rect.height - self._inner.box[3]
            box = np.array([self._inner.left, bottom, *self._inner.size]) / np.tile(figure.bbox.size, 2)
            axes = figure.add_axes(tuple(box))
            self._limits_ms = axes.get_xlim() if draw_plot(axes, layout, plot) else None
            lost_px = self._inner.height - round(axes.bbox.height)
            self._inner = self._inner.moved(0, lost_px)._replace(height=self._inner.height - lost_px)
            canvas = FigureCanvasAgg(figure)
            self._trees = TreePixels(axes, canvas)
            canvas.draw()  # type: ignore[no-untyped-call]
            self._pixels = np.array(canvas.buffer_rgba())  # type: ignore[no-untyped-call]
            legend = axes.get_legend()
            self._legend_end = 0 if legend is None else round(rect.height - legend.get_window_extent().y0)

    def at(self, time_ms: float | None) -> Pixels:
        if time_ms is None or self._limits_ms is None:
            return self._trees.over(self._pixels, time_ms)
        left, top, right, bottom = map(int, self._inner.box)
        top = max(top, self._legend_end)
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
