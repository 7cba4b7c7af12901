"""Tubes across the gaps between a soma and the trees that belong to it, so that a cell is one solid."""

from typing import NamedTuple

import numpy as np

from arborview.arrays import Floats, Mask
from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.capsules import XYZ
from arborview.morphology.parts import SOMA, is_dendrite
from arborview.morphology.selection import cell_of_each, soma_of_each
from arborview.morphology.tracing import REACH_UM
from arborview.morphology.walks import root_of

_SAME_PLACE_UM = 0.01


class Gaps(NamedTuple):
    from_um: Floats
    to_um: Floats
    is_unlinked: Mask
    """The others start at a soma's point, which can lie outside the soma as it is drawn."""


def gaps_of(batch: DrawBatch) -> Gaps | None:
    """Each ends at the soma's centre or, for a tree that is too far from that, at a dendrite's point."""
    cells, style = batch.layer.morphology, batch.layer.style
    if batch.shape.part not in ("axons", "dendrites") or batch.bands or "somata" in style.hide:
        return None
    soma, is_soma = soma_of_each(cells), cells.kind == SOMA
    starts = np.flatnonzero(
        ~is_soma & ~cells.detached & (soma >= 0) & ((cells.parent < 0) | is_soma[cells.parent])
    )
    is_unlinked = cells.parent[starts] < 0
    from_um = cells.xyz_um[np.where(is_unlinked, starts, cells.parent[starts])]
    to_um = cells.somata.xyz_um[soma[starts]]
    distance_um = np.linalg.norm(to_um - from_um, axis=1)
    is_far = is_unlinked & (distance_um > REACH_UM + cells.somata.diameter_um[soma[starts]] / 2)
    if is_far.any() and "dendrites" not in style.hide:
        cell = cell_of_each(cells)
        holds = is_dendrite(cells.kind) & ~cells.detached & ~np.isin(root_of(cells.parent), starts[is_far])
        for gap in np.flatnonzero(is_far):
            places_um = np.vstack([to_um[gap], cells.xyz_um[holds & (cell == cell[starts[gap]])]])
            to_um[gap] = places_um[np.linalg.norm(places_um - from_um[gap], axis=1).argmin()]
    is_open = distance_um > _SAME_PLACE_UM
    return Gaps(from_um[is_open], to_um[is_open], is_unlinked[is_open])


def bridges(gaps: Gaps, capsules: Floats, origin_um: Floats) -> tuple[Floats, int]:
    """Each is as thick as the capsule that starts at its gap. The count is of those for unlinked trees."""
    from scipy.spatial import KDTree

    distance_um, nearest = KDTree(capsules[:, 0, XYZ]).query(gaps.from_um - origin_um)
    is_drawn = distance_um <= _SAME_PLACE_UM
    added = np.repeat(capsules[nearest[is_drawn], :1], 2, axis=1)
    added[:, 1, XYZ] = gaps.to_um[is_drawn] - origin_um
    return added, int(gaps.is_unlinked[is_drawn].sum())
