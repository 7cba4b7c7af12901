"""On a GPU the window's frames stay there."""

# ruff: noqa: F811

import numpy as np
import pytest
from drawn_scenes import count_reads, premultiplied, scene_named
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtWidgets import QApplication
from windows import ARBOR, ON_LEFT, ON_TRUNK, open_window, pixels_of, qapp_args, user, wait_until  # noqa: F401

import arborview as av
from arborview.render import renderer
from arborview.viewer.model.display import PICK_REACH_PX
from arborview.viewer.qt import canvas


@pytest.mark.parametrize("fluent_s", [0, 60], ids=["coarse", "full"])
def test_a_frame_reads_back_nothing_and_a_pick_its_few_pixels(user, monkeypatch, fluent_s):
    assert user.canvas.findChild(QOpenGLWidget)._vispy_canvas is not None
    user.canvas.fluent_s, frames, navigator = fluent_s, [], user.window.tools.navigator
    monkeypatch.setattr(user.canvas, "underMouse", lambda: False)
    user.canvas.drawn.connect(lambda: frames.append(user.canvas.is_coarse))
    reads, before = count_reads(monkeypatch), pixels_of(user.canvas)
    for step in (
        lambda: navigator.face("top"),
        lambda: user.window.time.show_time(0.5),
        lambda: navigator.face("front"),
    ):
        step()
        user.settle()
    assert len(frames) >= 3 and any(frames) == (fluent_s == 0) and reads == []
    assert not np.array_equal(pixels_of(user.canvas), before)
    assert user.canvas.display.spot_at(tuple(user.pixel(ON_LEFT))) is not None
    assert len(reads) == 1 and reads[0] <= 16 * (4 * PICK_REACH_PX + 2) ** 2


@pytest.mark.parametrize("route", ["gpu", "cpu"])
@pytest.mark.parametrize("name", ["voltage", "translucent"])
def test_the_window_shows_plots_insets_and_transparency_as_exported(open_window, name):
    scene, arguments = scene_named(name)
    own = av.Scene()
    own._spec = scene._for_output("still", {**arguments, "quality": "standard"})
    user = open_window(own)
    user.window.tools.hovered = None
    shown = pixels_of(user.canvas)
    exported = premultiplied(user.scene.to_image(size=shown.shape[1::-1]))
    assert np.abs(shown - (exported + 255 - exported[..., 3:])).max() <= 1


def test_a_slow_frame_returns_to_the_event_loop_and_never_calls_it(user, monkeypatch):
    monkeypatch.setattr(canvas, "_PATIENCE_S", 0)
    monkeypatch.setattr(canvas, "_SLICE_S", 0)
    user.canvas.fluent_s, before = 60, pixels_of(user.canvas)
    process_events, halfway = QApplication.processEvents, []
    monkeypatch.setattr(QApplication, "processEvents", lambda: pytest.fail("called within a frame"))
    user.window.tools.navigator.face("top")
    while user.canvas.is_behind:
        process_events()
        if user.canvas.display.is_drawing:
            halfway.append(np.array_equal(pixels_of(user.canvas), before))
    monkeypatch.undo()
    assert len(halfway) > 1 and all(halfway) and not np.array_equal(pixels_of(user.canvas), before)


def test_a_view_in_tiles_picks_the_right_point(open_window, load, monkeypatch):
    monkeypatch.setattr(renderer, "MOST_SAMPLES", 4 * 280**2)
    user = open_window(av.Scene().add(load(ARBOR)))
    for place_um in (ON_LEFT, ON_TRUNK):
        spot = user.canvas.display.spot_at(tuple(user.pixel(place_um)))
        assert spot.xyz_um == pytest.approx(place_um, abs=30)
