"""Where a figure's keys, captions and labels stand, and what the command says of a mistaken style."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from pdfs import Pdf
from samples import FORK, SPEED, cell, codes, tube

import arborview as av
from arborview.compile.animation.frames import FrameState
from arborview.export.still import _laid_out
from arborview.layout.legibility import ink_boxes
from arborview.layout.overlays import captions, panel_overlays
from arborview.morphology.parts import Contour
from arborview.plots.pages import print_style
from arborview.plots.panels import draw_plot

AXON = tube((0, 0, 0), (SPEED, 0, 0), diameter=1)


def laid_out(scene, **output):
    """With its warnings and notes, as one text."""
    spec, notices = scene._spec, []
    scene._spec = replace(spec, output=replace(spec.output, **{"width_mm": 120, "dpi": 144} | output))
    layout = _laid_out(scene._ready("still"), 144, notices.extend)[0]
    return layout, " ".join(notice.message for notice in notices)


def texts(overlays):
    return {x.text: shown for shown in overlays for x in shown.overlay.items if hasattr(x, "text")}


def with_histogram(scene):
    scene.add_panel()
    scene.add_panel(plot="histogram")
    return scene


def drawn_plot(layout):
    """In a figure of the picture's size."""
    (plot,), (width, height) = layout.plots, layout.size
    left, top, *size = plot.axes
    with print_style("white", layout.spec):
        figure = Figure((width / 144, height / 144), 144)
        axes = figure.add_axes(np.divide((left, height - top - size[1], *size), (width, height) * 2))
        draw_plot(axes, layout, plot)
        figure.draw_without_rendering()
    return axes


def test_a_stub_beside_a_plot_keeps_its_colours_when_saved(tmp_path):
    stub = cell(
        [
            (1, 0, 0, 0, 9, -1),
            (2, 0, -9, 0, 1, 0),
            (2, 0, -29, 0, 1, 1),
            (3, 0, 9, 0, 1, 0),
            (3, 0, 900, 0, 1, 3),
        ]
    )
    scene = with_histogram(av.Scene().add(stub))
    scene.save(tmp_path / "a.toml")
    assert [x._ready("still").layers[0].mode for x in (scene, av.Scene.load(tmp_path / "a.toml"))] == [
        "distance"
    ] * 2


@pytest.mark.parametrize(("style", "opacities"), [("tubes", (1, 0.4)), ("plain", (0.4, 0.4))])
def test_only_a_layer_in_a_view_with_a_spike_is_a_context(style, opacities):
    dendrite = tube((0, 0, 0), (0, 99, 0), kind=3)
    scene = (
        av.Scene(style=style)
        .add(dendrite, name="a", color="black")
        .add(dendrite, name="b")
        .add(AXON, name="c")
    )
    scene.add_panel(layers=["a"])
    scene.add_panel(layers=["b", "c"])
    assert tuple(layer.opacity for layer in scene._ready("still").layers[:2]) == opacities


@pytest.mark.parametrize("size_pt", [5, 6, 7, 10, 12])
def test_a_plots_text_stays_in_its_panel(size_pt):
    axon = tube((0, 0, 0), (SPEED, 0, 0), name="A long name of a cell from Layer 5, No 12")
    scene = av.Scene(font_size_pt=size_pt).add(
        axon, activation=av.simulate(axon, train_ms=(0, 5, 10)), name="a"
    )
    scene.add(tube((0, 0, 0), (0, 99, 0), kind=3), name="the dendrites of another cell")
    layout, _ = laid_out(with_histogram(scene), width_mm=17 * size_pt)
    axes, rect = drawn_plot(layout), layout.plots[0].rect
    for text in (axes.xaxis.label, axes.yaxis.label, axes._left_title):
        box = text.get_window_extent()
        assert rect.left <= box.x0 and box.x1 <= rect.box[2]
        assert rect.top <= layout.size[1] - box.y1 and layout.size[1] - box.y0 <= rect.box[3]


def test_a_plot_holds_whole_bins_and_every_frames_time():
    scene = with_histogram(av.Scene().add(tube((0, 0, 0), (0.0905 * SPEED, 0, 0))))
    assert drawn_plot(laid_out(scene)[0]).get_xlim()[1] >= 0.1
    assert drawn_plot(laid_out(scene, filmstrip_ms=(0.05, 0.3))[0]).get_xlim()[1] > 0.3


def test_a_filmstrip_waits_for_each_of_a_few_cells():
    tips = [(2, 0.1 * SPEED * np.cos(x), 0.1 * SPEED * np.sin(x), 0, 1, 0) for x in range(60)]
    scene = av.Scene().add(cell([(2, 0, 0, 0, 1, -1), *tips])).add(AXON)
    assert laid_out(scene, filmstrip=4)[0].times_ms[-1] == pytest.approx(1, abs=0.05)


def test_a_highlighted_strip_states_its_window_by_the_bar_and_its_unlit_frames():
    scene = av.Scene(wave_style="highlight").add(AXON)
    layout, said = laid_out(scene, width_mm=89, filmstrip_ms=(0.5, 1.2, 1.4))
    shown, first = texts(captions(layout, FrameState())), layout.views[0].rect
    assert "1.4 ms" in shown and shown["window 0.3 ms"].top >= first.box[3]
    assert "nothing is lit at 1.4 ms" in said


def test_a_regions_name_is_not_in_its_neighbour():
    def band(name, low, high):
        corners = [(-900, low, 0), (900, low, 0), (900, high, 0), (-900, high, 0)]
        return Contour(name, np.array(corners, float), closed=True)

    bands = band("V", 153, 900), band("thin", 147, 153), band("VI", -900, 147)
    scene = av.Scene().add(replace(tube((0, 0, 0), (0, 300, 0)), contours=bands), label_contours=True)
    layout, _ = laid_out(scene, height_mm=60)
    panel, state = layout.views[0], FrameState()
    ((_, top, _, bottom),) = ink_boxes([texts(panel_overlays(layout, panel, state))["thin"]])
    assert top < panel.view(state.pose).project(np.array([0.0, 150, 0]))[0][1] < bottom


@pytest.mark.parametrize("style", ["plain", "tubes"])
def test_an_inset_that_hides_the_axes_draws_a_warning(style):
    scene = av.Scene(style=style, axes=True).add(AXON)
    scene.add_inset((0, 0, 0), 100, corner="bottom-left")
    assert ("hides the axes" in laid_out(scene)[1]) == (style == "plain")


def test_keys_at_the_bottom_stand_under_their_panels():
    scene = av.Scene(color_bar="bottom")
    for name in ("arrival", "type", "distance"):
        scene.add(AXON, name=name, color_by=name)
    for name in ("distance", "arrival", "type"):
        scene.add_panel(layers=[name])
    layout, _ = laid_out(scene, width_mm=183)
    keys = texts(layout.legends.overlays(None, highlight=False))
    for title, view in zip(("Distance (µm)", "Arrival (ms)", "Type"), layout.views, strict=True):
        assert view.area.left < keys[title].left + keys[title].overlay.width / 2 < view.area.box[2]
        assert keys[title].top >= view.area.box[3]


def test_a_long_title_of_a_colour_bar_is_wrapped_and_names_both_models():
    layout, _ = laid_out(
        av.Scene().add(tube((0, 0, 0), (99, 0, 0)), baseline_model="unmyelinated"), width_mm=89
    )
    lines = list(texts(layout.legends.overlays(None, highlight=False)))
    assert lines[0] == "Change in" and "maxsim − unmyelinated" in " ".join(lines)


def test_a_bar_of_any_length_can_go_without_its_label():
    scene = av.Scene(scale_bar_label="none").add(AXON)
    layout, said = laid_out(scene)
    assert not texts(panel_overlays(layout, layout.views[0], FrameState()))
    assert "has no label, and is" in said and "no-effect" not in codes(scene)


def test_in_the_users_figure_titles_are_centred_and_categories_have_ticks():
    axes, other = Figure().subplots(1, 2)
    av.plots.histogram(axes, av.simulate(AXON))
    assert axes.get_title() and axes.title.get_position()[0] == 0.5
    mapping = av.Scene().add(AXON, color_by="cell").add(AXON, color_by="cell").color_mapping()
    assert list(other.figure.colorbar(mapping, cax=other).get_ticks()) == [0, 1]
    np.testing.assert_array_equal(mapping.to_rgba(np.array([0.0, 1.0])), mapping.cmap([0, 1]))


def test_a_baselines_model_is_named_only_where_it_differs():
    run = av.simulate(AXON)
    av.plots.dendrogram(axes := Figure((9, 4)).add_subplot(), AXON, run, baseline=run, color_by="difference")
    assert axes.get_title().count("maxsim") == 1


def test_groups_wrap_to_the_width_and_follow_the_labs_file(command, write, tmp_path):
    groups = [f"--group={name}={write(FORK, f'{name}.swc')}" for name in ("normal", "deprived")]
    lab = write('version = 1\npanel_letters = "lower"\nshow_captions = false\n', "lab.toml")
    assert command("plot", *groups, "-o", tmp_path / "a.pdf", "--width-mm", 89, "--figure-style", lab)[0] == 0
    pdf = Pdf(tmp_path / "a.pdf")
    a, b, c = (pdf.find(letter)[0].box for letter in "abc")
    assert a.right < b.left and c.top > a.bottom + 100 and not any("test" in x.text for x in pdf.words)
    assert command("plot", write(FORK), "-o", tmp_path / "b.pdf", "--no-captions")[0] == 0
    assert not any("reached" in x.text for x in Pdf(tmp_path / "b.pdf").words)


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--figure-style scene.toml", "this is a scene file"),
        ("--figure-style two.toml", "starts with version = 1"),
        ("lab.toml", "give it with --figure-style"),
        ("--style lab.toml", "goes with --figure-style"),
        ("--color-bar-length 200 --width-mm 89", "the colour bar does not fit"),
        ("--scale-bar 500um", "--scale-bar takes a number in µm, without the unit, not '500um'"),
        ("--color-bar left", "--color-bar must be one of right, bottom, none, not 'left'"),
        ("--mosaic AA;BC", "with --panels"),
        ("--filmstrip 0.1,0.2", "--filmstrip-times"),
        ("--contour VPM,VPL", "has the name 'VPM':"),
    ],
)
def test_a_mistake_gets_advice(command, write, tmp_path, monkeypatch, flags, advice):
    monkeypatch.chdir(tmp_path)
    write('version = 2\n[[layers]]\ninput = "cell.swc"\n', "scene.toml")
    write("version = 2\nfont_size_pt = 6\n", "two.toml")
    write("version = 1\nfont_size_pt = 6\n", "lab.toml")
    status, _, errors = command("render", write(FORK), "-o", "a.png", *flags.split())
    assert status and advice in errors
