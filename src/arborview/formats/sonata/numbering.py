"""A cell's sections as the simulators number them, and which of them a report's elements are."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.morphology.parts import APICAL_DENDRITE, AXON, BASAL_DENDRITE, SOMA
from arborview.morphology.walks import root_of

_STUBS = 2
_MOST_ADDED = 3
"""Two stubs and a piece of myelin."""
_FEW_SECTIONS = 20
_LEAST_CORRELATION = 0.3


@dataclass(frozen=True, eq=False)
class NumberedSections:
    """In the specification's order: axon, basal, apical, and then any other type."""

    of_point: Ints
    """From 0, or -1 at the soma."""
    shares: Floats
    """How far along its section each end of a point's segment lies."""
    kind: Ints
    length_um: Floats


def numbered_sections(
    xyz_um: Floats, parent: Ints, kind: Ints, point_id: Ints, lone_forks: Collection[int], *, by_neuron: bool
) -> NumberedSections:
    """Of one cell: as NEURON's Import3d divides it, for BMTK, or else as MorphIO does, for Blue Brain."""
    is_soma, rows = kind == SOMA, np.arange(len(parent))
    is_origin = ~is_soma & ((parent < 0) | is_soma[parent])
    children = np.bincount(parent[parent >= 0], minlength=len(parent))
    starts = (children != 1)[parent] | (kind != kind[parent]) | np.isin(point_id, list(lone_forks))[parent]
    if by_neuron:
        line = np.argsort(np.argsort(point_id))
        follows = line == line[parent] + 1
        # A fork at a stem's first point ends no section, unless that is the file's second point.
        starts &= ~(follows & (is_origin & (children > 1) & (line > 1))[parent] & (kind == kind[parent]))
        starts |= ~follows
    starts |= is_origin | is_soma
    first = root_of(np.where(starts, -1, parent))
    sizes = np.bincount(first, minlength=len(rows))
    # The link from the soma is no part of a section, unless NEURON would be left with a single point.
    has_link = is_origin & (parent >= 0) & (sizes == 1) & by_neuron
    step_um = np.where((is_origin | is_soma) & ~has_link, 0, np.linalg.norm(xyz_um - xyz_um[parent], axis=1))
    length_um = np.bincount(first, step_um, len(rows)).astype(float)
    by_section = np.argsort(first, kind="stable")
    along_um = np.empty(len(rows))
    along_um[by_section] = step_um[by_section].cumsum()
    along_um -= (along_um - step_um)[first]
    shares = np.column_stack([along_um - step_um, along_um]) / np.maximum(length_um[first, None], 1e-9)

    heads = np.flatnonzero(starts & ~is_soma)
    if by_neuron:
        is_empty = (length_um == 0) & (sizes == 1) & ~is_origin
        heads = heads[~is_empty[heads]]
        leader = heads
    else:
        leader = root_of(np.where(is_origin | is_soma, -1, parent))[heads]
    order = np.lexsort((heads, point_id[leader], np.where(kind[leader] < AXON, np.inf, kind[leader])))
    number = np.full(len(rows), -1)
    number[heads[order]] = np.arange(len(heads))
    # A section that NEURON drops is the end of its parent.
    is_dropped = (number[first] < 0) & ~is_soma
    heir = root_of(np.where(is_dropped, parent, -1))
    shares[is_dropped] = 1
    return NumberedSections(number[first[heir]], shares, kind[leader[order]], length_um[heads[order]])


def elements_of(sections: NumberedSections, ids: Ints, counts: Ints, *, stubs_last: bool) -> Ints | None:
    """Each section's element, or -1; None if no numbering fits these sorted `ids` and their compartments."""
    for element, first in _numberings(sections, ids, stubs_last):
        if _spans_whole_types(sections, ids, first) and _follows_lengths(sections, element, ids, counts):
            return element
    return None


def _numberings(sections: NumberedSections, ids: Ints, stubs_last: bool) -> Iterator[tuple[Ints, int]]:
    """The likeliest first, each with the id of the first dendrite."""
    axons, place = int(np.count_nonzero(sections.kind == AXON)), np.arange(len(sections.kind))

    def dendrites_from(first: int) -> tuple[Ints, int]:
        return np.where(place < axons, -1, place - axons + first), first

    on_axon = np.count_nonzero((ids >= 1) & (ids <= axons))
    if stubs_last:
        if ids[-1] == len(place) and on_axon == axons != _STUBS:
            yield place + 1, axons + 1
        yield dendrites_from(1)
    elif on_axon == axons > _STUBS:
        yield place + 1, axons + 1
    elif not ((ids > _STUBS) & (ids <= axons)).any():
        yield dendrites_from(axons + 1)
    yield dendrites_from(1 + _STUBS)


def _spans_whole_types(sections: NumberedSections, ids: Ints, first: int) -> bool:
    """A run of ids starts and ends with a type of dendrite. Scattered ones were picked one by one."""
    basal, apical = (np.count_nonzero(sections.kind == kind) for kind in (BASAL_DENDRITE, APICAL_DENDRITE))
    total, own = np.count_nonzero(sections.kind != AXON), ids[ids >= first] - first
    if len(own) == 0:
        return total == 0 or ids[0] > 0 or ids[-1] == 0
    if own[-1] >= total + _MOST_ADDED:
        return False
    if own[-1] - own[0] >= len(own) or (len(own) == 1 and own[0] > 0):
        return first in (1, 1 + np.count_nonzero(sections.kind == AXON))
    if ids[0] == 0:  # With the soma, it is of the whole cell.
        return own[0] == 0 and bool(len(own) == basal + apical or len(own) >= total)
    return own[0] in (0, basal) and own[-1] + 1 in (basal, basal + apical)


def _follows_lengths(sections: NumberedSections, element: Ints, ids: Ints, counts: Ints) -> bool:
    """Every rule for dividing sections gives longer ones more compartments."""
    held = np.isin(element, ids) & (sections.kind != AXON)
    length_um, own = sections.length_um[held], counts[np.searchsorted(ids, element[held])]
    if len(own) < _FEW_SECTIONS or np.count_nonzero(own != np.median(own)) < _FEW_SECTIONS / 2:
        return True
    return np.ptp(length_um) > 0 and np.corrcoef(length_um, own)[0, 1] > _LEAST_CORRELATION
