"""Which layers fire, and by what model, where the user says nothing."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from arborview.conduction.interface import Model
from arborview.conduction.protocol import Protocol
from arborview.conduction.registry import usual_model_with
from arborview.formats.archive.arbors_file import is_archive
from arborview.morphology.arbor import Morphology, cell_of
from arborview.scene.layer import Layer
from arborview.scene.settings import Settings
from arborview.scene.spec import SceneSpec
from arborview.scene.spike import spike_settings
from arborview.scene.usual_styles import (
    has_traced_axon,
    is_plain,
    lights_up,
    usual_mode,
)

TRACE_KEYS = {"trace", "trace_near_um"}
"""Of a layer's spike. Where it has values over time, these points are theirs."""

Purpose = Literal["still", "movie", "window"]


def carriers(layers: Sequence[Layer]) -> list[Layer]:
    """The layers that a spike would run through: those with an axon or, failing any, all arbors."""
    arbors = [layer for layer in layers if layer.positions is None]
    return [layer for layer in arbors if layer.morphology.has_axon] or arbors


def shows_time(spec: SceneSpec, purpose: Purpose) -> bool:
    return spec.movie.animate is None and (purpose != "still" or spec.output.is_timed)


def usual_model(layer: Layer, spec: SceneSpec) -> type[Model]:
    is_traced = "traces" in _plots_of(layer, spec) and not (layer.spike_trains and layer.values)
    needs_voltage = layer.chosen.color_by == "voltage" or is_traced
    return usual_model_with(voltage=needs_voltage, myelin=layer.chosen.shows_myelin)


def _asks_for_time(spec: SceneSpec, purpose: Purpose) -> bool:
    """Whether the user has set something that only a spike gives a meaning."""
    movie = spec.movie
    if (
        spec.window_ms
        or spec.wave_style != Settings.wave_style
        or any(x.chosen.contact_um for x in spec.layers)
    ):
        return True
    if purpose != "movie":
        return spec.output.is_timed
    has_keys = any(key.time_ms is not None for key in spec.keyframes)
    return (
        has_keys or movie.follow is not None or bool(movie.time_range_ms or movie.slow_motion or movie.holds)
    )


def firing_layers(spec: SceneSpec, purpose: Purpose, stubs: set[Layer]) -> set[Layer]:
    """The layers that need a spike. An axon goes without only as a stub, or where nothing would show one."""
    free = [x for x in spec.layers if x.positions is None and (x.activation is None or x.fires_by_default)]
    asked = {x for x in free if _asks_for_spike(x) or x.chosen.needs_simulation or x.baseline}
    plays, possible = shows_time(spec, purpose), set(carriers(spec.layers))
    # Other layers would show it: as a context, or by somata that light up.
    shown = any(
        x.chosen.contact_um or lights_up(x) or (x not in possible and is_plain(x) and not x.chosen.color)
        for x in spec.layers
    )
    others_play = bool(asked) or any(
        (x.activation and not x.fires_by_default) or x.has_changing_values for x in spec.layers
    )
    must_move = purpose != "window" and not spec.camera_moves

    def fires(layer: Layer) -> bool:
        plots = _plots_of(layer, spec)
        # Distances come from the activation's cells when only the picture is corrected.
        if layer.uncorrected is not None:
            return True
        if layer.spike_trains is not None:
            return has_traced_axon(layer) and (
                plays or bool(plots - {None}) or usual_mode(layer, False, False) == "arrival"
            )
        if layer.values is not None or any(x.spike_trains is not None for x in spec.layers):
            return False
        if plots & {"histogram", "traces"}:
            return True
        if layer in stubs:
            is_played = purpose == "window" and len(stubs) == len(spec.layers)
            return possible <= stubs and (is_played or _asks_for_time(spec, purpose))
        if layer.morphology.has_axon:
            return (
                plays or shown or "dendrogram" in plots or not (layer.chosen.color or layer.chosen.color_by)
            )
        return plays and not others_play and (must_move or _is_tracing(layer))

    return {x for x in free if x.spike is not False and (x in asked or (x in possible and fires(x)))}


def _asks_for_spike(layer: Layer) -> bool:
    """With values over time, points to trace are theirs and ask for none."""
    if isinstance(layer.spike, dict) and layer.has_changing_values:
        points = layer.spike.keys() & TRACE_KEYS
        return not points or bool(layer.spike.keys() - points - {"model"})
    return layer.spike not in (None, False)


def _plots_of(layer: Layer, spec: SceneSpec) -> set[str | None]:
    return {panel.plot for panel in spec.panels if layer.name in (panel.layers or [layer.name])}


def _is_tracing(layer: Layer) -> bool:
    """Unlike a forest, it may be an axon whose points have no type."""
    origin = layer.origin
    sources = layer.morphology.sources if origin is None else [] if origin.forest else origin.sources
    return bool(sources) and not is_archive(Path(sources[0].path))


def spike_suffices(layer: Layer, spec: SceneSpec) -> bool:
    """Whether the spike that the layer got earlier still serves."""
    if (run := layer.activation) is None:
        return False
    usual = usual_model(layer, spec)
    lacks_traces = "traces" in _plots_of(layer, spec) and usual.has_voltage and run.traces is None
    lacks_myelin = usual.has_myelin > run.model.has_myelin and layer.spike is None
    return run.model.has_voltage >= usual.has_voltage and not (lacks_traces or lacks_myelin)


def usual_settings(layer: Layer, spec: SceneSpec) -> tuple[Model, Protocol]:
    table = layer.spike if isinstance(layer.spike, dict) else {}
    if layer.spike_trains is not None and layer.values is not None:
        table = {key: value for key, value in table.items() if key not in TRACE_KEYS}
    usual = usual_model(layer, spec)
    model, protocol = spike_settings({"model": usual.name, **table})
    is_traced = "traces" in _plots_of(layer, spec) and usual.has_voltage
    if is_traced and not (protocol.trace or protocol.trace_near_um):
        protocol = replace(protocol, trace=_usual_traces(layer.uncorrected or layer.morphology))
    return model, protocol


def _usual_traces(cells: Morphology) -> tuple[str, ...]:
    """A point near the first axon's start, a terminal at the median distance, and the farthest."""
    structure = cells.structure
    tips = structure.axon_terminals[~cells.detached[structure.axon_terminals]]
    if len(tips) == 0:
        return ()
    tips = tips[np.argsort(structure.distance_um[tips])]
    origins = structure.axon_origins[~cells.detached[structure.axon_origins]]
    rows = np.array(list(dict.fromkeys([origins[0], tips[(len(tips) - 1) // 2], tips[-1]])))
    names = [f"{cells.cell_names[cell]}:" * (len(cells.cell_names) > 1) for cell in cell_of(cells, rows)]
    return tuple(f"{name}{point}" for name, point in zip(names, cells.point_id[rows], strict=True))
