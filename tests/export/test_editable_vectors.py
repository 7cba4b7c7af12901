"""What a drawing program finds in an SVG or a PDF: named groups, few paths and few clips."""

import re
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from samples import tube

import arborview as av
from arborview.export.vector import parts
from arborview.export.vector.artists import RampImage
from arborview.export.vector.merging import merged
from arborview.layout.display_list import Ramp
from arborview.morphology.combine import combine

LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"
CELL = """("pia" (Closed) (-90 90 0 1) (90 90 0 1) (0 99 0 1))
("layer <2> & 3" (-90 90 0 1) (90 70 0 1))
("CellBody" (CellBody) (-9 0 0 1) (0 9 0 1) (9 0 0 1) (0 -9 0 1))
((Dendrite) (0 9 0 4) (0 60 0 4))
((Axon) (0 -9 0 1) (0 -40 0 1) (30 -60 0 1) (30 -90 0 1))
"""


def saved(scene, path, **options):
    scene.save_figure(path, **{"width_mm": 100, "dpi": 150, "vector": True} | options)
    return ElementTree.parse(path).getroot() if path.suffix == ".svg" else pypdfium2.PdfDocument(path)[0]


def groups(node, within=()):
    """By their labels from the outermost, in the order of drawing."""
    found = {}
    for child in node:
        names = (*within, child.get(LABEL)) if child.get(LABEL) else within
        found |= ({names: child} if child.get(LABEL) else {}) | groups(child, names)
    return found


def test_parts_contours_and_overlays_have_named_groups_and_a_panel_has_one_clip(load, tmp_path):
    scene = av.Scene().add(load(CELL, "a.asc"), name="cell", color_by="distance")
    root = saved(scene.add_panel().add_panel(plot="dendrogram"), tmp_path / "a.svg", width_mm=183)
    found, tissue = groups(root), ("scene", "panel 1", "tissue")
    for names in (["axon"], ["dendrites"], ["soma"], ["contours", "pia"], ["contours", "layer <2> & 3"]):
        assert found[(*tissue, "cell", *names)].find("{*}path") is not None
    assert "µm" in "".join(found["scene", "panel 1", "scale bar"].itertext())
    assert "Distance (µm)" in "".join(found["scene", "colour bar"].itertext())
    clipped = [node for node in root.iter() if node.get("clip-path")]
    assert clipped == [found[tissue], found["scene", "dendrogram", "data"]]
    assert {f"url(#{x.get('id')})" for x in root.iterfind(".//{*}clipPath")} == {
        x.get("clip-path") for x in clipped
    }


def test_any_names_give_labels_and_valid_unique_ids(tmp_path):
    names = ["a b", "a-b", '"<&>', "7", "細胞", "patch_1", "clip", "bell\a"]
    cells = combine([tube((0, 9 * n, 0), (99, 9 * n, 0), name=name) for n, name in enumerate(names)])
    root = saved(av.Scene().add(cells, color="red"), tmp_path / "a.svg")
    assert {own[-2] for own in groups(root) if own[-1] == "axon"} == {*names[:-1], "bell "}
    ids = [node.get("id") for node in root.iter() if node.get("id")]
    assert len(set(ids)) == len(ids) and all(re.fullmatch(r"[A-Za-z][\w.-]*", x, re.ASCII) for x in ids)


def test_a_winding_axon_of_one_colour_is_one_line(load, tmp_path):
    turns = np.linspace(0, 12, 200)
    rows = [f"{n + 1} 2 {50 * np.cos(t)} {9 * t} {50 * np.sin(t)} 1 {n or -1}" for n, t in enumerate(turns)]
    scene = av.Scene(bare=True, background="transparent").add(load("\n".join(rows)), color="#123456")
    (path,) = saved(scene, tmp_path / "a.svg").iterfind(".//{*}path[@stroke]")
    assert (path.get("stroke"), path.get("d").count("M")) == ("#123456", 1)
    assert "stroke-linecap:round" in path.get("style")  # The style sheet would override its group's.
    assert len(list(saved(scene, tmp_path / "a.pdf").get_objects())) <= 2  # With the page's own.


def test_merged_strokes_cover_each_other_as_sorted_ones_do():
    chance = np.random.default_rng(0)
    ends = chance.uniform(10, 190, (150, 1, 2)) + chance.uniform(-15, 15, (150, 2, 2))
    colors, depths = np.eye(3)[chance.integers(3, size=150)], chance.random(150)
    places = np.mgrid[:200:2, :200:2].reshape(2, -1).T

    def painted(strokes):
        picture = np.zeros((len(places), 3))
        for (start, end), color in strokes:
            share = ((places - start) @ (end - start) / np.sum((end - start) ** 2)).clip(0, 1)
            picture[np.linalg.norm(places - start - share[:, None] * (end - start), axis=1) < 3] = color
        return picture

    paths = list(
        merged(np.column_stack([ends.reshape(-1, 4), np.full(150, 6), colors, depths]), (200, 200), 50)
    )
    drawn = [(pair, path.color) for path in paths for pair in path.points_px.reshape(-1, 2, 2)]
    np.testing.assert_array_equal(painted(drawn), painted((ends[n], colors[n]) for n in np.argsort(-depths)))
    assert len(paths) < 25


def test_a_crowd_keeps_its_exact_order_in_depth(tmp_path, monkeypatch):
    monkeypatch.setattr(parts, "MOST_CELLS_NAMED", 2)
    bars = [tube((-99, 0, -50), (99, 0, 50), diameter=20, name="a")]
    bars += [tube((x, -99, 0), (x, 99, 0), diameter=20, name=str(x)) for x in (-55, 55)]
    scene = av.Scene(bare=True).add(combine(bars), color="blue", cell_colors={"a": "red"})
    image = np.asarray(saved(scene, tmp_path / "a.pdf", height_mm=100).render().to_pil().convert("RGB"))
    middle, reach = len(image) // 2, len(image) // 4
    assert image[middle, [middle - reach, middle + reach]].tolist() == [[0, 0, 255], [255, 0, 0]]


def test_in_ink_a_somas_outline_lies_under_its_stems(load, tmp_path):
    scene = av.Scene(style="ink").add(load(CELL, "a.asc"), name="cell", hide="contours")
    order = [names[-1] for names in groups(saved(scene, tmp_path / "a.svg")) if names[-2:-1] == ("cell",)]
    assert order[-4:] == ["soma outline", "dendrites", "axon", "soma"]


def test_a_colour_bar_is_one_object(tmp_path):
    scene = av.Scene().add(tube((0, 0, 0), (99, 0, 0)), cmap="viridis")
    bar = groups(saved(scene, tmp_path / "a.svg"))["scene", "colour bar"]
    assert len(bar.findall(".//{*}rect")) == 1 and len(bar.findall(".//{*}path")) < 12
    stops = bar.findall(".//{*}stop")
    expected = colormaps["viridis"]([1 - float(stop.get("offset")) for stop in stops])[:, :3]
    np.testing.assert_allclose([to_rgb(stop.get("stop-color")) for stop in stops], expected, atol=0.025)
    assert len(list(saved(scene, tmp_path / "a.pdf").get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE]))) == 1


@pytest.mark.parametrize("flat", [False, True])
def test_a_colour_bar_can_lie_flat(tmp_path, flat):
    figure = Figure((1, 1), dpi=40)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 40), ylim=(40, 0))
    axes.add_artist(
        RampImage(axes, Ramp(0, 0, 10, bytes([255, 0, 0] * 20 + [0, 0, 255] * 20), flat), np.zeros(2))
    )
    (canvas := FigureCanvasAgg(figure)).draw()
    image = np.asarray(canvas.buffer_rgba())[..., :3].swapaxes(0, int(flat))
    assert image[[5, 35, 35], [5, 5, 15]].tolist() == [[255, 0, 0], [0, 0, 255], [255, 255, 255]]
    figure.savefig(tmp_path / "a.svg")
    gradient = ElementTree.parse(tmp_path / "a.svg").find(".//{*}linearGradient")
    assert (gradient.get("x2"), gradient.get("y2")) == (("1", "0") if flat else ("0", "1"))
