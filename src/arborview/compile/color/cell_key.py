"""The legend of the cells that have a colour of their own."""

from collections.abc import Iterable

import numpy as np

from arborview.compile.color.color_scale import ColorScale
from arborview.compile.geometry.batches import chosen_cells
from arborview.scene.colors import rgb
from arborview.scene.layer import Layer

_MOST_KEYED = 40


def cell_keys(layers: Iterable[Layer]) -> list[ColorScale]:
    """One or none. A cell goes by its name, and several that were chosen at once by their pattern."""
    entries, count = dict[tuple[str, str], None](), 0
    for layer in layers:
        left = ~chosen_cells(layer, layer.style.hide_cells)
        count += left.sum()
        for choice, color in layer.style.cell_colors.items():
            own = np.flatnonzero(left & chosen_cells(layer, [choice]))
            left[own] = False
            is_named = len(own) == 1 and layer.positions is None
            if len(own):
                entries[layer.morphology.cell_names[own[0]] if is_named else choice, color] = None
    if count < 2 or not 0 < len(entries) <= _MOST_KEYED:
        return []
    colors = np.array([rgb(color) for _, color in entries])
    legend = tuple((label, index) for index, (label, _) in enumerate(entries))
    return [
        ColorScale(mode="cell", title="Cell", colors=colors, limits=(0, 1), extremes=(0, 0), legend=legend)
    ]
