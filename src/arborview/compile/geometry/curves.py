"""Segments as cubic Bézier curves through the traced points, halved until their pieces are close enough.

The tangent at a point leans to the longer of its two segments. A handle is at most a third of its own
segment, so a curve never turns back, and little longer than the next one, so a jump in z bends only what
is near. Radii are monotone cubics. Halving makes each level's points a part
of the next level's.
"""

from weakref import WeakKeyDictionary

import numpy as np

from arborview.arrays import Floats, Ints, read_only
from arborview.compile.geometry.shapes import Shape
from arborview.compile.geometry.stems import Flares
from arborview.morphology.arbor import Morphology
from arborview.morphology.walks import root_of
from arborview.system.jit import jit, jit_inner

MOST_BULGE = 0.25
"""How far a curve can lie from its segment, as a share of the length."""

_STEPS, _MOST_PIECES = 256, 48
# Each piece costs the pixels of its whole sphere, so thick tubes get fewer than the tolerance would ask.
_FINEST_OF_LENGTH, _FINEST_OF_RADIUS = 0.001, 0.03
_SAME_PLACE_UM = 1e-6
# A side branch narrows to its own width within this many of its parent's radii.
_COLLAR_RADII = 3.5
_NECK_RADII = 1.3
# Two branches that turn off by over 20 degrees, and about alike, make a fork that favours neither.
_STRAIGHT_COSINE, _ALIKE_COSINES = 0.94, 0.08

_Vector = tuple[float, float, float]
_neighbours: WeakKeyDictionary[Morphology, Ints] = WeakKeyDictionary()
_runs: WeakKeyDictionary[Morphology, Ints] = WeakKeyDictionary()


def curved(
    capsules: Floats, cells: Morphology, shape: Shape, flares: Flares, origin_um: Floats, tolerance_um: float
) -> Floats:
    """The pieces, in order, of the packed capsules of traced tubes. Merged runs stay straight."""
    pieces = np.empty((_MOST_PIECES * len(capsules), 2, 6), np.float32)
    count = _subdivide(
        capsules,
        read_only(np.column_stack([shape.start, shape.first, shape.end]), np.int32),
        read_only(cells.xyz_um, float),
        read_only(cells.diameter_um, float),
        read_only(cells.structure.distance_um, float),
        neighbours(cells),
        flares.stem,
        flares.fillets_um,
        read_only(flares.values, float),
        read_only(origin_um, float),
        float(tolerance_um),
        pieces,
    )
    return pieces[:count].copy()


def neighbours(cells: Morphology) -> Ints:
    """For each point, the rows before and after it on the straightest way through its tree, or -1."""
    if cells not in _neighbours:
        _neighbours[cells] = _find_neighbours(read_only(cells.xyz_um, float), cells.structure.tree_parent)
    return _neighbours[cells]


def through_forks(cells: Morphology, shape: Shape) -> Ints:
    """An order of its capsules in which a run goes on through each fork, so that it is lit as one tube there.

    Those that only repeat a point are left out.
    """
    if cells not in _runs:
        (before, after), parent = neighbours(cells).T, cells.structure.tree_parent
        repeats = (parent >= 0) & (before != parent)
        goes_on = repeats | ((parent >= 0) & (after[parent] == np.arange(len(parent))))
        _runs[cells] = np.where(repeats & (after >= 0), -1, root_of(np.where(goes_on, parent, -1)))
    runs = _runs[cells]
    # A merged capsule may start or end on a repeated point.
    run = np.maximum(runs[shape.first], runs[shape.end])
    kept = np.flatnonzero((run >= 0) | (shape.first != shape.end))
    return kept[np.argsort(run[kept], kind="stable")]


@jit_inner
def _step(xyz_um: Floats, start: int, end: int) -> _Vector:
    return (
        xyz_um[end, 0] - xyz_um[start, 0],
        xyz_um[end, 1] - xyz_um[start, 1],
        xyz_um[end, 2] - xyz_um[start, 2],
    )


@jit_inner
def _dot(a: _Vector, b: _Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@jit_inner
def _sum(p: float, a: _Vector, q: float, b: _Vector) -> _Vector:
    return p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]


@jit_inner
def _cosine(a: _Vector, b: _Vector) -> float:
    return _dot(a, b) / max(_dot(a, a) * _dot(b, b), 1e-60) ** 0.5


@jit
def _find_neighbours(xyz_um: Floats, parent: Ints) -> Ints:
    found = np.full((len(parent), 2), -1, np.int32)
    # Many files repeat a fork's point at the start of each branch. The first of such points stands for all.
    original, cosines = np.arange(len(parent)), np.full((len(parent), 2), -2.0)
    for point in range(len(parent)):
        if parent[point] < 0:
            continue
        above = original[parent[point]]
        step = _step(xyz_um, above, point)
        if _dot(step, step) < _SAME_PLACE_UM**2:
            original[point] = above
            continue
        found[point, 0] = parent[point]
        before = found[above, 0]
        cosine = _cosine(_step(xyz_um, before, above), step) if before >= 0 else 1.0
        if cosine > cosines[above, 0]:
            found[above, 1], cosines[above, 1], cosines[above, 0] = point, cosines[above, 0], cosine
        else:
            cosines[above, 1] = max(cosines[above, 1], cosine)
    for point in range(len(parent)):
        if cosines[point, 0] < min(_STRAIGHT_COSINE, cosines[point, 1] + _ALIKE_COSINES):
            found[point, 1] = -1
    for point in range(len(parent)):
        found[point, 0], found[point, 1] = found[original[point], 0], found[original[point], 1]
    return found


@jit_inner
def _handle(own: _Vector, other: _Vector, own_rise: float, other_rise: float) -> tuple[_Vector, float]:
    """Where a segment meets another: its handle, and its radius's slope over its mean slope."""
    own_um, other_um = np.sqrt(_dot(own, own)), np.sqrt(_dot(other, other))
    tangent = _sum(own_um**-0.5, own, other_um**-0.5, other)
    # A turn of over 60 degrees is a corner, and is rounded ever more tightly. No handle points backwards.
    slack = min(((1 + _cosine(own, other)) / 1.5) ** 2, max(3 * _cosine(own, tangent), 0.0), 1.0)
    handle_um = slack * min(own_um / 3, 1.5 * other_um)
    own_slope, other_slope = own_rise / own_um, other_rise / other_um
    slope = 2 * other_slope / (own_slope + other_slope) if own_slope * other_slope > 0 else 0.0
    return _sum(handle_um / max(np.sqrt(_dot(tangent, tangent)), 1e-30), tangent, 0.0, tangent), slope


@jit_inner
def _sphere_at(
    t: float, controls: tuple[_Vector, _Vector, _Vector], profile: tuple[float, ...]
) -> tuple[_Vector, float, float]:
    """The place from the start, the radius, and the share of the straight segment."""
    first, second, chord = controls
    start_um, end_um, start_slope, end_slope, collar, start_short_um, end_short_um, height_um = profile
    place = _sum(1.0, _sum(3 * t * (1 - t) ** 2, first, 3 * t * t * (1 - t), second), t**3, chord)
    share = _dot(place, chord) / _dot(chord, chord) if 0 < t < 1 else t
    rest = 1 - share
    grown = share * (rest * rest * start_slope + share * rest * (3 - end_slope) + share * share)
    if collar > 0:
        grown = 1 - max(1 - share / collar, 0.0) ** 2
    short_um = max(rest * start_short_um + share * end_short_um, 0.0)
    flare_um = np.sqrt(short_um**2 + height_um**2) - height_um
    return place, (1 - grown) * start_um + grown * end_um + flare_um, share


@jit
def _subdivide(
    capsules: Floats,
    rows: Ints,
    xyz_um: Floats,
    diameter_um: Floats,
    distance_um: Floats,
    beside: Ints,
    stem: Ints,
    fillets_um: Floats,
    soma_values: Floats,
    origin_um: Floats,
    tolerance_um: float,
    pieces: Floats,
) -> int:
    count, ends = 0, np.empty((2, 6))
    for index in range(len(capsules)):
        start, first, end = rows[index, 0], rows[index, 1], rows[index, 2]
        for side in range(2):
            for column in range(6):
                ends[side, column] = pieces[count, side, column] = capsules[index, side, column]
        flare = stem[first] if len(stem) else -1
        chord = _step(ends, 0, 1)
        length_um = np.sqrt(_dot(chord, chord))
        change_um = MOST_BULGE * length_um * (first == end) + abs(ends[1, 3] - ends[0, 3])
        if flare < 0 and change_um <= tolerance_um:
            count += 1
            continue

        is_link = beside[first, 0] != start
        start_short_um = end_short_um = height_um = 0.0
        if flare >= 0:
            height_um, end_short_um = fillets_um[flare, 3], fillets_um[flare, 5] - distance_um[end]
            start_short_um = fillets_um[flare, 5] - distance_um[start]
            if stem[start] != flare or start == end:
                start_short_um = fillets_um[flare, 4]
                for axis in range(3):
                    ends[0, axis] = fillets_um[flare, axis] - origin_um[axis]
                chord = _step(ends, 0, 1)
                length_um = np.sqrt(_dot(chord, chord))

        leaving = arriving = _sum(1 / 3, chord, 0.0, chord)
        start_slope, end_slope, collar = 1.0, 1.0, 0.0
        before, after = beside[start, 0], beside[end, 1]
        is_side_branch = not is_link and beside[start, 1] != first
        if is_side_branch and ends[0, 3] > ends[1, 3]:
            collar = min(_COLLAR_RADII * ends[0, 3] / length_um, 1.0)
        if first == end and length_um > _SAME_PLACE_UM:
            rise_um = diameter_um[end] - diameter_um[start]
            onward = _step(xyz_um, end, after if after >= 0 else end)
            if is_link and after >= 0:
                # The link bends to meet the tree, whose own course does not depend on the soma.
                reach = max(_cosine(chord, onward), 0.0) * length_um / 3 / np.sqrt(_dot(onward, onward))
                arriving = _sum(reach, onward, 0.0, onward)
            elif after >= 0:
                arriving, end_slope = _handle(chord, onward, rise_um, diameter_um[after] - diameter_um[end])
            if is_link or is_side_branch:
                leaving = _sum(0.5, chord, -0.5, arriving)
            elif before >= 0:
                earlier_um = diameter_um[start] - diameter_um[before]
                leaving, start_slope = _handle(chord, _step(xyz_um, before, start), rise_um, earlier_um)
            if after < 0:
                arriving = _sum(0.5, chord, -0.5, leaving)
        controls = (leaving, _sum(1.0, chord, -1.0, arriving), chord)
        radii_um = (ends[0, 3], ends[1, 3], start_slope, end_slope, collar)
        profile = radii_um + (start_short_um, end_short_um, height_um)  # noqa: RUF005
        allowed_um = max(tolerance_um, _FINEST_OF_LENGTH * length_um)

        done, stride, last = 0, _STEPS, count + _MOST_PIECES - 1
        near = _sphere_at(0.0, controls, profile)
        while done < _STEPS:
            stride = _STEPS - done if count == last else stride
            far = _sphere_at((done + stride) / _STEPS, controls, profile)
            fits = True
            if stride > 1 and count < last and length_um > _SAME_PLACE_UM:
                piece = _sum(1.0, far[0], -1.0, near[0])
                # On a steep cone, a change of radius mostly moves the surface along itself.
                facing = np.sqrt(max(1 - (far[1] - near[1]) ** 2 / _dot(piece, piece), 0.1))
                for part in (0.3, 0.7):
                    place, radius_um, _ = _sphere_at((done + part * stride) / _STEPS, controls, profile)
                    offset = _sum(1.0, place, -1.0, near[0])
                    along = _dot(offset, piece) / _dot(piece, piece)
                    offset = _sum(1.0, offset, -along, piece)
                    swell_um = radius_um - near[1] - along * (far[1] - near[1])
                    off_um = np.sqrt(_dot(offset, offset)) + facing * abs(swell_um)
                    fits &= not off_um > max(allowed_um, _FINEST_OF_RADIUS * radius_um)
            if not fits:
                stride //= 2
                continue
            for side, (place, radius_um, share) in enumerate((near, far)):
                for axis in range(3):
                    pieces[count, side, axis] = ends[1, axis] if share == 1 else ends[0, axis] + place[axis]
                pieces[count, side, 3] = radius_um
                for column in range(4, 6):
                    pieces[count, side, column] = (1 - share) * ends[0, column] + share * ends[1, column]
            if flare >= 0 and len(soma_values) and far[1] > _NECK_RADII * ends[1, 3]:
                pieces[count, 0, 4] = pieces[count, 1, 4] = soma_values[flare]
            count, done, near = count + 1, done + stride, far
            stride = done & -done
    return count
