import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from samples import FORK_ASC, coverage, tube

import arborview as av
from arborview.compile.animation.frames import FrameState
from arborview.compile.compiled_scene import CompiledScene
from arborview.export.movie.plan import lay_out_movie
from arborview.layout import contour_labels
from arborview.layout.figure_layout import FigureLayout
from arborview.layout.overlays import overlays_over, panel_overlays
from arborview.layout.rasterize import overlay_picture
from arborview.morphology.parts import Contour
from arborview.render.compositor import Compositor

SIZE = (480, 360)


def border(name, y, z=0.0, x=(-2000, 2000)):
    return Contour(name, np.array([(x[0], y, z), (x[1], y, z)], float), closed=False)


def upright(*contours):
    return replace(tube((0, 0, 0), (0, 300, 0), diameter=0.01), contours=contours)


LAYERED = upright(border("pia", 250), border("L1/L2", 150), border("L2/L3", 50))


def laid_out(scene, size=SIZE):
    spec = scene._spec
    return FigureLayout(spec, CompiledScene(spec, timed=False), size, [FrameState()])


def label_boxes(layout, state=FrameState(), panel=0):  # noqa: B008
    """Each label's text and the box of its letters, in the frame's pixels."""
    return [
        (
            text.text,
            np.add(
                text.face.getbbox(text.text, anchor=text.anchor), np.add(text.place, shown[1:])[[0, 1] * 2]
            ),
        )
        for shown in panel_overlays(layout, layout.views[panel], state)
        if shown.overlay.name == "contour label"
        for text in shown.overlay.items
    ]


def inside(mask, box):
    left, top, right, bottom = np.rint(box).astype(int)
    return mask[top:bottom, left:right].any()


def named_asc(*names):
    return FORK_ASC + "".join(
        f'("{x}" (-90 {20 + 25 * n} 0 1) (90 {20 + 25 * n} 0 1))\n' for n, x in enumerate(names)
    )


def warnings_of(command, *arguments):
    status, _, errors = command("render", *arguments, "--no-spike", "--size", "320x240", "--quality", "draft")
    assert status == 0, errors
    return errors


def test_contours_are_chosen_and_coloured_by_name_or_pattern():
    camera = av.Camera(um_per_pixel=1, center_um=(0, 150, 0))
    colors = {"L1/L2": "red", "*": "lime", "L*": "blue"}
    scene = av.Scene(camera=camera, background="transparent", bare=True, style="plain", fog=0)
    image = scene.add(LAYERED, contours="L*", contour_colors=colors, contour_widths_pt={"*": 4}).to_image(
        size=SIZE
    )
    pia, upper, lower = image[[80, 180, 280], 20]
    assert pia[3] == 0
    assert upper[0] > 150 > 60 > upper[1:3].max() and lower[2] > 150 > 60 > lower[:2].max()
    names = [batch.name for batch in laid_out(scene).compiled.batches if batch.shape.part == "contours"]
    assert names == ["L1/L2", "L2/L3"]


def test_a_contour_that_is_left_out_is_not_fitted(load):
    outlines = load('("near" (0 0 0 1) (100 100 0 1))\n("far" (5000 0 0 1) (5000 900 0 1))\n')
    view = laid_out(av.Scene(bare=True).add(outlines, contours="near")).views[0].view(FrameState().pose)
    assert 0.85 * SIZE[1] < 100 / view.um_per_pixel <= SIZE[1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--contour pai", "no contour has the name 'pai': the names are 'pia', 'wm'; did you mean 'pia'?"),
        ("--contour-color PIA=red", "did you mean 'pia'?"),
        ("--contour-color pia=rde", "'rde' is not a colour"),
        ("--contour-width pia=0", "must be above 0"),
        ("--contour-width pia=thin", "a number of points, not 'thin'"),
    ],
)
def test_a_wrong_choice_is_one_clear_error(command, write, tmp_path, flags, words):
    status, _, errors = command(
        "render", write(named_asc("pia", "wm"), "a.asc"), "-o", tmp_path / "a.png", *flags.split()
    )
    assert status == 1 and words in errors


def test_flags_go_to_the_layers_that_have_the_name_and_are_saved(command, write, tmp_path):
    for name, content in (("a", named_asc("pia", "wm")), ("b", named_asc("VPM")), ("c", FORK_ASC)):
        write(content, f"{name}.asc")
    layers = "".join(f'[[layers]]\ninput = "{name}.asc"\n' for name in "abc")
    file, saved = (
        write(f'format = "arborview-scene"\nversion = 2\n{layers}', "in.toml"),
        tmp_path / "out.toml",
    )
    flags = "--contour pia --contour-color p*=red --contour-width pia=1.5 --label-contours --line-width-pt 2"
    assert "contour" not in warnings_of(
        command, file, "-o", tmp_path / "a.png", "--save-scene", saved, *flags.split()
    ).replace(str(tmp_path), "")
    layout = laid_out(av.Scene.load(saved))
    drawn = [(x.name, x.color, x.width_pt) for x in layout.compiled.batches if x.shape.part == "contours"]
    assert drawn == [("pia", (1, 0, 0), 1.5)] and layout.spec.line_width_pt == 2
    assert [text for text, _ in label_boxes(layout)] == ["pia"]


@pytest.mark.parametrize(
    ("names", "flags", "words"),
    [
        ((), "--label-contours", "no contour is labelled: there are none"),
        (("", "NewContour"), "--label-contours", "no contour is labelled: none has a name"),
        (("pia", "W" * 60), "--label-contours", f"there is no room to label '{'W' * 60}';"),
        (("pia", "wm"), "--contour pia --contour-color wm=red", "the contour to colour, 'wm', is not chosen"),
        (("pia",), "--contour pia --center 0,75,0 --field-of-view 20", "'pia' cannot be seen"),
        ((), "--line-width-pt 1 --line-width 3", "a line width in pixels goes before it"),
    ],
)
def test_what_does_not_show_draws_a_warning(command, write, tmp_path, names, flags, words):
    assert words in warnings_of(
        command, write(named_asc(*names), "a.asc"), "-o", tmp_path / "a.png", *flags.split()
    )


def test_info_lists_the_names(command, write):
    file = write(named_asc("pia", "wm", "pia"), "a.asc")
    assert re.search(r"contours +3\n +'pia' +2\n +'wm' +1\n", command("info", file)[1])
    assert json.loads(command("info", file, "--json")[1])[0]["contour_names"] == {"pia": 2, "wm": 1}


def with_points(**settings):
    camera = av.Camera(roll_deg=20, field_um=200, center_um=(0, 150, 0))
    scene = av.Scene(camera=camera, line_width_pt=2, bare=True, fog=0, **settings)
    return scene.add(
        LAYERED,
        contours="L1/L2",
        color="#ff0000",
        contour_colors={"*": "#0000ff"},
        contour_widths_pt={"*": 1.25},
    )


@pytest.mark.parametrize(("dpi", "width_mm", "font_size_pt"), [(77, 60, None), (600, 120, 12)])
def test_strokes_are_as_many_points_wide_as_was_asked(tmp_path, dpi, width_mm, font_size_pt):
    with_points(font_size_pt=font_size_pt).save_figure(
        tmp_path / "a.svg", vector=True, dpi=dpi, width_mm=width_mm
    )
    paths = list(ElementTree.parse(tmp_path / "a.svg").iter())
    for color, width_pt in (("#ff0000", 2), ("#0000ff", 1.25)):
        widths_pt = [float(x.get("stroke-width")) for x in paths if x.get("stroke") == color]
        assert widths_pt and widths_pt == pytest.approx([width_pt] * len(widths_pt), rel=0.003)


@pytest.mark.parametrize(("dpi", "font_size_pt", "style"), [(140, None, "plain"), (400, 12, "tubes")])
def test_ink_is_as_many_points_wide_as_was_asked(tmp_path, dpi, font_size_pt, style):
    scene = with_points(background="transparent", font_size_pt=font_size_pt, style=style)
    scene.save_figure(tmp_path / "a.png", dpi=dpi, width_mm=30, height_mm=30)
    ink = coverage(np.asarray(Image.open(tmp_path / "a.png")))
    pt_per_px, fifth = 72 / dpi * np.cos(np.radians(20)), len(ink) // 5
    # Only the axon crosses the top rows, and only a border the middle of the first columns.
    assert ink[: fifth // 3].sum(axis=1).mean() * pt_per_px == pytest.approx(2, rel=0.03)
    assert ink[fifth:-fifth, : fifth // 2].sum(axis=0).mean() * pt_per_px == pytest.approx(1.25, rel=0.03)


@pytest.mark.parametrize("camera", [av.Camera(), av.Camera(zoom=2, projection="perspective", azimuth_deg=30)])
def test_labels_stand_at_their_borders_and_clear_of_all_else(camera):
    # A comb of branches fills the right of the picture, and the legend and a label lie over it too.
    teeth = [(x, y, 0) for n, x in enumerate(range(60, 220, 8)) for y in (0, 300)[:: (-1) ** n]]
    cells = replace(
        tube((-150, 0, 0), *teeth), contours=(border("pia", 160), border("L1/L2", 150), border("L2/L3", 110))
    )
    scene = av.Scene(camera=camera, background="transparent", style="plain", font_size_pt=11)
    scene.add(cells, label_contours=True, color_by="distance").add_label("Here", (-60, 150, 0))
    layout = laid_out(scene)
    panel, boxes = layout.views[0], dict(label_boxes(layout))
    assert sorted(boxes) == ["L1/L2", "L2/L3", "pia"]
    with Compositor(layout, "draft") as compositor:
        taken = compositor.cells(panel, FrameState())[..., 3] > 0
    view = panel.view(FrameState().pose)
    for shown in overlays_over(layout, panel, FrameState()):
        rows, columns = np.nonzero(np.asarray(overlay_picture(shown.overlay))[..., 3])
        taken[(rows + shown.top).clip(0, SIZE[1] - 1), (columns + shown.left).clip(0, SIZE[0] - 1)] = True
    for line in cells.contours:
        box = boxes[line.name]
        assert (box[:2] >= 0).all() and (box[2:] <= SIZE).all() and not inside(taken, box)
        places_px = view.project(
            np.linspace((-600, line.xyz_um[0, 1], 0), (600, line.xyz_um[0, 1], 0), 2000)
        )[0]
        assert (
            np.linalg.norm(places_px - places_px.clip(box[:2], box[2:]), axis=1).min()
            < 0.6 * layout.style.em_px
        )
        taken[int(box[1]) : int(box[3]), int(box[0]) : int(box[2])] = True


def test_serial_sections_share_a_label_which_a_slab_keeps_on_its_own_section():
    cells = upright(*(border("pia", 40 + 50 * n, z=60.0 * n) for n in range(5)), border("", 20))
    assert [text for text, _ in label_boxes(laid_out(av.Scene().add(cells, label_contours=True)))] == ["pia"]
    layout = laid_out(av.Scene(slab=av.Slab(thickness_um=130, center_um=-60)).add(cells, label_contours=True))
    [(_, box)], view = label_boxes(layout), layout.views[0].view(FrameState().pose)
    assert 0 < view.project(np.array([0, 40, 0]))[0][1] - box[3] < 0.5 * layout.style.em_px


def test_a_label_is_text_on_a_page_in_its_contours_hue(tmp_path):
    cells = upright(border("$a<b$", 150))
    av.Scene().add(cells, label_contours=True, contour_colors={"*": "yellow"}).save_figure(
        tmp_path / "a.svg", vector=True
    )
    [text] = [x for x in ElementTree.parse(tmp_path / "a.svg").iter() if x.text == "$a<b$"]
    red, green, blue = bytes.fromhex(re.search(r"fill: #(\w{6})", text.get("style"))[1])
    # #7a7a00 is the lightest yellow with a contrast of 4.5 to white.
    assert 0x70 <= red == green <= 0x7A and blue == 0


def test_labels_travel_with_the_tissue_in_an_orbit_and_are_planned_once(monkeypatch):
    cells = upright(*(border(name, y, x=(-120, 120)) for name, y in (("pia", 250), ("wm", 50))))
    spec = av.Scene().add(cells, label_contours=True)._spec
    spec = replace(
        spec,
        movie=replace(spec.movie, orbit_deg=360, frames=120),
        output=replace(spec.output, size=(320, 240)),
    )
    layout, states = lay_out_movie(spec)
    last = label_boxes(layout, states[-1])
    monkeypatch.delattr(contour_labels, "tracks_of")
    boxes = np.array([[box for _, box in label_boxes(layout, state)] for state in states])
    assert boxes.shape == (120, 2, 4) and (boxes[-1] == [box for _, box in last]).all()
    # A border's end moves 120 µm × 3° a frame, and a glide to the other side takes five frames.
    tip_px = 120 * np.radians(3) / layout.views[0].view(states[0].pose).um_per_pixel
    assert np.abs(np.diff(boxes, axis=0)).max() <= tip_px + (boxes[0, 0, 2] - boxes[0, 0, 0]) / 4 + 1
