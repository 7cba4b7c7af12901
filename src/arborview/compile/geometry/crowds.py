"""What keeps a crowd of cells readable: thinner lines, and depth cues that suit its bulk."""

from collections.abc import Sequence

import numpy as np

from arborview.arrays import Floats
from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.shapes import TUBE_PARTS
from arborview.scene.defaults import is_crowd
from arborview.scene.layer import Layer

_SAMPLE = 3000
_INK_SHARE = 0.36
_BULK_PERCENTILES = (3, 97)


def sample_um(layers: Sequence[Layer]) -> Floats:
    """A few thousand points, spread as the cells' points are."""
    total = sum(len(layer.morphology) for layer in layers)
    places_um = [layer.morphology.xyz_um[:: total // _SAMPLE + 1] for layer in layers]
    return np.vstack([np.empty((0, 3)), *places_um])


def bulk_of(values: Floats) -> Floats:
    """The range along the first axis without the few strays."""
    return np.percentile(values, _BULK_PERCENTILES, axis=0)


def widest_line_um(layer: Layer) -> float:
    """Lines any wider than this would run together into a mat."""
    if layer.positions is not None or not is_crowd([layer]) or len(layer.morphology) == 0:
        return np.inf
    sides_um = np.sort(np.ptp(bulk_of(sample_um([layer])), axis=0))
    length_um = layer.morphology.structure.length_um.sum()
    return float(_INK_SHARE * sides_um[1] * sides_um[2] / length_um) if length_um else np.inf


def overdraw(batch: DrawBatch, least_width_um: float) -> float:
    """How many times over its capsules cover the broad side of their layer's bulk."""
    shape, step = batch.shape, len(batch.shape) // _SAMPLE + 1
    if shape.part not in TUBE_PARTS and shape.part != "somata":
        return 0.0
    start, end = shape.start[::step], shape.end[::step]
    width_um = np.maximum(shape.diameter_um[end], least_width_um)
    length_um = np.linalg.norm(shape.xyz_um[end] - shape.xyz_um[start], axis=1)
    area_um2 = np.pi / 4 * step * (width_um * (width_um if shape.part == "somata" else length_um)).sum()
    sides_um = np.sort(np.ptp(bulk_of(sample_um([batch.layer])), axis=0)) + width_um.max()
    return float(area_um2 / (sides_um[1] * sides_um[2]))
