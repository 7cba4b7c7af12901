"""A virtual screen, and a user who works the window on it with the mouse and the keyboard."""

import time
from functools import cache

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QImage, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QFileDialog, QLineEdit, QMessageBox
from samples import SPEED
from screens import start_screen

import arborview as av
from arborview.morphology.nearest import nearest_on_segments
from arborview.viewer.model.probing import Spot
from arborview.viewer.model.session import Session
from arborview.viewer.qt.forms import Form
from arborview.viewer.qt.menus import Menus
from arborview.viewer.qt.window import Window

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN = Qt.KeyboardModifier.NoModifier

# Far thinner than a pixel: a 3 mm trunk of 1 µm, then two 5 mm branches of 0.5 µm, each with two boutons.
ARBOR = """\
( (Axon) (0 1000 0 1) (0 4000 0 1)
  ( (4000 7000 0 0.5) Normal | (-3000 8000 0 0.5) Normal ))
(Dot (Name "Bouton") (2000 5500 0 1) (3000 6250 0 1) (-600 4800 0 1) (-2400 7200 0 1))
"""
TRUNK_MS, BRANCH_MS = 3000 / SPEED, 5000 / (0.5 * SPEED)
ON_TRUNK, ON_RIGHT, ON_LEFT = (0, 2500, 0), (1000, 4750, 0), (-1500, 6000, 0)


@cache
def shared_screen():
    """Qt connects once for the whole process, and the server ends when it leaves."""
    return start_screen("-terminate")


@pytest.fixture(scope="session")
def qapp_args():
    return ["tests", "-platform", "xcb", "-display", shared_screen()[1], "-style", "fusion"]


@pytest.fixture
def open_window(qtbot, tmp_path, monkeypatch, route):
    monkeypatch.setenv("ARBORVIEW_ROUTE", route)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "settings"))
    users = []

    def open_window(scene):
        users.append(User(scene))
        return users[-1]

    yield open_window
    for user in users:
        user.window.close_anyway()
        user.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def user(open_window, load):
    return open_window(av.Scene().add(load(ARBOR)))


def pixels_of(widget):
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)


def number(reading):
    return float(reading.split()[0].replace(",", ""))


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        QApplication.processEvents()
        time.sleep(0.004)


class User:
    def __init__(self, scene):
        self.scene, self._drawn_um = scene, {}
        self.session = Session(scene._spec, lambda spec: setattr(scene, "_spec", spec))
        self.window = Window(self.session)
        self.menus = Menus(self.window)
        self.canvas = self.window.canvas
        self.canvas.fluent_s = 0
        self.window.show()
        self.focus()
        self.settle()

    def focus(self):
        """The screen has no window manager to do this."""
        self.window.activateWindow()
        wait_until(self.window.isActiveWindow)

    def settle(self):
        QApplication.processEvents()
        flight, bar = self.window.tools.flight.timer, self.window.time
        wait_until(
            lambda: (
                not (self.session.jobs.running or self.session.voltmeter.is_busy or flight.isActive())
                and (self.canvas.is_settled or bar.is_playing)
            )
        )

    def pixel(self, xyz_um):
        places_um = np.apply_along_axis(self.drawn_um, -1, np.array(xyz_um, float))
        return self.canvas.display.panes[0].view.project(places_um)[0]

    def drawn_um(self, xyz_um):
        """A place on a segment is drawn on that segment's curve. Once that is gone, it is where it was."""
        for layer in self.session.selection.sites.layers:
            cells = layer.morphology
            if len(rows := np.flatnonzero(cells.parent >= 0)):
                ends_um = cells.xyz_um[cells.parent[rows]], cells.xyz_um[rows]
                (row,), (share,), (gap_um,) = nearest_on_segments(np.array([xyz_um], float), *ends_um)
                if gap_um < 1e-6:
                    self._drawn_um[tuple(xyz_um)] = self.canvas.display.drawn.spot_um(
                        Spot(layer, rows[row], share)
                    )
        return self._drawn_um.get(tuple(xyz_um), xyz_um)

    def read(self, xyz_um, aside_px=(0, 0)):
        """What hovering there shows."""
        self.point_at((2, 2))  # Qt drops a move to where the pointer already is.
        self.point_at(self.pixel(xyz_um) + aside_px)
        tools = self.window.tools
        wait_until(lambda: tools.readings is not None and not self.session.voltmeter.is_busy)
        return dict(tools.readings) or None

    def point_at(self, place_px, widget=None):
        QTest.mouseMove(self.window.windowHandle(), self._in_window(place_px, widget))

    def press(self, place_px, button=LEFT, keys=PLAIN, widget=None):
        QTest.mousePress(self.window.windowHandle(), button, keys, self._in_window(place_px, widget))

    def release(self, place_px, button=LEFT, keys=PLAIN, widget=None):
        QTest.mouseRelease(self.window.windowHandle(), button, keys, self._in_window(place_px, widget))
        self.settle()

    def click(self, place_px, widget=None):
        self.press(place_px, widget=widget)
        self.release(place_px, widget=widget)

    def double_click(self, place_px, widget=None):
        QTest.mouseDClick(self.window.windowHandle(), LEFT, PLAIN, self._in_window(place_px, widget))
        self.settle()

    def drag(self, from_px, to_px, button=LEFT, keys=PLAIN, widget=None):
        self.press(from_px, button, keys, widget)
        for place_px in np.linspace(from_px, to_px, 4)[1:]:
            self.point_at(place_px, widget)
        self.release(to_px, button, keys, widget)

    def scroll(self, place_px, notches, widget=None):
        place, none = QPointF(*place_px), Qt.MouseButton.NoButton
        phase = Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(place, place, QPoint(), QPoint(0, 120 * notches), none, PLAIN, phase, False)
        QApplication.sendEvent(widget or self.canvas, event)
        self.settle()

    def keys(self, *shortcuts, settle=True):
        self.focus()
        for shortcut in shortcuts:
            QTest.keySequence(self.window.windowHandle(), QKeySequence(shortcut))
            if settle:
                self.settle()

    def type_into(self, form, key, text):
        line = form.fields[key].widget
        line.selectAll()
        QTest.keyClicks(line, text)
        QTest.keyClick(line, Qt.Key.Key_Return if line.window() is self.window else Qt.Key.Key_Tab)
        self.settle()

    def choose(self, form, key, value):
        box = form.fields[key].widget
        assert box.findData(value) >= 0
        box.setCurrentIndex(box.findData(value))
        self.settle()

    def push(self, text, within=None):
        buttons = (within or self.dialog() or self.window).findChildren(QAbstractButton)
        QTest.mouseClick(next(b for b in buttons if b.text().replace("&", "") == text), LEFT)
        self.settle()

    def dialog(self, kind=QDialog):
        return next((d for d in reversed(self.window.findChildren(kind)) if d.isVisible()), None)

    @property
    def message(self):
        return self.dialog(QMessageBox).text()

    def fill(self, **texts):
        for key, text in texts.items():
            self.type_into(self.dialog().findChild(Form), key, text)

    def name_file(self, path, replace=False):
        dialog = self.dialog(QFileDialog)
        if replace:  # Qt asks this in a loop of its own.
            QTimer.singleShot(0, lambda: self.dialog(QMessageBox).button(QMessageBox.Yes).click())
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()
        self.settle()

    def _in_window(self, place_px, widget):
        return (widget or self.canvas).mapTo(self.window, QPoint(*np.rint(place_px).astype(int).tolist()))
