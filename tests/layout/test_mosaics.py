"""Mosaics and filmstrips."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from pdfs import Pdf
from samples import FORK, SPEED, codes, tube

import arborview as av
from arborview.compile.animation.frames import FrameState
from arborview.compile.compiled_scene import CompiledScene
from arborview.layout.figure_layout import FigureLayout
from arborview.scene.mosaic import as_mosaic_text, parse_mosaic

AXON = tube((0, 0, 0), (SPEED, 0, 0), diameter=1)


def laid_out(*panels, **settings):
    scene = av.Scene(**settings).add(AXON)
    for panel in panels:
        scene.add_panel(**panel)
    spec = scene._ready("still")
    return FigureLayout(spec, CompiledScene(spec, timed=False), (1400, 1100), [FrameState()], 200)


@pytest.mark.parametrize(
    "mosaic",
    [
        "AA;BC",
        "\n  AAB\n  C.B\n",
        "BA",
        [["upper left", "right"], ["lower left", "right"]],
        [["one"], ["two"], ["two"]],
        [[1, "."], [2, 3]],
    ],
)
def test_a_mosaic_means_what_it_does_in_matplotlib(mosaic):
    places = {name: axes.get_subplotspec() for name, axes in Figure().subplot_mosaic(mosaic).items()}
    expected = {str(name): (place.rowspan, place.colspan) for name, place in places.items()}
    assert parse_mosaic(as_mosaic_text(mosaic)).spans == expected


def test_panels_have_their_spans_ratios_and_places_by_name():
    mosaic = [["main", "main"], ["left", "right"]]
    layout = laid_out({"name": "right"}, {}, {}, mosaic=mosaic, width_ratios=(1, 3), height_ratios=(2, 1))
    right, main, left = (view.area for view in layout.views)
    assert (left.left, right.box[2]) == pytest.approx((main.left, main.box[2]), abs=1)
    assert (right.width / left.width, main.height / left.height) == pytest.approx((3, 2), rel=0.005)
    assert main.box[3] < left.top == right.top
    assert [shown.overlay.items[0].text for shown in layout.headings] == ["C", "A", "B"]


@pytest.mark.parametrize(("scales", "count"), [(None, 2), ("shared", 1), ("own", 3)])
def test_views_of_one_size_share_a_scale(scales, count):
    layout = laid_out({}, {}, {"camera": av.Camera(roll_deg=45)}, mosaic="AA;BC", panel_scales=scales)
    assert len({view.view(FrameState().pose).um_per_pixel for view in layout.views}) == count


@pytest.mark.parametrize("size_pt", [None, 7])
def test_plots_line_up_with_each_other_and_with_views(size_pt):
    plots = [{"plot": kind} for kind in ("histogram", "dendrogram", "histogram")]
    layout = laid_out({}, *plots, mosaic="AB;CD", width_ratios=(1, 2), font_size_pt=size_pt)
    b, c, d = (plot.axes for plot in layout.plots)
    assert b[::2] == d[::2] and c[1::2] == d[1::2]
    assert layout.views[0].rect.box[3] == pytest.approx(b[1] + b[3], abs=1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"mosaic": "AB;C"}, "equally long, not 2, 1"),
        ({"mosaic": "AB;BA"}, "'A' must fill one rectangle"),
        ({"mosaic": "ABC"}, "3 places, A, B, C, and the figure has 2 panels"),
        ({"mosaic": "mian other"}, "no place for the panel 'main'.*'mian'"),
        ({"mosaic": [["main", [["a"], ["b"]]]]}, "nested"),
        ({"width_ratios": (1, 2, 3)}, "2 columns, so give as many width ratios, not 3"),
    ],
)
def test_a_wrong_mosaic_says_why(settings, message):
    with pytest.raises(av.ArborviewError, match=message):
        laid_out({"name": "main"}, {}, **settings)


def test_a_mosaic_of_kinds_needs_no_list_of_panels(command, write, tmp_path):
    flags = (
        "--mosaic",
        "front front; top histogram",
        "--panel-letters",
        "lower",
        "--no-captions",
        "--vector",
    )
    command("render", write(FORK), "-o", tmp_path / "a.pdf", *flags, "--save-scene", tmp_path / "a.toml")
    assert command("render", tmp_path / "a.toml", "-o", tmp_path / "b.pdf")[0] == 0
    first, again = (Pdf(tmp_path / name) for name in ("a.pdf", "b.pdf"))
    front, top, c = (first.find(text)[0].box for text in ("Front view", "Top view", "c"))
    assert (
        front.bottom < top.top
        and top.top == pytest.approx(c.top, abs=1)
        and top.right < c.left
        and first.words == again.words
    )
    assert not any("reached" in own.text for own in first.words)


def test_each_frame_of_a_filmstrip_shows_the_spike_where_it_is_then(tmp_path):
    scene = av.Scene(wave_style="highlight", window_ms=0.1, panel_columns=2, background="white").add(AXON)
    for vector in (False, True):
        scene.save_figure(tmp_path / "a.pdf", filmstrip_ms=(0.8, 0.25, 0.5), vector=vector, dpi=150)
        pdf = Pdf(tmp_path / "a.pdf")
        image = np.array(pdf.page.render(2).to_pil()).astype(int)
        assert len([own for own in pdf.words if own.text.endswith(("µm", "mm"))]) == 1
        for label, time_ms in (("0.80 ms", 0.8), ("0.25 ms", 0.25), ("0.50 ms", 0.5)):
            (box,) = (own.box for own in pdf.words if own.text.startswith(label))
            frame = image[2 * round(box.bottom + 3) :, 2 * round(box.left) :][:45, : round(pdf.width) - 20]
            axon = np.flatnonzero((frame.min(axis=2) < 215).any(axis=0))
            lit = np.flatnonzero((frame[..., 0] - frame[..., 2] > 150).any(axis=0))
            assert (lit[-1] - axon[0]) / np.ptp(axon) == pytest.approx(time_ms, abs=0.02)
    assert codes(scene) == ["single-diameter"]


def test_a_filmstrip_chooses_even_times_and_gives_each_view_a_row(command, write, tmp_path):
    axon = write(f"1 2 0 0 0 0.5 -1\n2 2 {0.99 * SPEED} 0 0 0.5 1")
    flags = ("--filmstrip", 4, "--panels", "front,top,histogram", "--color-by", "order", "--vector")
    assert command("render", axon, "-o", tmp_path / "a.pdf", *flags)[0] == 0
    pdf = Pdf(tmp_path / "a.pdf")
    for label in ("0.50 ms", "0.75 ms", "1.00 ms"):
        upper, lower = pdf.find(label)
        assert upper.box.left == lower.box.left and upper.box.top < lower.box.top < pdf.find("C")[0].box.top
    assert pdf.find("Top view, 0.25 ms")


def test_a_filmstrip_needs_a_spike(command, write, tmp_path):
    status, _, errors = command(
        "render", write(FORK), "-o", tmp_path / "a.png", "--filmstrip", 3, "--no-spike"
    )
    assert status == 1 and "needs a spike" in errors
