"""Messages in the window's words: advice that names a flag names the window's control instead, or goes."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from typing import NamedTuple

from arborview.columns.parameters import Parameters
from arborview.conduction.protocol import Protocol
from arborview.conduction.registry import MODELS
from arborview.errors import ArborviewError, Notice
from arborview.growth.planting import Forest
from arborview.options import options_of
from arborview.scene.settings import Movie, Output, Settings
from arborview.scene.slab import Slab
from arborview.scene.style import LayerStyle
from arborview.viewer.model import rows

_OPEN, _SPIKE = "the Open dialog", "the Spike tab"
_TOOLS = {
    "--start": "the Start spike tool",
    "--start-near": "the Start spike tool",
    "--join": "the Graft tool",
    "--graft": "the Graft tool",
    "--prune": "“Prune” in the Selection tab",
    "--repair": "“Repair” in the Faults tab",
    "--synapses": "opening both files together",
    "--spike-times": "“Open spike times” in the File menu",
    "--report": "“Open a report” in the File menu",
    "--delay": "the table of starts in the Spike tab",
    "--time": "the time slider",
    "--window": "the “Window” slider",
    "--hide-cell": "the list of cells",
}
# A flag stands alone, unlike the dashes in a path or in "--a.swc".
_FLAG = re.compile(r"(?<![^\s(`])--[a-z][a-z0-9-]*+(?![\w/\\]|\.\w)")
_VALUE = r"(?:[ =](?:[A-Z]+=)?(?P<value>{}-?\d(?:[\d.,:x-]*\d)?|(?P<metavar>[A-Z][A-Z_,:]*))(?!\w))?"
_COMMAND = r"\b(?:arborview \w+|edit) (?:[A-Z]+ )?"
_QUOTED = r"(?<!\w)'[^']*'(?!\w)|\"[^\"]*\""
_STAND_IN = "\0"


class _Control(NamedTuple):
    label: str
    place: str
    choices: Collection[str] = ()


def worded(message: ArborviewError | Notice, names: Iterable[str] = ()) -> str:
    """The message's own file, whatever it quotes, and the `names` of cells and files stay as they are."""
    own = [name for name in (*_files_of(message), *names) if "--" in name]
    pattern = "|".join([*map(re.escape, sorted(own, key=len, reverse=True)), _QUOTED])
    kept: list[str] = []

    def hidden(match: re.Match[str]) -> str:
        kept.append(match[0])
        return f"{_STAND_IN}{len(kept) - 1}{_STAND_IN}"

    text = re.sub(pattern, hidden, str(message).replace(_STAND_IN, ""))
    text = re.sub(r" \([^()]*\)", lambda aside: _reworded(aside[0]) or "", text)
    first, *others = re.split(r"(?=; |\. [A-Z])", text)
    while _reworded(first) is None and ", " in first[: _first_flag(first)]:
        first = first[: first.rindex(", ", 0, _first_flag(first))]
    # The cause itself cannot go, so there a flag becomes plain words.
    clauses = [_reworded(first) or _FLAG.sub(lambda flag: flag[0][2:].replace("-", " "), first)]
    clauses += [_reworded(clause) or "" for clause in others]
    return re.sub(f"{_STAND_IN}(\\d+){_STAND_IN}", lambda match: kept[int(match[1])], "".join(clauses))


def _first_flag(clause: str) -> int:
    return next(flag.start() for flag in _FLAG.finditer(clause))


def _files_of(message: BaseException | Notice | None) -> list[str]:
    """An error in a scene file holds the text of the one that caused it."""
    files = []
    while message is not None:
        files.append(getattr(message, "file", None) or "")
        message = getattr(message, "__context__", None)
    return files


def _reworded(clause: str) -> str | None:
    """None if it names a flag that the window has nothing for. Other programs' flags are not ours."""
    if re.search(r"\b(pip|apt-get|apt|dnf|zypper) install\b|\bpacman -S\b", clause):
        return clause
    for flag in _FLAG.findall(clause):
        control = _controls().get(flag)
        if control is None and flag not in _TOOLS:
            return None
        words = "".join(f"{re.escape(word)}|" for word in (control.choices if control else ()))
        whole = rf"(?P<verb>\badd )?`?(?:{_COMMAND})?{flag}(?![\w-])" + _VALUE.format(words) + "`?"
        clause = re.sub(whole, lambda match, flag=flag: _named(flag, match), clause, count=1)  # type: ignore[misc]
    return clause


def _named(flag: str, match: re.Match[str]) -> str:
    verb = "use " * bool(match["verb"])
    if flag in _TOOLS:
        return verb + _TOOLS[flag]
    label, place, choices = _controls()[flag]
    if (value := match["value"]) and not match["metavar"]:
        label += f": {choices.get(value, value) if isinstance(choices, Mapping) else value}"
    return f"{verb}“{label}”" + f" in {place}" * (place not in match.string)


@cache
def _controls() -> dict[str, _Control]:
    """By flag. Where two options share one, the first holds."""
    controls = {
        "--units": _Control(rows.UNITS, _OPEN, {**rows.UNIT_TITLES, "µm": "µm"}),
        "--scale": _Control(rows.VOXEL_SIZE, _OPEN),
        "--run-hoc": _Control(rows.RUN_HOC, _OPEN),
        "--model": _Control("Model", _SPIKE, {name: kind.title for name, kind in MODELS.items()}),
    }
    for place, settings, shown in (
        (_SPIKE, Protocol, options_of(Protocol).keys() - rows.PROTOCOL_ELSEWHERE),
        *((_SPIKE, kind, options_of(kind)) for kind in MODELS.values()),
        ("the layer's style", LayerStyle, options_of(LayerStyle).keys() - rows.STYLE_ELSEWHERE),
        ("the Scene tab", Settings, options_of(Settings).keys() - rows.SETTINGS_ELSEWHERE),
        ("the Scene tab", Slab, options_of(Slab)),
        ("the figure's dialog", Output, (*rows.OF_PRINT, "quality")),
        ("the movie's dialog", Movie, options_of(Movie)),
        ("the block's dialog", Parameters, options_of(Parameters)),
        ("the forest's dialog", Forest, rows.OF_FOREST),
    ):
        for own in map(options_of(settings).__getitem__, shown):
            controls.setdefault(own.flag.partition("/")[0], _Control(own.label, place, own.choices))
    return controls
