"""What --baseline and --baseline-model do to a scene."""

from collections.abc import Sequence
from dataclasses import replace

from arborview.cli.options.groups import Typed
from arborview.conduction.difference import Difference
from arborview.errors import ArborviewError
from arborview.scene.baseline import baseline_of
from arborview.scene.baseline_choice import BaselineChoice
from arborview.scene.builder import Builder
from arborview.scene.layer import Layer
from arborview.scene.spec import SceneSpec
from arborview.scene.style import NO_COLORING
from arborview.scene.usual_spikes import carriers


def with_baseline(spec: SceneSpec, typed: Typed, builder: Builder) -> SceneSpec:
    """The flags replace a scene file's baseline, and any other colouring that it has."""
    choice, layers = BaselineChoice(**typed), carriers(spec.layers)
    if not layers:
        raise ArborviewError("a baseline goes with arbors, and there are none")
    if choice.baseline is not None and len(layers) > 1:
        cause = "--baseline goes with one layer of axons; give each layer its own in a scene file"
        raise ArborviewError(cause, spec.file)

    def compared(layer: Layer) -> Layer:
        baseline = baseline_of(choice.baseline, choice.baseline_model, layer.origin, builder.cells)
        return replace(layer if layer.baseline else layer.restyled(**NO_COLORING), baseline=baseline)

    return replace(spec, layers=tuple(compared(x) if x in layers else x for x in spec.layers))


def difference_of(layers: Sequence[Layer]) -> Difference | None:
    """Of a lone layer that has a baseline and a spike."""
    return layers[0].difference if len(layers) == 1 and layers[0].baseline and layers[0].activation else None
