"""The selection and the pointer's readings, painted over the 3D view. Exports leave them out.

Each mark has a dark rim, by which it shows on a white ground.
"""

from functools import reduce

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF, QRegion

from arborview.arrays import Floats
from arborview.compile.camera.view import View
from arborview.compile.geometry.slab import box_edges
from arborview.viewer.model.display import Pane
from arborview.viewer.model.probing import Readings
from arborview.viewer.model.selection import Selection, face_centers_um
from arborview.viewer.qt.style import color

HANDLE_PX = 4.0
_PIECES_AN_EDGE = 16
_FARTHEST_PX = 30_000
_WIDEST_VALUE_PX = 260


def pen(ink: QColor, width_px: float) -> QPen:
    return QPen(ink, width_px, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def paint_selection(painter: QPainter, selection: Selection, panes: list[Pane]) -> None:
    """Each pane covers those before it."""
    areas = [QRegion(QRectF(*pane.corner_px, *pane.size_px).toRect()) for pane in panes]
    for number, pane in enumerate(panes):
        painter.setClipRegion(reduce(QRegion.subtracted, areas[number:]))
        _selection(painter, selection, pane.view)
    painter.setClipping(False)


def _selection(painter: QPainter, selection: Selection, view: View) -> None:
    if selection.box_um is not None:
        for start_um, end_um in box_edges(*np.array(selection.box_um)):
            _line(painter, view, np.linspace(start_um, end_um, _PIECES_AN_EDGE + 1), 1.2)
    if selection.chosen is not None:
        dots(painter, on_screen(view, selection.sites.drawn_um[selection.chosen]), 2.8)
    if selection.box_um is not None:
        painter.setPen(pen(color("plot"), 1.2))
        painter.setBrush(color("ink"))
        for x, y in on_screen(view, face_centers_um(selection.box_um)):
            painter.drawRect(QRectF(x - HANDLE_PX, y - HANDLE_PX, 2 * HANDLE_PX, 2 * HANDLE_PX))
    _line(painter, view, selection.line_um, 1.6 if selection.route is None else 2.6)
    rings(painter, on_screen(view, selection.spots_um), color("mark"))


def on_screen(view: View, xyz_um: Floats) -> Floats:
    places_px, depths_um = view.project(xyz_um)
    inside = ((places_px >= 0) & (places_px <= view.size)).all(axis=1)
    return places_px[inside & (depths_um >= view.clip_depths_um[0])]


def rings(painter: QPainter, places_px: Floats, ink: QColor, radius_px: float = 6.5) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for stroke in (pen(color("plot", 0.8), 4), pen(ink, 1.8)):
        painter.setPen(stroke)
        for x, y in places_px:
            painter.drawEllipse(QPointF(x, y), radius_px, radius_px)


def dots(painter: QPainter, places_px: Floats, width_px: float) -> None:
    """One for each pixel that has any, so that a million cost no more than the area they cover."""
    pixels = np.unique(np.rint(places_px).astype(np.int32).copy(order="C").view(np.int64)).view(np.int32)
    if len(pixels):
        shape = Qt.PenCapStyle.RoundCap if len(pixels) < 4000 else Qt.PenCapStyle.SquareCap
        x, y = (np.ascontiguousarray(pixels[axis::2], np.float32) for axis in (0, 1))
        for ink, own_px in ((color("plot"), width_px + 1.6), (color("mark"), width_px)):
            painter.setPen(QPen(ink, own_px, Qt.PenStyle.SolidLine, shape))
            painter.drawPointsNp(x, y)  # type: ignore[arg-type]


def tooltip(
    painter: QPainter, readings: Readings, beside_px: tuple[float, float], room: QSizeF, above: bool = False
) -> None:
    metrics, padding, gap = painter.fontMetrics(), 9, 16
    values = [
        metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, _WIDEST_VALUE_PX) for _, text in readings
    ]
    left_px = max(metrics.horizontalAdvance(name) for name, _ in readings) + 12
    width = left_px + max(map(metrics.horizontalAdvance, values)) + 2 * padding
    height = len(readings) * metrics.height() + 2 * padding - 4
    x, y = (
        place + gap if place + gap + side <= limit else max(place - gap - side, 0)
        for place, side, limit in zip(beside_px, (width, height), (room.width(), room.height()), strict=True)
    )
    if above and beside_px[1] >= gap + height:
        y = beside_px[1] - gap - height
    painter.setPen(color("hover"))
    painter.setBrush(color("panel", 0.94))
    painter.drawRoundedRect(QRectF(round(x) + 0.5, round(y) + 0.5, width, height), 6, 6)
    for index, ((name, _), value) in enumerate(zip(readings, values, strict=True)):
        baseline = y + padding - 2 + index * metrics.height() + metrics.ascent()
        painter.setPen(color("faint"))
        painter.drawText(QPointF(x + padding, baseline), name)
        painter.setPen(color("ink"))
        painter.drawText(QPointF(x + padding + left_px, baseline), value)


def _line(painter: QPainter, view: View, xyz_um: Floats, width_px: float) -> None:
    places_px, depths_um = view.project(xyz_um)
    seen = (depths_um >= view.clip_depths_um[0]) & (np.abs(places_px) < _FARTHEST_PX).all(axis=1)
    runs = []
    for run_px in np.split(places_px, np.flatnonzero(np.diff(seen)) + 1)[int(not seen[:1].all()) :: 2]:
        moved = np.append(np.diff(run_px // 2, axis=0).any(axis=1), True)[: len(run_px)]
        runs.append(QPolygonF([QPointF(x, y) for x, y in np.vstack([run_px[:1], run_px[moved]]).tolist()]))
    for stroke in (pen(color("plot", 0.55), width_px + 2), pen(color("mark"), width_px)):
        painter.setPen(stroke)
        for run in runs:
            painter.drawPolyline(run)
