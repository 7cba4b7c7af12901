import io
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from samples import FORK, SOMA_ASC, SPEED, by_id, cell, tube

import arborview as av
from arborview.morphology.combine import combine
from arborview.plots.diagrams import binary_tree_diagram, dendrogram_diagram

# A 100 µm trunk; its first child, of 50 µm, forks into tips 4 and 5; its second is tip 6.
TREE = [
    *[(2, 0, 0, 0, 1, -1), (2, 0, 100, 0, 1, 0), (2, 30, 140, 0, 0.5, 1)],
    *[(2, 30, 160, 0, 0.5, 2), (2, 70, 140, 0, 0.5, 2), (2, -200, 100, 0, 1, 1)],
]


@pytest.fixture
def axes():
    return Figure(figsize=(4, 3), dpi=100).add_subplot()


def color_at(axes, x, y):
    buffer = io.BytesIO()
    axes.figure.savefig(buffer, format="png", dpi=400)
    image = np.asarray(Image.open(buffer))
    column, row = 4 * axes.transData.transform((x, y))
    return image[int(len(image) - row), int(column), :3].astype(int)


def test_a_dendrogram_puts_terminals_in_order_and_nodes_between_their_children():
    tree = cell(TREE)
    assert dendrogram_diagram(tree).xy.tolist() == [
        [0, 1.25],
        [100, 1.25],
        [150, 0.5],
        [170, 0],
        [190, 1],
        [300, 2],
    ]
    timed = dendrogram_diagram(tree, av.simulate(tree, delays_ms=1))
    assert timed.xy[:, 0] == pytest.approx(1 + np.array([0, 100, 200, 240, 280, 300]) / SPEED)
    assert np.abs(np.diff(dendrogram_diagram(tree).lines[:, :, 0])).sum() == 410


def test_what_the_spike_misses_is_left_out_of_a_dendrogram_against_time():
    tree = cell(TREE)
    layout = dendrogram_diagram(tree, av.simulate(tree, start=3))
    assert np.isfinite(layout.xy[:, 0]).tolist() == [False, False, True, True, True, False]
    assert np.isfinite(layout.lines).all()


def test_a_binary_tree_shows_order_and_not_length():
    tree = cell(TREE)
    ends = by_id(tree, binary_tree_diagram(tree).xy)
    assert [ends[point] for point in (1, 2, 3, 4, 6)] == [
        [1.25, -0.5],
        [1.25, 0.5],
        [0.5, 1.5],
        [0, 2.5],
        [2, 1.5],
    ]


def test_cells_do_not_overlap_and_dendrites_come_on_request(load):
    with_dendrite = load(FORK + "6 3 0 -5 0 1 1\n7 3 0 -25 0 1 6\n")
    cells = combine([with_dendrite, cell(TREE)])
    y = dendrogram_diagram(cells).xy[:, 1]
    assert np.isnan(y[[0, 5, 6]]).all()
    assert np.nanmax(y[:7]) + 1 < y[7:].min()
    assert np.flatnonzero(np.isfinite(dendrogram_diagram(cells, part="dendrite").xy[:, 1])).tolist() == [5, 6]


def test_one_long_segment_runs_through_the_whole_colour_map(axes):
    from matplotlib import colormaps

    axon = tube((0, 0, 0), (SPEED, 0, 0))
    av.plots.dendrogram(axes, axon, av.simulate(axon), against="time", cmap="turbo", color_range=(0, 2))
    for time_ms in (0.1, 0.5, 0.9):
        assert color_at(axes, time_ms, 0) == pytest.approx(
            255 * np.array(colormaps["turbo"](time_ms / 2)[:3]), abs=12
        )


def test_cells_have_the_colours_of_their_legend(axes):
    cells = combine([tube((0, 0, 0), (90, 0, 0), name=name) for name in ("_a", "b")])
    av.plots.dendrogram(axes, cells, color_by="cell")
    legend = axes.get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["_a", "b"]
    for line, y in zip(legend.get_lines(), (0, 2), strict=True):
        assert color_at(axes, 45, y) == pytest.approx(255 * np.array(line.get_color()), abs=2)


def test_a_legend_of_types_lists_only_what_is_drawn(axes, load):
    cells = load(
        SOMA_ASC + "((Axon) (0 4 0 1) (0 40 0 1) (Dot (0 20 0 1))) ((Dendrite) (0 -4 0 1) (0 -9 0 1))"
    )
    av.plots.dendrogram(axes, cells, color_by="type")
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["axon", "bouton"]


def test_a_small_tree_shows_maxsims_addresses(axes):
    av.plots.binary_tree(axes, cell(TREE))
    assert [text.get_text() for text in axes.texts] == ["0", "0.333", "0.444", "0.556", "0.667"]


def test_the_slope_of_a_space_time_diagram_is_the_velocity(axes):
    av.plots.space_time(axes, av.simulate(tube((0, 0, 0), (0, 0, 500), diameter=2)), color="red")
    (line,) = axes.lines
    assert line.get_xydata()[1:].ravel() == pytest.approx([0, 0, 250 / SPEED, 500])


def test_the_histogram_and_the_dots_hold_the_arrivals(axes):
    spike = av.simulate(cell(TREE))  # The terminals are reached at 0.0336, 0.0392 and 0.042 ms.
    av.plots.histogram(axes, spike)
    counts, edges_ms, _ = axes.patches[0].get_data()
    assert (counts.tolist(), edges_ms) == ([2, 1], pytest.approx([0.03, 0.04, 0.05]))
    av.plots.arrival_distance(axes, spike, box_um=[(0, 0, 0), (99, 999, 0)])
    assert np.ravel(axes.collections[0].get_offsets()).tolist() == pytest.approx(
        [170, 240 / SPEED, 190, 280 / SPEED]
    )


def test_profiles_have_a_row_for_the_axon_and_each_cluster(axes):
    spike = av.simulate(cell(TREE))
    av.plots.profiles(axes, spike, clustering=av.measure.Clustering(reach_um=50, least=1))
    assert [label.get_text() for label in axes.get_yticklabels()] == ["cell", "cluster 1", "cluster 2"]
    assert [
        len(patch.get_data().values[patch.get_data().values < patch.get_data().baseline])
        for patch in axes.patches
    ] == [2, 1, 1]


def test_the_voltage_peaks_where_the_spike_arrives(axes):
    spike = av.simulate(tube((0, 0, 0), (500, 0, 0), (1000, 0, 0)), av.HodgkinHuxley())
    av.plots.voltage(axes, spike)
    image, (first_ms, last_ms, *_) = axes.images[0].get_array(), axes.images[0].get_extent()
    peak_ms = first_ms + (image[len(image) // 2].argmax() + 0.5) / image.shape[1] * (last_ms - first_ms)
    assert peak_ms == pytest.approx(spike.arrival_ms[1], abs=0.02)


def test_many_cells_have_one_mean_sholl_curve(axes):
    av.plots.sholl(axes, combine([tube((0, 0, 0), (10 * n, 0, 0)) for n in range(1, 11)]), step_um=10)
    assert axes.lines[0].get_ydata() == pytest.approx(np.linspace(1, 0.1, 10))


def test_fifty_thousand_segments_make_a_small_vector_page(axes):
    rng = np.random.default_rng(0)
    links = np.arange(-1, 49_999)
    links[100::100] = rng.integers(0, links[100::100])
    axon = cell(np.column_stack([np.full(50_000, 2), rng.random((50_000, 3)), np.ones(50_000), links]))
    av.plots.dendrogram(axes, axon, color="red")
    drawn = sum(np.nansum(np.abs(np.diff(line.get_xdata()))) for line in axes.lines)
    assert drawn == pytest.approx(av.info(axon)["axon_length_um"])
    # A branch is one line and a link, each a gap and two vertices.
    assert sum(len(line.get_xdata()) for line in axes.lines) <= 6 * len(axon.structure.branch_start)


@pytest.mark.parametrize(
    ("arguments", "label"),
    [
        ("", "Distance along the arbor (µm)"),
        ("--against time --model myelinated", "Time (ms)"),
        ("-k tree --color-by address --range 0,0.5", "Address"),
        ("-k histogram --bin 0.002", "Terminals per 0.002 ms"),
        ("-k profiles --train 0,5", "Terminals reached"),
        ("-k arrival-distance", "Arrival (ms)"),
        ("-k space-time --against x --color-by cell", "x (µm)"),
        ("-k traces --model hh --trace b:4 --trace b:5", "Membrane potential (mV)"),
        ("-k models", "hh"),
        ("-k sholl --part axon", "Axon crossings"),
        ("-k shell-map --radius 50", "Direction on a sphere of radius 50 µm"),
    ],
)
def test_each_kind_is_a_page_of_the_asked_width_with_literal_text(command, write, tmp_path, arguments, label):
    inputs, output = [write(FORK, name) for name in ("$a_1$ é&.swc", "b.swc")], tmp_path / "plot.svg"
    assert command("plot", *inputs, "-o", output, "--width-mm", 127, *arguments.split())[0] == 0
    page = ElementTree.parse(output).getroot()
    texts = [element.text or "" for element in page.iter("{http://www.w3.org/2000/svg}text")]
    assert page.get("width") == "360pt"
    assert any(label in text for text in texts)
    assert "$a_1$ é&" in texts or "traces" in arguments or "models" in arguments


def test_a_table_of_positions_gives_its_density_map(command, write, tmp_path):
    places = np.random.default_rng(0).uniform(0, 600, (1500, 2))
    table = write("x,y\n" + "".join(f"{x:.1f},{y:.1f}\n" for x, y in places), "cells.csv")
    assert command("plot", table, "--field", "600x600", "-o", tmp_path / "map.svg")[0] == 0
    assert "Relative density" in (tmp_path / "map.svg").read_text()


def test_a_raster_page_has_the_asked_pixels(command, write, tmp_path):
    size = ("--width-mm", 101.6, "--height-mm", 50.8, "--dpi", 100, "--background", "transparent")
    assert command("plot", write(FORK), "-o", tmp_path / "plot.tif", *size)[0] == 0
    with Image.open(tmp_path / "plot.tif") as image:
        assert (image.size, image.getpixel((0, 0))[3]) == ((400, 200), 0)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-k pie", "--kind must be one of"),
        ("-k histogram --cmap jet", "--cmap does not apply"),
        ("--against x", "must be one of distance, time"),
        ("--part dendrite", "there is no dendrite"),
        ("-k voltage", "has no voltages"),
        ("-k histogram --box 0,0,0,1,1,1", "nothing to plot"),
        ("--field 300x300", "do not apply"),
        ("--width-mm 10", "needs 25 mm"),
        ("--dpi 1e6", "pixels a side"),
    ],
)
def test_mistakes_are_named_and_write_nothing(command, write, tmp_path, arguments, cause):
    status, _, error = command("plot", write(FORK), "-o", tmp_path / "plot.png", *arguments.split())
    assert (status, (tmp_path / "plot.png").exists()) == (1, False)
    assert cause in error
