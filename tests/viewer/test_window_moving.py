"""The camera and the time, worked with real mouse and key events."""

# ruff: noqa: F811
import time

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QToolBar, QToolButton
from windows import (  # noqa: F401
    ARBOR,
    BRANCH_MS,
    ON_LEFT,
    ON_TRUNK,
    RIGHT,
    TRUNK_MS,
    open_window,
    pixels_of,
    qapp_args,
    user,
    wait_until,
)

import arborview as av
from arborview.render.scene_graph import Geometry
from arborview.scene.orientation import eye_axes, reference_axes
from arborview.viewer.model import prepared
from arborview.viewer.qt import canvas


@pytest.fixture(params=["gpu", "cpu"])
def route(request):
    return request.param


def drawn_near(image, place_px, reach=2):
    x, y = np.rint(place_px).astype(int)
    return image[y - reach : y + reach + 1, x - reach : x + reach + 1, :3].max() > 70


def assert_equals_export(user):
    shown = pixels_of(user.canvas).astype(int)
    assert np.abs(shown - user.scene.to_image(size=shown.shape[1::-1])).max() <= 1


def test_the_window_shows_what_the_scene_exports(user):
    assert_equals_export(user)
    user.drag((60, 200), (130, 240))
    user.scroll((200, 200), 1)
    user.keys("Right", "Right", "P")
    assert user.scene._spec.camera.projection == "perspective"
    assert_equals_export(user)


@pytest.mark.parametrize("projection", ["parallel", "perspective"])
def test_the_picked_point_stays_under_the_pointer(open_window, load, projection):
    user = open_window(av.Scene(camera=av.Camera(projection=projection)).add(load(ARBOR)))
    grip_px, trunk_px = user.pixel(ON_LEFT), user.pixel(ON_TRUNK)
    user.drag(grip_px, np.add(grip_px, (120, 60)))
    assert user.pixel(ON_LEFT) == pytest.approx(grip_px, abs=2)
    assert np.linalg.norm(user.pixel(ON_TRUNK) - trunk_px) > 8
    # The near side follows the pointer.
    assert (user.pixel(np.add(ON_LEFT, (0, 0, 1000))) > grip_px + 5).all()

    beside_um = ON_LEFT + 1000 * eye_axes(user.session.spec.camera)[0]
    gap_px = user.pixel(beside_um)[0] - user.pixel(ON_LEFT)[0]
    user.scroll(user.pixel(ON_LEFT), 2)
    assert user.pixel(ON_LEFT) == pytest.approx(grip_px, abs=2)
    assert (user.pixel(beside_um) - user.pixel(ON_LEFT))[0] / gap_px == pytest.approx(1.25**2, rel=0.005)

    user.drag(grip_px, np.add(grip_px, (-50, 30)), RIGHT)
    assert user.pixel(ON_LEFT) == pytest.approx(np.add(grip_px, (-50, 30)), abs=2)
    assert drawn_near(pixels_of(user.canvas), np.add(grip_px, (-50, 30)))


def test_a_drag_is_coarse_until_the_mouse_rests(user):
    user.press((60, 200))
    user.point_at((100, 200))
    wait_until(lambda: user.canvas.is_coarse)
    wait_until(lambda: not user.canvas.is_coarse)
    user.release((100, 200))
    assert user.session.spec.camera.azimuth_deg < -5


def test_standard_views_follow_the_axes(user):
    navigator, fitted_px = user.window.tools.navigator, user.pixel(ON_LEFT)
    user.keys("2")
    assert eye_axes(navigator.camera)[2] == pytest.approx([0, -1, 0])
    user.keys("+", "1")
    assert user.pixel(ON_LEFT) == pytest.approx(fitted_px)

    user.keys("X")
    user.click(user.pixel(ON_TRUNK))
    assert navigator.camera.axes_at_um == pytest.approx(user.drawn_um(ON_TRUNK), abs=25)
    before_px = user.pixel(ON_LEFT)
    user.drag((60, 200), (240, 200))
    assert user.pixel(ON_LEFT) == pytest.approx(before_px, abs=0.01)
    assert reference_axes(navigator.camera)[:, 2] == pytest.approx([1, 0, 0], abs=1e-6)
    user.keys("Esc")
    pin_px = user.pixel(navigator.camera.axes_at_um)
    user.drag(user.pixel(ON_LEFT), (60, 200))
    assert user.pixel(navigator.camera.axes_at_um) == pytest.approx(pin_px, abs=0.01)

    right, up, _ = eye_axes(navigator.camera)
    user.keys("Shift+A", "2")
    assert eye_axes(navigator.camera)[[0, 2]] == pytest.approx(np.array([right, -up]), abs=1e-6)


def test_flying_moves_and_turns_the_eye(user):
    def eye_um():
        view = user.canvas.display.panes[0].view
        return np.array(view.target_um) - view.axes[2] / view.spread_per_um

    user.keys("W")
    start_um = eye_um()
    QTest.keyPress(user.window.windowHandle(), Qt.Key.Key_S)
    wait_until(lambda: eye_um()[2] > start_um[2] + 100)
    QTest.keyRelease(user.window.windowHandle(), Qt.Key.Key_S)
    user.settle()
    assert user.window.tools.name == "fly"
    rest_um = eye_um()
    assert rest_um[:2] == pytest.approx(start_um[:2])
    user.drag((200, 200), (260, 200))
    assert eye_um() == pytest.approx(rest_um)
    assert user.canvas.display.panes[0].view.axes[2, 0] > 0.1


def test_the_slab_clips_the_picture_and_the_picks(user):
    form = user.window.scene.slab
    user.choose(form, "normal", "y")
    user.type_into(form, "center_um", "2500")
    image = pixels_of(user.canvas)
    assert drawn_near(image, user.pixel(ON_TRUNK)) and not drawn_near(image, user.pixel(ON_LEFT))
    assert user.read(ON_LEFT) is None
    user.type_into(form, "center_um", "-9000")
    assert not user.canvas.surface.has_frame and user.dialog() is None
    user.keys("Ctrl+Z")
    assert user.session.spec.slab.center_um == 2500
    user.keys("Ctrl+Z", "Ctrl+Z")
    assert user.read(ON_LEFT)["Order"] == "1"


def test_scrubbing_and_hovering_draw_no_geometry(user, monkeypatch):
    def is_lit(xyz_um):
        x, y = np.rint(user.pixel(xyz_um)).astype(int)
        red, _, blue, _ = pixels_of(user.canvas)[y - 2 : y + 3, x - 2 : x + 3].max(axis=(0, 1)).astype(int)
        return red > blue + 50

    def scrub_to(time_ms):
        slider = user.window.time.position
        share = time_ms / user.window.time.clock.last_ms
        user.click((6 + share * (slider.width() - 12), 10), slider)
        assert user.session.time_ms == pytest.approx(time_ms, abs=0.02)

    user.choose(user.window.scene.general, "wave_style", "highlight")
    drawn = []
    monkeypatch.setattr(Geometry, "draw", lambda *arguments: drawn.append(arguments))
    scrub_to(TRUNK_MS / 2 + 0.1)
    assert is_lit(ON_TRUNK) and not is_lit(ON_LEFT)
    scrub_to(TRUNK_MS + BRANCH_MS / 2 + 0.1)
    assert is_lit(ON_LEFT) and not is_lit(ON_TRUNK)
    user.click((user.window.time.window_width.width() - 2, 10), user.window.time.window_width)
    assert user.scene._spec.window_ms > TRUNK_MS + BRANCH_MS
    assert is_lit(ON_TRUNK)
    assert user.read(ON_LEFT)["Order"] == "1"
    assert not drawn


def test_playing_pausing_and_stepping(user):
    user.keys("Space", settle=False)
    wait_until(lambda: (user.session.time_ms or 0) > 0)
    user.keys("Space")
    paused_ms = user.session.time_ms
    QTest.qWait(80)
    assert user.session.time_ms == paused_ms
    user.keys("Home", "Right", "Right", "Right", "Left")
    assert user.session.time_ms == pytest.approx(2 * user.window.time.clock.step_ms)
    user.keys("T")
    assert user.session.time_ms is None and not user.session.is_modified


def test_the_tool_bar_fits_and_the_help_lists_every_shortcut_once(user):
    shortcuts = [a.shortcut().toString() for a in user.menus.actions.values() if not a.shortcut().isEmpty()]
    assert all(
        button.isVisible()
        for button in user.window.findChild(QToolBar).findChildren(QToolButton)
        if button.defaultAction()
    )
    user.keys("F1")
    listed = [text.text() for text in user.menus.help.findChildren(QLabel) if text.isVisible()]
    assert len(set(shortcuts)) == len(shortcuts) > 30 and set(shortcuts) <= set(listed)
    user.keys("Esc")
    assert not user.menus.help.isVisible()


def test_a_large_scene_moves_as_a_sketch_and_its_refinement_gives_way(open_window, monkeypatch):
    monkeypatch.setattr(prepared, "LARGEST_WITHOUT_PREVIEW", 500)
    monkeypatch.setattr(prepared, "PREVIEW_CAPSULES", 100)
    monkeypatch.setattr(canvas, "_PATIENCE_S", 0)
    user = open_window(av.Scene().add(av.grow_axons(1), hide=["contours", "boutons"]))
    draw, is_coarse = Geometry.draw, []
    user.canvas.drawn.connect(lambda: is_coarse.append(user.canvas.is_coarse))

    def draw_while_the_user_moves_on(geometry, target, batches):
        if is_coarse == [True]:
            is_coarse.append("begun")
            QTimer.singleShot(0, lambda: user.point_at((140, 200)))
            time.sleep(0.05)
        yield from draw(geometry, target, batches)

    monkeypatch.setattr(Geometry, "draw", draw_while_the_user_moves_on)
    user.press((60, 200))
    user.point_at((100, 200))
    wait_until(lambda: is_coarse)
    preview = (pixels_of(user.canvas)[..., :3].max(axis=2) > 70).sum()
    wait_until(lambda: False in is_coarse)
    user.release((140, 200))
    assert is_coarse == [True, "begun", True, False]
    assert user.session.spec.camera.azimuth_deg == pytest.approx(-28)
    user.point_at((1, 1))
    user.window.time.show_time(1.0)
    user.settle()
    assert 0.5 < preview / (pixels_of(user.canvas)[..., :3].max(axis=2) > 70).sum() < 1.5
    assert_equals_export(user)


@pytest.mark.parametrize("projection", ["parallel", "perspective"])
@pytest.mark.parametrize("aside_px", [(2, -2), (60, 90)])
def test_zooming_never_leaves_the_view_empty(open_window, load, projection, aside_px):
    scene = av.Scene(camera=av.Camera(projection=projection, azimuth_deg=30), bare=True)
    user, bouton_um = open_window(scene.add(load(ARBOR))), (3000, 6250, 0)
    before_px = user.pixel(bouton_um)
    for _ in range(8):
        user.scroll(before_px + aside_px, 8)
    lit = pixels_of(user.canvas)[..., :3].max(axis=2) > 70
    assert 0.01 < lit.mean() < 0.7 and user.session.spec.camera.field_um < 10
    if max(aside_px) < 8:
        assert user.pixel(bouton_um) == pytest.approx(before_px, abs=2)
    user.scroll((20, 20), -200)
    assert np.ptp(np.nonzero(pixels_of(user.canvas)[..., :3].max(axis=2) > 70)[0]) > 10


@pytest.mark.parametrize("projection", ["parallel", "perspective"])
def test_a_double_click_and_a_key_fit_the_selection(open_window, load, projection):
    user = open_window(av.Scene(camera=av.Camera(projection=projection, azimuth_deg=30)).add(load(ARBOR)))
    pane, fitted_px = user.canvas.display.panes[0], user.pixel(ON_LEFT)
    user.double_click(user.pixel((3000, 6250, 0)))
    user.point_at((2, 2))
    assert user.pixel((3000, 6250, 0)) == pytest.approx(pane.middle_px, abs=1)
    assert user.session.spec.camera.field_um < 30 and drawn_near(pixels_of(user.canvas), pane.middle_px)
    user.session.select(spots=(), box_um=((-3000, 0, -1), (0, 9000, 1)))
    user.keys("Z")
    ends_px = user.pixel([(-600, 4800, 0), (-2400, 7200, 0)])
    assert all(map(pane.holds, ends_px)) and np.ptp(ends_px[:, 1]) > 0.6 * pane.size_px[1]
    user.keys("Esc", "Z")
    assert user.pixel(ON_LEFT) == pytest.approx(fitted_px)


def test_the_preview_plays_the_keyframes_and_leaves_the_scene(user):
    user.keys("K")
    user.drag((60, 200), (160, 200))
    user.type_into(user.window.scene.key, "at_s", "1")
    user.canvas.setFocus()
    user.keys("K", "2")
    spec, turns_deg = user.session.spec, []

    def note():
        away = user.canvas.display.panes[0].view.axes[2]
        if user.window.preview.is_playing:
            turns_deg.append(np.degrees(np.arctan2(away[0], -away[2])))

    user.canvas.drawn.connect(note)
    user.keys("Shift+K", settle=False)
    wait_until(lambda: not user.window.preview.is_playing)
    user.settle()
    assert [turns_deg[0], abs(turns_deg[-1])] == pytest.approx([0, 35], abs=1e-6) and len(set(turns_deg)) > 4
    assert (user.session.spec.camera, user.session.time_ms) == (spec.camera, None)
    assert_equals_export(user)
