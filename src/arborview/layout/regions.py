"""Regions: what closed contours enclose in a view, so that no name stands in another's."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw

from arborview.arrays import Floats, Mask
from arborview.compile.camera.view import View

_SQUARES_A_SIDE = 400
_SURROUND_AREAS, _SURROUND_SHARE = 10, 0.98


class Regions:
    def __init__(self, view: View, outlines_um: Sequence[Sequence[Floats]]) -> None:
        """For each contour by its number, those of its lines that are closed."""
        self._square_px = max(1.0, max(view.size) / _SQUARES_A_SIDE)
        self._size = int(view.size[0] / self._square_px) + 1, int(view.size[1] / self._square_px) + 1
        self._masks = {number: self._filled(view, own) for number, own in enumerate(outlines_um) if own}
        self._areas = {number: np.count_nonzero(mask) for number, mask in self._masks.items()}

    def is_in_another(self, number: int, places_px: Floats) -> Mask:
        """And not in its own. A far larger one around it, such as a section's outline, misleads nobody."""
        x, y = np.clip(places_px / self._square_px, 0, np.subtract(self._size, 1)).astype(np.int64).T
        own, area, found = self._masks[number], self._areas[number], np.zeros(len(x), bool)
        for other, mask in self._masks.items():
            is_larger = self._areas[other] > _SURROUND_AREAS * area
            if not (is_larger and np.count_nonzero(mask & own) >= _SURROUND_SHARE * area):
                found |= mask[y, x]
        return np.asarray(found & ~own[y, x])

    def _filled(self, view: View, outlines_um: Sequence[Floats]) -> Mask:
        image = Image.new("1", self._size)
        pen = ImageDraw.Draw(image)
        for places_px, depths_um in map(view.project, outlines_um):
            if (depths_um > view.clip_depths_um[0]).all():
                pen.polygon(np.clip(places_px / self._square_px, -1e6, 1e6).ravel().tolist(), fill=1)
        return np.asarray(image)
