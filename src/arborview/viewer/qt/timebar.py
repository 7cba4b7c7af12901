"""The time bar: play, step, and sliders for the position and the width of the wave's window."""

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QComboBox, QLabel, QSizePolicy, QSlider, QToolButton, QWidget

from arborview.compile.ticks import decimals_for, number_label
from arborview.scene.settings import DEFAULT_WINDOW_MS
from arborview.viewer.model.clock import Clock
from arborview.viewer.model.session import Session
from arborview.viewer.qt.canvas import Canvas
from arborview.viewer.qt.forms import SLIDER_STEPS
from arborview.viewer.qt.pacer import Pacer
from arborview.viewer.qt.parts import button, column, row
from arborview.viewer.qt.style import icon

_SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0)
_NARROWEST_SHARE, _WIDEST_SHARE = 0.005, 2.0
_GLOW_FRAMES = (0.5, 100.0)


class TimeBar(QWidget):
    def __init__(self, session: Session, canvas: Canvas) -> None:
        super().__init__()
        self._session = session
        self.clock: Clock | None = None
        self._played_s = 0.0
        self._timer = Pacer(session, canvas, self._advance)
        self.play_button, back, forward = (QToolButton() for _ in range(3))
        for widget, name, tip, action in (
            (back, "back", "Step back (Left)", lambda: self.step(-1)),
            (self.play_button, "play", "Play or pause (Space)", self.toggle),
            (forward, "forward", "Step on (Right)", lambda: self.step(1)),
        ):
            widget.setIcon(icon(name))
            widget.setToolTip(tip)
            widget.clicked.connect(action)
        self.position, self.window_width = _Scrubber(), _Scrubber()
        self.position.valueChanged.connect(self._scrub)
        self.window_width.valueChanged.connect(self._widen)
        self.window_width.setFixedWidth(100)
        self.window_width.setToolTip("How long a point stays lit")
        self._reading, self._window_reading = QLabel(), QLabel()
        self._reading.setIndent(8)
        self._window_reading.setFixedWidth(58)
        self._whole = button("Whole", lambda: self.show_time(None), "Show all that the spike leaves (T)")
        self._whole.setCheckable(True)
        self._speed = QComboBox()
        self._speed.setToolTip("Speed")
        self._speed.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._speed.addItems([f"{speed:g}×" for speed in _SPEEDS])
        self._speed.setCurrentIndex(_SPEEDS.index(1.0))
        # A reading that asked for room would resize the 3D view as it changes.
        self._reading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        playing = (back, self.play_button, forward, self._speed, self._whole)
        window = (QLabel("Window "), self.window_width, self._window_reading)
        for part in (*playing, *window):
            part.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        controls = row(*playing, self._reading, *window)
        layout = column(self, self.position, controls)
        layout.setContentsMargins(10, 2, 10, 5)
        layout.setSpacing(0)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        session.watch(self._set_clock, "content")
        session.watch(self._follow, "time", "content")
        self.setEnabled(False)

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    def toggle(self) -> None:
        if self.is_playing:
            self.pause()
        elif self.clock is not None:
            self._play(self.clock.seconds_at(self._session.time_ms))

    def replay(self) -> None:
        self._play(0.0)

    def pause(self) -> None:
        self._timer.stop()
        self.play_button.setIcon(icon("play"))

    def rewind(self) -> None:
        if self.clock is not None:
            self.show_time(self.clock.first_ms)

    def step(self, steps: int) -> None:
        if self.clock is not None:
            self.show_time(self.clock.stepped(self._session.time_ms, steps))

    def show_time(self, time_ms: float | None) -> None:
        self.pause()
        self._session.set_time(time_ms)

    def _play(self, from_s: float) -> None:
        self._played_s = from_s
        self.play_button.setIcon(icon("pause"))
        self._timer.begin()

    def _advance(self, step_s: float) -> None:
        self._played_s += step_s * _SPEEDS[self._speed.currentIndex()]
        if self.clock is None:
            self.pause()
        else:
            self._session.set_time(self.clock.time_at(self._played_s))

    def _scrub(self, value: int) -> None:
        assert self.clock is not None
        self.show_time(float(np.interp(value, (0, SLIDER_STEPS), (self.clock.first_ms, self.clock.last_ms))))

    def _widen(self, value: int) -> None:
        window_ms = np.exp(np.interp(value, (0, SLIDER_STEPS), self._log_window_limits))
        self._session.set_window(float(f"{window_ms:.2g}"))
        self._set_clock()
        if self._session.time_ms is None and self.clock is not None:  # A window shows only at some time.
            self.show_time(self.clock.stepped(None, 25))

    @property
    def _log_window_limits(self) -> np.ndarray:
        prepared = self._session.prepared
        assert prepared is not None and prepared.span is not None
        if (stretch := prepared.compiled.timing.stretch) is not None:
            return np.log(stretch.step_ms * np.array(_GLOW_FRAMES))
        spike_ms = prepared.span.bulk_ms - prepared.span.first_ms or DEFAULT_WINDOW_MS
        return np.log([_NARROWEST_SHARE * spike_ms, _WIDEST_SHARE * max(spike_ms, DEFAULT_WINDOW_MS)])

    def _set_clock(self) -> None:
        prepared = self._session.prepared
        self.clock = Clock(self._session.spec, prepared.compiled) if prepared and prepared.span else None
        self.setEnabled(self.clock is not None)

    def _follow(self) -> None:
        clock, time_ms, prepared = self.clock, self._session.time_ms, self._session.prepared
        self._whole.setChecked(time_ms is None and clock is not None)
        if clock is None or prepared is None:
            for reading, slider in (
                (self._reading, self.position),
                (self._window_reading, self.window_width),
            ):
                reading.clear()
                slider.follow(0)
            return
        shown_ms = clock.last_ms if time_ms is None else time_ms
        window_ms = prepared.compiled.timing.wave.window_ms
        self._reading.setText(f"{number_label(shown_ms, decimals_for(clock.step_ms))} ms")
        self._window_reading.setText(f"{window_ms:g} ms")
        self.position.follow(np.interp(shown_ms, (clock.first_ms, clock.last_ms), (0, 1)))
        self.window_width.follow(np.interp(np.log(window_ms), self._log_window_limits, (0, 1)))


class _Scrubber(QSlider):
    """It jumps to a click, as a player's does."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setMaximum(SLIDER_STEPS)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(True)
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.setValue(round(np.interp(event.position().x(), (6, self.width() - 6), (0, SLIDER_STEPS))))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)

    def follow(self, share: float) -> None:
        if not self.isSliderDown():
            with QSignalBlocker(self):
                self.setValue(round(share * SLIDER_STEPS))
