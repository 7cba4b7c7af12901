"""Write docs/options.md from the options' declarations."""

from pathlib import Path

from arborview.conduction.protocol import Protocol
from arborview.conduction.registry import MODELS
from arborview.growth.planting import Forest
from arborview.options import Option, options_of
from arborview.scene.baseline_choice import BaselineChoice
from arborview.scene.camera import Camera
from arborview.scene.layer_inputs import ActivityFiles, Correction, ValuesFile
from arborview.scene.settings import Movie, Output, Settings, Tubes
from arborview.scene.slab import Slab
from arborview.scene.style import LayerStyle

PAGE = Path(__file__).resolve().parents[1] / "docs" / "options.md"

_INTRODUCTION = """\
# Options

A key has the same name in Python and in a [scene file](scene-files.md). [Pictures](pictures.md) and
[Conduction](conduction.md) explain what the options do. `scripts/write_options.py` writes this page.
"""
_OF_THE_SPIKE = """\
`simulate`, and a layer's `spike`. The last two flags are for `simulate`'s and `measure`'s tables.
`--spike`, `--no-spike` or a `spike` of true or false say [whether there is one](pictures.md#defaults)."""
_SECTIONS = (
    ("A layer", "`Scene.add`, and `[[layers]]`.", (LayerStyle, ValuesFile, ActivityFiles, BaselineChoice)),
    ("Shrinkage", "`[[layers]]`. In Python, use `Morphology.corrected`.", (Correction,)),
    ("The scene", "`Scene`, and the top of a scene file.", (Settings,)),
    ("The camera", "`Camera`, and `[camera]`.", (Camera,)),
    ("The slab", "`Slab`, and `[slab]`.", (Slab,)),
    ("The output", "`Scene.save_figure`, and `[output]`.", (Output,)),
    ("A movie", "`Scene.save_movie`, and `[movie]`.", (Movie,)),
    ("A mesh", "`Scene.save_mesh`, and `arborview convert`. No scene file holds these.", (Tubes,)),
    ("A forest", "`Forest`, a layer's `forest`, and `arborview grow forest`.", (Forest,)),
    ("The spike", _OF_THE_SPIKE, (Protocol,)),
)


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _table(options: dict[str, Option], defaults: dict[str, dict[str, Option]]) -> list[str]:
    lines = [_row("Key", "Flag", "Meaning", "Values", *defaults), "|---" * (4 + len(defaults)) + "|"]
    for name, own in options.items():
        usual = [(each[name].default_text or "none") if name in each else "" for each in defaults.values()]
        usual = [text.replace("none", "off") if own.kind == "switch" else text for text in usual]
        takes_words = not (own.kind == "switch" or "/" in own.flag or (own.kind == "text" and own.choices))
        flags = ", ".join(f"`{flag}{f' {own.metavar}' * takes_words}`" for flag in own.flag.split("/"))
        lines.append(_row(f"`{name}`", flags, own.help, own.range_text, *usual))
    return lines


def page_text() -> str:
    lines = [_INTRODUCTION]
    for title, where, kinds in _SECTIONS:
        options = {name: own for kind in kinds for name, own in options_of(kind).items()}
        lines += [f"## {title}", "", where, "", *_table(options, {"Default": options}), ""]
    by_model = {f"In `{name}`": options_of(kind) for name, kind in MODELS.items()}
    parameters = {name: own for options in by_model.values() for name, own in options.items()}
    classes = ", ".join(f"`{kind.__name__}`" for kind in MODELS.values())
    where = f"{classes}, and a layer's `spike`. The key `model` and the flag `--model` choose one."
    return "\n".join([*lines, "## The models", "", where, "", *_table(parameters, by_model), ""])


if __name__ == "__main__":
    PAGE.write_text(page_text(), encoding="utf-8")
