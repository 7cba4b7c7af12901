"""How a layer looks where the user says nothing."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from arborview.arrays import Mask
from arborview.errors import ArborviewError, Notice, sole_file
from arborview.morphology.up_axes import common_up, opposite
from arborview.scene.layer import Layer, require_model_for
from arborview.scene.spec import SceneSpec
from arborview.scene.stubs import has_only_stubs, traced_axons
from arborview.scene.style import CONTEXT_OPACITY, USUAL_CONTACT_UM

_CONTEXT_COLOR, _UNDER_FAULTS_COLOR = "#7f8aa3", "#858c9b"


def styled(
    layer: Layer,
    scene_has_spike: bool = False,
    is_stub: bool = False,
    up: str | None = None,
    *,
    is_apart: bool = False,
) -> Layer:
    chosen, filled = layer.chosen, dict[str, Any]()
    if layer.positions is None and layer.activation is None:
        require_model_for(chosen.color_by, None)
    is_still = layer.spike is False and layer.positions is None and layer.activation is None
    if is_still and chosen.color_by == "arrival" and chosen.auto_style and not chosen.contact_um:
        raise ArborviewError("colouring by arrival needs a spike, and this layer is to have none")
    if chosen.color_by == "difference" and layer.positions is None and layer.activation is None:
        raise ArborviewError("colouring by difference needs a spike, and this layer has none")
    if scene_has_spike and lights_up(layer):
        filled["contact_um"] = USUAL_CONTACT_UM
    elif is_plain(layer) and chosen.faults and chosen.cmap is None:
        filled["color"] = _UNDER_FAULTS_COLOR
    elif scene_has_spike and is_plain(layer) and layer.activation is None and not (chosen.focus or is_apart):
        filled |= {"color": _CONTEXT_COLOR, "opacity": 1.0 if _has_own_colors(layer) else CONTEXT_OPACITY}
    if not (chosen.color or "color" in filled):
        filled["color_by"] = usual_mode(layer, bool(chosen.contact_um or "contact_um" in filled), is_stub)
    if (chosen.color_by or filled.get("color_by")) == "tissue-depth":
        filled["depth_axis"] = opposite(up or common_up(layer.morphology.up_axes))
    filled = {name: value for name, value in filled.items() if getattr(chosen, name) is None}
    return layer if filled == layer.defaults else replace(layer, defaults=filled)


def stub_notices(spec: SceneSpec) -> Iterator[Notice]:
    """For a scene that has its defaults."""
    for layer in spec.layers:
        grows = spec.movie.animate == "growth" and layer.activation is None
        if (
            layer.defaults.get("color_by") == "distance"
            and counts_as_stub(layer, spec)
            and not _has_own_colors(layer)
        ):
            shown = "coloured by distance" + ", and a movie shows it grow along its paths" * grows
            message = (
                f"the axon is only a stub, so the whole cell is {shown}; "
                "for the spike in the stub, choose arrival with --color-by"
            )
            yield Notice("axon-stub", message, sole_file(layer.files))


def lit_whole(layer: Layer) -> Mask:
    """The cells whose dendrites light with their spikes: by default, those that have little else to show."""
    chosen = layer.chosen.spike_lights
    if chosen is None and layer.spike_trains is not None and layer.values is None and layer.positions is None:
        return ~traced_axons(layer.uncorrected or layer.morphology)
    return np.full(layer.cell_count, chosen == "cell" and layer.spike_trains is not None)


def has_traced_axon(layer: Layer) -> bool:
    cells = layer.uncorrected or layer.morphology
    return cells.has_axon and not has_only_stubs(cells)


def counts_as_stub(layer: Layer, spec: SceneSpec) -> bool:
    """A spike in a stub would leave nearly all of the cell grey and still."""
    return (
        spec.look.refined
        and layer.chosen.auto_style
        and layer.spike_trains is None
        and has_only_stubs(layer.uncorrected or layer.morphology)
    )


def lights_up(layer: Layer) -> bool:
    return layer.positions is not None and layer.chosen.auto_style


def is_plain(layer: Layer) -> bool:
    """Arbors whose colours show nothing that the user has asked for."""
    chosen = layer.chosen
    unasked = not (layer.values or layer.baseline) and chosen.color_by is None and chosen.color_range is None
    return layer.positions is None and chosen.auto_style and unasked and layer.spike_trains is None


def _has_own_colors(layer: Layer) -> bool:
    """As many as it has cells."""
    return len(layer.chosen.cell_colors) >= len(layer.morphology.cell_names)


def usual_mode(layer: Layer, has_contacts: bool, is_stub: bool) -> str:
    if layer.positions is not None:
        return "arrival" if has_contacts else "kind" if layer.table_column else "tissue-depth"
    if layer.values is not None:
        return "values"
    if layer.baseline is not None and layer.activation is not None:
        return "difference"
    if layer.table_column is not None:
        return layer.usual_column
    if layer.spike_trains is not None:
        return "arrival" if has_traced_axon(layer) and layer.spike is not False else "cell"
    if is_stub and (layer.activation is None or layer.fires_by_default):
        return "distance"
    stays_grey = layer.morphology.has_axon and not layer.chosen.auto_style
    return "arrival" if layer.activation is not None or stays_grey else "distance"
