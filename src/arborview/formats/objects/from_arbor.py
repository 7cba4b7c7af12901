"""An Arbor segment tree, a morphology, or what Arbor's loaders return."""

from typing import Any

import numpy as np

from arborview.errors import ArborviewError
from arborview.formats.limits import first_unusable
from arborview.formats.sections import SimulatorSections, trace_sections
from arborview.morphology.parts import SOMA
from arborview.morphology.tracing import Tracing


def trace_arbor(given: Any, file: str) -> Tracing:
    tree = getattr(given, "segment_tree", given)
    tree = tree.to_segment_tree() if hasattr(tree, "to_segment_tree") else tree
    if not hasattr(tree, "parents"):
        raise ArborviewError(f"Arbor's {type(given).__name__} is no segment tree or morphology", file)
    segments = tree.segments
    if not segments:
        raise ArborviewError("the tree has no segments", file)
    points = np.array(
        [(end.x, end.y, end.z, 2 * end.radius) for one in segments for end in (one.prox, one.dist)]
    )
    if found := first_unusable(points):
        raise ArborviewError(f"segment {found[0] // 2}: {found[1]}", file)
    kind, parent = np.array([one.tag for one in segments]), np.array(tree.parents, np.int64)
    # Arbor joins all segments without a parent at their start.
    at_root = parent >= len(parent)
    parent[at_root] = 0
    parent[0] = -1
    joint = points[2 * parent + ~at_root]
    # `load_swc_arbor` makes a segment of each link from a soma's point, which has no length in SWC.
    is_link = (parent >= 0) & (kind[parent] == SOMA) & (points[::2] == joint).all(axis=1)
    is_link &= (kind == SOMA) | np.isin(np.arange(len(parent)), parent)
    sections = SimulatorSections(
        points=np.delete(points, 2 * np.flatnonzero(is_link), axis=0),
        sizes=2 - is_link,
        kind=kind,
        parent=parent,
        fraction=np.where(at_root, 0.0, 1.0),
        names=[f"segment {number}" for number in range(len(parent))],
    )
    return trace_sections(sections, file, keep_places=True)
