"""The window as a program of its own: started from the command line, or refused with advice."""

import os
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import ImageGrab
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from screens import start_screen
from windows import ARBOR, qapp_args, shared_screen  # noqa: F401

import arborview as av
from arborview.viewer.qt.window import Window


@pytest.fixture(autouse=True)
def own_settings(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "settings"))


def eventually(find, seconds=120):
    deadline = time.monotonic() + seconds
    while (found := find()) is None:
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.3)
    return found


@pytest.mark.skipif(shutil.which("xdotool") is None, reason="working the window from outside needs xdotool")
@pytest.mark.parametrize(
    "variables",
    [
        {},
        {"ARBORVIEW_ROUTE": "gpu", "MESA_GL_VERSION_OVERRIDE": "2.1"},
        {"ARBORVIEW_ROUTE": "gpu", "QT_XCB_GL_INTEGRATION": "none"},
    ],
    ids=["software", "OpenGL 2.1", "no OpenGL in Qt"],
)
def test_a_run_from_outside_on_a_dense_screen(write, tmp_path, variables):
    size, cell = (1200, 600), write(ARBOR, "cell.asc")
    expected = av.Scene().add(av.load(cell)).to_image(size=size)[..., :3].astype(int)
    server, display = start_screen("-noreset", size="2560x1500")
    environment = {
        **os.environ,
        "DISPLAY": display,
        "QT_SCALE_FACTOR": "2",
        "QT_QPA_PLATFORM": "xcb",
        **variables,
    }
    arguments = ["view", cell, "--size", "{}x{}".format(*size), "--save-scene", tmp_path / "left.toml"]
    program = subprocess.Popen([sys.executable, "-m", "arborview", *arguments], env=environment)

    def xdotool(*words):
        subprocess.run(["xdotool", *map(str, words)], env=environment, check=True, timeout=120)

    def screen():
        assert program.poll() is None
        return np.array(ImageGrab.grab(xdisplay=display))

    def corner_of_view():
        pixels = screen()
        rows, columns = np.nonzero(pixels[..., 2] == expected[0, 0, 2])
        for left, top in zip(columns[:1], rows[:1], strict=True):
            shown = pixels[top : top + size[1], left : left + size[0]]
            if shown.shape == expected.shape and np.abs(shown - expected).max() <= 1:
                return left, top
        return None

    try:
        xdotool("search", "--sync", "--onlyvisible", "--name", "Arborview", "windowfocus", "mousemove", 0, 0)
        left, top = eventually(corner_of_view)
        x, y = left + int(expected[450, 200:1000, 2].argmax()) + 200, top + 450
        above_x = left + int(expected[390, 200:1000, 2].argmax()) + 200  # The trunk is curved.
        xdotool("mousemove", x + 8, y, "click", 1, "mousemove", left + 20, y)
        eventually(lambda: (screen()[y - 60, above_x - 2 : above_x + 3, 1].max() > 200) or None)
        xdotool("mousedown", 1, "mousemove", left + 220, y, "mouseup", 1, "key", "Right", "Right", "ctrl+q")
        assert program.wait(120) == 0
    finally:
        for process in (program, server):
            process.terminate()
            process.wait()
    spec = av.Scene.load(tmp_path / "left.toml")._spec
    assert spec.camera.azimuth_deg == pytest.approx(-35) and spec.output.time_ms == 0.02


def test_show_edits_its_scene_and_ends_on_ctrl_c(qapp, load):
    def look_from_above():
        window = next(w for w in QApplication.topLevelWidgets() if isinstance(w, Window) and w.isVisible())
        window.tools.navigator.face("top")
        signal.raise_signal(signal.SIGINT)

    scene, handler = av.Scene().add(load(ARBOR)), signal.signal(signal.SIGINT, signal.default_int_handler)
    QTimer.singleShot(0, look_from_above)
    with pytest.raises(KeyboardInterrupt):
        scene.show()
    assert scene._spec.camera.elevation_deg == 90
    assert signal.signal(signal.SIGINT, handler) is signal.default_int_handler


@pytest.mark.parametrize("lack", ["display", "server", "library", "Qt"])
def test_what_is_missing_is_named_in_one_line(command, monkeypatch, write, qapp, lack):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    if lack == "server":
        monkeypatch.setenv("DISPLAY", "nonsense")
    elif lack == "library":
        monkeypatch.setenv("DISPLAY", shared_screen()[1])
        monkeypatch.setenv("LD_LIBRARY_PATH", str(write("", "libxcb-cursor.so.0").parent))
    elif lack == "Qt":
        monkeypatch.setitem(sys.modules, "PySide6", None)
    status, out, error = command("view", write(ARBOR, "cell.asc"))
    assert (status, out, error.count("\n")) == (1, "", 1)
    assert {
        "display": "there is no display",
        "server": "no window can be opened on this display",
        "library": "the system library libxcb-cursor.so.0. ",
        "Qt": "pip install PySide6-Essentials",
    }[lack] in error


def test_doctor_lists_the_extras_with_their_commands(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "PySide6", None)
    status, out, _ = command("doctor")
    lines = {line.split()[1]: line for line in out.splitlines() if line.startswith("Extra")}
    assert status == 0 and list(lines) == ["h5", "sonata", "hoc", "view", "notebook", "cluster", "fuse"]
    assert lines["view"].endswith("pip install PySide6-Essentials") and ": ok, " in lines["notebook"]
    assert "Window: not available" in out
