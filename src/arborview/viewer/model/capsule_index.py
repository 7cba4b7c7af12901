"""Which capsule of a shape a picked place lies on, found without visiting them all."""

from collections.abc import Callable

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.compile.camera.view import View
from arborview.compile.geometry.capsules import RADIUS, TIME, VALUE, XYZ, between
from arborview.compile.geometry.refinement import Refinement, drawn_pieces
from arborview.compile.geometry.shapes import Shape

_FAN = 32
_CAPSULES_AT_ONCE = _FAN * 4096
_FIRST_REACH_PX, _WIDENING = 3.0, 4.0


class CapsuleIndex:
    """Nested boxes around runs of capsules, which lie together because trees are stored depth first."""

    def __init__(
        self, shape: Shape, radius_per_diameter: float, refinement: Refinement | None = None
    ) -> None:
        self._shape, self._scale, self._refinement = shape, 2 * radius_per_diameter, refinement
        # A box is its lowest corner and minus its highest, so that one minimum joins boxes.
        pieces = []
        for first in range(0, len(shape), _CAPSULES_AT_ONCE):
            own = shape.where(slice(first, first + _CAPSULES_AT_ONCE))
            start_um, end_um = (np.take(own.xyz_um, rows, axis=0) for rows in (own.start, own.end))
            reach_um = radius_per_diameter * np.maximum(
                own.diameter_um[own.start_size], own.diameter_um[own.end]
            )
            if refinement is not None:
                reach_um += refinement.margin_um(own)
            sides_um = np.hstack([np.minimum(start_um, end_um), -np.maximum(start_um, end_um)])
            pieces.append(_joined(sides_um - reach_um[:, None]))
        self._levels = [np.vstack(pieces)]
        while len(self._levels[-1]) > _FAN:
            self._levels.append(_joined(self._levels[-1]))

    def nearest(self, place_um: Floats, pixel_um: float) -> tuple[int, float]:
        """The capsule whose surface is nearest, and the share of its length at which the place lies."""
        reach_um = _FIRST_REACH_PX * pixel_um
        while True:
            if len(capsules := self._near(place_um, reach_um)):
                near = self._shape.where(capsules)
                pieces = drawn_pieces(near, self._refinement, place_um, self._scale, pixel_um)
                step_um, offset_um = pieces[:, 1, XYZ] - pieces[:, 0, XYZ], -pieces[:, 0, XYZ]
                squared_um2 = (step_um**2).sum(axis=1)
                along_um2 = (offset_um * step_um).sum(axis=1)
                share = np.divide(along_um2, squared_um2, out=np.ones(len(pieces)), where=squared_um2 > 0)
                spheres = between(pieces, share.clip(0, 1)[:, None])[:, 0]
                gap_um = np.linalg.norm(spheres[:, XYZ], axis=1) - np.maximum(spheres[:, RADIUS], pixel_um)
                if gap_um[best := gap_um.argmin()] + pixel_um <= reach_um:
                    return int(capsules[int(spheres[best, VALUE])]), float(spheres[best, TIME])
            reach_um *= _WIDENING

    def seen_near(self, view: View, place_px: tuple[float, float], reach_px: float) -> Ints:
        """The capsules that may come within reach of a pixel, at any depth."""

        def is_near(boxes: Floats) -> Mask:
            low_um, high_um = boxes[:, :3], -boxes[:, 3:]
            middle_um, half_um = (low_um + high_um) / 2 - start_um, (high_um - low_um) / 2
            depth_um = middle_um @ view.axes[2]
            aside_um = np.abs((middle_um - np.outer(depth_um, ray)) @ view.axes[:2].T)
            # The box's extent across the ray, and the reach at its far side.
            room_um = half_um @ np.abs(view.axes[:2] - np.outer(view.axes[:2] @ ray, view.axes[2])).T
            spread = np.abs(view.spread_at(depth_um + half_um @ np.abs(view.axes[2])))
            return np.asarray(
                (aside_um <= room_um + reach_px * view.um_per_pixel * spread[:, None]).all(axis=1)
            )

        start_um = view.unproject(place_px, 0)
        ray = view.unproject(place_px, 1) - start_um
        return self._within(is_near)

    def _near(self, place_um: Floats, reach_um: float) -> Ints:
        limits_um = np.append(place_um, -place_um) + reach_um
        return self._within(lambda boxes: np.asarray((boxes <= limits_um).all(axis=1)))

    def _within(self, accepts: Callable[[Floats], Mask]) -> Ints:
        counts = [len(self._shape), *map(len, self._levels)]
        members = np.arange(counts.pop())
        for boxes in reversed(self._levels):
            members = members[accepts(boxes[members])]
            members = (members[:, None] * _FAN + np.arange(_FAN)).ravel()
            members = members[members < counts.pop()]
        return members


def _joined(boxes: Floats) -> Floats:
    return np.minimum.reduceat(boxes, np.arange(0, len(boxes), _FAN))
