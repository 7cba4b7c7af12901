"""Tools: what the mouse and the keys do in the 3D view. A drag moves the camera; a click uses the tool."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QNativeGestureEvent, QPainter, QPixmap, QWheelEvent

from arborview.arrays import Floats
from arborview.viewer.model import changes
from arborview.viewer.model.display import Pane, Pixel
from arborview.viewer.model.navigator import ZOOM_PER_NOTCH, Gesture, Navigator
from arborview.viewer.model.probing import Readings, Spot, readings
from arborview.viewer.model.selection import ViewTarget, box_around, face_centers_um, with_face_dragged
from arborview.viewer.model.session import Session
from arborview.viewer.qt import marks
from arborview.viewer.qt.canvas import Canvas
from arborview.viewer.qt.dialogs import reporting
from arborview.viewer.qt.flight import Flight
from arborview.viewer.qt.style import color


class Tool(NamedTuple):
    title: str
    key: str
    hint: str


TOOLS = {
    "select": Tool(
        "Select",
        "V",
        "Click to select, double-click to fit. Drag to orbit, Shift-drag to pan, scroll to zoom.",
    ),
    "measure": Tool("Measure", "M", "Click two points for the path length and the delay between them."),
    "start": Tool("Start spike", "S", "Click an axon to start its spike there."),
    "box": Tool("Box", "B", "Drag around some boutons. Then drag the box's handles to adjust it."),
    "graft": Tool("Graft", "G", "Click a branch, and then the place that it should leave from."),
    "axes": Tool(
        "Axes", "X", "Click a point to pin the axes there. Drag to turn them, and the standard views."
    ),
    "fly": Tool("Fly", "W", "W and S fly on and back, A and D sideways, E and Q up and down. Drag to look."),
}
_SECOND_HINTS = {
    "measure": "Now click the second point.",
    "graft": "Now click the place that this branch should leave from. Escape leaves it as it is.",
}
_CLICK_SLACK_PX = 4
_UNITS_A_NOTCH = 120


class Tools(QObject):
    chosen = Signal(str)
    spike_started, hint_changed, touched = Signal(), Signal(), Signal()
    pointed = Signal(str)
    """The coordinates under the pointer."""

    def __init__(self, session: Session, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._session, self._canvas = session, canvas
        self.navigator = Navigator(session, canvas.display)
        self.flight = Flight(self.navigator, self)
        self.name = "select"
        self.hovered: Spot | None = None
        self.link_diameter_um: float | None = None
        """Of the next graft; None keeps the branch's mean."""
        self._pointer_px: Pixel = (0.0, 0.0)
        self._pressed_px: Pixel | None = None
        self._drag: Gesture | int | None = None
        """The camera's gesture, the number of a face of the box, or None for a new box."""
        self._dragged = self._clicks_again = self._has_moved_on = False
        self._first: Spot | None = None
        """Of a tool that takes two clicks."""
        self._marks: tuple[object, QPixmap] | None = None
        canvas.installEventFilter(self)
        canvas.paint_over = self._paint
        canvas.drawn.connect(self._read_again)
        session.watch(self._forget_hovered, "view", "content")
        session.watch(lambda: setattr(self, "_marks", None), "content")
        session.watch(self._follow_selection, "selection")

    @property
    def hint(self) -> str:
        return TOOLS[self.name].hint if self._first is None else _SECOND_HINTS[self.name]

    @property
    def readings(self) -> Readings:
        """Of what is under the pointer."""
        spot, time_ms = self.hovered, self._session.time_ms
        return (
            [] if spot is None else readings(spot, time_ms) + self._session.voltmeter.readings(spot, time_ms)
        )

    def choose(self, name: str, first: Spot | None = None) -> None:
        """A tool that takes two clicks starts afresh, unless it is given the `first`."""
        self.name, self._first = name, first
        if name in _SECOND_HINTS:
            self._session.select(spots=() if first is None else (first,))
        self.flight.stop()
        if name == "fly":
            self.navigator.take_off()
        elif name == "axes" and not self._session.spec.axes:
            self._session.set("Show the axes", axes=True)
        shape = Qt.CursorShape.ArrowCursor if name in ("select", "fly") else Qt.CursorShape.CrossCursor
        self._canvas.setCursor(shape)
        self._canvas.setFocus()
        self._canvas.update()
        self.chosen.emit(name)
        self.hint_changed.emit()

    def use_on(self, spot: Spot | None) -> None:
        """For a click in any view."""
        session, first, self._first = self._session, self._first, None
        if spot is None:
            session.select(spots=())
        elif self.name == "measure" and first is not None:
            session.select(spots=(first, spot))
        elif self.name == "graft" and first is not None:
            self.edit("Graft", first, changes.grafted(first, spot, self.link_diameter_um))
        elif self.name == "axes":
            self.navigator.pin_axes(self._canvas.display.drawn.spot_um(spot))
        else:
            self._first = spot if self.name in _SECOND_HINTS else None
            session.select(spots=(spot,))
            if self.name == "start":
                self.start_at(spot)
        self.hint_changed.emit()

    def fit(self, subject: ViewTarget | None) -> None:
        """Without one, the whole scene."""
        self.flight.stop()
        if subject is None:
            self.navigator.fit()
        elif (goal := self.navigator.close_up(subject)) is not None:
            self.flight.travel_to(*goal)

    def double_click(self) -> None:
        """Its first click has used the tool, and the second must not pass for another point."""
        if self.name == "select":
            self.fit(self._session.selection.subject)

    def start_at(self, spot: Spot) -> None:
        change = changes.of_layer(spot.layer.name, changes.started_at(spot))
        self._session.change("Start the spike", change, then=self.spike_started.emit)

    def edit(self, label: str, spot: Spot, change: changes.LayerChange) -> None:
        self.navigator.hold()
        self._session.change(label, changes.of_layer(spot.layer.name, change))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QKeyEvent):
            return self.name == "fly" and self.flight.steer(event)
        if isinstance(event, QWheelEvent):
            self._zoom(event.angleDelta().y() / _UNITS_A_NOTCH, event.position())
        elif (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            self._zoom(np.log1p(event.value()) / np.log(ZOOM_PER_NOTCH), event.position())
        elif isinstance(event, QMouseEvent):
            last_px, self._pointer_px = self._pointer_px, (event.position().x(), event.position().y())
            if kind == QEvent.Type.MouseMove:
                self._move(np.subtract(self._pointer_px, last_px))
            elif kind == QEvent.Type.MouseButtonRelease:
                self._release(event)
            else:
                self._press(event)
            self._canvas.update()
        elif kind == QEvent.Type.Leave:
            self.hovered = None
            self.pointed.emit("")
            self._canvas.update()
        elif kind == QEvent.Type.FocusOut:
            self.flight.stop()
        return False

    def _follow_selection(self) -> None:
        """A first click holds for as long as its point is the one selected."""
        first, spots = self._first, self._session.selection.spots
        if first is not None:
            self._first = spots[0] if len(spots) == 1 and spots[0].is_at(first) else None
            self.hint_changed.emit()

    def _hover(self) -> None:
        self.hovered = spot = self._canvas.display.spot_at(self._pointer_px)
        known = self._canvas.display.coordinates_at(self._pointer_px)
        if spot is not None:
            known = dict(zip("xyz", spot.xyz_um.tolist(), strict=True))
        self.pointed.emit(
            "   ".join(f"{axis} {um:z,.1f}" for axis, um in known.items()) + " µm" * bool(known)
        )

    def _forget_hovered(self) -> None:
        self.hovered, self._has_moved_on = None, True

    def _read_again(self) -> None:
        """What lies under a resting pointer, once the camera and the cells have come to rest too."""
        if self._has_moved_on and self._pressed_px is None and self._canvas.is_settled:
            self._has_moved_on = False
            if self._canvas.underMouse():
                self._hover()

    def _zoom(self, notches: float, position: QPointF) -> None:
        self.flight.stop()
        self.navigator.zoom(notches, (position.x(), position.y()))

    def _press(self, event: QMouseEvent) -> None:
        self.touched.emit()
        self._pressed_px, self._dragged = self._pointer_px, False
        self._clicks_again = event.type() == QEvent.Type.MouseButtonDblClick
        if (
            event.button() != Qt.MouseButton.LeftButton
            or event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        ):
            self._drag = "pan"
        elif event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._drag = "roll"
        elif (face := self._face_under_pointer()) is not None:
            self._drag = face
        else:
            drags: dict[str, Gesture | None] = {"box": None, "axes": "turn axes", "fly": "look"}
            self._drag = drags.get(self.name, "orbit")
        if isinstance(self._drag, str):
            self.navigator.press(self._pointer_px, self._drag)

    def _move(self, step_px: Floats) -> None:
        if self._pressed_px is None:
            self._hover()
            return
        if not self._dragged:
            self.hovered = None
            step_px = np.subtract(self._pointer_px, self._pressed_px)
            self._dragged = bool(np.abs(step_px).max() > _CLICK_SLACK_PX)
        box_um, pane = self._session.selection.box_um, self._canvas.display.pane_at(self._pressed_px)
        if self._dragged and isinstance(self._drag, str):
            pressed_px, self._pressed_px = self._pressed_px, None  # A refusal ends the drag.
            with reporting(self._canvas):
                self.navigator.drag(self._pointer_px)
                self._pressed_px = pressed_px
        elif self._dragged and isinstance(self._drag, int) and box_um and pane:
            self._session.select(box_um=with_face_dragged(box_um, self._drag, pane.view, step_px))

    def _release(self, event: QMouseEvent) -> None:
        pressed_px, self._pressed_px = self._pressed_px, None
        if pressed_px is None or (pane := self._canvas.display.pane_at(pressed_px)) is None:
            return
        if self._dragged and self._drag is None:
            corners_px = np.array([pressed_px, self._pointer_px])
            self._session.select(box_um=box_around(self._session.selection.sites, pane.view, corners_px))
            self.choose("select")
        elif not self._dragged and event.button() == Qt.MouseButton.LeftButton:
            if self._clicks_again:
                self.double_click()
            else:
                self.use_on(self._canvas.display.spot_at(pressed_px, insist=True))

    def _face_under_pointer(self) -> int | None:
        box_um, pane = self._session.selection.box_um, self._canvas.display.pane_at(self._pointer_px)
        if box_um is None or pane is None:
            return None
        gaps_px = np.abs(pane.view.project(face_centers_um(box_um))[0] - self._pointer_px).max(axis=1)
        return int(gaps_px.argmin()) if gaps_px.min() <= marks.HANDLE_PX + 3 else None

    def _paint(self, painter: QPainter) -> None:
        selection, panes = self._session.selection, self._canvas.display.panes
        is_stretched = any(pane.view.size != self._canvas.size().toTuple() for pane in panes)
        if not panes or is_stretched or self._canvas.display.movie is not None:
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if selection.chosen is not None:
            painter.drawPixmap(0, 0, self._selection_marks(panes))
        elif selection.spots:
            marks.paint_selection(painter, selection, panes)
        pane, room = self._canvas.display.pane_at(self._pointer_px) or panes[0], QSizeF(self._canvas.size())
        if self._pressed_px is not None and self._dragged:
            if self._drag is None:
                painter.setBrush(color("mark", 0.05))
                for stroke in (marks.pen(color("plot", 0.55), 3), marks.pen(color("mark"), 1)):
                    painter.setPen(stroke)
                    painter.drawRect(QRectF(QPointF(*self._pressed_px), QPointF(*self._pointer_px)))
            elif self._drag in ("orbit", "roll"):
                marks.rings(
                    painter, marks.on_screen(pane.view, self.navigator.pivot_um[None]), color("ink"), 3
                )
        elif self.hovered is not None:
            place_um = self._canvas.display.drawn.spot_um(self.hovered)
            marks.rings(painter, marks.on_screen(pane.view, place_um[None]), color("ink"), 5)
            at_end = selection.route is not None and self.hovered.row == selection.spots[-1].row
            route = selection.route.readings if at_end and selection.route else []
            marks.tooltip(painter, route + self.readings, self._pointer_px, room)
        elif selection.route is not None:
            for x, y in marks.on_screen(pane.view, selection.spots_um[-1:]):
                marks.tooltip(painter, selection.route.readings, (x, y), room, above=True)

    def _selection_marks(self, panes: list[Pane]) -> QPixmap:
        """Kept, so that hovering and scrubbing cost the same however much is selected."""
        selection, ratio = self._session.selection, self._canvas.devicePixelRatioF()
        key = (selection, [pane.view for pane in panes], ratio)
        if self._marks is None or self._marks[0] != key:
            layer = QPixmap(self._canvas.size() * ratio)
            layer.setDevicePixelRatio(ratio)
            layer.fill(Qt.GlobalColor.transparent)
            with QPainter(layer) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                marks.paint_selection(painter, selection, panes)
            self._marks = (key, layer)
        return self._marks[1]
