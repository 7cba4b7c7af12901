"""A flat outline inflated to a body: a few capsules along its medial axis, with the inscribed radii.

The circles are those of the outline's Delaunay triangles. Neighbouring circles touch the outline at the same
two points, so their spheres join without a crease, also where the axis forks.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats, Ints

Complexes = NDArray[np.complexfloating[Any, Any]]

_SAMPLES = 64
# Ripples that are more frequent than this around the outline are the tracer's hand.
_HARMONICS = 6.5
_MOST_LIMBS = 5
# As shares of the largest radius.
_ERROR, _LEAST_LIMB, _LEAST_RADIUS = 0.012, 0.03, 0.25
_SLENDEREST = 12


def inflated(outline_um: Complexes) -> Floats | None:
    """Capsules as (n, 2, 3): x, y and radius, from the widest outwards. None if nothing is enclosed."""
    ring_um = _smoothed(outline_um)
    if (found := _triangles(ring_um, [], [(0, _SAMPLES - 1, -1)])) is None:
        return None
    i, j, k, _ = found[_circles(ring_um, found)[1].argmax()]
    found = _triangles(ring_um, [(i, j, k, -1)], [(i, j, 0), (j, k, 0), (k, i + _SAMPLES, 0)])
    if found is None:
        return None
    centres_um, radii_um = _circles(ring_um, found)
    crosses = (np.abs(centres_um[:, None] - ring_um).min(axis=1) < 0.8 * radii_um).any()
    if crosses or _SLENDEREST * radii_um[0] < np.abs(ring_um - ring_um.mean()).max():
        return None
    limbs = _limbs(centres_um, radii_um, found[:, 3])
    forks = {limb[0] for limb in limbs}
    pairs: list[tuple[int, int]] = []
    for limb in limbs:
        stops = [place for place, circle in enumerate(limb) if circle in forks] + [len(limb) - 1]
        for low, high in pairwise(stops):
            pairs += _straightened(centres_um, radii_um, limb[low : high + 1])
    return np.column_stack([centres_um.real, centres_um.imag, radii_um])[np.array(pairs or [(0, 0)])]


def _smoothed(outline_um: Complexes) -> Complexes:
    """Closed, evenly spaced and anticlockwise."""
    closed_um = np.append(outline_um, outline_um[0])
    if (closed_um[:-1].conj() * closed_um[1:]).imag.sum() < 0:
        closed_um = closed_um[::-1]
    along_um = np.append(0, np.abs(np.diff(closed_um)).cumsum())
    even_um = np.interp(np.arange(_SAMPLES) * along_um[-1] / _SAMPLES, along_um, closed_um)
    harmonic = np.fft.fftfreq(_SAMPLES, 1 / _SAMPLES)
    return np.fft.ifft(np.fft.fft(even_um) * np.exp(-((harmonic / _HARMONICS) ** 4)))


def _triangles(
    ring_um: Complexes, found: list[tuple[int, int, int, int]], chords: list[tuple[int, int, int]]
) -> Ints | None:
    """Rows of three corners and the parent's row, for all that lies beyond these chords of their parents."""
    twice_um = np.tile(ring_um, 2)
    while chords:
        low, high, parent = chords.pop()
        if high - low > 1:
            between_um = twice_um[low + 1 : high]
            angles = np.angle((twice_um[low] - between_um) * (twice_um[high] - between_um).conj())
            if not 1e-6 < angles.max() < np.pi - 1e-6:
                return None
            apex = low + 1 + int(angles.argmax())
            chords += [(low, apex, len(found)), (apex, high, len(found))]
            found.append((low, apex, high, parent))
    return np.array(found)


def _circles(ring_um: Complexes, triangles: Ints) -> tuple[Complexes, Floats]:
    corner, first, second = ring_um[triangles[:, :3].T % _SAMPLES]
    a, b = first - corner, second - corner
    offset_um = a * b * (a - b).conj() / (2j * (a.conj() * b).imag)
    return corner + offset_um, np.abs(offset_um)


def _limbs(centres_um: Complexes, radii_um: Floats, parent: Ints) -> list[list[int]]:
    """Paths outwards, each from the ones before to the circle that sticks out of them furthest."""
    out_um = np.abs(centres_um[:, None] - centres_um) + radii_um[:, None] - radii_um
    out_um[radii_um < _LEAST_RADIUS * radii_um[0]] = 0
    taken, limbs = [0], list[list[int]]()
    while len(limbs) < _MOST_LIMBS and (left_um := out_um[:, taken].min(axis=1)).max() > (
        _LEAST_LIMB * radii_um[0]
    ):
        limb = [int(left_um.argmax())]
        while limb[-1] not in taken:
            limb.append(int(parent[limb[-1]]))
        taken += limb
        limbs.append(limb[::-1])
    return limbs


def _straightened(centres_um: Complexes, radii_um: Floats, path: list[int]) -> list[tuple[int, int]]:
    """Douglas–Peucker, by how far each circle sticks out of the capsule or falls short of it."""
    axis_um, width_um = (np.linspace(x[path[0]], x[path[-1]], 33) for x in (centres_um, radii_um))
    off_um = np.abs((np.abs(centres_um[path, None] - axis_um) - width_um).min(axis=1) + radii_um[path])[1:-1]
    if off_um.max(initial=0) <= _ERROR * radii_um[0]:
        return [(path[0], path[-1])]
    worst = 1 + int(off_um.argmax())
    halves = (path[: worst + 1], path[worst:])
    return [pair for half in halves for pair in _straightened(centres_um, radii_um, half)]
