"""A plot shows the data of the view beside it, for every cell, and says what it covers."""

from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from samples import FORK, SOMA_ASC, SPEED, tube

import arborview as av
from arborview.morphology.combine import combine

# Boutons 100 µm along the trunk, and on each of its two branches.
BEADED = SOMA_ASC + (
    "((Axon) (0 4 0 1) (0 204 0 1) (Dot (0 104 0 1))"
    "((100 204 0 1) (Dot (50 204 0 1)) | (-100 204 0 1) (Dot (-50 204 0 1))))"
)
CALCIUM = np.array([[0, 1, 2, 3, 4], [10, 11, 12, 13, 14], [5, 6, 7, 8, 9]])


@pytest.fixture
def axes():
    return Figure(figsize=(6, 3)).add_subplot()


def panel(scene, plot):
    """The axes of a plot beside a view."""
    outer = Figure(figsize=(9, 4), dpi=60).add_subplot()
    scene.add_panel().add_panel(plot=plot).draw(outer, vector=True)
    (inner,) = outer.child_axes
    return inner


def caption(axes):
    legend = axes.get_legend()
    text = axes.get_title() or axes.get_title("left") or legend.get_title().get_text()
    return " ".join(text.split())


def legend_of(axes):
    return [text.get_text().replace("\n", " ") for text in axes.get_legend().get_texts()]


def counts(axes):
    return [patch.get_data().values.sum() for patch in axes.patches if patch.get_fill()]


def with_calcium(load, **options):
    return av.Scene().add(
        load(FORK), values=CALCIUM, values_times_ms=[20, 30, 40], values_title="Ca (nM)", **options
    )


def test_traces_beside_values_are_those_values(load):
    axes = panel(with_calcium(load), "traces")
    assert axes.get_ylabel() == "Ca (nM)"
    assert legend_of(axes) == ["point 2", "point 4", "point 5"]
    assert [line.get_xydata().T.tolist() for line in axes.lines] == [
        [[20, 30, 40], CALCIUM[:, column].tolist()] for column in (1, 3, 4)
    ]


def test_a_spike_that_the_view_does_not_show_is_not_plotted(load):
    spike = av.simulate(load(FORK))
    assert panel(with_calcium(load, activation=spike), "dendrogram").get_xlabel().startswith("Distance")
    with pytest.raises(av.ArborviewError, match="shows values of yours; a traces panel"):
        panel(with_calcium(load, activation=spike), "histogram")
    assert counts(panel(with_calcium(load, activation=spike, color_by="arrival"), "histogram")) == [2]


@pytest.mark.parametrize("plot", ["traces", "histogram"])
def test_still_values_have_no_plot_in_time(load, plot):
    with pytest.raises(av.ArborviewError, match="still values"):
        panel(av.Scene().add(load(FORK), values=CALCIUM[0]), plot)


def test_values_and_voltages_share_no_scale(load):
    with pytest.raises(av.ArborviewError, match="one scale"):
        panel(with_calcium(load).add(load(FORK), name="other"), "traces")


def test_the_panels_of_two_layers_show_both_by_name(load):
    def scene():
        return av.Scene().add(load(BEADED), name="beaded").add(load(FORK), name="bare")

    histogram, dendrogram = panel(scene(), "histogram"), panel(scene(), "dendrogram")
    assert (counts(histogram), legend_of(histogram)) == ([3, 2], ["beaded (boutons)", "bare (terminals)"])
    assert "3 of 3 boutons and 2 of 2 terminals reached" in caption(histogram)
    assert [label.get_text() for label in dendrogram.get_yticklabels()] == ["beaded", "bare"]
    assert dendrogram.get_ylabel() == "4 terminals"


def test_a_layer_that_a_panel_leaves_out_is_named(load):
    scene = av.Scene().add(load(FORK), name="fires").add(load(FORK), name="rests", spike=False)
    assert "(without rests)" in caption(panel(scene, "histogram"))


def test_a_cell_without_boutons_shows_its_terminals(axes, load):
    spike = av.simulate(combine([load(BEADED), tube((0, 0, 0), (700, 0, 0))]))
    av.plots.arrival_distance(axes, spike)
    distance_um, arrival_ms = np.array(axes.collections[0].get_offsets()).T
    assert (distance_um, arrival_ms * SPEED) == (pytest.approx([100, 250, 250, 700]),) * 2


@pytest.mark.parametrize("name", ["histogram", "profiles", "arrival_distance", "space_time"])
def test_a_plot_counts_the_sites_that_the_spike_misses(axes, load, name):
    getattr(av.plots, name)(axes, av.simulate(load(BEADED), start=2, train_ms=[0, 5]))
    assert caption(axes) == "cell, model maxsim, 2 spikes: 2 of 3 boutons reached by all"


def test_a_box_is_named_and_a_bare_plot_has_no_caption(axes, load):
    spike = av.simulate(load(BEADED))
    av.plots.histogram(axes, spike, key=False)
    assert axes.get_title() == ""
    av.plots.histogram(axes, spike, box_um=[(10, 0, 0), (99, 999, 0)])
    assert caption(axes).endswith("1 of 1 bouton in the box reached")


def test_the_command_plots_a_scenes_values_or_refuses(command, load, tmp_path):
    with_calcium(load).save(scene := tmp_path / "scene.toml")
    assert command("plot", scene, "-k", "traces", "-o", tmp_path / "p.svg")[0] == 0
    assert "Ca (nM)" in "".join(ElementTree.parse(tmp_path / "p.svg").getroot().itertext())
    status, _, error = command("plot", scene, "-k", "histogram", "-o", tmp_path / "q.svg")
    assert (status, "cannot show the values" in error) == (1, True)


def test_values_are_traced_at_the_chosen_points_with_no_spike_of_ours(command, write, tmp_path):
    rows = [f"{point},{time_ms},{point * time_ms}" for point in range(1, 6) for time_ms in (20, 40)]
    table, saved = write("\n".join(["point_id,time_ms,Ca", *rows]), "v.csv"), tmp_path / "s.toml"
    options = ("--panels", "view,traces", "--trace", 3, "--size", "600x300", "--save-scene", saved)
    assert command("render", write(FORK), "--values", table, *options, "-o", tmp_path / "p.png")[0] == 0
    scene, outer = av.Scene.load(saved), Figure(figsize=(9, 4), dpi=60).add_subplot()
    assert scene.frame_times_ms(frames=5).min() >= 20
    (line,) = scene.draw(outer, vector=True).child_axes[0].lines
    assert line.get_xydata().tolist() == [[20, 60], [40, 120]]


def test_a_histogram_counts_the_sites_in_the_slab_and_a_dendrogram_says_that_it_is_whole(load):
    def scene():
        return av.Scene(slab=av.Slab(thickness_um=20, normal="y", center_um=204)).add(load(BEADED))

    shown = panel(scene(), "histogram")
    assert counts(shown) == [2] and "2 of 2 boutons in the slab reached" in caption(shown)
    assert "not only the slab" in caption(panel(scene(), "dendrogram"))
