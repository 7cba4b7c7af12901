"""Joining fragments to the rest of their cell."""

from collections.abc import Iterator

import numpy as np

from arborview.arrays import Ints, Mask
from arborview.edit.choosing import neurite_row
from arborview.edit.draft import Draft
from arborview.errors import ArborviewError, require_positive
from arborview.morphology.arbor import Morphology, cell_of, notices_by_cell
from arborview.morphology.parts import AXON, SOMA, is_dendrite
from arborview.morphology.selection import PointIds, cell_of_each, file_of, neurite_kinds, row_with_id
from arborview.morphology.walks import root_of


def join(
    morphology: Morphology,
    fragment: PointIds | None = None,
    onto: PointIds | None = None,
    *,
    within_um: float | None = None,
) -> Morphology:
    """Link a fragment to its cell by one straight segment.

    fragment: the point by which it is joined, which becomes its first. Without it, every fragment is joined
        by its nearest end, nearest fragment first, as long as the gap is at most `within_um`.
    onto: the point to link it to; by default the nearest of the same part, or of a soma.
    """
    require_positive("the widest gap to join", within_um)
    draft = Draft(morphology)
    if fragment is None:
        if onto is not None:
            raise ArborviewError("name the fragment that is to be joined onto that point")
        ends, targets = plan_joins(morphology, np.inf if within_um is None else within_um)
    elif within_um is not None:
        raise ArborviewError("a widest gap applies to joining all fragments, not a chosen one")
    else:
        ends, targets = _chosen_join(morphology, neurite_row(morphology, fragment), onto)
    draft.reverse_to(ends)
    draft.link(ends, targets)
    draft.notices += notices_by_cell(morphology, np.sort(ends), "joined", "fragment", "joined to the cell")
    return draft.finish()


def plan_joins(morphology: Morphology, within_um: float) -> tuple[Ints, Ints]:
    """The end by which each fragment is joined, and the point that it is joined to."""
    root, kind = root_of(morphology.parent), neurite_kinds(morphology)
    is_end = morphology.detached & ((morphology.parent < 0) | (morphology.structure.child_count == 0))
    joins: list[tuple[int, int]] = []
    for cell in np.unique(cell_of(morphology, np.flatnonzero(is_end))):
        rows = np.arange(*morphology.cell_offsets[cell : cell + 2])
        for alike, partners in _families(kind[rows], kind[root[rows]]):
            ends, attached = rows[alike & is_end[rows]], rows[partners & ~morphology.detached[rows]]
            joins += _nearest_first(morphology, root, ends, attached, within_um)
    ends, targets = np.array(joins, np.int64).reshape(-1, 2).T
    return ends.copy(), targets


def _families(kind: Ints, root_kind: Ints) -> Iterator[tuple[Mask, Mask]]:
    """Axons join axons, dendrites join dendrites, and both join somata. Anything else joins anything."""
    yield root_kind == AXON, (kind == AXON) | (kind == SOMA)
    yield is_dendrite(root_kind), is_dendrite(kind) | (kind == SOMA)
    yield (root_kind != AXON) & ~is_dendrite(root_kind), np.ones(len(kind), bool)


def _nearest_first(
    morphology: Morphology, root: Ints, ends: Ints, attached: Ints, within_um: float
) -> Iterator[tuple[int, int]]:
    """A joined fragment can take the next, as when an axon was traced through a series of sections."""
    from scipy.spatial import KDTree

    gap_um, target = np.full(len(ends), np.inf), np.zeros(len(ends), np.int64)
    while len(ends) and len(attached):
        distance_um, nearest = KDTree(morphology.xyz_um[attached]).query(morphology.xyz_um[ends])
        target = np.where(distance_um < gap_um, attached[nearest], target)
        gap_um = np.minimum(gap_um, distance_um)
        best = gap_um.argmin()
        if gap_um[best] > within_um:
            return
        yield ends[best], target[best]
        joined = root[ends[best]]
        attached = np.arange(joined, np.searchsorted(root, joined, side="right"))
        left = root[ends] != joined
        ends, gap_um, target = ends[left], gap_um[left], target[left]


def _chosen_join(morphology: Morphology, end: int, onto: PointIds | None) -> tuple[Ints, Ints]:
    root, cell = root_of(morphology.parent), cell_of_each(morphology)
    point_id, file = morphology.point_id[end], file_of(morphology, end)
    if (morphology.kind[root == root[end]] == SOMA).any():
        raise ArborviewError(f"point {point_id} is joined to a soma already", file)
    others = (cell == cell[end]) & (root != root[end])
    if onto is not None:
        target = row_with_id(morphology, onto)
        if not others[target]:
            raise ArborviewError(f"point {point_id} must be joined to another tree of the same cell", file)
        return np.array([end]), np.array([target])
    kind = neurite_kinds(morphology)
    partners = next(partners for alike, partners in _families(kind, kind[[end]]) if alike[0])
    attached = np.flatnonzero(others & partners & ~morphology.detached)
    for _, target in _nearest_first(morphology, root, np.array([end]), attached, np.inf):
        return np.array([end]), np.array([target])
    raise ArborviewError(f"there is no other tree to join point {point_id} to", file)
