"""The command, Python, a scene file and the window describe the same inputs alike."""

import re

import numpy as np
import pytest
from samples import FORK, codes

import arborview as av
from arborview.morphology.source import Source
from arborview.options import values_of
from arborview.scene.settings import Settings
from arborview.scene.spec import SceneSpec
from arborview.viewer.model import changes, opening
from arborview.viewer.model.session import Session

DENDRITE = re.sub(r"(?m)^(\d) 2 ", r"\1 3 ", FORK)
GREY = "#7f8aa3"


@pytest.fixture(autouse=True)
def inputs(tmp_path, write, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(FORK, "axon.swc")
    av.save(av.load(write(DENDRITE, "dendrite.swc")), "forest.arbors")
    write("x_um,y_um,z_um,kind\n40,75,0,principal\n90,0,0,interneuron\n", "block.csv")


def description(spec):
    """All that decides a picture. A layer's usual name comes from its file, which Python need not know."""

    def of_layer(layer):
        run = layer.activation
        spike = run and (run.model, run.protocol, np.nan_to_num(run.arrival_ms, nan=-1).tolist())
        return layer.morphology.xyz_um.tolist(), layer.style, spike

    return values_of(spec, Settings), [of_layer(layer) for layer in spec.layers]


@pytest.fixture
def from_command(command, monkeypatch):
    def described(name, *arguments):
        found = []
        for function in ("export.still.save_figure", "export.movie.writer.save_movie", "viewer.launch.show"):
            monkeypatch.setattr(f"arborview.{function}", lambda spec, *_, **__: found.append(spec))
        monkeypatch.setattr("arborview.viewer.requirements.require_window", lambda: None)
        status, _, errors = command(name, *arguments, *["-o", "out"] * (name != "view"))
        assert status == 0, errors
        return found[0]

    return described


def from_python(files, **style):
    scene = av.Scene()
    for file in files:
        scene.add(av.load_positions(file) if file.endswith(".csv") else av.load(file), **style)
    return scene


def from_file(write, files, version=2, settings="", **style):
    keys = "".join(f"{key} = {value!r}\n" for key, value in style.items())
    layers = "".join(f"[[layers]]\ninput = '{file}'\n{keys}" for file in files)
    return av.Scene.load(write(f"version = {version}\n{settings}\n{layers}", "scene.toml"))


def applied(session, change):
    session.change("", change)
    while session.jobs.running:
        session.poll()
    return session


def from_window(files, **style):
    session = Session(SceneSpec())
    for file in files:
        applied(session, opening.opened([Source(str(file))], run_hoc=False))
    for name in session.spec.names * bool(style):
        applied(session, changes.restyled(name, **style))
    return session


ALL_KINDS = ["axon.swc", "forest.arbors", "block.csv"]


@pytest.mark.parametrize(
    ("files", "flags", "style"),
    [
        (["axon.swc"], "", {}),
        (["axon.swc"], "--color-by order", {"color_by": "order"}),
        (["axon.swc"], "--color-by voltage", {"color_by": "voltage"}),
        (["axon.swc"], "--mark-faults", {"faults": ["all"]}),
        (["dendrite.swc"], "", {}),
        (["forest.arbors"], "", {}),
        (["dendrite.swc", "block.csv"], "", {}),
        (ALL_KINDS, "", {}),
        (ALL_KINDS, "--opacity 1", {"opacity": 1}),
        (ALL_KINDS, "--color teal --soma-scale 2", {"color": "teal", "soma_scale": 2}),
        (ALL_KINDS, "--color-by depth --contact-distance 30", {"color_by": "depth", "contact_um": 30}),
    ],
)
def test_every_front_end_gives_the_same_description(from_command, write, files, flags, style):
    scenes = (from_python(files, **style), from_file(write, files, **style))
    for name, purpose in (("render", "still"), ("movie", "movie"), ("view", "window")):
        expected = description(from_command(name, *files, *flags.split()))
        for scene in scenes:
            assert description(scene._ready(purpose)) == expected
        assert description(from_command(name, "scene.toml")) == expected
    assert description(from_window(files, **style).spec) == expected


def test_flags_keys_and_arguments_mean_the_same(from_command, write):
    flags = """--title T --highlight --window 0.1 --azimuth 20 --field-of-view 90 --center 0,40,0 --slab 30
        --slab-normal 0,1,1 --show-slab --size 320x200 --hold 0.01,1 --time-range 0:2 --hide somata,marks
        --cell-color axon=red --guide box --model hh --gna 130 --start 3 --delay 0.5 --train 0,9"""
    text = """version = 2
        title = "T"
        wave_style = "highlight"
        window_ms = 0.1
        camera = { azimuth_deg = 20, field_um = 90, center_um = [0, 40, 0] }
        slab = { thickness_um = 30, normal = [0, 1, 1], outside = "muted" }
        output = { size = [320, 200] }
        movie = { holds = [0.01, 1], time_range_ms = [0, 2] }
        [[layers]]
        input = "axon.swc"
        hide = ["somata", "marks"]
        cell_colors = { axon = "red" }
        guides = "box"
        spike = { model = "hh", g_na_ms_per_cm2 = 130, start = 3, delays_ms = 0.5, train_ms = [0, 9] }"""
    cell = av.load("axon.swc")
    scene = av.Scene(
        title="T",
        wave_style="highlight",
        window_ms=0.1,
        camera=av.Camera(azimuth_deg=20, field_um=90, center_um=np.array([0, 40, 0])),
        slab=av.Slab(thickness_um=30, normal=[0, 1, 1], outside="muted"),
    )
    spike = av.simulate(
        cell, av.HodgkinHuxley(g_na_ms_per_cm2=130), start=3, delays_ms=[0.5], train_ms=[0, 9]
    )
    scene.add(cell, activation=spike, hide=["somata", "marks"], cell_colors={"axon": "red"}, guides="box")
    expected = description(from_command("movie", "axon.swc", *flags.split()))
    arguments = {"size": [320, 200], "holds": [[0.01, 1]], "time_range_ms": [0, 2]}
    assert description(scene._for_output("movie", arguments)) == expected
    assert description(av.Scene.load(write(text, "a.toml"))._spec) == expected


def test_beside_a_spike_a_forest_is_a_context_and_somata_light_up_in_any_order():
    for files in (ALL_KINDS, ALL_KINDS[::-1]):
        for spec in (from_python(files)._spec, from_window(files).spec):
            axon, forest, block = spec.layers[:: 1 if files == ALL_KINDS else -1]
            assert (axon.mode, axon.opacity) == ("arrival", 1)
            assert (forest.style.color, forest.opacity, forest.activation) == (GREY, 0.4, None)
            assert (block.mode, block.style.contact_um) == ("arrival", 15)


def test_without_its_spike_the_window_shows_the_other_layers_as_they_are_alone():
    alone = description(from_window(ALL_KINDS[1:]).spec)[1]
    for change in (changes.removed("axon"), changes.of_layer("axon", changes.without_spike)):
        assert description(applied(from_window(ALL_KINDS), change).spec)[1][-2:] == alone


def test_an_axon_in_other_colours_fires_in_a_movie_and_is_not_simulated_for_a_still():
    scene = from_python(["axon.swc"], color_by="order")
    assert not scene._spec.activations
    times_ms = scene.frame_times_ms(frames=20)
    assert times_ms[0] == 0 and times_ms[-1] > 0.018
    assert not scene._ready("still").activations


def test_trees_without_an_axon_fire_only_if_they_are_traced_or_nothing_else_moves():
    def fires(scene, **movie):
        return bool(scene._for_output("movie", movie).activations)

    tracing, forest = from_python(["dendrite.swc"]), from_python(["forest.arbors"])
    assert fires(tracing, orbit_deg=30) and codes(tracing) == ["no-axon"]
    assert fires(forest) and not fires(forest, orbit_deg=30) and not fires(forest, animate="growth")
    assert not fires(from_python(["dendrite.swc"], spike=False), orbit_deg=30)


def test_a_version_1_file_keeps_its_look(write):
    scene = from_file(write, ALL_KINDS, version=1)
    _, forest, block = scene._spec.layers
    assert (forest.mode, forest.opacity, block.mode, block.style.contact_um) == ("distance", 1, "table", None)
    spelt_out = av.Scene(style="plain").add(av.load("axon.swc"))
    spelt_out.add(av.load("forest.arbors"), color_by="distance")
    spelt_out.add(av.load_positions("block.csv"), auto_style=False)
    image = scene.to_image(size=(240, 160))
    np.testing.assert_array_equal(image, spelt_out.to_image(size=(240, 160)))
    later = from_file(write, ALL_KINDS, settings="style = 'plain'")
    assert not np.array_equal(image, later.to_image(size=(240, 160)))
    scene.save("again.toml")
    np.testing.assert_array_equal(image, av.Scene.load("again.toml").to_image(size=(240, 160)))


def test_a_version_1_file_keeps_its_spikes(write, from_command):
    assert from_file(write, ["axon.swc"], version=1, color_by="order")._spec.activations
    assert from_file(write, ["axon.swc"], version=1, faults=["all"])._spec.layers[0].mode == "arrival"
    scene = from_file(write, ["dendrite.swc"], version=1)
    assert not scene._spec.activations and not from_command("movie", "scene.toml", "--orbit", 30).activations
    scene.save("again.toml")
    assert from_command("movie", "scene.toml").activations and from_command("movie", "again.toml").activations
    orbiting = write("version = 1\nmovie.orbit_deg = 9\nlayers = [{input = 'dendrite.swc'}]", "b.toml")
    assert len(av.Scene.load(orbiting).frame_times_ms()) == 0
    write("version = 1\nlayers = [{input = 'axon.swc', color = 'red', spike = false}]", "c.toml")
    assert from_command("movie", "c.toml").activations and not from_command("render", "c.toml").activations


@pytest.mark.parametrize("somata", ["block.csv", "forest.arbors"])
@pytest.mark.parametrize("flags", ["", "--g-ratio 0.5 --shrinkage 1.2", "--shrinkage 2 --correct picture"])
def test_contacts_takes_a_saved_scene(command, tmp_path, somata, flags):
    files = ("axon.swc", somata, *flags.split())
    assert command("render", *files, "-o", "a.png", "--size", "64x64", "--save-scene", "a.toml")[0] == 0
    for name, arguments in (("files.csv", files), ("scene.csv", ["a.toml"])):
        assert command("contacts", *arguments, "--within", 110, "-o", name)[0] == 0
    table = (tmp_path / "files.csv").read_text()
    assert len(table.splitlines()) > 2 and (tmp_path / "scene.csv").read_text() == table
