"""Trees, branches, order, structural address and distance.

A tree is one axon or one dendrite. It starts at its origin: the first point after a soma, a root, or the
first point of an axon that leaves a dendrite. A node is a point with two or more children in its tree.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.morphology.parts import APICAL_DENDRITE, AXON, BASAL_DENDRITE, SOMA
from arborview.system.jit import jit


@dataclass(frozen=True, eq=False, repr=False)
class Structure:
    """The shape of a morphology's trees. Arrays have one row a point unless they are named for branches."""

    conducts: Mask
    """Part of an axon, or of any tree in a cell that has no axon."""
    tree_parent: Ints
    """The parent's row within the tree: -1 at origins and soma points."""
    child_count: Ints
    """Children within the tree."""
    length_um: Floats
    """From the tree parent."""
    distance_um: Floats
    """Along the tree from its origin."""
    branch: Ints
    """Branches are numbered depth first, which is also the order of their addresses."""
    branch_start: Ints
    branch_parent: Ints
    branch_order: Ints
    branch_sibling: Ints
    """The branch's place among its node's children, from 0."""
    branch_address: Floats

    @property
    def order(self) -> Ints:
        return self.branch_order[self.branch]

    @property
    def address(self) -> Floats:
        return self.branch_address[self.branch]

    @cached_property
    def branch_end(self) -> Ints:
        """Each branch's last row: a node or a terminal."""
        ends = np.flatnonzero(self.child_count != 1)
        return ends[np.argsort(self.branch[ends])]

    @cached_property
    def axon_origins(self) -> Ints:
        """The first row of each conducting tree, fragments included."""
        trunks = self.branch_start[self.branch_parent < 0]
        return trunks[self.conducts[trunks]]

    @property
    def axon_terminals(self) -> Ints:
        return np.flatnonzero(self.conducts & (self.child_count == 0))

    @cached_property
    def branch_paths(self) -> list[str]:
        """Each branch's exact address, as its digits: '1221'. The trunk's is empty."""
        siblings = self.child_count[self.tree_parent[self.branch_start]]
        paths: list[str] = []
        for parent, place, count in zip(
            self.branch_parent.tolist(), self.branch_sibling.tolist(), siblings.tolist(), strict=True
        ):
            paths.append("" if parent < 0 else paths[parent] + "2" * place + "1" * (place < count - 1))
        return paths


def find_structure(xyz_um: Floats, parent: Ints, kind: Ints, cell_offsets: Ints) -> Structure:
    conducts, tree_parent, child_count = _find_trees(parent, kind, cell_offsets)
    branch_count = int(np.count_nonzero(tree_parent < 0) + child_count[child_count > 1].sum())
    branches = _find_branches(xyz_um, tree_parent, child_count, branch_count)
    return Structure(conducts, tree_parent, child_count, *branches)


@jit
def _find_trees(parent: Ints, kind: Ints, cell_offsets: Ints) -> tuple[Mask, Ints, Ints]:
    conducts = np.zeros(len(parent), np.bool_)
    tree_parent = np.full(len(parent), -1, np.int32)
    child_count = np.zeros(len(parent), np.int32)
    for cell in range(len(cell_offsets) - 1):
        has_axon = has_soma = False
        for point in range(cell_offsets[cell], cell_offsets[cell + 1]):
            has_axon |= kind[point] == AXON
            has_soma |= kind[point] == SOMA
        for point in range(cell_offsets[cell], cell_offsets[cell + 1]):
            above = parent[point]
            if kind[point] == SOMA:
                continue
            if kind[point] == AXON or not has_axon:
                conducts[point] = True
            elif kind[point] != BASAL_DENDRITE and kind[point] != APICAL_DENDRITE:
                # Some programs type forks 5 and tips 6, which must not cut an axon into pieces.
                conducts[point] = conducts[above] if above >= 0 else not has_soma
            if above >= 0 and kind[above] != SOMA and conducts[above] == conducts[point]:
                tree_parent[point] = above
                child_count[above] += 1
    return conducts, tree_parent, child_count


@jit
def _find_branches(
    xyz_um: Floats, tree_parent: Ints, child_count: Ints, branch_count: int
) -> tuple[Floats, Floats, Ints, Ints, Ints, Ints, Ints, Floats]:
    length_um = np.zeros(len(tree_parent))
    distance_um = np.zeros(len(tree_parent))
    branch = np.empty(len(tree_parent), np.int32)
    start = np.empty(branch_count, np.int64)
    mother = np.full(branch_count, -1, np.int32)
    order = np.zeros(branch_count, np.int32)
    sibling = np.zeros(branch_count, np.int32)
    daughters_seen = np.zeros(branch_count, np.int32)
    address = np.zeros(branch_count)
    last_digit_weight = np.ones(branch_count)
    new = 0
    for point in range(len(tree_parent)):
        above = tree_parent[point]
        if above >= 0:
            squared = 0.0
            for axis in range(3):
                squared += (xyz_um[point, axis] - xyz_um[above, axis]) ** 2
            length_um[point] = np.sqrt(squared)
            distance_um[point] = distance_um[above] + length_um[point]
            if child_count[above] == 1:
                branch[point] = branch[above]
                continue
            old = branch[above]
            mother[new], order[new], sibling[new] = old, order[old] + 1, daughters_seen[old]
            daughters_seen[old] += 1
            # A cascade of forks: a 2 for each earlier sibling, then a 1 unless this one is the last.
            weight = last_digit_weight[old] * 3.0 ** -sibling[new]
            address[new] = address[old] + (last_digit_weight[old] - weight)
            if daughters_seen[old] < child_count[above]:
                weight /= 3.0
                address[new] += weight
            last_digit_weight[new] = weight
        branch[point], start[new] = new, point
        new += 1
    return length_um, distance_um, branch, start, mother, order, sibling, address
