"""Where panels and insets stand in a picture, and the room that the overlays leave for the cells."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from arborview.arrays import Floats
from arborview.compile.camera.view import Box
from arborview.layout.axes import AXES_SIZE_EM
from arborview.layout.clock import CLOCK_SIZE_EM
from arborview.layout.scale_bar import SCALE_BAR_HEIGHT_EM, SCALE_BAR_SHARE
from arborview.scene.camera import Size
from arborview.scene.panels import CORNERS, Inset, Panel

_LEAST_FREE_SHARE, _EDGE_SHARE = 0.5, 0.04
_LEAST_BESIDE_LEGENDS_SHARE = 0.15
_VIEW_BESIDE_PLOTS_SHARE = 0.6
_SMALLEST_PANEL_PX = 16


class Rect(NamedTuple):
    left: int
    top: int
    width: int
    height: int

    @property
    def box(self) -> Box:
        return self.left, self.top, self.left + self.width, self.top + self.height

    @property
    def size(self) -> Size:
        return self.width, self.height

    def moved(self, right_px: int, down_px: int) -> "Rect":
        return Rect(self.left + right_px, self.top + down_px, self.width, self.height)

    def within(self, other: "Rect") -> "Rect | None":
        left, top = max(self.left, other.left), max(self.top, other.top)
        right = min(self.left + self.width, other.left + other.width)
        bottom = min(self.top + self.height, other.top + other.height)
        return Rect(left, top, right - left, bottom - top) if right > left and bottom > top else None


class Place(NamedTuple):
    """For a view, as `ViewPanel` has it, with the `boxes` that the cells might be fitted into."""

    rect: Rect
    area: Rect
    corners: Box
    boxes: list[Box]


def rect_of(left: float, top: float, right: float, bottom: float) -> Rect:
    sides = (
        max(round(high) - round(low), _SMALLEST_PANEL_PX) for low, high in ((left, right), (top, bottom))
    )
    return Rect(round(left), round(top), *sides)


def whole_picture_boxes(size: Size, room: Box, em: int, clock: bool, axes: bool) -> list[Box]:
    """Two ways to keep clear of the corners: beside them for tall cells, between them for wide ones."""
    left, top, right, bottom = room
    beside = max(CLOCK_SIZE_EM[0] * em, SCALE_BAR_SHARE * size[0] + em)
    above, below = CLOCK_SIZE_EM[1] * em * clock, footer_px(em, axes)
    boxes = ((left + beside, top, right, bottom), (left, top + above, right, bottom - below))
    # The cells stay below the title, however little room there is.
    return [
        (x, min(max(y, top), low - 1), far, low) for x, y, far, low in (roomy(box, size) for box in boxes)
    ]


def open_panel(area: Rect, header_px: float, em: int, scale_bar: bool, axes: bool) -> Place:
    """The cells have all of it, and only a fit keeps them clear of the overlays."""
    inner = (0.3 * em, header_px, area.width - 0.3 * em, area.height - footer_px(em, axes) * scale_bar - 2)
    return Place(area, area, (0, 0, *area.size), [roomy(inner, area.size)])


def footer_px(em: int, axes: bool) -> float:
    return (SCALE_BAR_HEIGHT_EM + AXES_SIZE_EM * axes) * em


def roomy(box: Box, size: Size) -> Box:
    """In a thumbnail, overlapping the clock and the scale bar is better than vanishing between them."""
    least_width, least_height = (_LEAST_FREE_SHARE * side for side in size)
    left = min(box[0], max(box[2] - least_width, _EDGE_SHARE * size[0]))
    top = min(box[1], max(box[3] - least_height, _EDGE_SHARE * size[1]))
    return (
        left,
        top,
        max(box[2], left + _LEAST_BESIDE_LEGENDS_SHARE * size[0]),
        max(box[3], top + least_height),
    )


def panel_rects(panels: Sequence[Panel], columns: int | None, room: Box, gap_px: float) -> list[Rect]:
    """A grid, in reading order. One view with plots stands large on the left, with the plots stacked."""
    left, top, right, bottom = room
    if columns is None and [panel.plot is None for panel in panels] == [True] + [False] * (len(panels) - 1):
        split = left + _VIEW_BESIDE_PLOTS_SHARE * (right - left)
        plots = _grid(len(panels) - 1, 1, (split + gap_px, top, right, bottom), gap_px)
        return [rect_of(left, top, split, bottom), *plots]
    return _grid(len(panels), grid_columns(len(panels), columns), room, gap_px)


def grid_columns(count: int, columns: int | None) -> int:
    return min(count, columns or (count if count <= 3 else math.ceil(math.sqrt(count))))


def _grid(count: int, columns: int, room: Box, gap_px: float) -> list[Rect]:
    left, top, right, bottom = room
    width, height = (right - left + gap_px) / columns, (bottom - top + gap_px) / math.ceil(count / columns)
    size = rect_of(0, 0, width - gap_px, height - gap_px).size
    return [
        Rect(round(left + width * (index % columns)), round(top + height * (index // columns)), *size)
        for index in range(count)
    ]


def inset_rect(
    inset: Inset, room: Box, cells_px: Floats, source_px: Floats, taken: Sequence[Box], strip_px: int
) -> Rect:
    """With the strip below it: in the chosen corner of `room`, or else in the one that hides least."""
    left, top, right, bottom = room
    width = min(inset.size * (right - left), 0.9 * (bottom - top - strip_px) * 4 / 3)
    height = width * 3 / 4 + strip_px
    rects = {}
    for corner in CORNERS:
        x = left if corner.endswith("left") else right - width
        y = top if corner.startswith("top") else bottom - height
        rects[corner] = rect_of(x, y, x + width, y + height)

    def cost(rect: Rect) -> tuple[int, bool, int, float]:
        box = np.array(rect.box)
        overlaps = sum(bool((box[:2] < other[2:]).all() and (box[2:] > other[:2]).all()) for other in taken)
        hidden = ((cells_px >= box[:2]) & (cells_px <= box[2:])).all(axis=1)
        on_source = bool(((source_px >= box[:2]) & (source_px <= box[2:])).all())
        return overlaps, on_source, int(hidden.sum()), float(np.hypot(*((box[:2] + box[2:]) / 2 - source_px)))

    return rects[inset.corner] if inset.corner else min(rects.values(), key=cost)
