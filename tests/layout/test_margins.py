"""Bars, legends, the clock, the axes and titles never cover the cells."""

import numpy as np
import pypdfium2
import pytest
from PIL import Image
from samples import coverage, tube

import arborview as av
from arborview.compile.animation.frames import FrameState
from arborview.compile.compiled_scene import CompiledScene
from arborview.layout.display_list import Text
from arborview.layout.legibility import ink_boxes, screen_layout
from arborview.layout.overlays import captions, corner_overlays
from arborview.morphology.combine import combine
from arborview.viewer.model.display import Display
from arborview.viewer.model.navigator import Navigator
from arborview.viewer.model.session import Session

SIZE = (640, 400)
CLOSE = av.Camera(center_um=(0, 0, 0), field_um=50)
DEEP = av.Camera(projection="perspective", zoom=40)


def wall(camera=CLOSE, **settings):
    """Close up, it covers every pixel that it is given, in pure magenta or shades of it."""
    cells = tube((-2000, 0, -900), (2000, 0, -900), diameter=1000)
    return av.Scene(camera=camera, **settings).add(cells, color_by="arrival", cmap="magenta,")


def laid_out(scene, size=SIZE, time_ms=0.0):
    spec, state = scene._ready("movie"), FrameState(time_ms=time_ms)
    return screen_layout(spec, CompiledScene(spec, timed=True), size, [state]), state


def overlay_boxes(layout, state):
    boxes = list(ink_boxes(captions(layout, state)))
    for panel in layout.views:
        boxes += ink_boxes(corner_overlays(layout, panel, state.pose), *panel.rect[:2])
    return boxes


def is_magenta(image):
    red, green, blue = np.moveaxis(image[..., :3].astype(int), -1, 0)
    return np.minimum(red, blue) - green > 30


@pytest.mark.parametrize("size", [SIZE, (360, 640), (200, 150), (1200, 240)])
@pytest.mark.parametrize("camera", [CLOSE, DEEP, av.Camera()])
@pytest.mark.parametrize("panels", [0, 2])
def test_no_overlay_reaches_into_a_frame(size, camera, panels):
    scene = wall(camera, title="A title", axes=True)
    for _ in range(panels * (min(size) > 300)):
        scene.add_panel(title="A title that is so long that it has to take a second line")
    layout, state = laid_out(scene, size)
    assert len(boxes := overlay_boxes(layout, state)) > 10
    for left, top, right, bottom in (panel.rect.box for panel in layout.views):
        assert not any(box[0] < right and left < box[2] and box[1] < bottom and top < box[3] for box in boxes)


@pytest.mark.parametrize("route", ["cpu", "gpu"])
@pytest.mark.parametrize("background", ["black", "transparent"])
def test_cells_fill_the_frame_and_nothing_else(monkeypatch, route, background):
    monkeypatch.setenv("ARBORVIEW_ROUTE", route)
    scene = wall(background=background, title="A title", axes=True)
    layout, _ = laid_out(scene)
    drawn, (left, top, right, bottom) = is_magenta(scene.to_image(size=SIZE)), layout.views[0].rect.box
    assert drawn[top:bottom, left:right].all()
    for shown in layout.legends.overlays(None, highlight=False):
        drawn[shown.top : shown.top + shown.overlay.height, shown.left :] = False
    assert drawn.sum() == (right - left) * (bottom - top)


@pytest.mark.parametrize("vector", [False, True])
def test_a_page_keeps_the_scale_bars_strip_clear(tmp_path, vector):
    wall().save_figure(tmp_path / "page.pdf", width_mm=120, height_mm=80, vector=vector)
    with pypdfium2.PdfDocument(tmp_path / "page.pdf") as document:
        drawn = is_magenta(np.asarray(document[0].render().to_pil()))
    assert drawn[10:190, 10:240].all() and not drawn[-21:].any()


@pytest.mark.parametrize("route", ["cpu", "gpu"])
def test_an_insets_scale_bar_has_a_strip_of_its_own(monkeypatch, route):
    monkeypatch.setenv("ARBORVIEW_ROUTE", route)
    scene = wall(background="transparent").add_inset((0, 0, 0), 2, corner="top-left")
    inset, image = laid_out(scene)[0].views[1], scene.to_image(size=SIZE)
    strip = image[inset.rect.box[3] + 2 : inset.area.box[3] - 2, inset.area.left + 2 : inset.area.box[2] - 2]
    assert not is_magenta(strip).any() and 0 < coverage(strip).mean() < 0.2


def test_a_bare_picture_is_all_cells():
    assert is_magenta(wall(bare=True).to_image(size=SIZE)).all()


def test_a_field_spans_the_pictures_height_and_centres_the_frame():
    panel = laid_out(wall())[0].views[0]
    view = panel.view(FrameState().pose)
    assert view.um_per_pixel == pytest.approx(50 / SIZE[1])
    assert view.project(np.zeros(3))[0] == pytest.approx(np.divide(panel.rect.size, 2))


def test_only_a_frame_that_cuts_the_cells_has_a_border():
    assert laid_out(wall())[0].borders and not laid_out(wall(av.Camera()))[0].borders


def test_a_movies_frame_stands_still(tmp_path):
    scene = wall(av.Camera(zoom=10)).add_keyframe(1, zoom=40, azimuth_deg=20)
    scene.save_movie(f"{tmp_path}/", size=SIZE, frames=3, time_range_ms=(50, 60))
    first, *others = (is_magenta(np.asarray(Image.open(file))) for file in sorted(tmp_path.glob("*.png")))
    assert first.mean() > 0.5 and all((first == other).all() for other in others)


def test_in_perspective_the_scale_bar_holds_at_the_depth_that_it_names():
    layout, state = laid_out(wall(av.Camera(projection="perspective", center_um=(7, 8, 9), field_um=50)))
    label, note, bar = corner_overlays(layout, layout.views[0], state.pose)[0].overlay.items
    assert isinstance(note, Text) and note.text == "at the depth of the view's centre"
    ends_um = np.array([(7, 8, 9), (7 + float(label.text.split()[0]), 8, 9)])
    assert np.ptp(layout.views[0].view(state.pose).project(ends_um)[0][:, 0]) == pytest.approx(bar.length_px)


@pytest.mark.parametrize("pixel_ratio", [1, 2])
def test_the_window_zooms_at_the_pointer_without_a_jump(pixel_ratio):
    cells = combine([tube((0, 0, 0), (300, 200, 0)), tube((0, 200, 0), (100, 150, 0))])
    session = Session(av.Scene().add(cells)._spec)
    session.jobs.finish()
    display = Display(session, (500, 320), pixel_ratio)
    navigator, place_um = Navigator(session, display), np.array([240.0, 160, 0])

    def place_px(coarse=False):
        display.frame(coarse)
        return display.panes[0].view.project(place_um)[0]

    fitted, fitted_px = display.frame(), place_px()
    navigator.hold()
    assert np.abs(display.frame().astype(int) - fitted).mean() < 0.01
    navigator.zoom(5, tuple(fitted_px))
    assert place_px(coarse=True) == pytest.approx(fitted_px, abs=0.6)
    assert place_px() == pytest.approx(fitted_px, abs=0.6)
    assert display.place_at(tuple(fitted_px)) == pytest.approx(place_um, abs=1)
    assert display.pane_at((495, 160)) is None
    display.release()
