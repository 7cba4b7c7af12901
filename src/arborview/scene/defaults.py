"""What a scene gets where the user says nothing, from the command, Python, a scene file or the window.

Scene files leave defaults out, so whoever changes one must add a version of the file, and a migration.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any, Literal

import numpy as np

from arborview.conduction.activation import Activation
from arborview.conduction.difference import Simulator
from arborview.conduction.interface import Model
from arborview.conduction.protocol import Protocol
from arborview.conduction.registry import usual_model_with
from arborview.conduction.simulation import run_protocol
from arborview.errors import ArborviewError, Notice, sole_file
from arborview.formats.archive.arbors_file import is_archive
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.up_axes import USUAL_UP, common_up, opposite
from arborview.scene.layer import Layer, require_model_for
from arborview.scene.palettes import palettes_of
from arborview.scene.placing import with_up
from arborview.scene.settings import CROWD_FOG, INK_FOG, Settings
from arborview.scene.spec import SceneSpec, blaming
from arborview.scene.spike import spike_settings
from arborview.scene.stubs import has_only_stubs
from arborview.scene.style import CONTEXT_OPACITY, USUAL_CONTACT_UM

Purpose = Literal["still", "movie", "window"]

SCREEN_BACKGROUND, PRINT_BACKGROUND = "#090b12", "white"
_CONTEXT_COLOR, _UNDER_FAULTS_COLOR = "#7f8aa3", "#858c9b"
_CROWD_OF_CELLS = 25


def with_defaults(spec: SceneSpec, purpose: Purpose, simulate: Simulator = run_protocol) -> SceneSpec:
    """With the spikes simulated and the styles filled in. Call it again after any change."""
    spec = with_up(spec)
    stubs = [_is_stub(layer, spec) for layer in spec.layers]
    wanted, runs, layers = (
        _firing(spec, purpose, set(compress(spec.layers, stubs))),
        dict[object, Activation](),
        list(spec.layers),
    )
    for index, layer in enumerate(layers):
        if layer in wanted and not _suffices(layer, spec):
            with blaming(spec.file if layer.origin else None, index + 1):
                key = (layer.uncorrected or layer.morphology, *_settings(layer, spec))
                runs[key] = runs.get(key) or simulate(*key)
                layers[index] = replace(layer, activation=runs[key], fires_by_default=layer.spike is None)
        elif layer.fires_by_default and layer not in wanted:
            layers[index] = replace(layer, activation=None, fires_by_default=False)
    has_spike = any(layer.activation is not None or layer.spike_trains is not None for layer in layers)
    has_trains = any(layer.spike_trains is not None for layer in layers)
    for index, layer in enumerate(layers):
        with blaming(spec.file if layer.origin else None, index + 1):
            layers[index] = styled(
                _compared(layer, simulate),
                has_spike and not (has_trains and layer.positions),
                stubs[index],
                spec.camera.up or USUAL_UP,
                is_apart=_is_apart(layer, layers, spec),
            )
    for index, palette in enumerate(palettes_of(layers) if spec.look.refined else [0] * len(layers)):
        if palette != layers[index].palette:
            layers[index] = replace(layers[index], palette=palette)
    has_course = has_spike or any(x.values and x.values.times_ms is not None for x in layers)
    if purpose == "movie" and any(stubs) and not (has_course or spec.camera_moves or spec.movie.animate):
        spec = replace(spec, movie=replace(spec.movie, animate="growth"))
    return spec if layers == list(spec.layers) else replace(spec, layers=tuple(layers))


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
    if layer.spike_trains is not None:
        filled["spike_lights"] = "axon" if has_traced_axon(layer) or layer.values else "cell"
    if scene_has_spike and _lights_up(layer):
        filled["contact_um"] = USUAL_CONTACT_UM
    elif _is_plain(layer) and chosen.faults and chosen.cmap is None:
        filled["color"] = _UNDER_FAULTS_COLOR
    elif scene_has_spike and _is_plain(layer) and layer.activation is None and not (chosen.focus or is_apart):
        filled |= {"color": _CONTEXT_COLOR, "opacity": 1.0 if _has_own_colors(layer) else CONTEXT_OPACITY}
    if not (chosen.color or "color" in filled):
        filled["color_by"] = _usual_mode(layer, bool(chosen.contact_um or "contact_um" in filled), is_stub)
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
            and _is_stub(layer, spec)
            and not _has_own_colors(layer)
        ):
            shown = "coloured by distance" + ", and a movie shows it grow along its paths" * grows
            message = (
                f"the axon is only a stub, so the whole cell is {shown}; "
                "for the spike in the stub, choose arrival with --color-by"
            )
            yield Notice("axon-stub", message, sole_file(layer.files))


def has_traced_axon(layer: Layer) -> bool:
    cells = layer.uncorrected or layer.morphology
    return cells.has_axon and not has_only_stubs(cells)


def background_of(spec: SceneSpec) -> str:
    """On a screen."""
    return spec.background or (PRINT_BACKGROUND if spec.look.outlined else SCREEN_BACKGROUND)


def fog_of(spec: SceneSpec) -> float:
    if spec.look.see_through:
        return 0.0
    usual = CROWD_FOG if is_crowd(spec.layers) else INK_FOG * spec.look.outlined
    return usual if spec.fog is None else spec.fog


def is_crowd(layers: Sequence[Layer]) -> bool:
    return sum(max(len(x.morphology.somata), len(x.morphology.cell_names)) for x in layers) >= _CROWD_OF_CELLS


def _compared(layer: Layer, simulate: Simulator) -> Layer:
    if layer.baseline is None or layer.activation is None:
        return layer
    baseline = layer.baseline.against(layer.activation, simulate)
    return layer if baseline is layer.baseline else replace(layer, baseline=baseline)


def _is_apart(layer: Layer, layers: Sequence[Layer], spec: SceneSpec) -> bool:
    """Whether it has views, and shares none of them with a spike."""
    firing = {x.name for x in layers if x.activation is not None or x.spike_trains is not None}
    views = [x.layers for x in spec.panels if x.plot is None and layer.name in (x.layers or [layer.name])]
    return spec.look.refined and bool(views) and all(names and firing.isdisjoint(names) for names in views)


def _is_stub(layer: Layer, spec: SceneSpec) -> bool:
    """A spike in a stub would leave nearly all of the cell grey and still."""
    return (
        spec.look.refined
        and layer.chosen.auto_style
        and layer.spike_trains is None
        and has_only_stubs(layer.uncorrected or layer.morphology)
    )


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


def _firing(spec: SceneSpec, purpose: Purpose, stubs: set[Layer]) -> set[Layer]:
    """The layers that need a spike. An axon goes without only as a stub, or where nothing would show one."""
    free = [x for x in spec.layers if x.positions is None and (x.activation is None or x.fires_by_default)]
    asked = {x for x in free if _asks_for_spike(x) or x.chosen.needs_simulation or x.baseline}
    plays, possible = shows_time(spec, purpose), set(carriers(spec.layers))
    # Other layers would show it: as a context, or by somata that light up.
    shown = any(
        x.chosen.contact_um or _lights_up(x) or (x not in possible and _is_plain(x) and not x.chosen.color)
        for x in spec.layers
    )
    others_play = bool(asked) or any(
        (x.activation and not x.fires_by_default) or (x.values and x.values.times_ms is not None)
        for x in spec.layers
    )
    must_move = purpose != "window" and not spec.camera_moves

    def fires(layer: Layer) -> bool:
        plots = _plots_of(layer, spec)
        # Distances come from the activation's cells when only the picture is corrected.
        if layer.uncorrected is not None:
            return True
        if layer.spike_trains is not None:
            return has_traced_axon(layer) and (
                plays or bool(plots - {None}) or _usual_mode(layer, False, False) == "arrival"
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
    if isinstance(layer.spike, dict) and layer.values is not None and layer.values.times_ms is not None:
        points = layer.spike.keys() & {"trace", "trace_near_um"}
        return not points or bool(layer.spike.keys() - points - {"model"})
    return layer.spike not in (None, False)


def _plots_of(layer: Layer, spec: SceneSpec) -> set[str | None]:
    return {panel.plot for panel in spec.panels if layer.name in (panel.layers or [layer.name])}


def _is_tracing(layer: Layer) -> bool:
    """Unlike a forest, it may be an axon whose points have no type."""
    origin = layer.origin
    sources = layer.morphology.sources if origin is None else [] if origin.forest else origin.sources
    return bool(sources) and not is_archive(Path(sources[0].path))


def _lights_up(layer: Layer) -> bool:
    return layer.positions is not None and layer.chosen.auto_style


def _is_plain(layer: Layer) -> bool:
    """Arbors whose colours show nothing that the user has asked for."""
    chosen = layer.chosen
    unasked = not (layer.values or layer.baseline) and chosen.color_by is None and chosen.color_range is None
    return layer.positions is None and chosen.auto_style and unasked and layer.spike_trains is None


def _has_own_colors(layer: Layer) -> bool:
    """As many as it has cells."""
    return len(layer.chosen.cell_colors) >= len(layer.morphology.cell_names)


def _usual_mode(layer: Layer, has_contacts: bool, is_stub: bool) -> str:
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


def _suffices(layer: Layer, spec: SceneSpec) -> bool:
    """Whether the spike that the layer got earlier still serves."""
    if (run := layer.activation) is None:
        return False
    usual = usual_model(layer, spec)
    lacks_traces = "traces" in _plots_of(layer, spec) and usual.has_voltage and run.traces is None
    lacks_myelin = usual.has_myelin > run.model.has_myelin and layer.spike is None
    return run.model.has_voltage >= usual.has_voltage and not (lacks_traces or lacks_myelin)


def _settings(layer: Layer, spec: SceneSpec) -> tuple[Model, Protocol]:
    table = layer.spike if isinstance(layer.spike, dict) else {}
    model, protocol = spike_settings({"model": usual_model(layer, spec).name, **table})
    is_traced = "traces" in _plots_of(layer, spec) and usual_model(layer, spec).has_voltage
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
