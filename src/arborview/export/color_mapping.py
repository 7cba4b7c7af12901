"""A picture's colour scales as matplotlib knows them, for a user's own colour bar."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.colors import ListedColormap, NoNorm, Normalize

from arborview.compile.camera.framing import Pose
from arborview.compile.color.color_scale import ColorScale, with_depth
from arborview.errors import ArborviewError, suggestion
from arborview.layout.figure_layout import FigureLayout
from arborview.scene.color_maps import register_color_maps

_POINTED_ENDS = {(False, False): False, (True, False): "min", (False, True): "max", (True, True): "both"}


class _CategoryNorm(NoNorm):
    """It maps as `Normalize` does. But for a `NoNorm`, a colour bar has its ticks at the whole numbers."""

    def __call__(self, value: Any, clip: bool | None = None) -> Any:
        return Normalize.__call__(self, value, clip)


def mapping_of(layout: FigureLayout, layer: str | None) -> ScalarMappable:
    register_color_maps()
    names, file = [own.name for own in layout.compiled.layers], layout.spec.file
    if layer is not None and layer not in names:
        raise ArborviewError(f"no layer is named {layer!r}{suggestion(layer, names)}", file)
    scales = _scales(layout, layer)
    if not scales:
        what = "the scene" if layer is None else f"the layer {layer!r}"
        raise ArborviewError(f"{what} is in plain colours, so it has no colour mapping; see color_by", file)
    if len(scales) > 1:
        choices = ", ".join(f"{name!r} for {scale.title}" for scale, name in scales.items())
        raise ArborviewError(f"the layers are coloured in several ways, so name one: {choices}", file)
    return _mappable(layout, *scales)


def offer_color_mapping(axes: Axes, layout: FigureLayout) -> None:
    """Makes the first scale the axes' current image, as `imshow` does, for a bare `plt.colorbar()`."""
    for scale in list(_scales(layout, None))[:1]:
        mapping = _mappable(layout, scale)
        stand_in = PathCollection([], cmap=mapping.cmap, norm=mapping.norm, visible=False)
        axes.add_collection(stand_in, autolim=False)
        axes._sci(stand_in)  # `plt.sci` serves only pyplot's current axes.


def _scales(layout: FigureLayout, layer: str | None) -> dict[ColorScale, str]:
    """Each with the name of a layer that has it."""
    return {
        material.scale: batch.layer.name
        for batch, material in layout.compiled.materials.items()
        if material.scale.mode and layer in (None, batch.layer.name)
    }


def _mappable(layout: FigureLayout, scale: ColorScale) -> ScalarMappable:
    """Categories are numbered from 0, in the legend's order."""
    if scale.legend:
        colors = scale.colors[[index for _, index in scale.legend]]
        return ScalarMappable(_CategoryNorm(-0.5, len(colors) - 0.5), ListedColormap(colors))
    depths_um = [np.ptp(panel.view(Pose()).cell_depths_um) for panel in layout.views]
    scale = with_depth(scale, float(max(depths_um, default=1.0)))
    cmap = ListedColormap(scale.colors, scale.title)
    cmap.colorbar_extend = _POINTED_ENDS[scale.clipped]  # type: ignore[assignment]
    return ScalarMappable(Normalize(*scale.limits), cmap)
