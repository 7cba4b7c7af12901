"""The course of each run of capsules, smoothed over its joints, by which tubes are lit without bands."""

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.compile.geometry.capsules import RADIUS, XYZ

_REACH_RADII, _LARGEST_STEP = 1.5, 0.25
_TAPER_REACH_SHARE, _SHARPEST_BEND = 0.4, 1.4
_FREE_END = -1.0
_LEAST_FLARE_TAPER = 0.3


def packed_courses(capsules: Floats, least_reach_um: float, are_tubes: bool) -> Floats:
    """Course and bend in two numbers, at each capsule's start and at its end. See capsule_outline.glsl."""
    spheres = capsules[:, :, : RADIUS + 1]
    strides = spheres[:, 1] - spheres[:, 0]
    length_um = np.sqrt(np.einsum("ij,ij->i", strides[:, XYZ], strides[:, XYZ]))
    units = strides / np.maximum(length_um, 1e-12)[:, None]
    step_um = np.abs(spheres[1:, 0, RADIUS] - spheres[:-1, 1, RADIUS])
    is_joint = (spheres[1:, 0, XYZ] == spheres[:-1, 1, XYZ]).all(axis=1)
    is_joint &= (length_um[1:] * length_um[:-1] > 0) & (step_um <= _LARGEST_STEP * spheres[1:, 0, RADIUS])
    # A corner or a bulb that is large enough to see is lit as what it is.
    bends = _bends(units)
    is_joint &= (bends < _SHARPEST_BEND) | (spheres[1:, 0, RADIUS] < least_reach_um / 2)
    joints = np.flatnonzero(is_joint) + 1

    packed = np.full((len(capsules), 2, 2), _FREE_END, np.float32)
    # A tube that starts wide and narrows fast starts inside its soma or its parent.
    flares = np.flatnonzero(are_tubes & (units[:, RADIUS] < -_LEAST_FLARE_TAPER) & (length_um > 0))
    packed[flares, 0] = _packed(units[flares], np.zeros(len(flares)))
    reach_um = np.maximum(_REACH_RADII * spheres[joints, 0, RADIUS], least_reach_um)
    # A step in the radius lays a round end bare.
    bends = np.where(step_um > 0, np.pi, bends)[joints - 1]
    packed[joints, 0] = packed[joints - 1, 1] = _packed(_courses(strides, length_um, joints, reach_um), bends)
    return packed.reshape(-1, 4)


def packed_directions(capsules: Floats) -> Floats:
    """Each capsule's own, as three bytes in one number. See line.vert."""
    step_um = capsules[:, 1, XYZ] - capsules[:, 0, XYZ]
    step_um *= (127.5 / np.sqrt(np.einsum("ij,ij->i", step_um, step_um) + 1e-30))[:, None]
    return np.rint(step_um + 127.5) @ np.array([1, 256, 65536], np.float32)


def _courses(strides: Floats, length_um: Floats, joints: Ints, reach_um: Floats) -> Floats:
    """The change of centre and radius a micrometre, from a little before each joint to a little after."""
    # With all runs laid end to end, a stretch's stride is a difference of running sums.
    along_um = np.append(0, np.cumsum(length_um, dtype=float))
    opens = np.ones(len(along_um), bool)
    opens[joints] = False
    bounds_um, run = along_um[opens], np.cumsum(opens)[joints]

    def stride_around(reach_um: Floats, columns: Floats) -> tuple[Floats, Floats]:
        first_um = np.maximum(along_um[joints] - reach_um, bounds_um[run - 1])
        last_um = np.minimum(along_um[joints] + reach_um, bounds_um[run])
        sums = (np.append(0, np.cumsum(column, dtype=float)) for column in columns.T)
        changes = [np.interp(last_um, along_um, x) - np.interp(first_um, along_um, x) for x in sums]
        return np.array(changes).T, last_um - first_um

    ways, _ = stride_around(reach_um, strides[:, XYZ])
    rises_um, spans_um = stride_around(_TAPER_REACH_SHARE * reach_um, strides[:, RADIUS:])
    lengths_um = np.column_stack([np.linalg.norm(ways, axis=1)] * 3 + [spans_um])
    return np.hstack([ways, rises_um]) / np.maximum(lengths_um, 1e-12)


def _bends(units: Floats) -> Floats:
    """From each capsule to the next, the radians by which the axis and the taper turn."""
    turn = np.arccos(np.clip(np.einsum("ij,ij->i", units[1:, XYZ], units[:-1, XYZ]), -1, 1))
    return np.asarray(turn + np.abs(np.diff(np.arcsin(np.clip(units[:, RADIUS], -1, 1)))))


def _packed(courses: Floats, bends: Floats) -> Floats:
    """Twelve bits for each of x, y and z, seven for the taper and five for the bend."""
    steps = np.rint((np.clip(courses, -1, 1) + 1) * np.array([2047.0, 2047, 2047, 63]))
    steps[:, RADIUS] += 128 * np.minimum(np.ceil(15.5 * bends), 31)
    return steps[:, 0::2] + 4096 * steps[:, 1::2]
