"""Apical dendrites taken apart into trunk, obliques and tuft. This extends Burke and Marks's model."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from arborview.arrays import Floats, unit_vectors
from arborview.growth.estimates import quantiles, rounded
from arborview.growth.observed import Branches, Observed
from arborview.growth.rules import OBLIQUE, TRUNK, TUFT
from arborview.measure.tables import angles_deg

_HIGH, _LOWEST_TUFT = 0.8, 0.5
"""As shares of a dendrite's height: what a trunk leads on to, and where a tuft may begin."""
_PROFILE_POINTS = 13


@dataclass(frozen=True, eq=False)
class Uprights:
    """For each cell, the way to the pia and the distance. NaN without an apical dendrite."""

    axis: Floats
    height_um: Floats


def with_families(branches: Branches, cells: int) -> tuple[Branches, Uprights]:
    """A cell's longest apical tree is divided; any other counts with its basal ones.

    The trunk is what leads to the top fifth of the height. It ends at its first fork in the upper half from
    which both daughters get there.
    """
    tree, family = branches.tree, branches.family.copy()
    tree_um = np.bincount(tree, branches.length_um * branches.is_apical, len(branches))
    sizes = np.bincount(tree, minlength=len(branches))
    axis, height_um = np.full((cells, 3), np.nan), np.full(cells, np.nan)
    for stem in np.argsort(-tree_um, kind="stable")[: np.count_nonzero(tree_um)]:
        cell, rows = branches.cell[stem], slice(stem, stem + sizes[stem])
        if np.isnan(height_um[cell]):
            ends_um = branches.end_um[rows]
            far_um = np.linalg.norm(ends_um, axis=1)
            axis[cell] = unit_vectors(ends_um[far_um >= _HIGH * far_um.max()].mean(axis=0))
            height_um[cell] = max((ends_um @ axis[cell]).max(), 1.0)
            heights = ends_um @ axis[cell] / height_um[cell]
            family[rows] = _divide((branches.parent[rows] - stem).tolist(), heights.tolist())
    return replace(branches, family=family), Uprights(axis, height_um)


def _divide(parent: list[int], height: list[float]) -> list[int]:
    reach, high_daughters = list(height), [0] * len(parent)
    for branch in range(len(parent) - 1, 0, -1):
        reach[parent[branch]] = max(reach[parent[branch]], reach[branch])
        high_daughters[parent[branch]] += reach[branch] >= _HIGH
    family = [TRUNK]
    for branch, mother in enumerate(parent[1:], 1):
        if family[mother] != TRUNK:
            family.append(family[mother])
        elif height[mother] >= _LOWEST_TUFT and high_daughters[mother] != 1:
            family.append(TUFT)
        else:
            family.append(TRUNK if reach[branch] >= _HIGH else OBLIQUE)
    return family


def trunk_estimates(seen: Observed, uprights: Uprights) -> dict[str, Any]:
    """Where a trunk forks below its tuft, its two parts are averaged."""
    branches, cylinders, cells = seen.branches, seen.cylinders, len(seen.files)
    trunk, has_trunk = branches.family == TRUNK, ~np.isnan(uprights.height_um)
    last = trunk & ~np.isin(np.arange(len(branches)), branches.parent[trunk])
    axis = uprights.axis[branches.cell]

    def mean_of_ends(values: Floats) -> Floats:
        cell = branches.cell[last]
        return np.bincount(cell, values[last], cells) / np.bincount(cell, minlength=cells).clip(1)

    length_um = mean_of_ends(branches.distance_um).clip(1e-6)
    top_um = mean_of_ends((branches.end_um * axis).sum(axis=1))
    rise_um = (top_um - seen.soma_diameter_um / 2)[has_trunk]

    on_trunk = trunk[cylinders.branch]
    branch, weight = cylinders.branch[on_trunk], cylinders.length_um[on_trunk] + 1e-9
    cell, diameter_um = branches.cell[branch], cylinders.diameter_um[on_trunk]
    mean_um = np.bincount(cell, weight * diameter_um, cells) / np.bincount(cell, weight, cells).clip(1e-12)
    place = (branches.distance_um[branch] - cylinders.to_end_um[on_trunk] - weight / 2) / length_um[cell]
    _, knot = np.unique(np.rint(place.clip(0, 1) * (_PROFILE_POINTS - 1)), return_inverse=True)
    weight = weight / length_um[cell]
    places, profile = (
        np.bincount(knot, weight * values) / np.bincount(knot, weight)
        for values in (place, diameter_um / mean_um[cell].clip(1e-3))
    )
    side = (branches.family == OBLIQUE) & trunk[branches.parent]
    side_places = branches.distance_um[branches.parent[side]] / length_um[branches.cell[side]]
    lean_deg = np.nan_to_num(angles_deg(branches.chord_um[trunk], axis[trunk]))
    return {
        "height_um": quantiles(uprights.height_um[has_trunk]),
        "tuft_share": rounded(np.clip(1 - (top_um / uprights.height_um)[has_trunk].mean(), 0, 1)),
        "climb": rounded(np.clip(rise_um.sum() / length_um[has_trunk].sum(), 0.1, 1)),
        "diameter_um": quantiles(mean_um[has_trunk].clip(1e-3)),
        "diameter_profile": tuple(
            map(rounded, np.interp(np.linspace(0, 1, _PROFILE_POINTS), places, profile).clip(1e-3))
        ),
        # Growth draws this in each of two directions, and keeps half of the last section's.
        "lean_deg": rounded(
            np.sqrt(np.average(lean_deg**2, weights=branches.length_um[trunk]) * 3 / 8).clip(0, 90)
        ),
        "oblique_places": quantiles(side_places.clip(0, 1)) if side.any() else (0.0, 1.0),
    }
