"""Flight: camera moves that take time, steered by keys or bound for a place."""

import time

import numpy as np
from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent

from arborview.arrays import Floats
from arborview.viewer.model.navigator import Navigator

_DIRECTIONS = {
    Qt.Key.Key_W: (0, 0, 1),
    Qt.Key.Key_S: (0, 0, -1),
    Qt.Key.Key_A: (-1, 0, 0),
    Qt.Key.Key_D: (1, 0, 0),
    Qt.Key.Key_E: (0, 1, 0),
    Qt.Key.Key_Q: (0, -1, 0),
}
_TICK_MS = 16
_LONGEST_STEP_S = 0.25
_HASTE = 4.0
_TRIP_S = 0.6


class Flight(QObject):
    def __init__(self, navigator: Navigator, parent: QObject) -> None:
        super().__init__(parent)
        self._navigator = navigator
        self._keys: set[Qt.Key] = set()
        self._pace = 1.0
        self._goal: tuple[Floats, float] | None = None
        self._trip_share = self._last_s = 0.0
        self.timer = QTimer(self, interval=_TICK_MS)
        self.timer.timeout.connect(self._tick)

    def steer(self, event: QKeyEvent) -> bool:
        """Whether the key is one that flies. Such a key is then no shortcut."""
        self._pace = _HASTE if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1.0
        if event.key() not in _DIRECTIONS or event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self._keys.add(Qt.Key(event.key()))
            self._begin()
        elif event.type() == QEvent.Type.KeyRelease and not event.isAutoRepeat():
            self._tick()
            self._keys.discard(Qt.Key(event.key()))
        return True

    def travel_to(self, place_um: Floats, field_um: float) -> None:
        self._goal, self._trip_share = (place_um, field_um), 0.0
        self._begin()

    def stop(self) -> None:
        self._keys.clear()
        self._goal = None
        self.timer.stop()

    def _begin(self) -> None:
        if not self.timer.isActive():
            self._last_s = time.perf_counter()
            self.timer.start()

    def _tick(self) -> None:
        before_s, self._last_s = self._last_s, time.perf_counter()
        step_s = min(self._last_s - before_s, _LONGEST_STEP_S)
        if self._keys:
            self._navigator.fly(
                self._pace * step_s * np.sum([_DIRECTIONS[key] for key in self._keys], axis=0)
            )
        elif self._goal is not None and self._trip_share < 1:
            before, self._trip_share = self._trip_share, min(self._trip_share + step_s / _TRIP_S, 1.0)
            self._navigator.approach(*self._goal, 1 - ((1 - self._trip_share) / (1 - before)) ** 3)
        else:
            self.stop()
