"""Which points and boutons of edited cells are those of the cells before the edit.

Prunes and grafts change links and leave points where they are, while files renumber them. So points are
matched by place, those that share a place by their neighbours, and the links confirm that it is one axon.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.errors import ArborviewError, counted
from arborview.morphology.arbor import Morphology
from arborview.morphology.combine import split

_SAME_PLACE_UM = 0.01
"""Along each axis. Other programs write two decimals."""
_LEAST_SHARE = 0.5
_FEWEST_TO_FIT = 8
"""Four points fit any others."""
_MOST_STRETCH = 10.0
"""More than any shrinkage, and less than a mistake in the units."""


@dataclass(frozen=True, eq=False)
class Matching:
    """For each point and each bouton after the edit, its row before, or -1."""

    points: Ints
    fractions: Floats
    """Below 1 for a node that a graft has put on an old segment: how far along that of `points` it is."""
    boutons: Ints
    moved: bool = False
    """Whether a cell as a whole has been moved, turned, mirrored or stretched."""


def match(before: Morphology, after: Morphology) -> Matching:
    """Of the points that conduct. Cells that are no versions of each other are refused."""
    fractions = np.ones(len(after))
    if before is after:
        points = np.where(after.structure.conducts, np.arange(len(after)), -1)
        return Matching(points, fractions, np.arange(len(after.boutons)))
    points, boutons, moved = np.full(len(after), -1), np.full(len(after.boutons), -1), False
    olds, (old_boutons, new_boutons) = split(before), map(_boutons_by_cell, (before, after))
    for number, (new, partner) in enumerate(zip(split(after), _partners(before, after), strict=True)):
        own, rows = _match_cell(olds[partner], new), slice(*after.cell_offsets[number : number + 2])
        points[rows] = np.where(own.points < 0, -1, own.points + before.cell_offsets[partner])
        boutons[new_boutons[number]] = np.append(old_boutons[partner], -1)[own.boutons]
        fractions[rows], moved = own.fractions, moved or own.moved
    return Matching(points, fractions, boutons, moved)


def on_old_segments(before: Morphology, after: Morphology, points: Ints) -> Mask:
    """Whether each point's segment was there before, in either direction."""
    old_parent, parent = np.append(before.structure.tree_parent, -1), after.structure.tree_parent
    above = np.append(points, -1)[parent]
    linked = (old_parent[points] == above) | (old_parent[above] == points) | (points == above)
    return (points >= 0) & (above >= 0) & linked


def _boutons_by_cell(cells: Morphology) -> list[Ints]:
    owner = np.searchsorted(cells.cell_offsets, cells.boutons.point, side="right") - 1
    counts = np.bincount(owner, minlength=len(cells.cell_names))
    return np.split(np.argsort(owner, kind="stable"), counts.cumsum()[:-1])


def _partners(before: Morphology, after: Morphology) -> Sequence[int]:
    number_of = {name: number for number, name in enumerate(before.cell_names)}
    if number_of.keys() >= set(after.cell_names):
        return [number_of[name] for name in after.cell_names]
    if len(before.cell_names) == len(after.cell_names):
        return range(len(after.cell_names))
    lone = next(number for number, name in enumerate(after.cell_names) if name not in number_of)
    raise ArborviewError(
        f"the baseline has {counted(len(number_of), 'cell')}, and none named {after.cell_names[lone]!r}; "
        "cells are paired by name or, if there are as many, in their order",
        after.files[lone],
    )


def _match_cell(old: Morphology, new: Morphology) -> Matching:
    segments = min(int((x.structure.conducts & (x.structure.tree_parent >= 0)).sum()) for x in (old, new))
    best: tuple[int, Ints, Floats] | None = None
    for affine in _placings(old, new):
        points = _match_points(old, new, _placed(old.xyz_um, affine))
        shared = int(on_old_segments(old, new, points).sum())
        if best is None or shared > best[0]:
            best = shared, points, affine
        if shared >= 0.9 * segments:
            break
    assert best is not None
    shared, points, affine = best
    if shared < _LEAST_SHARE * segments or (points < 0).all():
        raise ArborviewError(
            f"this is no edited version of the baseline {old.files[0]}: their axons share {shared:,} of "
            f"{counted(segments, 'segment')}; check the files and their units, or compare different cells "
            "as groups",
            new.files[0],
        )
    old_place, new_place = _places(_placed(old.boutons.xyz_um, affine), new.boutons.xyz_um)
    old_keys = np.column_stack([old_place, old.boutons.point])
    boutons = _paired(old_keys, np.column_stack([new_place, points[new.boutons.point]]), [(0, 1), (0,)])
    on_segments = _with_new_nodes(old, new, _placed(old.xyz_um, affine), points)
    return Matching(*on_segments, boutons, moved=not np.array_equal(affine, np.eye(4, 3)))


def _placed(xyz_um: Floats, affine: Floats) -> Floats:
    return xyz_um @ affine[:3] + affine[3]


def _placings(old: Morphology, new: Morphology) -> Iterator[Floats]:
    """As it stands, and then each affine map that takes a run of old points exactly onto new ones."""
    yield np.eye(4, 3)
    old_rows, new_rows = (np.flatnonzero(cell.structure.conducts) for cell in (old, new))
    _, *with_one_id = np.intersect1d(old.point_id[old_rows], new.point_id[new_rows], return_indices=True)
    for sources, targets in (
        (old_rows[with_one_id[0]], new_rows[with_one_id[1]]),
        (old_rows, new_rows),
        (old_rows[::-1], new_rows[::-1]),
    ):
        count = min(len(sources), len(targets))
        while count >= _FEWEST_TO_FIT:
            from_um, to_um = old.xyz_um[sources[:count]], new.xyz_um[targets[:count]]
            affine = np.linalg.lstsq(np.column_stack([from_um, np.ones(count)]), to_um, rcond=None)[0]
            small_um, large_um = sorted(np.linalg.norm(x.std(axis=0)) for x in (from_um, to_um))
            if np.abs(_placed(from_um, affine) - to_um).max() < _SAME_PLACE_UM:
                yield from [affine] * bool(large_um < _MOST_STRETCH * small_um)
                break
            count = count * 2 // 3


def _places(old_um: Floats, new_um: Floats) -> tuple[Ints, Ints]:
    """A number for each old place, and for each new point that of the place that it is at, or -1."""
    from scipy.spatial import KDTree

    places_um, old = np.unique(old_um, axis=0, return_inverse=True)
    gap_um, new = KDTree(places_um).query(new_um, p=np.inf, distance_upper_bound=_SAME_PLACE_UM)
    return old.ravel(), np.where(np.isfinite(gap_um), new, -1)


def _match_points(old: Morphology, new: Morphology, old_um: Floats) -> Ints:
    rows = [np.flatnonzero(cell.structure.conducts) for cell in (old, new)]
    keys = []
    for cell, own, found in zip((old, new), rows, _places(old_um[rows[0]], new.xyz_um[rows[1]]), strict=True):
        place, parent = np.full(len(cell) + 1, -2), cell.structure.tree_parent
        place[own] = found
        # In depth-first order, a first child is the next row.
        child = np.where(np.append(parent, -1)[own + 1] == own, own + 1, -1)
        size = np.rint(cell.diameter_um[own] / _SAME_PLACE_UM).astype(np.int64)
        keys.append(np.column_stack([found, place[parent[own]], place[child], size, cell.point_id[own]]))
    passes = [(0, 1, 2, 3, 4), (0, 1, 2, 3), (0, 1, 2), (0, 1), (0, 2), (0,)]
    points = np.full(len(new), -1)
    points[rows[1]] = np.append(rows[0], -1)[_paired(keys[0], keys[1], passes)]
    return points


def _paired(old: Ints, new: Ints, passes: Sequence[tuple[int, ...]]) -> Ints:
    """For each row of `new`, a row of `old` of its own, or -1. Each pass pairs those equal in its columns."""
    partner = np.full(len(new), -1)
    for columns in passes:
        left = np.setdiff1d(np.arange(len(old)), partner), np.flatnonzero((partner < 0) & (new[:, 0] >= 0))
        if min(map(len, left)) == 0:
            break
        both = np.vstack([old[left[0]], new[left[1]]])[:, columns]
        kinds = np.unique(both, axis=0, return_inverse=True)[1].ravel()
        old_turns, new_turns = (_in_turn(own, len(both)) for own in np.split(kinds, [len(left[0])]))
        _, olds, news = np.intersect1d(old_turns, new_turns, return_indices=True)
        partner[left[1][news]] = left[0][olds]
    return partner


def _in_turn(kinds: Ints, most: int) -> Ints:
    """A number that tells each one's kind, and how many of that kind come before it."""
    order, turns = np.argsort(kinds, kind="stable"), np.empty(len(kinds), np.int64)
    turns[order] = np.arange(len(kinds)) - np.searchsorted(kinds[order], kinds[order])
    return kinds.astype(np.int64) * most + turns


def _with_new_nodes(old: Morphology, new: Morphology, old_um: Floats, points: Ints) -> tuple[Ints, Floats]:
    """A point that is new, and lies on the old segment of its child, has its place along that."""
    points, fractions, parent = points.copy(), np.ones(len(new)), new.structure.tree_parent
    children = np.flatnonzero((points >= 0) & (parent >= 0) & (points[parent] < 0))
    children = children[old.structure.tree_parent[points[children]] >= 0]
    nodes, rows = parent[children], points[children]
    start_um = old_um[old.parent[rows]]
    step_um, offset_um = old_um[rows] - start_um, new.xyz_um[nodes] - start_um
    along = (offset_um * step_um).sum(axis=1) / np.maximum((step_um**2).sum(axis=1), 1e-30)
    on_it = np.abs(offset_um - along[:, None] * step_um).max(axis=1) < _SAME_PLACE_UM
    on_it &= (along >= 0) & (along < 1)
    points[nodes[on_it]], fractions[nodes[on_it]] = rows[on_it], along[on_it]
    return points, fractions
