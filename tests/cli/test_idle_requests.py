"""What was asked for and had no effect draws a warning, and a summary hides no cell."""

import inspect

import pytest
from matplotlib.figure import Figure
from samples import FORK, SOMA_ASC, codes

import arborview as av


@pytest.fixture
def run(command, write, tmp_path, monkeypatch):
    write(FORK)
    write(SOMA_ASC + "((Axon) (0 4 0 1) (0 44 0 0.5) (Dot (0 9 0 1)))", "beaded.asc")
    write("x_um,y_um,z_um\n40,70,0\n", "somata.csv")
    monkeypatch.chdir(tmp_path)
    return lambda line: command(*line.split())


@pytest.mark.parametrize(
    ("line", "idle", "warning"),
    [
        ("edit cell.swc -o o.swc --prune 4", "--join-within 5", "nothing was joined"),
        ("edit cell.swc -o o.swc --prune 4", "--prune-fragments", "no fragment to prune"),
        ("edit cell.swc -o o.swc --prune 4", "--prune-above-order 1", "no branch above order 1"),
        ("edit cell.swc -o o.swc --prune 4", "--prune-shorter 9", "shorter than 9 µm"),
        ("edit cell.swc -o o.swc --prune 4", "--reroot 2", "the origin already"),
        ("edit cell.swc -o o.swc --move 1,0,0", "--graft 5 --onto 3", "the graft changed nothing"),
        ("edit cell.swc -o o.swc --move 1,0,0", "--set-diameter 0.5 --order 1", "no diameter was changed"),
        ("edit cell.swc -o o.swc --move 1,0,0", "--smooth-diameters 9", "no diameter was changed"),
        ("edit cell.swc -o o.swc --move 1,0,0", "--rotate 360", "moved nothing"),
        ("edit cell.swc -o o.swc --move 1,0,0", "--mirror z", "moved nothing"),
        ("edit cell.swc -o o.swc --move 1,0,0", "--z-compression 2", "moved nothing"),
        ("edit cell.swc -o o.swc --move 1,0,0", "--about soma", "no use for --about"),
        ("check cell.swc", "--repair o.swc", "nothing was repaired"),
        ("check cell.swc", "--format asc", "no use for --format"),
        ("check cell.swc --json", "--all", "no use for --all"),
        ("check cell.swc", "--bouton-link 3", "no use for --bouton-link"),
        ("simulate cell.swc", "--both-directions", "towards the soma has no effect"),
        ("simulate cell.swc", "--stagger 1", "stagger has no effect"),
        ("simulate cell.swc", "--smooth-diameters 9", "smoothing has no effect"),
        ("simulate cell.swc", "--diameter 2,1,0.5", "1 diameter went unused"),
        ("simulate beaded.asc", "--node-delays", "passes no node"),
        ("simulate cell.swc", "--failures f.csv", "--failures has no rows"),
        ("simulate cell.swc --shrinkage 2", "--correct picture", "nothing is corrected"),
        ("simulate cell.swc", "--at boutons", "there are no boutons"),
        ("simulate cell.swc beaded.asc", "-o t.csv", "the table leaves out 1 of the 2 cells"),
        ("compare-models cell.swc", "--model hh", "no use for --model"),
        ("compare-models cell.swc", "--trace 4", "no use for --trace"),
        ("contacts cell.swc somata.csv --within 5", "--correct picture", "no use for --correct"),
        ("measure cell.swc --between 4 5", "--g-ratio 0.6", "needs no spike"),
        ("measure cell.swc -t axons", "--train 0,5", "rest of the train"),
        ("plot cell.swc -o p.svg", "--no-boutons", "no use for --no-boutons"),
        ("plot cell.swc -o p.svg", "--dpi 600", "no use for --dpi"),
        ("plot cell.swc -o p.svg", "--surface 3", "no use for --surface"),
        ("plot cell.swc -o p.svg --color red", "--cmap jet", "no use for --cmap"),
        ("plot cell.swc -o p.svg --color-by order", "--g-ratio 0.6", "needs no spike"),
        ("plot cell.swc beaded.asc -o p.svg -k histogram", "--at boutons", "the plot leaves out 1"),
    ],
)
def test_a_request_without_effect_draws_a_warning(run, line, idle, warning):
    assert run(line)[::2] == (0, "")
    status, _, error = run(f"{line} {idle}")
    assert (status, error.count("warning"), warning in error) == (0, 1, True)


def test_a_request_that_acts_draws_none(load):
    cell = load(FORK)
    for result in (
        av.edit.prune(cell, above_order=0),
        av.edit.reroot(cell, 4),
        av.edit.mirror(cell, "x"),
        av.edit.scale_diameter(cell, 1.001),
        av.simulate(cell, av.Maxsim(node_delays=True), start=4, both_directions=True, diameters_um=[2, 1]),
    ):
        assert "no-effect" not in codes(result)


@pytest.mark.parametrize("line", ["simulate", "compare-models", "simulate --train 0,9"])
def test_a_cell_with_boutons_hides_no_other_from_a_summary(run, line):
    assert "1 of 1 bouton and 2 of 2 terminals reached" in run(f"{line} beaded.asc cell.swc")[1]


def test_contacts_and_tables_say_how_many_sites_were_reached(run):
    assert "reaches 1 of 2 terminals" in run("contacts cell.swc somata.csv --within 5 --start 4")[1]
    assert "reaches 1 of 2 terminals" in run("measure cell.swc -t profiles --start 4")[2]


def public_functions():
    others = ("Clustering", "compare", "by_group", "compare_groups", "groups")  # These take no cells.
    yield from (av.simulate, av.check)
    for module in (av.edit, av.measure, av.plots):
        yield from (getattr(module, name) for name in module.__all__ if name not in others)


@pytest.mark.parametrize("function", list(public_functions()), ids=lambda function: function.__name__)
@pytest.mark.parametrize("wrong", ["cell.swc", None, [1, 2]], ids=repr)
def test_a_wrong_subject_is_named(function, wrong):
    fillers = {"axes": Figure().add_subplot(), "morphology": wrong, "activation": wrong, "by_um": (1, 0, 0)}
    required = [name for name, x in inspect.signature(function).parameters.items() if x.default is x.empty]
    with pytest.raises(av.ArborviewError, match=r"^(morphology|activation) must be of type"):
        function(**{name: fillers.get(name, 1) for name in required if name != "colors"})


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda cell, spike: av.contacts(spike, "somata.csv", within_um=5), "somata"),
        (lambda cell, spike: av.compare_models(spike), "activations"),
        (lambda cell, spike: av.compare_models([cell]), "activations"),
        (lambda cell, spike: av.simulate(cell, start=[None]), "start"),
        (lambda cell, spike: av.edit.rotate(cell, "90"), "degrees"),
        (lambda cell, spike: av.edit.prune(cell, "4"), "subtree"),
        (lambda cell, spike: av.measure.compare(cell, cell), "first"),
        (lambda cell, spike: av.measure.Clustering(reach_um="far"), "reach_um"),
        (lambda cell, spike: av.plots.dendrogram(cell, spike), "axes"),
        (lambda cell, spike: spike.save_table(None), "path"),
    ],
)
def test_any_other_wrong_argument_is_named(load, call, name):
    with pytest.raises(av.ArborviewError, match=f"^{name}[ :]"):
        call(cell := load(FORK), av.simulate(cell))
