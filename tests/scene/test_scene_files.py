import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
import trimesh
from PIL import Image
from samples import FORK, FORK_ASC, SPEED, coverage, rgb, tube

import arborview as av

SMALL = {"size": (240, 160), "quality": "draft"}
STORED = Path(__file__).parents[1] / "stored" / "scene-v1"


def pixels(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGBA"))


@pytest.fixture
def folder(tmp_path, write, monkeypatch):
    write(FORK, "cells/fork.swc")
    write(FORK_ASC, "cells/other.asc")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--color-by order --cmap maxsim --view top --azimuth 20 --projection perspective --axes --roll 9",
        "--model hh --temperature 15 --color-by voltage --time 0.1 --train 0,9 --background white",
        "--shrinkage 1.3 --z-compression 2 --correct picture --color-by distance --scale fork.swc=2",
        "--focus fork --slab 30 --slab-normal 0,1,1 --show-slab --inset 0,40,0,30 --label 0,9,0:é=$x$",
        "--panels front,dendrogram --stagger 0.01 --time 0.012 --highlight --mark-faults --title A",
    ],
)
def test_a_saved_scene_gives_the_pixels_of_its_flags_after_the_folder_moves(command, folder, options):
    flags = ["--size", "320x200", "--quality", "draft", *options.split()]
    assert command("render", "cells", "-o", "flags.png", "--save-scene", "scenes/a.toml", *flags)[0] == 0
    assert str(folder) not in (folder / "scenes/a.toml").read_text()
    for name in ("cells", "scenes"):
        shutil.move(name, folder / "moved" / name)
    assert command("render", "moved/scenes/a.toml", "-o", "file.png")[0] == 0
    np.testing.assert_array_equal(pixels("file.png"), pixels("flags.png"))
    np.testing.assert_array_equal(av.Scene.load("moved/scenes/a.toml").to_image(), pixels("flags.png"))


def test_flags_override_a_file_even_with_their_default_values(command, folder):
    small = ("--size", "200x120", "--quality", "draft")
    first = ("--view", "top", "--color", "red", "--bare", "--g-ratio", 0.5, "--delay", 3)
    command("render", "cells/fork.swc", "-o", "a.png", *small, *first, "--time", 3, "--save-scene", "a.toml")
    second = ("--view", "front", "--color-by", "arrival", "--g-ratio", 0.77)
    assert command("render", "a.toml", "-o", "b.png", *second, "--no-bare")[0] == 0
    command("render", "cells/fork.swc", "-o", "c.png", *small, "--delay", 3, "--time", 3)
    np.testing.assert_array_equal(pixels("b.png"), pixels("c.png"))


def test_what_exists_only_in_memory_is_stored_beside_the_file(folder):
    edited = av.edit.scale_diameter(av.load("cells/fork.swc"), 3)
    scene = av.Scene().add(edited, activation=av.simulate(edited, av.Maxsim(g_ratio=0.5), delays_ms=0.01))
    over_time = np.arange(10.0).reshape(2, 5)
    scene.add(
        av.edit.move(edited, (50, 0, 0)), values=over_time, values_times_ms=[0, 0.02], values_title="Ca"
    )
    scene.add(av.columns.build(box_um=60), opacity=0.5).add_mesh(trimesh.creation.box((64, 64, 64)))
    scene.add(av.load("cells/other.asc"), color="gray")
    for _ in range(2):
        scene.save("out/a.toml")
    assert sorted(path.suffix for path in Path("out").iterdir()) == [
        *(".arbors", ".arbors", ".csv", ".csv", ".ply", ".toml")
    ]
    again = av.Scene.load("out/a.toml").to_image(time_ms=0.012, **SMALL)
    np.testing.assert_array_equal(again, scene.to_image(time_ms=0.012, **SMALL))


def test_a_layer_is_mirrored_then_turned_then_moved(write):
    write("1 2 0 0 0 1 -1\n2 2 40 0 0 1 1\n", "bar.swc")
    text = """version = 1
        background = "transparent"
        bare = true
        camera = { um_per_pixel = 1, center_um = [0, 0, 0] }
        layers = [{ input = "bar.swc", mirror = "x", rotate_deg = [0, 0, 90], move_um = [20, 0, 0] }]"""
    rows, columns = np.nonzero(coverage(av.Scene.load(write(text, "a.toml")).to_image(size=(200, 200))) > 0.5)
    assert (columns.min(), columns.max(), rows.min(), rows.max()) == (119, 120, 99, 140)


def test_each_layer_has_its_own_model_start_and_delay(write):
    write(f"1 2 0 0 0 0.5 -1\n2 2 {SPEED} 0 0 0.5 1\n3 2 {2 * SPEED} 0 0 0.5 2\n", "a.swc")
    text = """version = 1
        [[layers]]
        input = "a.swc"
        spike = { start = [2], delays_ms = 0.25, g_ratio = 0.385 }
        [[layers]]
        input = "a.swc"
        """
    first, second = av.Scene.load(write(text, "a.toml"))._spec.activations
    np.testing.assert_allclose(first.arrival_ms, [np.nan, 0.25, 0.75])
    np.testing.assert_allclose(second.arrival_ms, [0, 1, 2])


LAYER = 'version = 2\n[[layers]]\ninput = "cells/fork.swc"\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAYER + 'colour_by = "order"', "no key 'layers[1].colour_by'; did you mean 'color_by'?"),
        (LAYER + "[camera]\nazimuth = 3", "no key 'camera.azimuth'; did you mean 'azimuth_deg'?"),
        (LAYER + 'opacity = "half"', "layers[1].opacity: expected a number, got text"),
        (LAYER + "opacity = 2", "layers[1].opacity: the opacity must be from 0 to 1"),
        (LAYER + 'cmap = "virdis"', "layers[1].cmap: 'virdis' is not a colour map; did you mean 'viridis'?"),
        (LAYER + 'color_by = "ordr"', "did you mean 'order'?"),
        (LAYER + '[camera]\nview = "frnt"', "camera.view: the view must be one of"),
        (LAYER + "spike = { delay_ms = 1 }", "no key 'spike.delay_ms'; did you mean 'delays_ms'?"),
        (LAYER + "spike = { temperature_c = 1 }", "it belongs to the model hh"),
        (LAYER + 'spike = { g_ratio = "x" }', "layers[1].spike: g_ratio: expected a number"),
        (LAYER + "block = {}", "exactly one of input, block, forest and axons"),
        (LAYER + '[[panels]]\nlayers = ["frk"]', "no layer or mesh is named 'frk'; did you mean 'fork'?"),
        (LAYER + "[[keyframes]]\nzoom = 2", "keyframes[1]: it needs the key 'at_s'"),
        (LAYER + "run_hoc = true", "no key 'layers[1].run_hoc'"),
        (LAYER.replace("fork.swc", "absent.swc"), "absent.swc: cannot be read"),
        (LAYER.replace("cells/fork.swc", "a.toml"), "layers[1]"),
        (LAYER.replace("= 2", "= 3"), "upgrade Arborview"),
        ("version = 1", "nothing to draw"),
    ],
)
def test_a_mistake_names_the_key_and_the_nearest_valid_one(command, folder, write, text, message):
    write(text, "a.toml")
    status, _, errors = command("render", "a.toml", "-o", "a.png")
    assert (status, errors.count("\n")) == (1, 1)
    assert errors.startswith("error: a.toml") and message in errors


def test_a_scene_file_runs_no_code(folder, write):
    write('objref f\nf = new File()\nf.wopen("ran.txt")\ncreate axon\n', "cell.hoc")
    with pytest.raises(av.ArborviewError, match=r"run.hoc"):
        av.Scene.load(write('version = 1\n[[layers]]\ninput = "cell.hoc"', "a.toml"))
    assert not (folder / "ran.txt").exists()


def test_no_input_is_overwritten_by_a_scene(command, folder, write):
    write(LAYER, "a.toml")
    status, _, errors = command(
        "render", "a.toml", "-o", "a.png", "--size", "64x64", "--save-scene", "a.toml"
    )
    assert status == 1 and "will not be overwritten" in errors
    assert (folder / "a.toml").read_text() == LAYER


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_an_image_holds_its_resolution_and_a_scene_that_draws_it_again(folder, name):
    scene = av.Scene(title="µ").add(av.load("cells/fork.swc"), cmap="viridis")
    scene.save_figure(name, width_mm=50.8, dpi=150, quality="draft")
    with Image.open(name) as image:
        assert image.width == 300
        assert [round(float(dpi)) for dpi in image.info["dpi"]] == [150, 150]
        text = image.info["Description"] if name == "a.png" else image.tag_v2[270].encode("latin-1").decode()
    (folder / "again.toml").write_text(text, encoding="utf-8")
    np.testing.assert_array_equal(av.Scene.load("again.toml").to_image(), pixels(name))


def test_the_version_1_file_opens_whole(tmp_path):
    """It is kept as it was released. Saved again, it must say every one of its keys with the same value."""
    stored = shutil.copytree(STORED, tmp_path / "stored")
    scene = av.Scene.load(stored / "scene.toml")
    scene.save(stored / "again.toml")
    before, after = (
        tomllib.loads((stored / name).read_text("utf-8")) for name in ("scene.toml", "again.toml")
    )
    assert [layer.pop("auto_style") for layer in after["layers"]] == [False] * 6
    assert after["layers"][4].pop("spike") is False
    assert after == before | {"version": 2, "style": "plain"}
    assert scene.frame_times_ms()[[0, 10, 20]] == pytest.approx([0, 0.025, 0.05])
    assert len(np.unique(rgb(scene.to_image()).reshape(-1, 3), axis=0)) > 200


def test_numpys_numbers_and_plain_lists_serve_as_arguments(folder):
    cell = av.load("cells/fork.swc")
    model = av.Maxsim(g_ratio=np.linspace(0.6, 0.8, 3)[1], node_delays=1)
    scene = av.Scene(camera=av.Camera(center_um=cell.xyz_um[2]), axes=1)
    scene.add(cell, activation=av.simulate(cell, model, stagger_ms=np.int64(1)), hide=iter(["somata"]))
    scene.save_figure("a.png", **SMALL)
    scene.save("a.toml")
    np.testing.assert_array_equal(av.Scene.load("a.toml").to_image(**SMALL), pixels("a.png"))


def test_a_lone_item_needs_no_list(folder, write):
    lone = 'hide = "somata"\nfocus = 1\nspike = { start_near_um = [0, 40, 0] }\n[[panels]]\nlayers = "fork"'
    listed = 'hide = ["somata"]\nfocus = ["fork"]\nspike = { start = [3] }'
    first, second = (
        av.Scene.load(write(LAYER + text, "a.toml")).to_image(**SMALL) for text in (lone, listed)
    )
    np.testing.assert_array_equal(first, second)


def test_a_layer_without_a_spike_stays_without_until_one_is_asked_for(command, folder):
    av.Scene().add(av.load("cells/fork.swc"), color="red", spike=False).save("a.toml")
    assert len(av.Scene.load("a.toml").frame_times_ms()) == 0
    movie = ("movie", "a.toml", "-o", "m/", "--frames", 2, "--size", "64x64")
    assert "--spike sends one" in command(*movie)[2]
    assert command(*movie, "--spike")[0] == 0
    assert (
        command("render", "a.toml", "-o", "a.png", "--color-by", "voltage", "--save-scene", "b.toml")[0] == 0
    )
    assert command("render", "b.toml", "-o", "a.png", "--color-by", "order", "--model", "maxsim")[0] == 0


def test_a_spike_that_a_file_cannot_say_is_refused(folder):
    cell = av.load("cells/fork.swc")
    for spike in (
        av.simulate(cell, class_width_um=0.2).bounds[0],
        av.simulate(cell, train_ms=[0, 1]).spikes[1],
    ):
        with pytest.raises(av.ArborviewError, match="a file cannot say"):
            av.Scene().add(cell, activation=spike).save("a.toml")


def test_cells_whose_file_is_out_of_reach_are_stored(folder, monkeypatch):
    scene = av.Scene().add(av.load("cells/fork.swc"))
    monkeypatch.chdir("cells")
    scene.save("a.toml")
    np.testing.assert_array_equal(av.Scene.load("a.toml").to_image(**SMALL), scene.to_image(**SMALL))


@pytest.mark.parametrize("options", ["--azimuth 30 --zoom 2", "--scale 2", "--size 220x220"])
def test_options_reach_panels_files_and_sizes(command, folder, options):
    first = ["--panels", "front,top", "--width-mm", 60, "--quality", "draft", "--um-per-pixel", 2]
    command("render", "cells/fork.swc", "-o", "a.png", *first, "--dpi", 99, "--save-scene", "a.toml")
    assert command("render", "a.toml", "-o", "b.png", *options.split())[0] == 0
    command(
        "render",
        "cells/fork.swc",
        "-o",
        "c.png",
        *first,
        *["--dpi", 99] * ("size" not in options),
        *options.split(),
    )
    np.testing.assert_array_equal(pixels("b.png"), pixels("c.png"))
    assert not np.array_equal(pixels("a.png"), pixels("b.png"))


@pytest.mark.parametrize("name", ["simulate", "measure", "check"])
def test_no_table_that_a_scene_names_is_overwritten(command, folder, write, name):
    write("x,y\n1,2\n", "somata.csv")
    status, _, errors = command(
        name, write(LAYER + '[[layers]]\ninput = "somata.csv"', "a.toml"), "-o", "somata.csv"
    )
    assert status == 1 and "will not be overwritten" in errors
    assert Path("somata.csv").read_text() == "x,y\n1,2\n"


def test_a_plot_saves_its_scene_and_python_can_update_it(command, folder):
    options = ("--color-by", "order", "--g-ratio", 0.5, "--against", "time", "--save-scene", "a.toml")
    assert command("plot", "cells/fork.swc", "-o", "a.png", *options)[0] == 0
    scene = av.Scene.load("a.toml")
    scene.add_label("fork", (0, 40, 0)).save("a.toml", update=True)
    content = tomllib.loads(Path("a.toml").read_text())
    assert (content["layers"][0]["color_by"], content["layers"][0]["spike"]["g_ratio"]) == ("order", 0.5)
    assert content["labels"][0]["text"] == "fork"


def test_names_must_differ():
    scene = av.Scene().add(tube((0, 0, 0), (9, 0, 0))).add(tube((0, 0, 0), (9, 0, 0)))
    assert scene._spec.names == ["tube", "tube (2)"]
    with pytest.raises(av.ArborviewError, match="a name of its own"):
        scene.add(tube((0, 0, 0), (9, 0, 0)), name="tube")
