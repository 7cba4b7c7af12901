"""From earlier versions of the scene file, with the same meaning and look."""

from dataclasses import replace

from arborview.scene.layer import Layer
from arborview.scene.style import TIMED_MODES


def from_version_1(layer: Layer) -> Layer:
    """There, neither the other layers nor the kind of output had a say in a layer's spike or its style."""
    style = layer.chosen
    if layer.spike is None and layer.positions is None and style.color_by not in TIMED_MODES:
        if layer.values is not None or not layer.morphology.has_axon:
            layer = replace(layer, spike=False)
        elif style.color or style.color_by:
            layer = replace(layer, spike=True)
    return layer.restyled(auto_style=False)
