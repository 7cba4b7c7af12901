"""The neurons of an endless tissue that lie in a box.

Each random number is a hash of a block's key and of what it is for. So the steps are cumulative, and a thin
slab can be made without the block around it. Columns run along y. A box is centred on the origin of its own
frame, into which `rotation` turns the tissue.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.columns.parameters import ROW_HEIGHT
from arborview.system.jit import jit

# As numpy integers, because numba compiles a function anew for each plain constant that it is given.
_OFFSET_X, _OFFSET_Y, _OFFSET_Z, _ROWS, _CANDIDATES = np.arange(5)
_SHIFT, _JITTER_X, _JITTER_Z, _OMISSION, _WALK_SIZE, _WALK_ANGLE, _SITES, _PURPOSES = np.arange(8)
_MOST_REJECTIONS_IN_A_ROW = 3000

_Index = int | np.integer[Any]


class Lattice(NamedTuple):
    """The parameters in µm, each 0 until its step."""

    column_spacing: float
    neuron_spacing: float
    radius: float
    omitted: float
    shift: float
    spacing_sd: float
    neuron_jitter: float
    column_jitter: float


@jit
def _child(key: Any, index: _Index) -> Any:
    """Output number `index` of the SplitMix64 generator that starts at `key`."""
    bits = key + np.uint64(2 * index + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@jit
def _uniform(key: Any, index: _Index) -> float:
    """Strictly between 0 and 1."""
    return (float(np.int64(_child(key, index) >> np.uint64(12))) + 0.5) * 2.0**-52


@jit
def _jitter(key: Any, index: _Index, limit: float) -> float:
    return (2 * _uniform(key, index) - 1) * limit


@jit
def _origin(key: Any, lattice: Lattice) -> tuple[float, float, float]:
    return (
        (_uniform(key, _OFFSET_X) - 0.5) * lattice.column_spacing,
        (_uniform(key, _OFFSET_Y) - 0.5) * lattice.neuron_spacing,
        (_uniform(key, _OFFSET_Z) - 0.5) * lattice.column_spacing * ROW_HEIGHT,
    )


@jit
def _span_in_box(x: float, z: float, rotation: Floats, half: Floats, slack: float) -> tuple[float, float]:
    """The heights between which the vertical line through (x, z) is within `slack` of the box's faces."""
    low, high = -math.inf, math.inf
    for axis in range(3):
        start, slope = rotation[axis, 0] * x + rotation[axis, 2] * z, rotation[axis, 1]
        if abs(slope) > 1e-12:
            reach = (half[axis] + slack) / abs(slope)
            low, high = max(low, -start / slope - reach), min(high, -start / slope + reach)
        elif abs(start) > half[axis] + slack:
            return 1.0, -1.0
    return low, high


@jit
def principal_cells(
    keys: Ints, rotations: Floats, half: Floats, lattice: Lattice, xyz: Floats, site_of: Ints
) -> int:
    """Fill `xyz`, and `site_of` with each cell's box, row, place in the row and site in the column.

    Returns the number of cells, which may be more than the arrays had room for.
    """
    count = 0
    slack = 1.5 * lattice.neuron_jitter
    # A walk that has gone this far past the box comes back once in e^20 times.
    overshoot = 10 * lattice.spacing_sd**2 / lattice.neuron_spacing
    for box in range(len(keys)):
        turn = rotations[box]
        origin_x, origin_y, origin_z = _origin(keys[box], lattice)
        reach_x = reach_z = lattice.neuron_jitter + lattice.column_jitter
        for axis in range(3):
            reach_x += abs(turn[axis, 0]) * half[axis]
            reach_z += abs(turn[axis, 2]) * half[axis]
        places = int(reach_x / lattice.column_spacing) + 2
        rows = int(reach_z / (lattice.column_spacing * ROW_HEIGHT)) + 1
        for row in range(-rows, rows + 1):
            row_key = _child(_child(keys[box], _ROWS), row)
            for place in range(-places, places + 1):
                key = _child(row_key, place)
                axis_x = origin_x + (place + (row & 1) / 2) * lattice.column_spacing
                axis_z = origin_z + row * lattice.column_spacing * ROW_HEIGHT
                axis_x += _jitter(key, _JITTER_X, lattice.column_jitter)
                axis_z += _jitter(key, _JITTER_Z, lattice.column_jitter)
                low, high = _span_in_box(axis_x, axis_z, turn, half, slack)
                if low > high:
                    continue
                middle = origin_y + _uniform(key, _SHIFT) * lattice.shift
                sites_key = _child(key, _SITES)
                for direction in (1, -1):
                    y, site = middle, 0
                    end = (high if direction > 0 else -low) + overshoot
                    while direction * y <= end:
                        draws = site * _PURPOSES
                        if (
                            low <= y <= high
                            and (site != 0 or direction > 0)
                            and _uniform(sites_key, draws + _OMISSION) >= lattice.omitted
                        ):
                            x = axis_x + _jitter(sites_key, draws + _JITTER_X, lattice.neuron_jitter)
                            z = axis_z + _jitter(sites_key, draws + _JITTER_Z, lattice.neuron_jitter)
                            u = turn[0, 0] * x + turn[0, 1] * y + turn[0, 2] * z
                            v = turn[1, 0] * x + turn[1, 1] * y + turn[1, 2] * z
                            w = turn[2, 0] * x + turn[2, 1] * y + turn[2, 2] * z
                            if abs(u) < half[0] and abs(v) < half[1] and abs(w) < half[2]:
                                if count < len(xyz):
                                    xyz[count, 0], xyz[count, 1], xyz[count, 2] = u, v, w
                                    site_of[count, 0], site_of[count, 1] = box, row
                                    site_of[count, 2], site_of[count, 3] = place, site
                                count += 1
                        site += direction
                        y += direction * lattice.neuron_spacing
                        if lattice.spacing_sd > 0:
                            y += lattice.spacing_sd * _normal(sites_key, site * _PURPOSES)
    return count


@jit
def _normal(key: Any, draws: _Index) -> float:
    size = math.sqrt(-2 * math.log(_uniform(key, draws + _WALK_SIZE)))
    return size * math.cos(math.pi * _uniform(key, draws + _WALK_ANGLE))


@jit
def _touches_lattice(x: float, y: float, z: float, lattice: Lattice) -> bool:
    """Whether a point, measured from the lattice's origin, is within two radii of a site."""
    room = (2 * lattice.radius) ** 2 - (y - np.rint(y / lattice.neuron_spacing) * lattice.neuron_spacing) ** 2
    below = math.floor(z / (lattice.column_spacing * ROW_HEIGHT))
    for row in range(below, below + 2):
        along = x / lattice.column_spacing - (row & 1) / 2
        across = z / lattice.column_spacing - row * ROW_HEIGHT
        if ((along - np.rint(along)) ** 2 + across**2) * lattice.column_spacing**2 < room:
            return True
    return False


@jit
def _touches_placed(
    u: float, v: float, w: float, reach: float, size: float, latest: Ints, earlier: Ints, placed: Floats
) -> bool:
    """`latest` holds the last point put in each cell of a grid, and `earlier` chains to the others."""
    nu, nv, nw = latest.shape
    for i in range(max(int((u - reach) / size), 0), min(int((u + reach) / size) + 1, nu)):
        for j in range(max(int((v - reach) / size), 0), min(int((v + reach) / size) + 1, nv)):
            for k in range(max(int((w - reach) / size), 0), min(int((w + reach) / size) + 1, nw)):
                other = latest[i, j, k]
                while other >= 0:
                    du, dv, dw = placed[other, 0] - u, placed[other, 1] - v, placed[other, 2] - w
                    if du * du + dv * dv + dw * dw < reach * reach:
                        return True
                    other = earlier[other]
    return False


@jit
def interneurons(
    keys: Ints,
    rotations: Floats,
    half: Floats,
    lattice: Lattice,
    counts: Ints,
    cell_size: float,
    latest: Ints,
    earlier: Ints,
    xyz: Floats,
) -> bool:
    """Fill `xyz` with `counts` interneurons for each box, measured from its corner. False if they do not fit.

    `latest` is room for a grid of `cell_size` over a box, and `earlier` for a number an interneuron.
    """
    count = 0
    for box in range(len(keys)):
        turn, key = rotations[box], _child(keys[box], _CANDIDATES)
        origin_x, origin_y, origin_z = _origin(keys[box], lattice)
        latest.fill(-1)
        goal, draws, rejections = count + counts[box], 0, 0
        while count < goal:
            # Each round's candidates come sorted along u, so that a large grid is swept and stays in cache.
            share = 1.0
            for left in range(goal - count, 0, -1):
                draws += 3
                share *= _uniform(key, draws) ** (1 / left)
                u = 2 * half[0] * share
                v = 2 * half[1] * _uniform(key, draws + 1)
                w = 2 * half[2] * _uniform(key, draws + 2)
                du, dv, dw = u - half[0], v - half[1], w - half[2]
                x = turn[0, 0] * du + turn[1, 0] * dv + turn[2, 0] * dw - origin_x
                y = turn[0, 1] * du + turn[1, 1] * dv + turn[2, 1] * dw - origin_y
                z = turn[0, 2] * du + turn[1, 2] * dv + turn[2, 2] * dw - origin_z
                if _touches_lattice(x, y, z, lattice) or _touches_placed(
                    u, v, w, 2 * lattice.radius, cell_size, latest, earlier, xyz
                ):
                    rejections += 1
                    if rejections > _MOST_REJECTIONS_IN_A_ROW:
                        return False
                    continue
                cell = int(u / cell_size), int(v / cell_size), int(w / cell_size)
                xyz[count, 0], xyz[count, 1], xyz[count, 2] = u, v, w
                earlier[count], latest[cell] = latest[cell], count
                count, rejections = count + 1, 0
    return True
