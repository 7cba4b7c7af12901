"""Every option reaches every front end, with one default."""

import inspect
import re
import runpy
from dataclasses import MISSING
from functools import reduce
from pathlib import Path

import pytest
import typer
from samples import FORK

import arborview as av
from arborview.cli.main import app
from arborview.conduction.protocol import Protocol
from arborview.conduction.registry import MODELS
from arborview.options import options_of
from arborview.scene.baseline_choice import BaselineChoice
from arborview.scene.layer_inputs import ActivityFiles, Correction, ValuesFile
from arborview.scene.settings import Movie, Output, Settings, Tubes
from arborview.scene.style import LayerStyle

# For each class of options, a command and a function that must take them all.
FRONT_ENDS = [
    (LayerStyle, "render", av.Scene.add),
    (ValuesFile, "movie", av.Scene.add),
    (BaselineChoice, "render", av.Scene.add),
    (ActivityFiles, "movie", av.Scene.add),
    (Settings, "view", av.Scene),
    (av.Camera, "render", av.Camera),
    (av.Slab, "render", av.Slab),
    (Output, "render", av.Scene.save_figure),
    (Movie, "movie", av.Scene.save_movie),
    (Tubes, "convert", av.Scene.save_mesh),
    (av.Forest, "grow forest", av.Forest),
    (Protocol, "simulate", av.simulate),
    *((model, "simulate", getattr(av, model.__name__)) for model in MODELS.values()),
]


@pytest.mark.parametrize(("settings", "name"), [*(row[:2] for row in FRONT_ENDS), (Correction, "render")])
def test_the_command_has_a_flag_for_each_option(settings, name):
    command = reduce(lambda group, word: group.commands[word], name.split(), typer.main.get_command(app))
    flags = [flag for own in command.params for flag in (*own.opts, *own.secondary_opts)]
    for own in options_of(settings).values():
        assert [flags.count(flag) for flag in own.flag.split("/")] in ([1], [1, 1]), own.flag
        assert own.default is not True or "/" in own.flag, f"{own.flag} cannot be turned off"


@pytest.mark.parametrize(("settings", "function"), [row[::2] for row in FRONT_ENDS])
def test_python_has_an_argument_for_each_option_with_its_default_and_help(settings, function):
    parameters = inspect.signature(function).parameters
    for name, own in options_of(settings).items():
        assert name in parameters, f"add `{name}` to {function.__qualname__}"
        assert parameters[name].default in (None, own.default) or own.default is MISSING, name
        assert f"\n{name}: " in function.__doc__, f"decorate {function.__qualname__} with `documented`"


def test_scene_add_has_no_argument_that_nothing_takes():
    own = {"self", "morphology", "name", "activation", "spike", "values_times_ms"}
    taken = (
        own
        | options_of(LayerStyle).keys()
        | options_of(ValuesFile).keys()
        | options_of(ActivityFiles).keys()
        | options_of(BaselineChoice).keys()
    )
    assert inspect.signature(av.Scene.add).parameters.keys() <= taken, "declare it in LayerStyle"


@pytest.mark.parametrize("settings", [row[0] for row in FRONT_ENDS])
def test_each_option_is_read_somewhere_and_is_a_field(settings):
    source = "".join(path.read_text("utf-8") for path in Path(av.__file__).parent.rglob("*.py"))
    for name in options_of(settings):
        assert re.search(rf"\.{name}\b", source), f"nothing reads `{name}`"
        is_annotated = name not in vars(settings) or name in inspect.get_annotations(settings)
        assert is_annotated, f"without a type, the new default of `{name}` is ignored"


@pytest.mark.parametrize(
    ("table", "kinds"),
    [
        ("", [Settings]),
        ("[camera]", [av.Camera]),
        ("[slab]", [av.Slab]),
        ("[output]", [Output]),
        ("[movie]", [Movie]),
        ("[[layers]]", [LayerStyle, ValuesFile, BaselineChoice, Correction]),
    ],
)
def test_a_scene_file_has_a_key_for_each_option(write, table, kinds):
    with pytest.raises(av.ArborviewError, match="the keys here are") as error:
        av.Scene.load(write(f"version = 2\n{table}\nqqq = 1", "a.toml"))
    keys = str(error.value).rpartition(" are ")[2].split(", ")
    assert {name for kind in kinds for name in options_of(kind)} <= set(keys)


def test_the_reference_page_is_up_to_date():
    script = runpy.run_path(str(Path(__file__).parents[1] / "scripts" / "write_options.py"))
    assert script["PAGE"].read_text("utf-8") == script["page_text"](), "run scripts/write_options.py"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--opacity 2", "--opacity: the opacity must be from 0 to 1, not 2"),
        ("--zoom 0", "--zoom: the zoom must be a number above zero, not 0"),
        ("--azimuth nan", "--azimuth: the azimuth must be a finite number"),
        ("--center 1,2", "--center takes 3 numbers"),
        ("--hide axon", "--hide: a part to hide must be one of"),
        ("--cell-color red,blue", "--cell-color gives 2 colours for 1 arbor"),
        ("--model hh --temperature 99", "--temperature: the temperature must be from -10 to 60 °C, not 99"),
        ("--no-spike --model hh", "--no-spike goes with no option of the simulation"),
        ("--no-spike --time 1", "this needs a spike, and the layers are to have none; --spike sends one"),
    ],
)
def test_a_wrong_value_names_its_flag(command, write, tmp_path, flags, message):
    status, _, errors = command("render", write(FORK), "-o", tmp_path / "a.png", *flags.split())
    assert status == 1 and errors.startswith(f"error: {message}")


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        ("--eye-distance 500", "without --projection perspective there is no use for --eye-distance"),
        ("--surface 3", "without --color-by tissue-depth there is no use for --surface"),
        ("--eye-distance 500 --projection perspective --no-show-slab", ""),
    ],
)
def test_an_option_without_effect_draws_a_warning(command, write, tmp_path, flags, warning):
    status, _, errors = command(
        "render", write(FORK), "-o", tmp_path / "a.png", "--size", "320x180", *flags.split()
    )
    assert (status, errors.strip().removeprefix("warning: ")) == (0, warning)
