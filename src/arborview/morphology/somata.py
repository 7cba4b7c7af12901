"""One sphere for each soma, however the file describes it."""

from collections.abc import Sequence

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.morphology.parts import SOMA, Contour, Somata
from arborview.morphology.walks import root_of


def somata_from_points(xyz_um: Floats, diameter_um: Floats, parent: Ints, kind: Ints) -> Somata:
    """Linked soma points are one soma: a single point, three points, a stack of cylinders or an outline."""
    is_soma = kind == SOMA
    first_point = root_of(np.where((parent >= 0) & is_soma & is_soma[parent], parent, -1))[is_soma]
    firsts, soma, sizes = np.unique(first_point, return_inverse=True, return_counts=True)
    centre_um = np.zeros((len(firsts), 3))
    np.add.at(centre_um, soma, xyz_um[is_soma] / sizes[soma, None])
    spread_um = np.linalg.norm(xyz_um[is_soma] - centre_um[soma], axis=1)
    size_um = 2.0 * np.bincount(soma, spread_um) / sizes
    np.maximum.at(size_um, soma, diameter_um[is_soma])
    return Somata(centre_um, size_um, firsts)


def spheres_from_outlines(outlines: Sequence[Contour]) -> tuple[Floats, Floats]:
    """Centres and diameters. Outlines stacked over one another are one soma traced at several depths."""
    if not outlines:
        return np.empty((0, 3)), np.empty(0)
    centres_um = np.array([outline.xyz_um.mean(axis=0) for outline in outlines])
    radii_um = np.array(
        [np.linalg.norm(line.xyz_um - line.xyz_um.mean(axis=0), axis=1).mean() for line in outlines]
    )
    soma = np.arange(len(outlines))
    for index, (centre_um, radius_um) in enumerate(zip(centres_um, radii_um, strict=True)):
        offset_um, reach_um = centres_um - centre_um, np.maximum(radii_um, radius_um)
        stacked = (np.hypot(*offset_um[:, :2].T) <= reach_um) & (np.abs(offset_um[:, 2]) <= 2 * reach_um)
        soma[np.isin(soma, soma[stacked])] = soma[index]
    groups = [soma == label for label in dict.fromkeys(soma)]
    return (
        np.array([centres_um[group].mean(axis=0) for group in groups]),
        np.array([2 * radii_um[group].max() for group in groups]),
    )
