"""An axon as cylinders, with its segments laid end to end along one line in the order of their rows.

On that line every branch is an interval, and cutting and summing need no walk over the tree.
"""

from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.conduction.cable.parameters import CableParameters
from arborview.conduction.starts import Starts
from arborview.errors import ArborviewError
from arborview.morphology.arbor import Morphology
from arborview.morphology.selection import file_of
from arborview.morphology.walks import root_of

# Repeated points, and the first point, get this length, so that no case needs handling apart.
_SHORTEST_UM = 1e-3
_WIDEST_UM = 1e6
MOST_PIECES = 20_000_000


@dataclass(frozen=True, eq=False)
class Axon:
    """The part of a tree that one start can reach."""

    morphology: Morphology
    rows: Ints
    start: int
    """An index into `rows`."""
    delay_ms: float
    backward: Mask
    """The segments that the spike crosses towards the origin."""
    ends_um: Floats
    """Segment n lies on the line from `ends_um[n]` to `ends_um[n + 1]`."""

    @property
    def file(self) -> str:
        return file_of(self.morphology, self.rows[0])

    @property
    def ends_branch(self) -> Mask:
        return self.morphology.structure.child_count[self.rows] != 1

    def find(self, rows: Ints, fractions: Floats) -> tuple[Ints, Ints, Floats]:
        """Which of these sites are on the axon, their segments, and their places on the line."""
        near = np.flatnonzero((rows >= self.rows[0]) & (rows <= self.rows[-1]))
        segment = np.searchsorted(self.rows, rows[near])
        cut_short = self.morphology.structure.tree_parent[self.rows[0]] >= 0
        on_axon = (self.rows[segment] == rows[near]) & ~(cut_short & (segment == 0) & (fractions[near] < 1))
        sites, segment = near[on_axon], segment[on_axon]
        fraction = fractions[sites]
        return sites, segment, (1 - fraction) * self.ends_um[segment] + fraction * self.ends_um[segment + 1]

    def too_large(self, parts: str) -> ArborviewError:
        return ArborviewError(
            f"an axon of {self.ends_um[-1] / 1000:.4g} mm needs over {MOST_PIECES:,} {parts}; "
            "check that its coordinates and diameters are in µm",
            self.file,
        )


def axons_of(morphology: Morphology, starts: Starts) -> list[Axon]:
    structure = morphology.structure
    parent = structure.tree_parent.copy()
    if not starts.both_directions:
        parent[starts.points] = -1
    top = root_of(parent)
    by_top = np.argsort(top, kind="stable")
    firsts, ends = (np.searchsorted(top[by_top], top[starts.points], side) for side in ("left", "right"))
    axons = []
    for point, delay_ms, first, end in zip(starts.points, starts.delays_ms, firsts, ends, strict=True):
        rows = by_top[first:end]
        length_um, backward = np.maximum(structure.length_um[rows], _SHORTEST_UM), starts.backward[rows]
        length_um[0], backward[0] = _SHORTEST_UM, True
        start = int(np.searchsorted(rows, point))
        axons.append(
            Axon(morphology, rows, start, float(delay_ms), backward, np.append(0, length_um.cumsum()))
        )
    return axons


@dataclass(frozen=True, eq=False)
class Cylinders:
    """Cylinder n lies on the line from `ends_um[n]` to `ends_um[n + 1]`."""

    ends_um: Floats
    diameter_um: Floats
    """As the current sees it, which under myelin is not the traced one."""
    area_um2_per_um: Floats
    cm_uf_per_cm2: Floats


def cylinders_of(model: CableParameters, axon: Axon, diameter_um: Floats) -> Cylinders:
    left_um, right_um = _varicosities(model, axon)
    ends_um = merged(axon.ends_um, left_um, right_um)
    traced_um = diameter_um[axon.rows[np.searchsorted(axon.ends_um, ends_um[1:]) - 1]]
    if traced_um.max() > _WIDEST_UM:
        raise ArborviewError(
            f"a diameter of {traced_um.max():g} µm is impossible; check the units", axon.file
        )
    swollen = np.searchsorted(np.sort(left_um), ends_um[1:]) > np.searchsorted(np.sort(right_um), ends_um[1:])
    width_um, cm_uf_per_cm2 = model.electrical(traced_um)
    width_um = np.where(swollen, np.maximum(traced_um, model.varicosity_diameter_um), width_um)
    walls_um = (
        swollen * model.varicosity_walls * (width_um**2 - traced_um**2) / (2 * model.varicosity_length_um)
    )
    return Cylinders(
        ends_um,
        width_um,
        np.pi * (width_um + walls_um),
        np.where(swollen, model.cm_uf_per_cm2, cm_uf_per_cm2),
    )


def merged(*places_um: Floats) -> Floats:
    """In order, without repeats. Unlike `np.unique`, it profits from the runs that are in order already."""
    all_um = np.sort(np.concatenate(places_um), kind="stable")
    return all_um[np.append(True, np.diff(all_um) > 0)]


def numbered(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of these sizes: each member's group, and its place in it from 1."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(1, len(group) + 1) - (counts.cumsum() - counts)[group]


def _varicosities(model: CableParameters, axon: Axon) -> tuple[Floats, Floats]:
    """Where each begins and ends on the line. None reaches past its branch."""
    if model.varicosities == "none":
        return np.empty(0), np.empty(0)
    last = np.flatnonzero(axon.ends_branch)
    limits_um, length_um = axon.ends_um[np.append(0, last + 1)], model.varicosity_length_um
    if model.varicosities == "markers":
        boutons = axon.morphology.boutons
        _, segment, centre_um = axon.find(boutons.point, boutons.fraction)
        branch: Ints = np.searchsorted(last, segment)
        right_um = centre_um + length_um / 2
    else:
        structure, period_um = axon.morphology.structure, length_um + model.varicosity_gap_um
        studded = structure.branch_order[structure.branch[axon.rows[last]]] >= model.varicosity_order
        counts = np.diff(limits_um) // period_um * studded
        if counts.sum() > MOST_PIECES:
            raise axon.too_large("varicosities")
        branch, place = numbered(counts.astype(np.int64))
        right_um = limits_um[branch] + place * period_um
    right_um = np.minimum(np.maximum(right_um, limits_um[branch] + length_um), limits_um[branch + 1])
    return np.maximum(right_um - length_um, limits_um[branch]), right_um
