"""The frame that holds the cells, and the margins around it in which bars, legends and the clock stand.

A frame does not depend on where the camera looks, so nothing shifts when that moves.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from arborview.compile.camera.view import Box
from arborview.layout.axes import AXES_SIZE_EM
from arborview.layout.display_list import DisplayList, OverlayStyle, Placed
from arborview.layout.grid import Place, Rect, rect_of
from arborview.layout.scale_bar import SCALE_BAR_HEIGHT_EM, scale_bar_height_px
from arborview.scene.camera import Size
from arborview.scene.settings import Settings

STRIP_EM = SCALE_BAR_HEIGHT_EM + 0.3
"""Below a frame, for the scale bar and the clock."""

_PADDING_EM, _MOST_PADDING_SHARE = 0.6, 0.05
_BORDER_STRENGTH = 0.5


@dataclass(frozen=True, eq=False)
class EmptyPage:
    """A picture before anything stands in it, and what will need room there."""

    spec: Settings
    size: Size
    style: OverlayStyle
    margin_px: float
    in_print: bool
    has_clock: bool

    @property
    def is_framed(self) -> bool:
        """The plain style has no frame, and room for its bars in their usual places only."""
        spec = self.spec
        return spec.look.refined or spec.moves_bars or spec.mosaic is not None

    @property
    def has_axes(self) -> bool:
        return self.spec.axes and not self.spec.bare

    @property
    def bar_strip_px(self) -> float:
        height_px = scale_bar_height_px(self.style, self.spec) + 0.3 * self.style.em_px
        return height_px * (self.spec.show_scale_bar and not self.spec.bare)

    @property
    def bar_strips_px(self) -> tuple[float, float]:
        """Above a frame, and below it."""
        return (self.bar_strip_px, 0) if "top" in self.spec.scale_bar_place else (0, self.bar_strip_px)


def framed(frame: Rect, area: Rect, em: int) -> Place:
    return Place(frame, area, area.moved(-frame.left, -frame.top).box, [fitting_box(frame, em)])


def framed_panel(area: Rect, above_px: float, below_px: float, em: int, axes: bool) -> Place:
    """The axes take the lower right corner, and the frame gives way where that costs less."""
    left, top, right, bottom = np.add(area.box, (round(0.3 * em), above_px, -round(0.3 * em), 0))
    axes_px = (AXES_SIZE_EM + 0.2) * em * axes
    frames = (
        rect_of(left, top, right - axes_px, bottom - below_px),
        rect_of(left, top, right, bottom - max(axes_px, below_px)),
    )
    return framed(max(frames, key=lambda frame: min(frame.size)), area, em)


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
