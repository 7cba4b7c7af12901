"""Which capsule of a shape a picked place lies on, found without visiting them all."""

import numpy as np

from arborview.arrays import Floats
from arborview.compile.geometry.shapes import Shape

_FAN = 32
_CAPSULES_AT_ONCE = _FAN * 4096
_FIRST_REACH_PX, _WIDENING = 3.0, 4.0


class CapsuleIndex:
    """Nested boxes around runs of capsules, which lie together because trees are stored depth first."""

    def __init__(self, shape: Shape, radius_per_diameter: float) -> None:
        self._shape, self._radius_per_diameter = shape, radius_per_diameter
        # A box is its lowest corner and minus its highest, so that one minimum joins boxes.
        pieces = []
        for first in range(0, len(shape), _CAPSULES_AT_ONCE):
            start_um, end_um, radii_um = self._capsules(slice(first, first + _CAPSULES_AT_ONCE))
            sides_um = np.hstack([np.minimum(start_um, end_um), -np.maximum(start_um, end_um)])
            pieces.append(_joined(sides_um - np.maximum(*radii_um)[:, None]))
        self._levels = [np.vstack(pieces)]
        while len(self._levels[-1]) > _FAN:
            self._levels.append(_joined(self._levels[-1]))

    def nearest(self, place_um: Floats, pixel_um: float) -> tuple[int, float]:
        """The capsule whose surface is nearest, and the share of its length at which the place lies."""
        reach_um = _FIRST_REACH_PX * pixel_um
        while True:
            if len(capsules := self._near(place_um, reach_um)):
                start_um, end_um, (start_radius_um, end_radius_um) = self._capsules(capsules)
                step_um, offset_um = end_um - start_um, place_um - start_um
                squared_um2 = (step_um**2).sum(axis=1)
                along_um2 = (offset_um * step_um).sum(axis=1)
                share = np.divide(along_um2, squared_um2, out=np.ones(len(capsules)), where=squared_um2 > 0)
                share = share.clip(0, 1)
                radius_um = np.maximum(start_radius_um + share * (end_radius_um - start_radius_um), pixel_um)
                gap_um = np.linalg.norm(offset_um - share[:, None] * step_um, axis=1) - radius_um
                if gap_um[best := gap_um.argmin()] + pixel_um <= reach_um:
                    return int(capsules[best]), float(share[best])
            reach_um *= _WIDENING

    def _near(self, place_um: Floats, reach_um: float) -> np.ndarray:
        limits_um = np.append(place_um, -place_um) + reach_um
        counts = [len(self._shape), *map(len, self._levels)]
        members = np.arange(counts.pop())
        for boxes in reversed(self._levels):
            members = members[(boxes[members] <= limits_um).all(axis=1)]
            members = (members[:, None] * _FAN + np.arange(_FAN)).ravel()
            members = members[members < counts.pop()]
        return members

    def _capsules(self, chosen: slice | np.ndarray) -> tuple[Floats, Floats, tuple[Floats, Floats]]:
        shape, scale = self._shape, self._radius_per_diameter
        end = shape.end[chosen]
        return (
            np.take(shape.xyz_um, shape.start[chosen], axis=0),
            np.take(shape.xyz_um, end, axis=0),
            (scale * shape.diameter_um[shape.start_size[chosen]], scale * shape.diameter_um[end]),
        )


def _joined(boxes: Floats) -> Floats:
    return np.minimum.reduceat(boxes, np.arange(0, len(boxes), _FAN))
