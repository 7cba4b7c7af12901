"""Closed triangle surfaces for capsules: a tube for each run of them, or a sphere or a hull for each."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats, Ints, Mask, unit_vectors
from arborview.compile.geometry.capsules import RADIUS, XYZ, between

SHORTEST_UM = 0.005
_CAP_LATITUDES = np.radians([30, 60, 90])
# Tubes that meet are turned against each other, or programs that merge equal vertices would fuse them.
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


@dataclass(frozen=True, eq=False)
class Surface:
    points: Floats
    """Places on the axes, as rows with a capsule's columns."""
    point: Ints
    """For each vertex, the place that it surrounds."""
    vertices_um: Floats
    normals: Floats
    faces: Ints


def spheres(capsules: Floats, subdivisions: int) -> Surface:
    """Each polyhedron has its sphere's volume."""
    from trimesh.creation import icosphere

    unit = icosphere(subdivisions)
    directions = np.array(unit.vertices)
    points = capsules[np.unique(capsules[:, 0, : RADIUS + 1], axis=0, return_index=True)[1], 0]
    reach_um = points[:, RADIUS, None, None] * np.cbrt(4 / 3 * np.pi / unit.volume)
    return Surface(
        points=points,
        point=np.repeat(np.arange(len(points)), len(directions)),
        vertices_um=(points[:, None, XYZ] + reach_um * directions).reshape(-1, 3),
        normals=np.tile(directions, (len(points), 1)),
        faces=(unit.faces + len(directions) * np.arange(len(points))[:, None, None]).reshape(-1, 3),
    )


def hulls(capsules: Floats, sides: int) -> Surface:
    """The convex hull of each capsule's two spheres, of which neither may contain the other."""
    step_um = capsules[:, 1, XYZ] - capsules[:, 0, XYZ]
    along, steps = unit_vectors(step_um), max(sides // 2, 4)
    # The cone touches both spheres at this latitude, and they share the steps from pole to pole.
    tangent = np.arcsin(-np.diff(capsules[:, :, RADIUS]) / np.linalg.norm(step_um, axis=1, keepdims=True))
    first = np.clip(np.rint(steps * (tangent / np.pi + 0.5)), 1, steps - 1)
    ring = np.arange(steps + 2)
    at_end = ring > first
    share = np.where(at_end, (ring - first - 1) / (steps - first), 1 - ring / first)
    latitude = (tangent + share * (np.where(at_end, np.pi, -np.pi) / 2 - tangent)).ravel()
    owner = np.repeat(np.arange(len(capsules)), len(ring))
    outward = _around(along, _untwisted(along, along, np.ones(len(along), bool)), sides)[owner]
    pole = np.tile((ring == ring[-1]).astype(int) - (ring == 0), len(capsules))
    return _skin(capsules[owner, at_end.ravel().astype(int)], along[owner, None], outward, latitude, pole)


def with_short_tapers(capsules: Floats) -> Floats:
    """A segment is measured and simulated with its end's diameter, so it reaches that within a radius.

    A side branch has it from the start.
    """
    capsules = capsules.copy()
    leaves = (capsules[:, 0, XYZ] != np.roll(capsules[:, 1, XYZ], 1, axis=0)).any(axis=1)
    capsules[leaves, 0, RADIUS] = capsules[leaves, 1, RADIUS]
    length_um = np.linalg.norm(capsules[:, 1, XYZ] - capsules[:, 0, XYZ], axis=1)
    radii_um = capsules[:, :, RADIUS]
    is_split = (radii_um[:, 0] != radii_um[:, 1]) & (length_um > 1.5 * radii_um.max(axis=1))
    share = (radii_um[is_split].max(axis=1) / length_um[is_split])[:, None]
    shoulder = between(capsules[is_split], share)[:, 0]
    shoulder[:, RADIUS] = radii_um[is_split, 1]
    result = np.repeat(capsules, 1 + is_split, axis=0)
    second = np.cumsum(1 + is_split)[is_split] - 1
    result[second - 1, 1] = result[second, 0] = shoulder
    return result


def tubes(capsules: Floats, sides: int, cuts: Callable[[Floats, Mask], Mask] | None = None) -> Surface:
    """Joints are mitred and ends are round. A turn of over 90° starts a new tube, and `cuts` may start more.

    Each cross-section has its circle's area.
    """
    step_um = capsules[:, 1, XYZ] - capsules[:, 0, XYZ]
    long_enough = np.linalg.norm(step_um, axis=1) > SHORTEST_UM
    capsules, along = capsules[long_enough], unit_vectors(step_um[long_enough])
    before = np.roll(along, 1, axis=0)
    mismatch_um = np.abs(capsules[:, 0, : RADIUS + 1] - np.roll(capsules[:, 1, : RADIUS + 1], 1, axis=0))
    opens = (mismatch_um.max(axis=1) > SHORTEST_UM) | (_dot(before, along) < -1e-6)
    opens[:1] = True
    opens = opens if cuts is None else cuts(capsules, opens)
    before[opens] = along[opens]
    across = _untwisted(along, before, opens)

    # Each capsule has a ring at its start. A tube's first has a cap before it; its last, a ring and a cap.
    cap, closes = len(_CAP_LATITUDES), np.roll(opens, -1)
    counts = 1 + cap * opens + (cap + 1) * closes
    owner = np.repeat(np.arange(len(capsules)), counts)
    place = np.arange(len(owner)) - (np.cumsum(counts) - counts + cap * opens)[owner]
    latitude = np.concatenate([-_CAP_LATITUDES[::-1], [0, 0], _CAP_LATITUDES])[place + cap]
    points, axis = capsules[owner, (place > 0).astype(int)], along[owner, None]
    outward = _around(along, across, sides)[owner]
    mitre = (np.where((place == 0)[:, None], before[owner], along[owner]) + along[owner])[:, None]
    outward -= axis * (_dot(outward, mitre) / _dot(axis, mitre))[..., None]
    pole = np.sign(latitude).astype(int) * (np.abs(latitude) == _CAP_LATITUDES[-1])
    return _skin(points, axis, outward, latitude, pole)


def _around(along: Floats, across: Floats, sides: int) -> Floats:
    """For each axis, the directions to the corners of a ring."""
    angle = (2 * np.pi * np.arange(sides) / sides)[:, None]
    return np.cos(angle) * across[:, None] + np.sin(angle) * np.cross(along, across)[:, None]


def _skin(points: Floats, axis: Floats, outward: Floats, latitude: Floats, pole: Ints) -> Surface:
    """Join rings, each at a latitude of its point's sphere. `pole` is -1 at a solid's start, 1 at its end."""
    sides = outward.shape[1]
    widening = np.sqrt(2 * np.pi / sides / np.sin(2 * np.pi / sides))
    offsets = widening * np.cos(latitude)[:, None, None] * outward + np.sin(latitude)[:, None, None] * axis

    is_pole = pole != 0
    kept = ~is_pole[:, None] | (np.arange(sides) == 0)
    vertex = np.cumsum(kept).reshape(kept.shape) - 1
    rings = np.flatnonzero(pole < 1)
    here, there = vertex[rings], vertex[rings + 1]
    beside, diagonal = np.roll(here, -1, axis=1), np.roll(there, -1, axis=1)
    faces = [
        np.stack([here, beside, diagonal], axis=2)[~is_pole[rings]],
        np.stack([here, diagonal, there], axis=2)[~is_pole[rings + 1]],
    ]
    point = np.nonzero(kept)[0]
    return Surface(
        points=points,
        point=point,
        vertices_um=points[point, XYZ] + points[point, RADIUS, None] * offsets[kept],
        normals=unit_vectors(offsets[kept]),
        faces=np.concatenate(faces).reshape(-1, 3),
    )


def _untwisted(along: Floats, before: Floats, opens: Mask) -> Floats:
    """A direction across each capsule, carried from the one before without turning about the axis."""
    across = unit_vectors(np.cross(along, np.eye(3)[np.abs(along).argmin(axis=1)]))
    third = np.cross(along, across)
    earlier = np.roll(across, 1, axis=0)
    carried = earlier - (_dot(earlier, along) / (1 + _dot(before, along)))[:, None] * (before + along)
    twist = np.where(opens, _GOLDEN_ANGLE, np.arctan2(_dot(carried, third), _dot(carried, across)))
    turn = np.cumsum(twist)[:, None]
    return np.cos(turn) * across + np.sin(turn) * third


def _dot(first: Floats, second: Floats) -> Floats:
    return (first * second).sum(axis=-1)
