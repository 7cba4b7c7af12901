"""The raster of the layers' spike times, in the cells' colours. A click sets the time."""

from collections.abc import Callable

import numpy as np
from PySide6.QtGui import QColor, QMouseEvent, QPainter

from arborview.compile.geometry.batches import chosen_cells
from arborview.compile.vertex_colors import cell_colors
from arborview.errors import counted
from arborview.scene.layer import Layer
from arborview.viewer.model.session import Session
from arborview.viewer.qt.panels.plot import Plot
from arborview.viewer.qt.style import pixmap_of

_TICK_SHARE = 0.8


class RasterPlot(Plot):
    def __init__(self, session: Session, show_time: Callable[[float], None]) -> None:
        super().__init__(
            session, show_time, "One row a cell, in the order of the list. Click to set the time."
        )

    @property
    def layers(self) -> list[Layer]:
        prepared = self.session.prepared
        layers = prepared.compiled.layers if prepared else []
        return [layer for layer in layers if layer.spike_trains is not None and layer.opacity > 0]

    def draw(self, painter: QPainter) -> None:
        prepared, area, ratio = self.session.prepared, self.area, self.devicePixelRatioF()
        self.in_time = False
        if prepared is None or prepared.span is None or not self.layers:
            self.draw_heading(painter, "Spikes", "none of the cells fires")
            return
        self.x_limits = first_ms, last_ms = prepared.span.first_ms, prepared.span.last_ms
        count, parts = 0, []
        for layer in self.layers:
            trains, colors = layer.spike_trains, cell_colors(prepared.compiled, layer)
            assert trains is not None
            shown = ~np.broadcast_to(chosen_cells(layer, layer.style.hide_cells), len(colors))
            kept = shown[trains.cell] & (trains.times_ms >= first_ms) & (trains.times_ms <= last_ms)
            cell = trains.cell[kept]
            parts.append((count + shown.cumsum()[cell] - 1, trains.times_ms[kept], colors[cell]))
            count += int(shown.sum())
        row, times_ms, colors = map(np.concatenate, zip(*parts, strict=True))
        names = " + ".join(layer.name for layer in self.layers)
        coverage = f"{counted(len(row), 'spike')} of {counted(count, 'cell')}"
        self.draw_heading(painter, "Spikes", f"layer{'s' * (len(parts) > 1)} {names}", coverage)
        self.draw_x_axis(painter, "ms")
        theme, self.in_time = prepared.compiled.theme, True
        self.cursor_ink = "ink" if theme.dark else "plot"
        if not theme.dark:
            painter.fillRect(area, QColor.fromRgbF(*theme.background))
        width, height = round(area.width() * ratio), round(area.height() * ratio)
        row_px, pixels = height / max(count, 1), np.zeros((height, width, 4), np.uint8)
        x = np.interp(times_ms, self.x_limits, (0, width)).astype(int).clip(max=width - 1)
        rgba = np.rint(255 * np.column_stack([colors, np.ones(len(row))]))
        for down_px in range(max(int(_TICK_SHARE * row_px), 1)):
            pixels[(row * row_px).astype(int) + down_px, x] = rgba
        painter.drawPixmap(area, pixmap_of(pixels))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.scrub_to(event.position().x())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.scrub_to(event.position().x())
