"""The colour map that each quantity gets by default, so that no two in a picture share one."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from arborview.scene.color_maps import ramp
from arborview.scene.layer import Layer
from arborview.scene.style import ARBOR_MODES

# Each palette has a map for a dark ground and one for a light ground.
_PALETTES = (("dawn", "dusk"), ("lagoon", "fjord"), ("sand", "umber"), ("frost", "slate"))
_OF_VOLTAGE = ("spark", "ember")
"""These have the hues of the first palette, and so count as that."""
# Earlier is blue and later is red. The middle is a sand that shows on its ground, and is no dendrite's grey.
_OF_DIFFERENCE = ("tide", "shore")
_RANKS = {
    mode: rank for rank, mode in enumerate(dict.fromkeys(("arrival", "voltage", "values", *ARBOR_MODES)))
}
_ALIKE_IN_RGB = 0.17


def usual_cmap(layer: Layer, on_dark: bool) -> str:
    if layer.mode == "difference":
        return _OF_DIFFERENCE[not on_dark]
    name = (_OF_VOLTAGE if (layer.mode, layer.palette) == ("voltage", 0) else _PALETTES[layer.palette])[
        not on_dark
    ]
    # For depth, the colour that stands out most comes first.
    return f"{name}_r" if layer.mode == "depth" and on_dark else name


def palettes_of(layers: Sequence[Layer]) -> list[int]:
    """For each layer, whatever their order. Arrival chooses first."""
    ramps = [x for x in layers if x.mode not in (None, "difference") and not x.is_categorical]
    chosen = [(x.quantity, x.style.cmap) for x in ramps if x.style.cmap]
    palettes: dict[tuple[str, ...], int] = {}
    for quantity in _in_order([x for x in ramps if not x.style.cmap]):
        others = [cmap for own, cmap in chosen if own != quantity]
        unused = [n for n in range(len(_PALETTES)) if n not in palettes.values()]
        free = [n for n in unused if not any(_is_palette(cmap, n) for cmap in others)]
        # Arrival gives up its usual map only to that very map, and not to one that is like it.
        distinct = (n for n in free if (quantity[0], n) == ("arrival", 0) or not _resembles(others, n))
        palettes[quantity] = next(chain(distinct, free, [len(palettes) % len(_PALETTES)]))
    categories = _in_order([x for x in layers if x.is_categorical and not x.style.cmap])
    palettes |= {quantity: rank for rank, quantity in enumerate(categories)}
    return [palettes.get(layer.quantity, 0) for layer in layers]


def _in_order(layers: Sequence[Layer]) -> list[tuple[str, ...]]:
    return sorted({x.quantity for x in layers}, key=lambda own: (_RANKS.get(own[0], len(_RANKS)), own))


def _is_palette(cmap: str, palette: int) -> bool:
    return cmap.removesuffix("_r") in (*_PALETTES[palette], *_OF_VOLTAGE * (palette == 0))


def _resembles(cmaps: Sequence[str], palette: int) -> bool:
    """Whether a quarter of one of the palette's maps lies close to colours of one of these."""
    return any(
        np.quantile(np.linalg.norm(ramp(own, 16)[:, None] - ramp(cmap, 64), axis=2).min(axis=1), 0.25)
        < _ALIKE_IN_RGB
        for own in _PALETTES[palette]
        for cmap in cmaps
    )
