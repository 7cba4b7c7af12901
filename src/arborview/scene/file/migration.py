"""From earlier versions of the scene file, with the same meaning and look."""

from dataclasses import replace

from arborview.scene.layer import Layer
from arborview.scene.spec import SceneSpec
from arborview.scene.style import SIMULATED_MODES


def from_version_1(spec: SceneSpec) -> SceneSpec:
    """There, no layer changed its look for another, and an axon fired whatever its colours."""

    def spike_of(layer: Layer) -> bool | None:
        if layer.values is not None:
            return False
        if layer.morphology.has_axon:
            return True if layer.chosen.color or layer.chosen.color_by else None
        return False if spec.camera_moves or layer.uncorrected is not None else None

    def migrated(layer: Layer) -> Layer:
        unsaid = (
            layer.spike is None and layer.positions is None and layer.chosen.color_by not in SIMULATED_MODES
        )
        return replace(layer, spike=spike_of(layer) if unsaid else layer.spike).restyled(auto_style=False)

    return replace(spec, layers=tuple(map(migrated, spec.layers)))
