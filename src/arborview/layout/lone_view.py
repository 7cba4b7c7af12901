"""Where the cells and the clock stand in a picture of one view."""

from arborview.compile.camera.view import Box
from arborview.layout.axes import AXES_SIZE_EM
from arborview.layout.clock import CLOCK_NOTE_EM, CLOCK_SIZE_EM
from arborview.layout.display_list import NOTE_SCALE, Point
from arborview.layout.grid import Place, Rect, rect_of, whole_picture_boxes
from arborview.layout.margins import STRIP_EM, EmptyPage, framed
from arborview.layout.scale_bar import DEPTH_NOTE, NOTED_SCALE_BAR_EM, SCALE_BAR_SHARE

_EDGE_SHARE = 0.6
"""Of the picture's margin, what lies outside the frame."""


def lone_view(
    page: EmptyPage, room: Box, bottom_px: int, in_depth: bool, clock_on_top: bool
) -> tuple[Place, Point | None]:
    """And the lower right corner of the clock's reading, if that stands in the strip below the frame.

    `room` is what the title and the legends leave, and a horizontal colour bar starts at `bottom_px`.
    """
    spec, (width, _), em, whole = page.spec, page.size, page.style.em_px, Rect(0, 0, *page.size)
    has_title, has_legends = room[1] > page.margin_px, room[2] < width - page.margin_px
    if spec.bare and not (page.is_framed and has_title):
        return Place(whole, whole, room, [room]), None
    if not page.is_framed:
        boxes = whole_picture_boxes(page.size, room, em, page.has_clock or not page.in_print, page.has_axes)
        return Place(whole, whole, room, boxes[-1:] if clock_on_top else boxes), None
    top = room[1] + 0.3 * em if has_title else 0
    if spec.bare:
        return framed(rect_of(0, top, *page.size), whole, em), None
    edge_px = _EDGE_SHARE * page.margin_px
    right = min(room[2] if has_legends else width, width - edge_px - AXES_SIZE_EM * em * page.has_axes)
    low, (above_px, below_px), clock_px = bottom_px - edge_px, page.bar_strips_px, None
    if page.has_clock and not clock_on_top and (end_px := _clock_end_px(page, edge_px, right, in_depth)):
        clock_px, below_px = (end_px, low), max(below_px, STRIP_EM * em)
    elif page.has_clock:
        top = max(top, page.margin_px + (CLOCK_SIZE_EM[1] + 0.2) * em)
    frame = rect_of(edge_px, max(top, edge_px) + above_px, right, low - below_px)
    # The scale bar starts at the frame's edge, and the axes share a column with the legends.
    corners = (-round(0.3 * em), 0, frame.width + AXES_SIZE_EM * em, low - frame.top)
    return framed(frame, whole, em)._replace(corners=corners), clock_px


def _clock_end_px(page: EmptyPage, edge_px: float, right: float, in_depth: bool) -> float | None:
    """If the strip has room for it beside the scale bar."""
    style, width, em = page.style, page.size[0], page.style.em_px
    end_px = min(right, width - edge_px - style.room_px(CLOCK_NOTE_EM, "window 0.000 ms", NOTE_SCALE))
    noted_px = style.room_px(NOTED_SCALE_BAR_EM, f"000 µm {DEPTH_NOTE}", NOTE_SCALE)
    bar_px = max(SCALE_BAR_SHARE * width + em, noted_px * in_depth)
    is_free = page.spec.scale_bar_place != "bottom-right" or not page.spec.show_scale_bar
    return end_px if is_free and edge_px + bar_px < end_px - CLOCK_SIZE_EM[0] * em else None
