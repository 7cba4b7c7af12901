"""A slab's planes, and the polygons in which they cut a box."""

import itertools
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats, Mask
from arborview.scene.slab import Slab


@dataclass(frozen=True, eq=False)
class Band:
    """The places whose distance along the unit vector `normal` is from `low_um` to `high_um`."""

    normal: Floats
    low_um: float
    high_um: float

    def holds(self, xyz_um: Floats) -> Mask:
        height_um = xyz_um @ self.normal
        return (height_um >= self.low_um) & (height_um <= self.high_um)

    @property
    def outside(self) -> tuple["Band", "Band"]:
        below_um, above_um = np.nextafter([self.low_um, self.high_um], [-np.inf, np.inf])
        return Band(self.normal, -np.inf, below_um), Band(self.normal, above_um, np.inf)


def band_of(slab: Slab, middle_um: Floats) -> Band:
    normal = np.eye(3)["xyz".index(slab.normal)] if isinstance(slab.normal, str) else np.array(slab.normal)
    normal = normal / np.linalg.norm(normal)
    center_um = float(middle_um @ normal) if slab.center_um is None else slab.center_um
    return Band(normal, center_um - slab.thickness_um / 2, center_um + slab.thickness_um / 2)


def box_edges(low_um: Floats, high_um: Floats) -> Floats:
    """Of shape (12, 2, 3)."""
    corners = np.array(list(itertools.product((False, True), repeat=3)))
    pairs = [pair for pair in itertools.combinations(corners, 2) if (pair[0] != pair[1]).sum() == 1]
    return np.where(pairs, high_um, low_um)


def faces_in_box(band: Band, low_um: Floats, high_um: Floats) -> list[Floats]:
    """The corners, in order, of the polygons in which the band's two planes cut a box."""
    edges = box_edges(low_um, high_um)
    start_um, end_um = (edges @ band.normal).T
    across = np.linalg.svd(band.normal[None])[2][1:]
    faces = []
    for level_um in (band.low_um, band.high_um):
        crossing = (start_um < level_um) != (end_um < level_um)
        share = (level_um - start_um[crossing]) / (end_um - start_um)[crossing]
        corners = edges[crossing, 0] + share[:, None] * (edges[crossing, 1] - edges[crossing, 0])
        if len(corners) >= 3:
            faces.append(corners[np.argsort(np.arctan2(*(across @ (corners - corners.mean(axis=0)).T)))])
    return faces
