"""--spike-times and --report, laid over a scene."""

from dataclasses import replace

from arborview.cli.console import report
from arborview.cli.options.groups import Typed
from arborview.errors import ArborviewError
from arborview.scene.activity import with_activity
from arborview.scene.layer_inputs import ActivityFiles
from arborview.scene.spec import SceneSpec


def with_typed_activity(spec: SceneSpec, typed: Typed, title: str | None) -> SceneSpec:
    """They go to the first layer that they fit."""
    errors = []
    for index, layer in enumerate(spec.layers):
        try:
            layer = layer.restyled(color_by=None, color=None) if "report" in typed else layer
            played = with_activity(layer, ActivityFiles(**typed), title, report, finds_spikes=False)
        except ArborviewError as error:
            errors.append(error)
            continue
        return replace(spec, layers=(*spec.layers[:index], played, *spec.layers[index + 1 :]))
    raise errors[0] if errors else ArborviewError("spike times and reports need cells")
