"""A scene in a user's matplotlib axes: their style, coordinates in µm, and colour mappings."""

import subprocess
import sys
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pypdfium2
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from samples import SPEED, tube

import arborview as av

PLACE = np.array([130.0, -70.0, 40.0])
BAR = tube((0, 0, 0), (2 * SPEED, 0, 0), diameter=40)
STYLE = {"font.family": "serif", "font.size": 11, "text.color": "#ffff00", "axes.facecolor": "#000040"}


def drawn(scene, size=(4, 3), vector=True):
    return scene.draw(Figure(size, dpi=100).add_subplot(), vector=vector, dpi=144)


def pixels(axes):
    (canvas := FigureCanvasAgg(axes.figure)).draw()
    return np.asarray(canvas.buffer_rgba())[::-1, :, :3].astype(int)


def color_at(axes, place_um):
    image = pixels(axes)
    x, y = axes.transData.transform(place_um).astype(int)
    return image[y, x]


@pytest.mark.parametrize(
    ("camera", "labels", "expected_um", "vector"),
    [
        ({}, "x y", PLACE[:2], False),
        ({"view": "top"}, "x z", PLACE[[0, 2]], True),
        ({"view": "side"}, "z y", PLACE[[2, 1]], True),
        ({"roll_deg": 180}, "x y", PLACE[:2], False),
        ({"azimuth_deg": 30}, "Right y", (130 * np.cos(np.pi / 6) - 40 * np.sin(np.pi / 6), -70), True),
    ],
)
def test_the_axes_are_in_micrometres(camera, labels, expected_um, vector):
    scene = av.Scene(camera=av.Camera(**camera)).add(tube(PLACE - 1, PLACE + 1, diameter=20), color="red")
    axes = drawn(scene.add(tube((0, 0, -90), (30, 60, -20)), color="black"), vector=vector)
    image = pixels(axes)
    red_px = np.argwhere(image[..., 0] > image[..., 1] + 60)[:, ::-1] + 0.5
    middle_px = (red_px.min(axis=0) + red_px.max(axis=0)) / 2
    np.testing.assert_allclose(axes.transData.transform(expected_um), middle_px, atol=1.5)
    assert [axes.get_xlabel(), axes.get_ylabel()] == [f"{name} (µm)" for name in labels.split()]


def test_what_the_user_adds_lies_on_top_and_rescales_nothing():
    axes = drawn(av.Scene().add(BAR, color="red"))
    limits = axes.axis()
    axes.plot([SPEED, SPEED], [-1e5, 1e5], color="blue", linewidth=4)
    assert axes.axis() == limits and color_at(axes, (SPEED, 0)).tolist() == [0, 0, 255]


def test_the_users_style_holds_unless_the_scene_has_its_own():
    with mpl.rc_context(STYLE | {"axes.linewidth": 2}):
        axes = drawn(av.Scene().add(BAR).add_panel().add_panel(plot="histogram"), (9, 4))
        own = drawn(av.Scene(font="Open Sans", font_size_pt=6, background="white").add(BAR))
    (plot,) = axes.child_axes
    assert color_at(axes, (SPEED, 400)).tolist() == [0, 0, 64] and plot.spines["left"].get_linewidth() == 2
    bar, own_bar = (next(text for text in x.texts if text.get_text().endswith("m")) for x in (axes, own))
    for text in (bar, plot.xaxis.label, plot.get_xticklabels()[-1]):
        assert (text.get_fontname(), text.get_size(), to_hex(text.get_color())) == (
            "DejaVu Serif",
            11,
            "#ffff00",
        )
    assert (own_bar.get_fontname(), own_bar.get_size()) == ("Open Sans", 6)
    assert max(mpl.colors.to_rgb(own_bar.get_color())) < 0.2  # Yellow could not be read on white.


def test_text_that_does_not_fit_shrinks_with_a_notice():
    with mpl.rc_context({"font.size": 40}):
        axes = drawn(scene := av.Scene().add(BAR), (3, 2))
    assert max(text.get_size() for text in axes.texts) == 8
    assert "40 pt does not fit" in scene.notices[-1].message


@pytest.mark.parametrize("face", ["white", "black"])
def test_the_colour_mapping_has_the_pictures_colours(face):
    scene = av.Scene().add(BAR, color_by="distance", color_range=(0, SPEED))
    axes = scene.draw(Figure((4, 3)).add_subplot(facecolor=face), vector=True, dpi=144)
    mapping = scene.color_mapping(axes=axes)
    for x_um in (0.2 * SPEED, 0.7 * SPEED, 1.5 * SPEED):
        np.testing.assert_allclose(color_at(axes, (x_um, 0)), mapping.to_rgba(x_um, bytes=True)[:3], atol=8)
    bar = axes.figure.colorbar(mapping, ax=axes)
    assert (bar.vmin, bar.vmax, bar.extend) == (0, SPEED, "max")


def test_a_colour_mapping_is_of_one_layer():
    scene = av.Scene().add(BAR, name="plain", color="red")
    with pytest.raises(av.ArborviewError, match="plain colours"):
        scene.color_mapping()
    scene.add(BAR, name="a", color_by="arrival").add(BAR, name="b", color_by="cell", cmap=["lime"])
    assert scene.color_mapping("a").get_clim() == pytest.approx(
        (0, 2 / 40)
    )  # The speed follows the diameter.
    assert to_hex(scene.color_mapping("b").to_rgba(0)) == "#00ff00"
    for layer, message in ((None, "name one: 'a' for Arrival"), ("c", "no layer is named 'c'")):
        with pytest.raises(av.ArborviewError, match=message):
            scene.color_mapping(layer)


def test_the_users_own_pages_hold_two_scenes(tmp_path):
    figure = Figure((6, 2), layout="constrained")
    for axes in figure.subplots(1, 2):
        av.Scene().add(BAR, color="red").draw(axes, vector=True, dpi=144).annotate("mine", (SPEED, 0))
    for name in ("a.svg", "a.pdf"):
        figure.savefig(tmp_path / name, bbox_inches="tight")
    ids = [node.get("id") for node in ElementTree.parse(tmp_path / "a.svg").iter() if node.get("id")]
    assert len(set(ids)) == len(ids) and {"axon", "axon.2"} <= set(ids)
    page = pypdfium2.PdfDocument(tmp_path / "a.pdf")[0]
    assert page.get_textpage().get_text_range().count("mine") == 2 and page.get_width() < 6.3 * 72


def test_colour_maps_are_registered_without_slowing_the_import():
    program = """if True:
        import sys, arborview as av
        assert not {"numpy", "matplotlib"} & set(sys.modules)
        av.plots
        from matplotlib import colormaps, colors
        print(*(colors.to_hex(colormaps[f"arborview.{name}"](0.0)) for name in ("dawn", "dawn_r")))"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == [
        "#2f62f0",
        "#f8e13c",
    ]
