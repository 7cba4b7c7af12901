"""What the camera must fit."""

from collections.abc import Iterator, Sequence

import numpy as np

from arborview.arrays import Floats
from arborview.errors import ArborviewError, sole_file
from arborview.scene.camera import Extent, measure_extent
from arborview.scene.shapes import Shape
from arborview.scene.spec import SceneSpec
from arborview.scene.thickness import diameter_scale

_CAPSULES_AT_ONCE = 32_768


def scene_extent(spec: SceneSpec, shapes: Sequence[Sequence[Shape]], orbit_deg: float) -> Extent:
    """The visible parts of the cells. Contours count only where there is nothing else."""
    pairs = [(layer, shape) for layer, parts in zip(spec.layers, shapes, strict=True) for shape in parts]
    if not pairs:
        cause = "there is nothing to draw: every part is absent or hidden"
        raise ArborviewError(cause, sole_file(spec.input_files))
    fitted = [pair for pair in pairs if pair[1].part != "contours"] or pairs
    contours_um = [shape.xyz_um for _, shape in pairs if shape.part == "contours"]
    context_um = np.vstack([np.empty((0, 3)), *contours_um])

    def spheres() -> Iterator[tuple[Floats, Floats]]:
        for layer, shape in fitted:
            for first in range(0, len(shape), _CAPSULES_AT_ONCE):
                batch = slice(first, first + _CAPSULES_AT_ONCE)
                start, end = shape.start[batch], shape.end[batch]
                new = start != np.append(-1, end[:-1])  # Most capsules start where the last one ended.
                rows, sizes = np.append(end, start[new]), np.append(end, shape.start_size[batch][new])
                yield (
                    shape.xyz_um[rows].T.copy(),
                    shape.diameter_um[sizes] * diameter_scale(layer, shape.part) / 2,
                )

    return measure_extent(spec.camera, spheres, context_um, orbit_deg)
