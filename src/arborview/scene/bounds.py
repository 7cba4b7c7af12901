"""What the camera must fit."""

from collections.abc import Sequence

import numpy as np

from arborview.errors import ArborviewError
from arborview.scene.camera import Extent, measure_extent
from arborview.scene.shapes import Shape
from arborview.scene.spec import SceneSpec
from arborview.scene.thickness import diameter_scale


def scene_extent(spec: SceneSpec, shapes: Sequence[Sequence[Shape]], orbit_deg: float) -> Extent:
    """The visible parts of the cells. Contours count only where there is nothing else."""
    pairs = [(layer, shape) for layer, parts in zip(spec.layers, shapes, strict=True) for shape in parts]
    if not pairs:
        files = spec.input_files
        cause = "there is nothing to draw: every part is absent or hidden"
        raise ArborviewError(cause, files[0] if len(files) == 1 else None)
    fitted = [pair for pair in pairs if pair[1].part != "contours"] or pairs
    xyz_um, radius_um = [], []
    for layer, shape in fitted:
        size_um = np.full(len(shape.xyz_um), -1.0)
        size_um[shape.start] = shape.diameter_um[shape.start_size]
        size_um[shape.end] = shape.diameter_um[shape.end]
        used = size_um >= 0
        xyz_um.append(shape.xyz_um[used])
        radius_um.append(size_um[used] * diameter_scale(layer, shape.part) / 2)
    contours_um = [shape.xyz_um for _, shape in pairs if shape.part == "contours"]
    context_um = np.vstack([np.empty((0, 3)), *contours_um])
    return measure_extent(spec.camera, np.vstack(xyz_um), np.concatenate(radius_um), context_um, orbit_deg)
