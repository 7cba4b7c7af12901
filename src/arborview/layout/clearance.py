"""Clearance: what a view shows in each part of its frame, so that text can keep clear of it."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.compile.camera.view import Box, View
from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.capsules import RADIUS, XYZ, cut, divided
from arborview.compile.geometry.shapes import TUBE_PARTS
from arborview.layout.display_list import Placed
from arborview.layout.rasterize import overlay_picture

_SQUARES_AN_EM, _MOST_SQUARES_A_SIDE = 8, 800
_MOST_CAPSULES = 60_000


def in_frame(capsules: Floats, view: View, margin_px: float = 0.0) -> Floats:
    """Their parts in the frame less its margin. Their first three columns are places in the tissue."""
    (x_px, y_px), (width, height), (right, up, away) = view.target_px, view.size, view.axes
    planes = [(away, view.clip_depths_um[0])]
    for inwards, room_px in ((right, x_px), (-right, width - x_px), (-up, y_px), (up, height - y_px)):
        room_um = (room_px - margin_px) * view.um_per_pixel
        planes.append((inwards + room_um * view.spread_per_um * away, -room_um))
    for normal, least_um in planes:
        levels_um = (capsules[:, :, XYZ].reshape(-1, 3) @ normal).reshape(-1, 2) - normal @ view.target_um
        if (levels_um < least_um).any():
            capsules = cut(capsules, levels_um, least_um, np.inf)
    return capsules


class Clearance:
    """A grid over the frame. Boxes are rows of left, top, right and bottom, in the frame's pixels."""

    def __init__(
        self,
        view: View,
        em_px: float,
        cells: Sequence[tuple[DrawBatch, float]],
        lines_um: Sequence[Floats],
        overlays: Iterable[Placed],
        boxes: Iterable[Box],
    ) -> None:
        """`cells` come with their least width in pixels, and each of `lines_um` is an array of segments."""
        self._view = view
        self._square_px = max(1.0, em_px / _SQUARES_AN_EM, max(view.size) / _MOST_SQUARES_A_SIDE)
        self._shape = (int(view.size[1] / self._square_px) + 1, int(view.size[0] / self._square_px) + 1)
        self._cells = _summed(self._painted(self._cell_boxes(cells)))
        self._overlays = _summed(
            self._painted([np.reshape(list(boxes), (-1, 4)), *map(_ink_boxes, overlays)])
        )
        moments = np.zeros((3, *self._shape), np.int64)
        for number, line_um in enumerate(lines_um):
            x, y = self._squares(view.project(self._along(in_frame(line_um, view)))[0]).T
            moments[:, y, x] += np.array([[1], [number], [number**2]])
        self._lines = [_summed(moment) for moment in moments]

    def cell_share(self, boxes: Floats) -> Floats:
        """How much of each the cells cover."""
        areas_px2 = np.prod(boxes[:, 2:] - boxes[:, :2], axis=1)
        return np.asarray(self._sums(self._cells, boxes) * self._square_px**2 / areas_px2)

    def has_overlay(self, boxes: Floats) -> Mask:
        return self._sums(self._overlays, boxes) > 0

    def has_line(self, boxes: Floats) -> Mask:
        return self._sums(self._lines[0], boxes) > 0

    def has_other_line(self, boxes: Floats, own: int) -> Mask:
        """The sum of (number - own)² over the lines in a box is 0 only if they are all the one."""
        count, numbers, squares = (self._sums(table, boxes) for table in self._lines)
        return squares - 2 * own * numbers + own**2 * count > 0

    def _cell_boxes(self, cells: Sequence[tuple[DrawBatch, float]]) -> Iterator[Floats]:
        """Of a very large scene, an even sample of what is in view."""
        view, shapes = self._view, [batch.shape for batch, _ in cells]
        if sum(map(len, shapes)) > _MOST_CAPSULES:
            shapes = [
                x.where(view.sees(x.xyz_um[x.end], x.diameter_um[x.end] / 2, max(view.size) / 10))
                for x in shapes
            ]
        step = sum(map(len, shapes)) // _MOST_CAPSULES + 1
        for (batch, least_px), shape in zip(cells, shapes, strict=True):
            as_traced = shape.part not in TUBE_PARTS or batch.layer.style.thickness == "data"
            sample = DrawBatch(layer=batch.layer, shape=shape.where(np.s_[::step]), bands=batch.bands)
            for capsules in sample.chunks(np.zeros(3)):
                # A thick one may reach in from outside.
                reach_px = min(capsules[:, :, RADIUS].max() / view.um_per_pixel, max(view.size))
                spheres = self._along(in_frame(capsules[:, :, : RADIUS + 1], view, -reach_px))
                places_px, depths_um = view.project(spheres[:, XYZ])
                radius_px = as_traced * spheres[:, RADIUS] / (view.um_per_pixel * view.spread_at(depths_um))
                radius_px = np.maximum(radius_px, least_px / 2)[:, None]
                yield np.hstack([places_px - radius_px, places_px + radius_px])

    def _along(self, capsules: Floats) -> Floats:
        """Points along them, about a square apart."""
        length_px = np.linalg.norm(np.diff(self._view.project(capsules[:, :, XYZ])[0], axis=1)[:, 0], axis=1)
        pieces = (length_px / self._square_px).astype(np.int64) + 1
        return np.vstack([divided(capsules, pieces)[:, 0], capsules[:, 1]])

    def _squares(self, places_px: Floats) -> Ints:
        last = np.tile(np.subtract(self._shape[::-1], 1), places_px.shape[1] // 2)
        return np.asarray(np.clip(places_px / self._square_px, 0, last).astype(np.int64))

    def _painted(self, groups: Iterable[Floats]) -> Mask:
        """The squares that any of the boxes touches."""
        steps = np.zeros(np.add(self._shape, 1), np.int64)
        for boxes in groups:
            seen = (boxes[:, :2] < self._view.size).all(axis=1) & (boxes[:, 2:] > 0).all(axis=1)
            left, top, right, bottom = (self._squares(boxes[seen]) + np.array([0, 0, 1, 1])).T
            for y, x, sign in ((top, left, 1), (top, right, -1), (bottom, left, -1), (bottom, right, 1)):
                np.add.at(steps, (y, x), sign)
        return np.asarray(steps.cumsum(axis=0).cumsum(axis=1)[:-1, :-1] > 0)

    def _sums(self, table: Ints, boxes: Floats) -> Ints:
        """Over the squares whose middles are in each box."""
        left, top, right, bottom = self._squares(boxes + self._square_px / 2).T
        return np.asarray(table[bottom, right] - table[top, right] - table[bottom, left] + table[top, left])


def _summed(grid: Mask | Ints) -> Ints:
    """A summed-area table."""
    return np.pad(grid.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))


def _ink_boxes(shown: Placed) -> Floats:
    """One for each run of inked pixels in a row. An overlay's own box is mostly margin."""
    inked = np.pad(np.asarray(overlay_picture(shown.overlay).getchannel("A")) > 0, ((0, 0), (1, 1)))
    rows, columns = np.nonzero(inked[:, 1:] != inked[:, :-1])
    boxes = np.column_stack([columns[::2], rows[::2], columns[1::2], rows[::2] + 1])
    return boxes + np.array([shown.left, shown.top] * 2, float)
