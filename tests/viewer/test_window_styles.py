"""The window in each style, and its marks on the curves that are drawn."""

# ruff: noqa: F811
import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import distance_transform_edt
from windows import ARBOR, ON_LEFT, ON_TRUNK, number, open_window, pixels_of, qapp_args, user, wait_until  # noqa: F401

import arborview as av
from arborview.scene.looks import LOOKS
from arborview.viewer.model import prepared
from arborview.viewer.qt import canvas


def changed_by(user, action):
    """Which pixels change clearly, with the pointer out of the way."""
    user.point_at((2, 2))
    before = pixels_of(user.canvas).astype(int)
    action()
    user.point_at((2, 2))
    return np.abs(pixels_of(user.canvas) - before).max(axis=2) > 60


@pytest.mark.parametrize("style", [x for x in LOOKS if x != "tubes"])
def test_a_style_is_chosen_worked_in_and_undone(user, tmp_path, style):
    form, usual = user.window.scene.general, pixels_of(user.canvas)
    user.choose(form, "style", style)
    assert user.scene._spec.style == style and not np.array_equal(pixels_of(user.canvas), usual)
    assert number(user.read(ON_LEFT)["Distance"]) == pytest.approx(5500, abs=40)
    grip_px = user.pixel(ON_LEFT)
    user.drag(grip_px, grip_px + 40)
    assert user.session.spec.camera.azimuth_deg < -10
    assert user.pixel(ON_LEFT) == pytest.approx(grip_px, abs=2)
    user.canvas.setFocus()
    user.keys("Space", settle=False)
    wait_until(lambda: (user.session.time_ms or 0) > 0)
    user.keys("Space")
    user.point_at((2, 2))
    shown = pixels_of(user.canvas)[..., :3].astype(int)

    assert changed_by(user, lambda: user.click(user.pixel(ON_TRUNK))).sum() > 100
    assert user.session.selection.spots[0].xyz_um == pytest.approx(ON_TRUNK, abs=40)
    user.keys("Ctrl+E")
    user.fill(width_px=str(user.canvas.width()))
    user.push("Export")
    user.name_file(tmp_path / "figure")
    assert np.abs(np.array(Image.open(tmp_path / "figure.png")) - shown).max() <= 1
    user.keys("Ctrl+Z")
    assert user.scene._spec.style == form.values()["style"] == "tubes"


@pytest.mark.parametrize("style", ["plain", "tubes", "ink"])
def test_marks_lie_on_what_is_drawn_and_the_numbers_are_as_traced(open_window, load, style):
    user = open_window(av.Scene(style=style, bare=True).add(load(ARBOR)))
    picture = pixels_of(user.canvas).astype(int)
    from_cell_px = distance_transform_edt(np.abs(picture - picture[0, 0]).max(axis=2) < 40)
    ends_px = user.pixel([ON_TRUNK, ON_LEFT])
    user.keys("M")
    marked = changed_by(user, lambda: [user.click(place_px) for place_px in ends_px])
    route, view = user.session.selection.route, user.canvas.display.panes[0].view
    assert route.length_um == pytest.approx(1500 + 2500, abs=40)
    x, y = view.project(user.session.selection.line_um)[0].astype(int).T
    assert from_cell_px[y, x].max() <= 1 and marked[y, x].all()
    assert view.project(user.session.selection.spots_um)[0] == pytest.approx(ends_px, abs=1)

    user.keys("Esc", "Esc")
    marked = changed_by(user, lambda: user.session.select(spots=(), times_ms=(0, 9)))
    assert marked.sum() >= 4 * 4 and from_cell_px[marked].max() <= 3


def test_a_cover_moves_as_a_draft_and_gives_way_to_a_new_drag(open_window, load, monkeypatch):
    monkeypatch.setattr(canvas, "_PATIENCE_S", 0)
    monkeypatch.setattr(canvas, "_SLICE_S", 0)
    user, is_coarse = open_window(av.Scene(style="cover").add(load(ARBOR))), []
    user.canvas.drawn.connect(lambda: is_coarse.append(user.canvas.is_coarse))
    user.press((60, 200))
    user.point_at((100, 200))
    wait_until(lambda: user.canvas.display.is_drawing)
    user.point_at((140, 200))
    user.release((140, 200))
    assert is_coarse == [True, True, False]


@pytest.mark.parametrize("projection", ["parallel", "perspective"])
def test_an_xray_of_a_large_scene_is_read_by_hovering(open_window, monkeypatch, projection):
    monkeypatch.setattr(prepared, "LARGEST_WITHOUT_PREVIEW", 500)
    axon, camera = av.grow_axons(1), av.Camera(projection=projection, azimuth_deg=30, elevation_deg=20)
    user = open_window(av.Scene(style="xray", camera=camera).add(axon, hide="contours"))
    display = user.canvas.display
    for place_px in display.panes[0].view.project(axon.xyz_um[:: len(axon) // 12])[0]:
        found_px = display.panes[0].view.project(display.place_at(tuple(place_px)))[0]
        assert found_px == pytest.approx(place_px, abs=1)
