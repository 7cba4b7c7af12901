"""The voltage or the given values at the selected points, and their cells' spikes. A click sets the time."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QMouseEvent, QPainter, QPolygonF

from arborview.compile.ticks import ticks
from arborview.errors import counted
from arborview.morphology.compartment_values import CompartmentValues
from arborview.viewer.model.probing import Spot
from arborview.viewer.model.session import Session
from arborview.viewer.model.voltmeter import MOST_TRACED_SPIKES, Trace, has_trace, has_voltage
from arborview.viewer.qt import marks
from arborview.viewer.qt.panels.plot import Plot
from arborview.viewer.qt.style import color

_INKS = ("mark", "accent")
_INK_NAMES = ("green", "blue")
_MARGIN_SHARE = 0.06
_TICK_PX = 7


class TracePlot(Plot):
    left_px = 44

    def __init__(self, session: Session, show_time: Callable[[float], None]) -> None:
        super().__init__(session, show_time, "Click to set the time. Escape deselects the point.")
        self.traces: list[Trace] = []
        """As drawn."""
        session.watch(lambda: None if self.traces else self.redraw(), "voltage")

    @property
    def spots(self) -> list[Spot]:
        """Those of the selected ones that share the last one's quantity."""
        spots = [spot for spot in self.session.selection.spots if has_trace(spot)]
        if not spots:
            return [spot for spot in self.session.selection.spots if spot.layer.spike_trains is not None]
        return [spot for spot in spots if _quantity(spot) == _quantity(spots[-1])]

    def draw(self, painter: QPainter) -> None:
        spots, area = self.spots, self.area
        self.traces, self.in_time = [], False
        if not spots:
            return
        places = [_place(spot) for spot in spots]
        if len(spots) > 1:
            places = [f"{ink}: {place}" for ink, place in zip(_INK_NAMES, places, strict=True)]
        if not has_trace(spots[-1]):
            self._draw_spikes_alone(painter, spots, "; ".join(places))
            return
        self.traces = self.session.voltmeter.traces(spots) or []
        values = np.concatenate([[], *(trace.values for trace in self.traces)])
        self.in_time = bool(np.isfinite(values).any())
        waiting = "simulating…" if has_voltage(spots[-1]) else "reading…"
        state = _source(spots[-1]) if self.in_time else "there is none here" if self.traces else waiting
        if self.traces and not self.in_time and spots[-1].layer.spike_trains is not None:
            self._draw_spikes_alone(
                painter, spots, "; ".join([*places, f"no data of {_quantity(spots[-1])}"])
            )
            return
        self.draw_heading(painter, "Trace", f"{_quantity(spots[-1])}, {state}", "; ".join(places))
        if not self.in_time:
            return
        first_ms = min(trace.times_ms[0] for trace in self.traces)
        self.x_limits = (first_ms, max(first_ms + 1e-6, *(trace.times_ms[-1] for trace in self.traces)))
        self.draw_x_axis(painter, "ms")
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        # A point at rest must not look like a spike.
        margin = max(_MARGIN_SHARE * (high - low), 5.0 * has_voltage(spots[-1])) or 1.0
        limits, ends_px = (low - margin, high + margin), (area.bottom(), area.top())
        labels = ticks(*limits)
        for value, text in labels[:: 1 + len(labels) * 16 // max(area.height(), 1)]:
            y_px = round(np.interp(value, limits, ends_px))
            painter.setPen(color("edge"))
            painter.drawLine(area.left() - 3, y_px, area.right(), y_px)
            painter.setPen(color("faint"))
            painter.drawText(
                QPointF(area.left() - 6 - painter.fontMetrics().horizontalAdvance(text), y_px + 4), text
            )
        self._draw_ticks(painter, spots, area.top() - _TICK_PX / 2, _TICK_PX)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for (times_ms, own), ink in zip(self.traces, _INKS, strict=False):
            x_px = np.interp(times_ms, self.x_limits, (area.left(), area.left() + area.width()))
            line_px = np.column_stack([x_px, np.interp(own, limits, ends_px)])[~np.isnan(own)]
            painter.setPen(marks.pen(color(ink), 1.5 if len(line_px) < 5000 else 1))
            painter.drawPolyline(QPolygonF([QPointF(x, y) for x, y in line_px.tolist()]))

    def _draw_spikes_alone(self, painter: QPainter, spots: list[Spot], places: str) -> None:
        counts = (counted(len(own), "spike") for spot in spots if (own := spot.spikes_ms) is not None)
        self.draw_heading(painter, "Spikes", f"{' and '.join(counts)} at the soma", places)
        if self.session.prepared is not None and (span := self.session.prepared.span) is not None:
            self.x_limits, self.in_time, height = (span.first_ms, span.last_ms), True, self.area.height()
            self.draw_x_axis(painter, "ms")
            self._draw_ticks(painter, spots, self.area.top() + height / 4, height / 2 / len(spots))

    def _draw_ticks(self, painter: QPainter, spots: list[Spot], top_px: float, height_px: float) -> None:
        """A row for each spot's cell."""
        for row, (spot, ink) in enumerate(zip(spots, _INKS, strict=False)):
            if (spikes_ms := spot.spikes_ms) is not None:
                shown_ms = spikes_ms[(spikes_ms >= self.x_limits[0]) & (spikes_ms <= self.x_limits[1])]
                y_px = top_px + row * height_px
                painter.setPen(marks.pen(color(ink), 1))
                painter.drawLines(
                    [QLineF(x, y_px, x, y_px + height_px - 2) for x in map(self.x_px, shown_ms)]
                )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.scrub_to(event.position().x())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.scrub_to(event.position().x())


def _quantity(spot: Spot) -> str:
    return "Voltage (mV)" if has_voltage(spot) or spot.layer.values is None else spot.layer.values.title


def _source(spot: Spot) -> str:
    if not has_voltage(spot) or (run := spot.layer.activation) is None:
        return "as recorded" if isinstance(spot.layer.values, CompartmentValues) else "your values"
    return run.model.title + f", the first {MOST_TRACED_SPIKES} spikes" * (
        len(run.spikes) > MOST_TRACED_SPIKES
    )


def _place(spot: Spot) -> str:
    if spot.layer.positions is not None:
        return f"{spot.layer.name}, row {spot.row + 1:,}"
    ((cell, point_id),) = spot.point.items()
    what = "bouton at" if spot.bouton is not None else "soma at" if spot.soma is not None else "segment to"
    return f"{cell}, {what} point {point_id}"
