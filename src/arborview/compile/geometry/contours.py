"""A layer's contours by name: which are drawn, in what colour and how wide."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, TypeVar

import numpy as np

from arborview.arrays import Floats
from arborview.errors import ArborviewError, sole_file, suggestion
from arborview.scene.colors import Rgb, rgb
from arborview.scene.layer import Layer

T = TypeVar("T")

BY_NAME = ("contours", "contour_colors", "contour_widths_pt")
"""The options that name contours."""

_MOST_LISTED = 30


@dataclass(frozen=True, eq=False)
class NamedContours:
    """All of a layer's that have one name, such as a border in each of many sections."""

    name: str
    polylines_um: list[Floats]
    """A closed one ends where it starts."""
    color: Rgb | None
    width_pt: float | None


def contour_names(*layers: Layer) -> list[str]:
    return list(dict.fromkeys(line.name.strip() for layer in layers for line in layer.morphology.contours))


def matches(choice: str, names: Collection[str]) -> list[str]:
    """A name stands for itself, even if it could be read as a pattern."""
    choice = choice.strip()
    return [choice] if choice in names else [name for name in names if fnmatchcase(name, choice)]


def chosen_contours(layer: Layer) -> list[NamedContours]:
    """Whether or not the layer hides its contours."""
    style, names = layer.style, contour_names(layer)
    for key in BY_NAME:
        _require_known(getattr(style, key), [layer])
    chosen = {name for choice in style.contours for name in matches(choice, names)} or names
    polylines_um: dict[str, list[Floats]] = {name: [] for name in names if name in chosen}
    for line in layer.morphology.contours:
        if (name := line.name.strip()) in polylines_um:
            polylines_um[name].append(np.vstack([line.xyz_um, line.xyz_um[: int(line.closed)]]))
    colors, widths_pt = _by_name(style.contour_colors, names), _by_name(style.contour_widths_pt, names)
    return [
        NamedContours(name, own_um, rgb(colors[name]) if name in colors else None, widths_pt.get(name))
        for name, own_um in polylines_um.items()
    ]


def drawn_contours(layer: Layer) -> list[NamedContours]:
    chosen = chosen_contours(layer)
    return [] if "contours" in layer.style.hide else chosen


def with_contour_choices(layers: Sequence[Layer], given: Mapping[str, Any]) -> tuple[Layer, ...]:
    """Each layer takes those of the options `BY_NAME` that name a contour of its own."""
    for choices in given.values():
        _require_known(choices, layers)

    def restyled(layer: Layer) -> Layer:
        names, changes = contour_names(layer), dict[str, Any]()
        for key, choices in given.items():
            own = [choice for choice in choices if matches(choice, names)]
            if key != "contours":
                changes[key] = getattr(layer.chosen, key) | {choice: choices[choice] for choice in own}
            elif own or not choices:
                changes[key] = own
            elif "contours" not in layer.chosen.hide:
                changes["hide"] = (*layer.chosen.hide, "contours")
        return layer.restyled(**changes)

    return tuple(restyled(layer) if given and layer.morphology.contours else layer for layer in layers)


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(map(repr, names[:_MOST_LISTED])) + f" and {more:,} more" * (more > 0)


def _by_name(values: Mapping[str, T], names: Collection[str]) -> dict[str, T]:
    """A name goes before a pattern, and a later pattern before an earlier one."""
    choices = sorted(values, key=lambda choice: choice.strip() in names)
    return {name: values[choice] for choice in choices for name in matches(choice, names)}


def _require_known(choices: Collection[str], layers: Sequence[Layer]) -> None:
    names = contour_names(*layers) if choices else []
    for choice in choices:
        if not matches(choice, names):
            same_letters = [name for name in names if name.casefold() == choice.casefold()]
            hint = suggestion(same_letters[0] if same_letters else choice, names)
            known = f"the names are {listed(names)}" if names else "there are no contours"
            raise ArborviewError(
                f"no contour has the name {choice!r}: {known}{hint}",
                sole_file([file for layer in layers for file in layer.files]),
            )
