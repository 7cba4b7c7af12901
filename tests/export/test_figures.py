"""Panels, insets, tiles, and pages for print."""

import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
import trimesh
from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from samples import SPEED, coverage, longest_run, rgb, tube

import arborview as av
from arborview.morphology.combine import combine

PT_PER_MM = 72 / 25.4
BAR = tube((0, 0, 0), (1000, 0, 0), diameter=20)


def rasterized(path, px_per_pt=4):
    return np.asarray(pypdfium2.PdfDocument(path)[0].render(scale=px_per_pt).to_pil().convert("RGB")).astype(
        int
    )


def redness(image):
    return (image[..., 0] - image[..., 1]).clip(0) / 255


def ink(image):
    return (255 - image[..., :3].max(axis=2)) / (255 - 29)


def words(path):
    return pypdfium2.PdfDocument(path)[0].get_textpage().get_text_range()


@pytest.mark.parametrize("projection", ["parallel", "perspective"])
@pytest.mark.parametrize("background", ["black", "transparent"])
def test_a_picture_drawn_in_windows_equals_one_drawn_whole(monkeypatch, projection, background):
    from arborview.render import renderer

    scene = av.Scene(camera=av.Camera(projection=projection, azimuth_deg=20, zoom=1.6), background=background)
    axon = tube((-150, -90, 90), (150, 90, 90), diameter=3)
    scene.add_block(box_um=(300, 200, 80)).add(axon).add_mesh(trimesh.creation.icosphere(2, 60))
    whole = scene.to_image(size=(437, 301), time_ms=0.008).astype(int)
    monkeypatch.setattr(renderer, "MOST_SAMPLES", 4 * 280**2)
    windows = []
    monkeypatch.setattr(
        renderer.DeferredPipeline, "__del__", lambda pipeline: windows.append(1), raising=False
    )
    tiled = scene.to_image(size=(437, 301), time_ms=0.008).astype(int)
    assert len(windows) > 2
    premultiplied = [image[..., :3] * image[..., 3:] / 255 for image in (whole, tiled)]
    # Rounding can tip a sample on an outline either way; a seam would be a whole row of pixels.
    wrong = np.abs(premultiplied[0] - premultiplied[1]).max(axis=2) > 2
    assert wrong.sum(axis=0).max() < 6 and wrong.sum(axis=1).max() < 6


def test_a_picture_can_be_wider_than_the_driver_allows():
    from arborview.render.context import driver

    width = driver().longest_side + 1000
    scene = av.Scene(bare=True, background="transparent", camera=av.Camera(um_per_pixel=1))
    image = scene.add(tube((0, 0, 0), (width - 100, 0, 0), diameter=8), color="red").to_image(
        size=(width, 32)
    )
    np.testing.assert_allclose(coverage(image)[:, 60:-60].sum(axis=0), 8, atol=0.05)


def test_a_scene_too_large_for_memory_gets_a_message(monkeypatch):
    from arborview.system import memory

    assert memory.free_bytes() > 1e8
    monkeypatch.setattr(memory, "free_bytes", lambda: 2e7)
    with pytest.raises(
        av.ArborviewError, match=r"1920x1080 needs about 0.2 GB more memory, and 0.02 GB is free"
    ):
        av.Scene().add(BAR).to_image()
    monkeypatch.setattr(memory, "free_bytes", lambda: 100)
    with pytest.raises(av.ArborviewError, match="drawing 2 points needs"):
        av.Scene().add(BAR).to_image()


def test_a_driver_with_no_room_gets_a_message_and_no_blank_picture():
    # A buffer of the driver's longest side each way, at 16 bytes a texel, is more than Mesa will address.
    program = """if True:
        import arborview as av
        from arborview.render import context, pipeline, renderer
        renderer.MOST_SAMPLES, pipeline.require_memory = 10**12, lambda *_: None
        av.Scene().add(av.grow_axons()).to_image(size=(context.driver().longest_side // 2,) * 2)"""
    errors = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr
    assert "ArborviewError: the OpenGL driver has no room" in errors.splitlines()[-1]


def test_transparent_edges_keep_their_colour():
    line = tube((0, 0, 0), (900, 400, 0), diameter=0.01)
    image, on_white = (
        av.Scene(bare=True, background=ground).add(line, color="#00ff00").to_image(size=(99, 66))
        for ground in ("transparent", "white")
    )
    assert ((image[..., 3] > 20) & (image[..., 3] < 235)).sum() > 50
    np.testing.assert_allclose(255 + (rgb(image) - 255) * coverage(image)[..., None], rgb(on_white), atol=1.5)


@pytest.mark.parametrize("vector", [False, True])
def test_a_pdf_has_its_width_true_tubes_and_an_exact_scale_bar(tmp_path, vector):
    av.Scene().add(BAR, color="red").save_figure(tmp_path / "a.pdf", width_mm=89, vector=vector, dpi=300)
    page = pypdfium2.PdfDocument(tmp_path / "a.pdf")[0]
    assert page.get_width() == pytest.approx(89 * PT_PER_MM, abs=0.01)
    kinds = {item.type for item in page.get_objects()}
    assert (pypdfium2.raw.FPDF_PAGEOBJ_IMAGE in kinds) != vector
    assert words(tmp_path / "a.pdf") == "100 µm"
    image = rasterized(tmp_path / "a.pdf", 8)
    red = image[..., 1] < image[..., 0] - 40
    px_per_um = red.sum(axis=1).max() / 1020
    assert red.sum(axis=0).max() == pytest.approx(20 * px_per_um, abs=2.5)
    assert longest_run(ink(image)[-200:]) == pytest.approx(100 * px_per_um, rel=0.006)


@pytest.mark.parametrize("width_mm", [60, 183])
def test_text_stays_text_of_one_size_and_is_drawn_literally(tmp_path, width_mm):
    text = r"$a_1$ <b> & é \n 50% ☃"
    scene = av.Scene(title=text).add(tube((0, 0, 0), (0, 99, 0), name="_$x^2$"), color_by="cell")
    scene.add_label("<i>µ</i>", (0, 50, 0))
    for name in ("a.svg", "a.pdf"):
        scene.save_figure(tmp_path / name, width_mm=width_mm, vector=True)
    root = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert float(root.get("width")[:-2]) == pytest.approx(width_mm * PT_PER_MM, abs=0.01)
    sizes_pt = {
        node.text: float(re.search(r"([\d.]+)px", node.get("style"))[1])
        for node in root.iterfind(".//{*}text")
    }
    assert {text: 9.5, "Cell": 8, "_$x^2$": 7, "<i>µ</i>": 7}.items() <= sizes_pt.items()
    assert all(piece in words(tmp_path / "a.pdf") for piece in (text[:-2], "☃", "_$x^2$", "<i>µ</i>"))
    assert b"/Type3" not in (tmp_path / "a.pdf").read_bytes()


@pytest.mark.parametrize("name", ["a.pdf", "a.svg", "a.png"])
def test_the_same_scene_gives_the_same_bytes(tmp_path, name):
    saved = []
    for _ in range(2):
        av.Scene().add(BAR).save_figure(tmp_path / name, width_mm=60, dpi=72)
        saved.append((tmp_path / name).read_bytes())
    assert saved[0] == saved[1] and b"arborview-scene" in saved[0]


@pytest.mark.parametrize("red_z", [-50, 50])
def test_strokes_are_sorted_by_depth(tmp_path, red_z):
    scene = av.Scene(bare=True).add(tube((-99, 0, red_z), (99, 0, red_z), diameter=20), color="red")
    scene.add(tube((0, -99, 0), (0, 99, 0), diameter=20), color="blue")
    scene.save_figure(tmp_path / "a.pdf", width_mm=50, height_mm=50, vector=True)
    image = rasterized(tmp_path / "a.pdf")
    assert tuple(image[len(image) // 2, len(image) // 2]) == ((255, 0, 0) if red_z > 0 else (0, 0, 255))


@pytest.mark.parametrize(
    ("style", "time_ms", "wave_style"),
    [
        ({"cmap": "viridis"}, None, "trail"),
        ({}, 0.6, "trail"),
        ({}, 0.6, "highlight"),
        ({"color_by": "depth"}, None, "trail"),
        ({"values": [[0, 5], [1, 4]], "values_times_ms": [0, 1]}, 0.5, "trail"),
    ],
)
def test_strokes_have_the_colours_of_the_shaded_picture(tmp_path, style, time_ms, wave_style):
    axon = tube((0, 0, 0), (0.8 * SPEED, 0, 0.6 * SPEED), diameter=1)
    scene = av.Scene(bare=True, wave_style=wave_style).add(axon, line_width_px=12, **style)
    rows = []
    for vector in (False, True):
        options = {"width_mm": 100, "height_mm": 10, "dpi": 300, "time_ms": time_ms, "quality": "draft"}
        scene.save_figure(tmp_path / "a.pdf", vector=vector, **options)
        image = rasterized(tmp_path / "a.pdf")
        rows.append(image[len(image) // 2, 30:-30])
    assert np.ptp(rows[0], axis=0).max() > 100
    assert np.percentile(np.abs(rows[0] - rows[1]).max(axis=1), 97) <= 10


def test_panels_share_one_scale_one_bar_and_one_key(tmp_path):
    short, long = (tube((0, y, 0), (length, y, 0), diameter=2) for y, length in ((0, 400), (5000, 800)))
    scene = av.Scene().add(short, name="a", cmap="autumn").add(long, name="b", cmap="autumn")
    scene.add_panel("a", title="Short").add_panel("b", title="Long")
    scene.save_figure(tmp_path / "a.pdf", width_mm=183, vector=True)
    text = words(tmp_path / "a.pdf")
    assert text.count("Arrival (ms)") == text.count(" µm") == 1
    assert re.search(r"A\s+Short\s+B\s+Long", text)
    image = rasterized(tmp_path / "a.pdf")
    coloured = image[..., 0] - image[..., 2] > 100
    row = coloured[coloured.sum(axis=1).argmax()]
    first, second, _ = np.diff(np.flatnonzero(np.diff(row, prepend=False, append=False)))[::2]
    assert first / second == pytest.approx(402 / 802, abs=0.005)


def test_an_inset_magnifies_with_its_own_scale_bar(tmp_path):
    scene = av.Scene(camera=av.Camera(um_per_pixel=2, center_um=(500, 0, 0)), background="white")
    scene.add(BAR, color="red").add_inset((500, 0, 0), 100, corner="top-right", size=0.3)
    image = rgb(scene.to_image(size=(800, 600)))
    red = image[..., 1] < image[..., 0] - 40
    width_px = red[:240].sum(axis=1).max()
    assert red[:240].sum(axis=0).max() == pytest.approx(0.2 * width_px, abs=1.5)
    assert red[240:].sum(axis=0).max() == pytest.approx(10, abs=1)
    below = np.flatnonzero(red[:240].any(axis=1))[-1]
    bar_px = longest_run(ink(image)[below + 5 : 240] * (ink(image)[below + 5 : 240] > 0.9))
    assert bar_px == pytest.approx(0.2 * width_px, abs=1.5)


@pytest.mark.parametrize(
    ("style", "where"), [("tubes", "at the depth of the view's centre"), ("plain", "at z = 120 µm")]
)
def test_in_perspective_the_scale_bar_says_where_it_holds(tmp_path, style, where):
    deep = tube((0, 0, -100), (300, 0, 340))
    for camera, note in ((av.Camera(projection="perspective"), where), (av.Camera(), "")):
        av.Scene(camera=camera, style=style).add(deep, color="red").save_figure(
            tmp_path / "a.pdf", vector=True
        )
        assert words(tmp_path / "a.pdf").partition("µm")[2].strip() == note


def test_a_narrow_panel_says_it_briefly(tmp_path):
    scene = av.Scene(camera=av.Camera(projection="perspective"), panel_columns=2).add(BAR, color="red")
    scene.add_panel().add_panel().save_figure(tmp_path / "a.pdf", width_mm=89, vector=True)
    assert "at the centre's depth" in words(tmp_path / "a.pdf") and not scene.notices


@pytest.mark.parametrize("vector", [False, True])
def test_a_scene_draws_into_the_given_axes_alone(vector):
    figure = Figure((6, 2), dpi=100)
    left, right = figure.subplots(1, 2)
    assert av.Scene().add(BAR, color="red").draw(right, vector=vector, dpi=150) is right
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    columns = np.flatnonzero((redness(np.asarray(canvas.buffer_rgba()).astype(int)) > 0.3).any(axis=0))
    assert (
        right.bbox.x0 <= columns[0] < right.bbox.x0 + 10 and right.bbox.x1 - 10 < columns[-1] <= right.bbox.x1
    )
    assert [text.get_text() for text in right.texts] == ["100 µm"] and not left.texts


def test_plot_panels_run_on_the_views_clock():
    scene = av.Scene(background="black").add(tube((0, 0, 0), (SPEED, 0, 0)), cmap="autumn")
    scene.add_panel().add_panel(plot="dendrogram")
    cursors = []
    for time_ms in (0.25, 0.5, 0.75):
        plot = rgb(scene.to_image(size=(800, 450), time_ms=time_ms, quality="draft"))[:, 420:690]
        cursors.append((plot.min(axis=2) > 200).sum(axis=0).argmax() if time_ms else 0)
        row = (plot[..., 0] - plot[..., 2]).sum(axis=1).argmax()
        shade = plot[row, cursors[-1] - 3] / plot[row, cursors[-1] - 3, 0]
        assert shade == pytest.approx(colormaps["autumn"](time_ms)[:3], abs=0.05)
    assert cursors[1] - cursors[0] == pytest.approx(cursors[2] - cursors[1], abs=1)


@pytest.mark.parametrize("plot", ["dendrogram", "histogram"])
def test_plot_panels_have_the_views_cells_and_colours(plot):
    cells = combine(
        [tube((0, y, 0), (900 + 9 * y, y, 0), name=name) for y, name in ((0, "a"), (99, "b"), (50, "c"))]
    )
    scene = av.Scene(background="white", bare=True).add(
        cells, cell_colors={"a": "red", "b": "lime", "c": "blue"}, hide_cells="b"
    )
    image = rgb(scene.add_panel(plot=plot).to_image(size=(900, 600)))
    found = [
        (image[..., channel] - np.delete(image, channel, axis=2).max(axis=2) > 60).any()
        for channel in range(3)
    ]
    assert found == [True, False, True]


def test_a_long_title_is_wrapped_and_near_labels_keep_apart(tmp_path):
    title = "Arrival times in a callosal axon of the cat's visual cortex, after monocular deprivation"
    scene = (
        av.Scene(title=title)
        .add(BAR, color="red")
        .add_label("soma", (500, 0, 0))
        .add_label("hillock", (505, 1, 0))
    )
    scene.save_figure(tmp_path / "a.pdf", width_mm=89, vector=True)
    page = pypdfium2.PdfDocument(tmp_path / "a.pdf")[0]
    boxes = np.array([item.get_bounds() for item in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_TEXT])])
    assert title in " ".join(words(tmp_path / "a.pdf").split())
    assert boxes[:, 0].min() > 0 and boxes[:, 2].max() < page.get_width()
    overlaps = (boxes[:, None, :2] < boxes[:, 2:]).all(axis=2) & (boxes[:, None, 2:] > boxes[:, :2]).all(
        axis=2
    )
    assert overlaps.sum() == len(boxes)


def test_a_mesh_tints_what_is_behind_it_and_not_what_is_before_it():
    def middle(z_um):
        scene = av.Scene(bare=True, background="black").add(
            tube((-9, 0, z_um), (9, 0, z_um), diameter=8), color="red"
        )
        image = scene.add_mesh(trimesh.creation.box((60, 60, 60)), color="blue", opacity=0.75).to_image(
            size=(99, 99)
        )
        return rgb(image)[[49, 20], 49]

    # Each wall lets half of the light through.
    for z_um, expected in ((50, (255, 0, 0)), (0, (128, 0, 128)), (-50, (64, 0, 191))):
        np.testing.assert_allclose(middle(z_um), [expected, (0, 0, 191)], atol=4)


def test_a_damaged_mesh_is_named(write):
    for content, name in (("v 0 0 0", "a.obj"), ("ply\nrubbish", "a.ply"), (b"glTF\2\0", "a.glb")):
        with pytest.raises(av.ArborviewError, match=name):
            av.Scene().add_mesh(write(content, name))


def test_a_tiff_can_be_transparent(tmp_path):
    av.Scene(background="transparent").add(BAR).save_figure(tmp_path / "a.tiff", size=(99, 66))
    with Image.open(tmp_path / "a.tiff") as image:
        assert (image.mode, image.size, image.getpixel((0, 0))[3]) == ("RGBA", (99, 66), 0)
