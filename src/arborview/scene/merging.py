"""Runs of segments that together fit in a pixel, drawn as one capsule.

Forks, tips and the places where spikes start are kept, so no branch is lost. The scale is fixed for a whole
movie, so nothing flickers. Tables never see this.
"""

from dataclasses import replace

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.morphology.compiled import compiled
from arborview.scene.layer import Layer
from arborview.scene.shapes import TUBE_PARTS, Shape
from arborview.scene.thickness import diameter_scale


def merged(layer: Layer, shape: Shape, longest_um: float) -> Shape:
    """No run is longer or wider than `longest_um`, so the line moves by at most half of that."""
    if shape.part not in TUBE_PARTS:
        return shape
    cells, structure = layer.morphology, layer.morphology.structure
    thin = cells.diameter_um * diameter_scale(layer, shape.part) <= longest_um
    # In depth-first order, an only child is the next row.
    passable = np.zeros(len(cells), bool)
    passable[:-1] = (
        (structure.tree_parent[1:] == np.arange(len(cells) - 1)) & (np.diff(cells.kind) == 0) & thin[1:]
    )
    passable &= thin & (structure.child_count == 1) & (structure.tree_parent >= 0)
    passable[cells.parent[structure.axon_origins]] = False
    if layer.activation is not None:
        passable[layer.activation.start_points] = False
    closes = _closes_run(shape.end, passable, structure.length_um, longest_um)
    opens = np.append(True, closes[:-1])
    return replace(
        shape,
        start=shape.start[opens],
        start_size=shape.start_size[opens],
        first=shape.first[opens],
        end=shape.end[closes],
    )


@compiled
def _closes_run(rows: Ints, passable: Mask, length_um: Floats, longest_um: float) -> Mask:
    closes = np.ones(len(rows), np.bool_)
    run_um = 0.0
    for index, row in enumerate(rows):
        run_um += length_um[row]
        if passable[row] and run_um + length_um[row + 1] <= longest_um:
            closes[index] = False
        else:
            run_um = 0.0
    return closes
