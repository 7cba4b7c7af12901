"""Three numbers in a tuple, which compiled code keeps in registers."""

import math

from arborview.arrays import Floats
from arborview.growth.chance import uniform
from arborview.system.jit import jit_inner

Vector = tuple[float, float, float]

UP = (0.0, 1.0, 0.0)
_HALF_THE_BITS = 2.0**26


@jit_inner
def row(table: Floats, index: int) -> Vector:
    return table[index, 0], table[index, 1], table[index, 2]


@jit_inner
def set_row(table: Floats, index: int, vector: Vector) -> None:
    table[index, 0], table[index, 1], table[index, 2] = vector


@jit_inner
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@jit_inner
def blend(weight_a: float, a: Vector, weight_b: float, b: Vector) -> Vector:
    return (
        weight_a * a[0] + weight_b * b[0],
        weight_a * a[1] + weight_b * b[1],
        weight_a * a[2] + weight_b * b[2],
    )


@jit_inner
def unit(a: Vector) -> Vector:
    """Up, for a vector with no length."""
    scale = 1 / math.sqrt(dot(a, a))
    return (a[0] * scale, a[1] * scale, a[2] * scale) if scale < 1e30 else UP


@jit_inner
def across(axis: Vector) -> Vector:
    """A random vector at right angles to a unit axis, with a variance of 1 each way.

    Its length is the cube of a radius in a disc, so most are short and a few long, like real turns.
    """
    x = y = 1.0
    while x * x + y * y > 1:
        draw = uniform() * _HALF_THE_BITS
        x, y = 2 * (draw - math.floor(draw)) - 1, 2 * draw / _HALF_THE_BITS - 1
    one, other = _sides(axis)
    scale = math.sqrt(8) * (x * x + y * y)
    return blend(scale * x, one, scale * y, other)


@jit_inner
def _sides(axis: Vector) -> tuple[Vector, Vector]:
    """Two unit vectors at right angles to a unit axis: where x and y go when z is mirrored onto it."""
    x, y, z = axis
    sign = math.copysign(1.0, z)
    shrink = 1 / (sign + z)
    return (sign - x * x * shrink, -x * y * shrink, -x), (-x * y * shrink, sign - y * y * shrink, -y)


@jit_inner
def deflected(axis: Vector, angle_deg: float) -> Vector:
    """A unit vector at that angle from a unit axis, with uniform azimuth."""
    angle = math.radians(angle_deg)
    return blend(math.cos(angle), axis, math.sin(angle), unit(across(axis)))


@jit_inner
def frame(axis: Vector, toward: Vector) -> tuple[Vector, Vector, Vector]:
    """Unit vectors at right angles: the axis, one on the side of `toward` if it has a side, and a third."""
    side = blend(1.0, toward, -dot(toward, axis), axis)
    if dot(side, side) < 1e-12:
        side = _sides(axis)[0]
    (a, b, c), (x, y, z) = axis, unit(side)
    return axis, (x, y, z), (b * z - c * y, c * x - a * z, a * y - b * x)
