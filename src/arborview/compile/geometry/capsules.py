"""Capsules as one array, which the renderer, vector figures and meshes all start from.

It has the shape (n, 2, 6): for each capsule's start and end, the columns below. NaN is no value or no time.
"""

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.compile.geometry.shapes import Shape
from arborview.compile.quantities import Values

XYZ, RADIUS, VALUE, TIME = slice(0, 3), 3, 4, 5


def packed(
    shape: Shape, rows: slice, origin_um: Floats, scale: float, channels: tuple[Values, ...] = ()
) -> Floats:
    """Positions are from `origin_um`, so single precision is enough. `channels` are the values and times."""
    start, end = shape.start[rows], shape.end[rows]
    capsules = np.empty((len(end), 2, 6), np.float32)
    for side, (places, sizes) in enumerate(((start, shape.start_size[rows]), (end, end))):
        capsules[:, side, XYZ] = np.take(shape.xyz_um, places, axis=0) - origin_um
        capsules[:, side, RADIUS] = shape.diameter_um[sizes] * (scale / 2)
    capsules[:, :, VALUE:] = np.nan
    for column, values in enumerate(channels, VALUE):
        capsules[:, 0, column], capsules[:, 1, column] = shape.pick(values, rows)
    return capsules


def cut(capsules: Floats, levels: Floats, low: float, high: float) -> Floats:
    """The parts where `levels`, given at both ends, lie from `low` to `high`."""
    start, end = levels.T
    kept = (np.maximum(start, end) >= low) & (np.minimum(start, end) <= high)
    capsules, levels = capsules[kept], levels[kept]
    inside = np.clip(levels, low, high)
    rows = np.flatnonzero((inside != levels).any(axis=1))
    start, end = levels[rows, :1], levels[rows, 1:]
    capsules[rows] = between(capsules[rows], (inside[rows] - start) / (end - start))
    return capsules


def between(capsules: Floats, shares: Floats) -> Floats:
    """The stretch of each capsule between two shares of its length."""
    return capsules[:, :1] + shares[..., None] * (capsules[:, 1:] - capsules[:, :1])


def divided(capsules: Floats, pieces: Ints) -> Floats:
    """Each capsule in so many equal pieces."""
    owner = np.repeat(np.arange(len(capsules)), pieces)
    place = np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner]
    return between(capsules[owner], (place[:, None] + (0, 1)) / pieces[owner, None])


def numbered_capsules(capsules: Floats) -> Floats:
    """With its number as each one's value and 0 to 1 as its time, so that pieces tell where they are from."""
    capsules[:, :, VALUE], capsules[:, :, TIME] = np.arange(len(capsules))[:, None], (0, 1)
    return capsules
