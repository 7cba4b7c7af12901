"""A journal's type and bars, measured on the page."""

import numpy as np
import pytest
from matplotlib import colormaps
from pdfs import PT_PER_MM, Pdf
from PIL import Image
from samples import FORK, SPEED, codes, tube

import arborview as av
from arborview.layout import fonts

AXON = tube((0, 0, 0), (SPEED, 0, 0), diameter=1)
LAB = (
    'version = 1\nfont = "DejaVu Serif"\nfont_size_pt = 6.5\ncolor_bar = "bottom"\npanel_letters = "lower"\n'
)


@pytest.fixture
def printed(tmp_path):
    def printed(scene, **output):
        scene.save_figure(tmp_path / "a.pdf", **{"width_mm": 89, "vector": True} | output)
        return Pdf(tmp_path / "a.pdf")

    return printed


def styled(**settings):
    return av.Scene(**settings).add(AXON, color_range=(0, 1), cmap="viridis")


def warnings_of(scene):
    return " ".join(notice.message for notice in scene.notices)


def test_a_journals_figure_from_two_real_cells(public_data, write, command, tmp_path):
    scene = f"""\
version = 2
font = "Arial"
font_size_pt = 7
scale_bar_um = 500
color_bar = "bottom"
mosaic = "AA;BC"
output = {{ width_mm = 120, height_mm = 110, dpi = 144 }}
panels = [
    {{ layers = ["cat"] }},
    {{ layers = ["rat"], camera = {{ field_um = 1800 }}, title = "Rat" }},
    {{ plot = "histogram" }},
]

[[layers]]
name = "cat"
input = '{public_data}/cat-cortex/oi15rpy4-1.CNG.swc'

[[layers]]
name = "rat"
input = '{public_data}/modeldb-244688-migliore/mpg141208_B_idA.asc'
label_contours = true
"""
    status, _, errors = command("render", write(scene, "figure.toml"), "-o", tmp_path / "a.pdf")
    pdf, used = Pdf(tmp_path / "a.pdf"), fonts.typeface("Arial").name
    assert status == 0 and ("Arial" in errors) == (used != "Arial") and "findfont" not in errors
    assert (pdf.width, pdf.height) == pytest.approx((120 * PT_PER_MM, 110 * PT_PER_MM), abs=0.5)
    assert all(own.font.startswith(used.replace(" ", "")) for own in pdf.words)
    assert {own.text for own in pdf.words if own.size_pt != 7} == {"A", "B", "C"}
    a, b, c = (pdf.find(letter)[0] for letter in "ABC")
    assert a.size_pt == 8 and "Bold" in a.font
    assert b.box.left == pytest.approx(a.box.left, abs=0.6) and b.box.top == pytest.approx(c.box.top, abs=0.3)
    assert c.box.left - b.box.left == pytest.approx(pdf.width / 2, abs=2)
    wide, small = sorted((box for box in pdf.images if box.height > 20), key=lambda box: box.top)
    assert wide.width > 0.96 * pdf.width and small.right < pdf.width / 2 and wide.bottom < b.box.top
    bars = [pdf.bar_under(label) for label in pdf.find("500 µm")]
    # The field spans a panel, from one letter to the next less a gap of 0.6 em.
    assert bars[1].width == pytest.approx(500 / 1800 * (b.box.top - a.box.top - 4.2), rel=0.01)
    title = max(pdf.find("Arrival (ms)"), key=lambda own: own.box.top)
    assert title.box.top > bars[1].bottom and title.box.width > title.box.height


@pytest.mark.parametrize("place", ["top-left", "top-right", "bottom-left", "bottom-right"])
@pytest.mark.parametrize("style", ["tubes", "plain"])
def test_the_scale_bar_has_its_length_width_label_and_corner(printed, place, style):
    scene = av.Scene(
        style=style, scale_bar_um=300, scale_bar_label="0.3 mm", scale_bar_place=place, scale_bar_width_pt=3
    )
    pdf = printed(scene.add(tube((0, 0, 0), (1000, 0, 0), diameter=0.01), color="red"))
    bar, axon = pdf.bar_under(*pdf.find("0.3 mm")), max(pdf.paths[2:], key=lambda box: box.width)
    assert bar.width == pytest.approx(0.3 * (axon.width - axon.height), rel=0.002)
    assert bar.height == pytest.approx(3, abs=0.06)
    assert (bar.bottom < axon.top, bar.left > pdf.width / 2) == ("top" in place, "right" in place)
    assert not scene.notices


@pytest.mark.parametrize("side", ["right", "bottom"])
def test_the_colour_bar_has_its_size_title_and_ticks(tmp_path, printed, side):
    sizes = {"color_bar_length_mm": 25.4, "color_bar_width_mm": 2.54}
    scene = styled(color_bar=side, color_bar_title="Latency", color_bar_ticks=[0, 0.25, 1], **sizes)
    pdf = printed(scene, height_mm=50)
    assert [own.text for own in pdf.words if "m" not in own.text and own.text != "Latency"] == [
        "0.00",
        "0.25",
        "1.00",
    ]
    boxes = [pdf.find(text)[0].box for text in ("0.00", "0.25", "1.00")]
    zero, quarter, one = (np.add(box[:2], box[2:]) / 2 for box in boxes)
    along = np.array([1, 0] if side == "bottom" else [0, -1])
    np.testing.assert_allclose([one - zero, quarter - zero], [72 * along, 18 * along], atol=0.3)
    scene.save_figure(tmp_path / "a.png", width_mm=89, height_mm=50, dpi=200)
    for image in (np.array(Image.open(tmp_path / "a.png")), np.array(pdf.page.render(200 / 72).to_pil())):
        for value, label_pt in ((0.25, quarter), (0.9, zero + 0.9 * (one - zero))):
            x, y = np.rint(label_pt * 200 / 72).astype(int)
            across = image[y - 60 : y, x] if side == "bottom" else image[y, x - 70 : x]
            alike = np.abs(across[:, :3] - 255 * np.array(colormaps["viridis"](value)[:3])).max(axis=1) < 9
            assert alike.sum() == pytest.approx(20, abs=1)


def test_each_overlay_goes_by_itself(printed):
    def texts(**settings):
        scene = styled(**settings).add(
            tube((0, 500, 0), (99, 500, 0), name="dendrite", kind=3), color_by="cell"
        )
        return {own.text for own in printed(scene, time_ms=0.5, height_mm=70).words}

    everything = texts()
    assert everything - texts(show_scale_bar=False) == {"1 mm"}
    assert everything - texts(show_clock=False) == {"0.50 ms", "window 0.3 ms"}
    assert everything - texts(show_legend=False) == {"Cell", "dendrite"}
    assert "Arrival (ms)" in everything - (without := texts(color_bar="none")) and "Cell" in without


def test_a_border_has_the_rules_width_or_is_left_out(printed):
    def sides(**settings):
        scene = av.Scene(camera=av.Camera(zoom=3), show_scale_bar=False, **settings).add(AXON, color="red")
        pdf = printed(scene)
        return [box.width for box in pdf.paths if box.width < 5 < box.height]

    assert sides(rule_width_pt=1.2) == pytest.approx([1.2, 1.2], abs=0.06) and not sides(show_border=False)


def test_a_missing_font_is_named_with_its_stand_in(printed, monkeypatch):
    scene = styled(font="DejaVu Serf")
    assert {own.font for own in printed(scene).words} == {"OpenSans"}
    assert "'DejaVu Serf' is not installed, so the text is in Open Sans" in warnings_of(scene)
    assert "'DejaVu Serif'" in warnings_of(scene)
    monkeypatch.setattr(fonts, "_ALIKE", [("Journal Roman", "DejaVu Serif")])
    scene = styled(font="journal roman")
    assert {own.font for own in printed(scene).words} == {"DejaVuSerif"} and "missing-font" in codes(scene)


def test_pixels_have_the_font_and_its_size_too():
    def title_size_px(font):
        scene = av.Scene(title="HHHHHHHH", font=font, font_size_pt=12, bare=True).add(AXON, color="red")
        ink = scene.to_image(size=(960, 540))[:100, :, 1] > 128
        return ink.any(axis=1).sum(), np.ptp(np.flatnonzero(ink.any(axis=0)))

    # At half of 300 dpi an em is 25 pixels. DejaVu's capitals are 0.729 em high, and Mono's 0.602 em apart.
    height_px, width_px = title_size_px("DejaVu Sans Mono")
    assert height_px == pytest.approx(0.729 * 25, abs=1) and width_px == pytest.approx(
        7.8 * 0.602 * 25, abs=3
    )


def test_a_labs_file_gives_way_to_the_scene_and_both_to_flags(write, command, tmp_path):
    write(LAB, "lab/journal.toml"), write(FORK)
    text = (
        'version = 2\nfigure_style = "lab/journal.toml"\ncolor_bar = "right"\nlayers = { input = "cell.swc" }'
    )
    scene, saved, pdf = write(text, "a.toml"), tmp_path / "b.toml", tmp_path / "a.pdf"
    status, _, errors = command(
        "render", scene, "-o", pdf, "--vector", "--font-size", 9, "--save-scene", saved
    )
    assert status == 0 and "no effect" not in errors
    assert {own[1:3] for own in Pdf(pdf).words} == {("DejaVuSerif", 9)}
    keys = [line.partition(" =")[0] for line in saved.read_text().partition("\n\n")[0].splitlines()]
    assert set(keys) == {"format", "version", "figure_style", "font_size_pt", "color_bar"}
    write(LAB.replace("Serif", "Sans"), "lab/journal.toml")
    spec = av.Scene.load(saved)._spec
    assert (spec.font, spec.font_size_pt, spec.color_bar) == ("DejaVu Sans", 9, "right")
    assert "DejaVu Serif" in Pdf(pdf).page.pdf.get_metadata_value("Subject")


def test_a_labs_file_serves_python_and_the_command(write, command, printed, tmp_path):
    lab = write(LAB, "lab.toml")
    assert {own[1:3] for own in printed(styled(figure_style=lab, font_size_pt=5)).words} == {
        ("DejaVuSerif", 5)
    }
    for name, flags in (("render", ["--vector"]), ("plot", [])):
        assert command(name, write(FORK), "-o", tmp_path / "b.pdf", "--figure-style", lab, *flags)[0] == 0
        assert {own[1:3] for own in Pdf(tmp_path / "b.pdf").words} == {("DejaVuSerif", 6.5)}
    flags = ("-o", tmp_path / "b.pdf", "--figure-style", lab)
    assert command("render", write(FORK), *flags, "--save-scene", lab)[0] == 1 and lab.read_text() == LAB
    write("version = 1\nfont_size = 7", "lab.toml")
    assert "lab.toml: there is no key 'font_size'" in command("render", write(FORK), *flags)[2]


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ({"scale_bar_um": 50_000}, "a scale bar of 50 mm does not suit the picture"),
        (
            {"scale_bar_um": 50, "show_scale_bar": False},
            "(scale_bar_um) has no effect: there is no scale bar",
        ),
        ({"scale_bar_label": "Mine"}, "give the bar's length with --scale-bar"),
        ({"color_bar_ticks": [0.5, 3]}, "runs from 0 to 1, so it has no tick at 3"),
        ({"color_bar": "none", "color_bar_title": "t"}, "there is no colour bar or legend"),
        ({"color_bar_title": ["t", "u"]}, "for the title 'u'"),
        ({"panel_letters": "lower"}, "there is only one panel"),
    ],
)
def test_what_cannot_be_done_draws_a_warning(printed, settings, warning):
    words = printed(scene := styled(**settings)).words
    assert warning in warnings_of(scene) and not {"50 mm", "Mine"} & {own.text for own in words}


def test_a_long_scale_bar_moves_the_clock_out_of_its_way(printed):
    short, long = (printed(styled(scale_bar_um=um), time_ms=0.5, width_mm=140) for um in (500, 7000))
    assert short.find("0.50 ms")[0].box.top > short.height / 2 > long.find("0.50 ms")[0].box.top
    assert long.bar_under(*long.find("7 mm")).width > 0.7 * long.width
