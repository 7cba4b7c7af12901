"""The frame that holds the cells, and the margins around it in which bars, legends and the clock stand.

A frame does not depend on where the camera looks, so nothing shifts when that moves.
"""

from collections.abc import Iterator

import numpy as np

from arborview.compile.camera.view import Box
from arborview.layout.axes import AXES_SIZE_EM
from arborview.layout.clock import CLOCK_NOTE_EM, CLOCK_SIZE_EM
from arborview.layout.display_list import DisplayList, OverlayStyle, Placed, Point
from arborview.layout.grid import Place, Rect, rect_of
from arborview.layout.scale_bar import NOTED_SCALE_BAR_EM, SCALE_BAR_HEIGHT_EM, SCALE_BAR_SHARE
from arborview.scene.camera import Size

STRIP_EM = SCALE_BAR_HEIGHT_EM + 0.3
"""Below a frame, for the scale bar and the clock."""
EDGE_SHARE = 0.6
"""Of the picture's margin, what lies outside the frame."""

_PADDING_EM, _MOST_PADDING_SHARE = 0.6, 0.05
_BORDER_STRENGTH = 0.5


def framed(frame: Rect, area: Rect, em: int) -> Place:
    return Place(frame, area, area.moved(-frame.left, -frame.top).box, [fitting_box(frame, em)])


def framed_picture(size: Size, edge_px: float, top: float, right: float, em: int) -> Place:
    """Legends and axes share a column beyond `right`, and the scale bar and the clock a strip below."""
    low = size[1] - edge_px
    frame = rect_of(edge_px, max(top, edge_px), right, low - STRIP_EM * em)
    # The scale bar starts at the frame's edge.
    corners = (-round(0.3 * em), 0, frame.width + AXES_SIZE_EM * em, low - frame.top)
    return framed(frame, Rect(0, 0, *size), em)._replace(corners=corners)


def framed_panel(area: Rect, header_px: float, em: int, scale_bar: bool, axes: bool) -> Place:
    """The axes take the lower right corner, and the frame gives way where that costs less."""
    left, top, right, bottom = np.add(area.box, (round(0.3 * em), header_px, -round(0.3 * em), 0))
    axes_px, strip_px = (AXES_SIZE_EM + 0.2) * em * axes, STRIP_EM * em * scale_bar
    frames = (
        rect_of(left, top, right - axes_px, bottom - strip_px),
        rect_of(left, top, right, bottom - max(axes_px, strip_px)),
    )
    return framed(max(frames, key=lambda frame: min(frame.size)), area, em)


def clock_place(size: Size, edge_px: float, right: float, em: int, in_depth: bool) -> Point | None:
    """The lower right corner of its reading, if the strip has room for it beside the scale bar."""
    end_px = min(right, size[0] - edge_px - CLOCK_NOTE_EM * em)
    bar_px = max(SCALE_BAR_SHARE * size[0] + em, NOTED_SCALE_BAR_EM * em * in_depth)
    return (end_px, size[1] - edge_px) if edge_px + bar_px < end_px - CLOCK_SIZE_EM[0] * em else None


def fitting_box(frame: Rect, em: int) -> Box:
    """In the frame's pixels. It leaves room for the width of lines and for their glow."""
    padding_px = min(_PADDING_EM * em, _MOST_PADDING_SHARE * min(frame.size))
    return padding_px, padding_px, frame.width - padding_px, frame.height - padding_px


def border(frame: Rect, style: OverlayStyle) -> Iterator[Placed]:
    """A hairline just outside the frame. One overlay for all four sides would be as large as the picture."""
    theme, rule_px = style.theme, style.rule_px
    red, green, blue = (
        ground + _BORDER_STRENGTH * (ink - ground)
        for ground, ink in zip(theme.background, theme.faint_ink, strict=True)
    )
    left, top, across_px = frame.left - rule_px, frame.top - rule_px, frame.width + 2 * rule_px
    for side in (
        Rect(left, top, across_px, rule_px),
        Rect(left, frame.top + frame.height, across_px, rule_px),
        Rect(left, frame.top, rule_px, frame.height),
        Rect(frame.left + frame.width, frame.top, rule_px, frame.height),
    ):
        items = DisplayList(style, side.width - 1, side.height - 1)
        items.bar(0, 0, *side.size, (red, green, blue))
        yield Placed(items.finished("border", backed=False), side.left, side.top)
