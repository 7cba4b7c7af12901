"""Where each point of an arbor lies in a diagram, as plain data."""

from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.conduction.activation import Activation
from arborview.errors import ArborviewError, sole_file
from arborview.measure.tables import part_or_default
from arborview.morphology.arbor import Morphology
from arborview.morphology.walks import root_of
from arborview.system.jit import jit

_GAP_SHARE = 0.025


@dataclass(frozen=True, eq=False)
class Diagram:
    xy: Floats
    """Each point's x and y; NaN for one that is not drawn."""
    lines: Floats
    """Of shape (lines, 2, 2): the x and y of both ends."""
    line_row: Ints
    """The point whose segment each line belongs to."""
    line_span: Floats
    """Where each end lies on that segment, from 0 at the parent to 1 at the point."""


def dendrogram_diagram(
    morphology: Morphology, activation: Activation | None = None, part: str | None = None
) -> Diagram:
    """x is the distance from the origin or, with an activation, the time. y counts the terminals from 0.

    By default it holds the axons, or all of a cell that has none.
    """
    structure, chosen = morphology.structure, part_or_default(morphology, part, "axon")[0]
    parent, x = structure.tree_parent, structure.distance_um
    ends = np.column_stack([x[parent], x])
    if activation is not None:
        x, ends, origin = activation.arrival_ms, activation.segment_ms, root_of(parent)
        chosen = chosen & np.isin(origin, origin[activation.start_points])
        if not chosen.any():
            raise ArborviewError("no spike runs through this part", sole_file(morphology.files))
    y = _spread(morphology, chosen)
    rows = np.flatnonzero(chosen & (parent >= 0))
    first = rows[structure.child_count[parent[rows]] > 1]
    # A branch leaves its node after any delay there, so the link runs along and then across.
    corner_x, node_y = ends[first, 0], y[parent[first]]
    lines = [
        _lines(ends[rows, 0], y[rows], ends[rows, 1], y[rows]),
        _lines(x[parent[first]], node_y, corner_x, node_y),
        _lines(corner_x, node_y, corner_x, y[first]),
    ]
    span = np.zeros((len(rows) + 2 * len(first), 2))
    span[: len(rows), 1] = 1
    return _drawable(chosen, x, y, np.concatenate(lines), np.concatenate([rows, first, first]), span)


def binary_tree_diagram(morphology: Morphology, part: str | None = None) -> Diagram:
    """x counts the terminals from 0. A branch of order n runs straight from y = n - 0.5 to n + 0.5."""
    structure, chosen = morphology.structure, part_or_default(morphology, part, "axon")[0]
    across, branch = _spread(morphology, chosen), structure.branch
    above = structure.tree_parent[structure.branch_start]
    base = np.where(above < 0, structure.branch_start, above)[branch]
    along_um = structure.distance_um - structure.distance_um[base]
    whole_um = along_um[structure.branch_end][branch]
    # A branch of no length is drawn like any other.
    share = np.divide(along_um, whole_um, out=np.ones(len(branch)), where=whole_um > 0)
    share_before = np.where(
        structure.branch_start[branch] == np.arange(len(branch)), 0, share[structure.tree_parent]
    )

    def place(share: Floats) -> tuple[Floats, Floats]:
        return across[base] + share * (across - across[base]), structure.order + share - 0.5

    rows = np.flatnonzero(chosen)
    lines = _lines(*place(share_before), *place(share))[rows]
    return _drawable(chosen, *place(share), lines, rows, np.tile([0.0, 1.0], (len(rows), 1)))


def space_time_layout(activation: Activation, along: str) -> Diagram:
    """x is the time, and y the distance from the origin or the coordinate x, y or z."""
    cells = activation.morphology
    parent = cells.structure.tree_parent
    y = cells.structure.distance_um if along == "distance" else cells.xyz_um[:, "xyz".index(along)]
    rows = np.flatnonzero(parent >= 0)
    lines = _lines(activation.segment_ms[rows, 0], y[parent[rows]], activation.segment_ms[rows, 1], y[rows])
    span = np.tile([0.0, 1.0], (len(rows), 1))
    return _drawable(cells.structure.conducts, activation.arrival_ms, y, lines, rows, span)


def _lines(start_x: Floats, start_y: Floats, end_x: Floats, end_y: Floats) -> Floats:
    return np.column_stack([start_x, start_y, end_x, end_y]).reshape(-1, 2, 2)


def _drawable(chosen: Mask, x: Floats, y: Floats, lines: Floats, rows: Ints, span: Floats) -> Diagram:
    kept = np.isfinite(lines).all(axis=(1, 2)) & (lines[:, 0] != lines[:, 1]).any(axis=1)
    xy = np.where((chosen & np.isfinite(x))[:, None], np.column_stack([x, y]), np.nan)
    return Diagram(xy, lines[kept], rows[kept], span[kept])


def _spread(morphology: Morphology, chosen: Mask) -> Floats:
    """Terminals side by side in the order of their addresses, and each node midway between its children."""
    structure = morphology.structure
    parent = np.where(chosen & chosen[structure.tree_parent], structure.tree_parent, -1)
    has_child = np.bincount(parent[parent >= 0], minlength=len(parent)) > 0
    tips, origin = np.flatnonzero(chosen & ~has_child), root_of(parent)
    tips = tips[np.argsort(origin[tips], kind="stable")]
    trees_before = np.cumsum(np.append(False, np.diff(origin[tips]) > 0))
    gap = max(1.0, len(tips) * min(_GAP_SHARE, 0.2 / max(trees_before[-1], 1)))
    place = np.full(len(parent), np.nan)
    place[tips] = np.arange(len(tips)) + gap * trees_before
    _center_on_children(parent, place)
    return place


@jit
def terminals_beyond(parent: Ints) -> Ints:
    count = np.zeros(len(parent), np.int64)
    for point in range(len(parent) - 1, -1, -1):
        count[point] = max(count[point], 1)
        if parent[point] >= 0:
            count[parent[point]] += count[point]
    return count


@jit
def _center_on_children(parent: Ints, place: Floats) -> None:
    low, high = np.full(len(parent), np.inf), np.full(len(parent), -np.inf)
    for point in range(len(parent) - 1, -1, -1):
        if low[point] <= high[point]:
            place[point] = (low[point] + high[point]) / 2
        if parent[point] >= 0:
            low[parent[point]] = min(low[parent[point]], place[point])
            high[parent[point]] = max(high[parent[point]], place[point])
