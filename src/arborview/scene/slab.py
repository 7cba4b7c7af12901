"""Slab: the tissue between two parallel planes."""

from dataclasses import dataclass

import numpy as np

from arborview.errors import ArborviewError, require_choice, require_finite, require_positive


@dataclass(frozen=True, kw_only=True)
class Slab:
    """Only what lies in the slab is drawn in full. Tubes are cut at its faces; spheres go by their centres.

    normal: x, y, z, or a direction as three numbers.
    center_um: where the slab's middle lies along the normal; by default in the middle of the cells.
    outside: "hidden", or "muted" to show the slab as a pane among the other cells.
    """

    thickness_um: float
    normal: str | tuple[float, float, float] = "z"
    center_um: float | None = None
    outside: str = "hidden"

    def __post_init__(self) -> None:
        require_positive("the slab's thickness", self.thickness_um)
        require_finite("the slab's centre", self.center_um or 0.0)
        require_choice("what lies outside the slab", self.outside, ("hidden", "muted"))
        if isinstance(self.normal, str):
            require_choice("the slab's normal", self.normal, "xyz")
        elif len(self.normal) != 3 or not 0 < np.linalg.norm(self.normal) < np.inf:
            raise ArborviewError("the slab's normal is x, y, z, or three numbers that are not all zero")
