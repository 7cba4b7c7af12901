"""Walks over forests given as an array of parents, in linear time and without recursion."""

import numpy as np

from arborview.arrays import Ints, Mask
from arborview.system.jit import jit


@jit
def depth_first_order(parent: Ints) -> Ints:
    """The points in preorder, siblings as they came. Points on or below a cycle are left out."""
    count = len(parent)
    # The last slot is a parent for all roots, which is where their index of -1 points.
    first_child = np.full(count + 1, -1, np.int64)
    next_sibling = np.empty(count, np.int64)
    for child in range(count - 1, -1, -1):
        next_sibling[child] = first_child[parent[child]]
        first_child[parent[child]] = child
    order = np.empty(count, np.int64)
    visited = 0
    point = first_child[-1]
    while point >= 0:
        order[visited] = point
        visited += 1
        if first_child[point] >= 0:
            point = first_child[point]
            continue
        while point >= 0 and next_sibling[point] < 0:
            point = parent[point]
        if point >= 0:
            point = next_sibling[point]
    return order[:visited]


@jit
def root_of(parent: Ints) -> Ints:
    """Each point's root. Parents must come before their children."""
    root = np.empty(len(parent), np.int64)
    for point in range(len(parent)):
        root[point] = point if parent[point] < 0 else root[parent[point]]
    return root


@jit
def reroot(parent: Ints, new_roots: Ints) -> None:
    """Reverse, in place, the links between each new root and its tree's old root."""
    for new_root in new_roots:
        previous, point = -1, new_root
        while point >= 0:
            following = parent[point]
            parent[point] = previous
            previous, point = point, following


@jit
def on_paths_to_root(parent: Ints, points: Ints) -> Mask:
    """The points and all their ancestors."""
    on_path = np.zeros(len(parent), np.bool_)
    for point in points:
        while point >= 0 and not on_path[point]:
            on_path[point] = True
            point = parent[point]
    return on_path


def in_subtrees(parent: Ints, points: Ints) -> Mask:
    """The points and all their descendants. Parents must come before their children."""
    is_top = np.zeros(len(parent), bool)
    is_top[points] = True
    return is_top[root_of(np.where(is_top, -1, parent))]
