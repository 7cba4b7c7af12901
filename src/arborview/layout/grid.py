"""Rectangles in a picture, and the room that the overlays leave for cells that have no frame."""

from typing import NamedTuple

from arborview.compile.camera.view import Box
from arborview.layout.axes import AXES_SIZE_EM
from arborview.layout.clock import CLOCK_SIZE_EM
from arborview.layout.scale_bar import SCALE_BAR_HEIGHT_EM, SCALE_BAR_SHARE
from arborview.scene.camera import Size

_LEAST_FREE_SHARE, _EDGE_SHARE = 0.5, 0.04
_LEAST_BESIDE_LEGENDS_SHARE = 0.15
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
