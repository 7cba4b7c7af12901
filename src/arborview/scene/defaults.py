"""What a scene gets where the user says nothing, from the command, Python, a scene file or the window.

`usual_spikes` and `usual_styles` hold its parts. Scene files leave defaults out, so whoever changes one
must add a version of the file, and a migration.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

from arborview.conduction.activation import Activation
from arborview.conduction.difference import Simulator
from arborview.conduction.simulation import run_protocol
from arborview.morphology.up_axes import USUAL_UP
from arborview.scene.layer import Layer
from arborview.scene.palettes import palettes_of
from arborview.scene.placing import with_up
from arborview.scene.settings import CROWD_FOG, INK_FOG
from arborview.scene.spec import SceneSpec, blaming
from arborview.scene.usual_spikes import (
    Purpose,
    firing_layers,
    spike_suffices,
    usual_settings,
)
from arborview.scene.usual_styles import (
    counts_as_stub,
    styled,
)

SCREEN_BACKGROUND, PRINT_BACKGROUND = "#090b12", "white"
_CROWD_OF_CELLS = 25


def with_defaults(spec: SceneSpec, purpose: Purpose, simulate: Simulator = run_protocol) -> SceneSpec:
    """With the spikes simulated and the styles filled in. Call it again after any change."""
    spec = with_up(spec)
    stubs = [counts_as_stub(layer, spec) for layer in spec.layers]
    wanted, runs, layers = (
        firing_layers(spec, purpose, set(compress(spec.layers, stubs))),
        dict[object, Activation](),
        list(spec.layers),
    )
    for index, layer in enumerate(layers):
        if layer in wanted and not spike_suffices(layer, spec):
            with blaming(spec.file if layer.origin else None, index + 1):
                key = (layer.uncorrected or layer.morphology, *usual_settings(layer, spec))
                runs[key] = runs.get(key) or simulate(*key)
                layers[index] = replace(layer, activation=runs[key], fires_by_default=layer.spike is None)
        elif layer.fires_by_default and layer not in wanted:
            layers[index] = replace(layer, activation=None, fires_by_default=False)
    has_spike = any(layer.activation is not None or layer.spike_trains is not None for layer in layers)
    has_trains = any(layer.spike_trains is not None for layer in layers)
    for index, layer in enumerate(layers):
        with blaming(spec.file if layer.origin else None, index + 1):
            # Somata light up by contact only with a spike of ours.
            beside_spike = has_spike and not (has_trains and layer.positions is not None)
            up, is_apart = spec.camera.up or USUAL_UP, _is_apart(layer, layers, spec)
            layers[index] = styled(
                _compared(layer, simulate), beside_spike, stubs[index], up, is_apart=is_apart
            )
    for index, palette in enumerate(palettes_of(layers) if spec.look.refined else [0] * len(layers)):
        if palette != layers[index].palette:
            layers[index] = replace(layers[index], palette=palette)
    has_course = has_spike or any(x.has_changing_values for x in layers)
    if purpose == "movie" and any(stubs) and not (has_course or spec.camera_moves or spec.movie.animate):
        spec = replace(spec, movie=replace(spec.movie, animate="growth"))
    return spec if layers == list(spec.layers) else replace(spec, layers=tuple(layers))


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
