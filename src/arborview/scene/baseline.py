"""Baseline: what a layer's arrival times are set against. It is no layer itself, so nothing draws it."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from arborview.conduction.activation import Activation
from arborview.conduction.difference import Difference, Simulator
from arborview.conduction.registry import MODELS
from arborview.errors import ArborviewError, WrongType, require_choice
from arborview.morphology.arbor import Morphology
from arborview.morphology.positions import Positions
from arborview.options import part_of
from arborview.scene.origin import Origin, origin_of_sources
from arborview.scene.spike import spike_settings


@dataclass(frozen=True, kw_only=True)
class BaselineEntry(Origin):
    """In a scene file, a baseline that is read or simulated otherwise than its layer."""

    spike: dict[str, Any] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Baseline:
    """What is None follows the layer, also through changes in the window."""

    cells: Morphology | None = None
    origin: Origin | None = None
    model: str | None = None
    spike: dict[str, Any] | None = None
    """Settings of its own, as a layer has them."""
    activation: Activation | None = None
    """One that the user has simulated."""
    difference: Difference | None = None
    """`with_defaults` keeps it up to date."""

    def against(self, after: Activation, simulate: Simulator) -> "Baseline":
        if self.difference is not None and self.difference.after is after:
            return self
        cells = after.morphology if self.cells is None else self.cells
        before = self.activation or (simulate(cells, *spike_settings(self.spike)) if self.spike else None)
        if before is not None:
            return replace(self, activation=before, difference=Difference.of(before, after))
        model = MODELS[self.model]() if self.model else None
        return replace(self, difference=Difference.simulated(cells, after, model, simulate))


def baseline_of(
    given: object,
    model: str | None,
    like: Origin | None,
    read: Callable[[Origin], tuple[Morphology | Positions, Morphology | Positions]],
) -> Baseline | None:
    """From an entry, cells, an activation, or a path that is read and corrected `like` the layer."""
    if model is not None:
        require_choice("baseline_model", model, MODELS)
        if isinstance(given, Activation) or getattr(given, "spike", None):
            raise ArborviewError("this baseline has a spike of its own, so it takes no baseline_model")
    if given is None:
        return None if model is None else Baseline(model=model)
    if isinstance(given, Activation):
        return Baseline(cells=given.morphology, activation=given)
    if isinstance(given, Morphology):
        return Baseline(cells=given, model=model)
    if isinstance(given, BaselineEntry):
        origin = part_of(given, Origin)
    elif isinstance(given, str | os.PathLike):
        origin = origin_like(like, os.fspath(given))
    else:
        raise WrongType("baseline", "must be a path, a Morphology or an Activation", given)
    if isinstance(cells := read(origin)[0], Positions):
        raise ArborviewError("a baseline needs arbors, and these are positions", cells.files[0])
    return Baseline(cells=cells, origin=origin, model=model, spike=getattr(given, "spike", None))


def origin_like(like: Origin | None, path: str) -> Origin:
    if like is None or not like.sources or like.forest is not None:
        return Origin(input=path)
    first = like.sources[0]
    reading = origin_of_sources([replace(first, path=path, synapses=None)])
    keys = ("units", "scale", "axis_order", "bouton_names", "synapses")
    return replace(like, input=path, **{key: getattr(reading, key) for key in keys})
