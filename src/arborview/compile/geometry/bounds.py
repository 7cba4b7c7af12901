"""A few thousand spheres that take up the same room as a whole scene, for the camera to fit."""

from collections.abc import Iterable, Iterator

import numpy as np

from arborview.arrays import Floats, Ints, read_only
from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.capsules import RADIUS, XYZ
from arborview.compile.geometry.guides import bounds_um
from arborview.compile.geometry.lod import Lod
from arborview.compile.geometry.shapes import TUBE_PARTS
from arborview.compile.geometry.thickness import diameter_scale
from arborview.system.jit import jit

_GRID = 64
_ALWAYS_WHOLE = 50_000
_PICTURE_PX = 500


def bounding_spheres_um(batches: Iterable[DrawBatch], low_um: Floats, high_um: Floats) -> Floats:
    """Rows of x, y, z and radius, for batches that lie in the box. The axes' extremes are exact."""
    kept: list[Floats] = [np.empty((0, 4))]
    outermost = np.full((3, _GRID, _GRID, 2, 4), np.nan)
    cells_per_um = (_GRID - 1) / np.maximum(high_um - low_um, 1e-9)
    count = 0
    for batch in batches:
        for xyz_um, diameter_um, rows, sizes, scale in _spheres(batch, (low_um + high_um) / 2):
            count += len(rows)
            if count <= _ALWAYS_WHOLE:
                kept.append(np.column_stack([xyz_um[rows], diameter_um[sizes] * scale / 2]))
            else:
                arrays = (
                    read_only(xyz_um, float),
                    read_only(diameter_um, float),
                    read_only(rows, np.int32),
                    read_only(sizes, np.int32),
                )
                _keep_outermost(*arrays, scale / 2, low_um, cells_per_um, outermost)
    found = outermost.reshape(-1, 4)
    return np.vstack([*kept, found[~np.isnan(found[:, 0])]])


def _spheres(batch: DrawBatch, origin_um: Floats) -> Iterator[tuple[Floats, Floats, Ints, Ints, float]]:
    """Places and diameters, the rows of each to use, and the diameters' scale."""
    shape, style, lod = batch.shape, batch.layer.style, None
    # A tube whose width is in pixels takes no room in the tissue, whatever radius was traced.
    as_traced = shape.part not in TUBE_PARTS or style.thickness == "data"
    # Among many points, what curves and bodies add does not show.
    if batch.refinement is not None and len(cells := batch.layer.morphology) <= _ALWAYS_WHOLE:
        lod = Lod(float(np.ptp(bounds_um(cells.xyz_um), axis=0).max()) / _PICTURE_PX, 0.0)
    if not (batch.bands or lod):
        scale = diameter_scale(style, shape.part) * as_traced
        yield shape.xyz_um, shape.diameter_um, shape.end, shape.end, scale
        # Most capsules start where the last one ended.
        new = (shape.start != np.append(-1, shape.end[:-1])) & (shape.start != shape.end)
        yield shape.xyz_um, shape.diameter_um, shape.start[new], shape.start_size[new], scale
        return
    for capsules in batch.chunks(origin_um, lod=lod):
        ends, rows = capsules.reshape(-1, 6), np.arange(2 * len(capsules))
        yield ends[:, XYZ] + origin_um, ends[:, RADIUS], rows, rows, 2.0 * as_traced


@jit
def _keep_outermost(
    xyz_um: Floats,
    diameter_um: Floats,
    rows: Ints,
    sizes: Ints,
    to_radius: float,
    low_um: Floats,
    cells_per_um: Floats,
    outermost: Floats,
) -> None:
    """Seen along each axis through a grid, the first and the last sphere in each of its squares."""
    square = np.empty(3, np.int64)
    for index, row in enumerate(rows):
        radius_um = diameter_um[sizes[index]] * to_radius
        for axis in range(3):
            square[axis] = min(
                max(int((xyz_um[row, axis] - low_um[axis]) * cells_per_um[axis]), 0), _GRID - 1
            )
        for axis in range(3):
            i, j = square[axis - 1], square[axis - 2]
            for side in range(2):
                sign = 2 * side - 1
                best_um = sign * outermost[axis, i, j, side, axis] + outermost[axis, i, j, side, 3]
                if not sign * xyz_um[row, axis] + radius_um <= best_um:
                    for column in range(3):
                        outermost[axis, i, j, side, column] = xyz_um[row, column]
                    outermost[axis, i, j, side, 3] = radius_um
