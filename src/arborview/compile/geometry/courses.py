"""The course of each run of capsules, smoothed over its joints, by which tubes are lit without bands."""

import numpy as np

from arborview.arrays import Floats
from arborview.compile.geometry.capsules import RADIUS, XYZ

_REACH_RADII, _LARGEST_STEP = 1.5, 0.25
_FREE_END = -1.0


def packed_courses(capsules: Floats, least_reach_um: float) -> Floats:
    """Course and bend in two numbers, at each capsule's start and at its end. See capsule_outline.glsl.

    A course is the change of centre and radius along the run, from a little before a joint to a little after.
    """
    spheres = capsules[:, :, : RADIUS + 1]
    strides = spheres[:, 1] - spheres[:, 0]
    length_um = np.sqrt(np.einsum("ij,ij->i", strides[:, XYZ], strides[:, XYZ]))
    is_joint = (spheres[1:, 0, XYZ] == spheres[:-1, 1, XYZ]).all(axis=1) & (
        length_um[1:] * length_um[:-1] > 0
    )
    step_um = np.abs(spheres[1:, 0, RADIUS] - spheres[:-1, 1, RADIUS])
    is_joint &= step_um <= _LARGEST_STEP * spheres[1:, 0, RADIUS]
    joints = np.flatnonzero(is_joint) + 1
    packed = np.full((len(capsules), 2, 2), _FREE_END, np.float32)
    if len(joints) == 0:
        return packed.reshape(-1, 4)

    # With all runs laid end to end, a stretch's stride is a difference of running sums.
    along_um = np.append(0, np.cumsum(length_um, dtype=float))
    opens = np.concatenate([[True], ~is_joint, [True]])
    bounds_um, run = along_um[opens], np.cumsum(opens)[joints]
    reach_um = np.maximum(_REACH_RADII * spheres[joints, 0, RADIUS], least_reach_um)
    first_um = np.maximum(along_um[joints] - reach_um, bounds_um[run - 1])
    last_um = np.minimum(along_um[joints] + reach_um, bounds_um[run])
    sums = (np.append(0, np.cumsum(column, dtype=float)) for column in strides.T)
    course = np.array([np.interp(last_um, along_um, x) - np.interp(first_um, along_um, x) for x in sums])
    course /= np.maximum(np.linalg.norm(course[XYZ], axis=0), 1e-12)
    steps = np.rint((np.clip(course, -1, 1) + 1) * [[2047], [2047], [2047], [63]])
    # A step in the radius lays a round end bare.
    bends = np.where(step_um > 0, np.pi, _bends(strides, length_um))[joints - 1]
    steps[RADIUS] += 128 * np.minimum(np.ceil(15.5 * bends), 31)
    packed[joints, 0] = packed[joints - 1, 1] = (steps[0::2] + 4096 * steps[1::2]).T
    return packed.reshape(-1, 4)


def _bends(strides: Floats, length_um: Floats) -> Floats:
    """From each capsule to the next, the radians by which the axis and the taper turn."""
    units = strides / np.maximum(length_um, 1e-12)[:, None]
    turn = np.arccos(np.clip(np.einsum("ij,ij->i", units[1:, XYZ], units[:-1, XYZ]), -1, 1))
    return np.asarray(turn + np.abs(np.diff(np.arcsin(np.clip(units[:, RADIUS], -1, 1)))))


def packed_directions(capsules: Floats) -> Floats:
    """Each capsule's own, as three bytes in one number. See line.vert."""
    step_um = capsules[:, 1, XYZ] - capsules[:, 0, XYZ]
    step_um *= (127.5 / np.sqrt(np.einsum("ij,ij->i", step_um, step_um) + 1e-30))[:, None]
    return np.rint(step_um + 127.5) @ np.array([1, 256, 65536], np.float32)
