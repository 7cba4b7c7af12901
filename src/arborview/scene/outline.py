"""A few thousand spheres that take up the same room as a whole scene, for the camera to fit."""

from collections.abc import Iterable

import numpy as np

from arborview.arrays import Floats
from arborview.morphology.compiled import compiled
from arborview.scene.capsules import RADIUS

_GRID = 96
_ALWAYS_WHOLE = 50_000


def outline_um(chunks: Iterable[Floats], low_um: Floats, high_um: Floats) -> Floats:
    """Rows of x, y, z and radius, from capsules that lie in the box. The axes' extremes are exact."""
    kept: list[Floats] = [np.empty((0, 4), np.float32)]
    outermost = np.full((3, _GRID, _GRID, 2, 4), np.nan, np.float32)
    cells_per_um = (_GRID - 1) / np.maximum(high_um - low_um, 1e-9)
    count = 0
    for capsules in chunks:
        spheres = np.ascontiguousarray(capsules[:, :, : RADIUS + 1]).reshape(-1, 4)
        count += len(spheres)
        if count <= _ALWAYS_WHOLE:
            kept.append(spheres)
        else:
            _keep_outermost(spheres, low_um, cells_per_um, outermost)
    found = outermost.reshape(-1, 4)
    return np.vstack([*kept, found[~np.isnan(found[:, 0])]]).astype(float)


@compiled
def _keep_outermost(spheres: Floats, low_um: Floats, cells_per_um: Floats, outermost: Floats) -> None:
    """Seen along each axis through a grid, the first and the last sphere in each of its squares."""
    for row in range(len(spheres)):
        for axis in range(3):
            across, up = (axis + 1) % 3, (axis + 2) % 3
            i = min(max(int((spheres[row, across] - low_um[across]) * cells_per_um[across]), 0), _GRID - 1)
            j = min(max(int((spheres[row, up] - low_um[up]) * cells_per_um[up]), 0), _GRID - 1)
            for side in range(2):
                sign = 2 * side - 1
                best_um = sign * outermost[axis, i, j, side, axis] + outermost[axis, i, j, side, 3]
                if not sign * spheres[row, axis] + spheres[row, 3] <= best_um:
                    for column in range(4):
                        outermost[axis, i, j, side, column] = spheres[row, column]
