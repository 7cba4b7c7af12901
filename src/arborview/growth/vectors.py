"""Three numbers in a tuple, which compiled code keeps in registers."""

import math

from numpy.random import Generator

from arborview.arrays import Floats
from arborview.morphology.compiled import compiled

Vector = tuple[float, float, float]

UP = (0.0, 1.0, 0.0)


@compiled
def row(table: Floats, index: int) -> Vector:
    return table[index, 0], table[index, 1], table[index, 2]


@compiled
def set_row(table: Floats, index: int, vector: Vector) -> None:
    table[index, 0], table[index, 1], table[index, 2] = vector


@compiled
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled
def blend(weight_a: float, a: Vector, weight_b: float, b: Vector) -> Vector:
    return (
        weight_a * a[0] + weight_b * b[0],
        weight_a * a[1] + weight_b * b[1],
        weight_a * a[2] + weight_b * b[2],
    )


@compiled
def unit(a: Vector) -> Vector:
    """Up, for a vector with no length."""
    length = math.sqrt(dot(a, a))
    return (a[0] / length, a[1] / length, a[2] / length) if length > 1e-12 else UP


@compiled
def across(axis: Vector, rng: Generator) -> Vector:
    """A standard normal vector in the plane at right angles to a unit axis."""
    draw = rng.standard_normal(), rng.standard_normal(), rng.standard_normal()
    return blend(1.0, draw, -dot(draw, axis), axis)


@compiled
def deflected(axis: Vector, angle_deg: float, rng: Generator) -> Vector:
    """A unit vector at that angle from a unit axis, with uniform azimuth."""
    angle = math.radians(angle_deg)
    return blend(math.cos(angle), axis, math.sin(angle), unit(across(axis, rng)))


@compiled
def frame(axis: Vector, toward: Vector) -> tuple[Vector, Vector, Vector]:
    """Unit vectors at right angles: the axis, one on the side of `toward` if it has a side, and a third."""
    side = blend(1.0, toward, -dot(toward, axis), axis)
    if dot(side, side) < 1e-12:
        side = (axis[1], -axis[0], 0.0) if abs(axis[2]) < 0.9 else (0.0, axis[2], -axis[1])
    (a, b, c), (x, y, z) = axis, unit(side)
    return axis, (x, y, z), (b * z - c * y, c * x - a * z, a * y - b * x)
