"""How large text and lines are: in points on paper, and in proportion to the picture on a screen."""

import math
from typing import NamedTuple

from arborview.compile.geometry.thickness import picture_scale_of, px_per_pt_on_screen
from arborview.layout.display_list import OverlayStyle
from arborview.scene.camera import Size
from arborview.scene.figure_style import PRINT_TEXT_PT, PT_PER_INCH
from arborview.scene.settings import Settings
from arborview.scene.theme import Theme

_EM_AT_FULL_HD_PX = 27
# Ink on paper carries finer lines than video does.
_PRINT_WEIGHT = 0.75
_SMALLEST_ON_SCREEN_PX, _SMALLEST_IN_PRINT_PX, _LARGEST_PX = 11, 4, 10_000


class Sizes(NamedTuple):
    style: OverlayStyle
    picture_scale: float
    """Of the cells' least widths."""


def sizes_for(
    settings: Settings, theme: Theme, size: Size, dpi: float | None, largest_em_px: float = math.inf
) -> Sizes:
    """Without the `dpi` of a print, a picture counts as one of 1920×1080 at the usual resolution."""
    if dpi is None:
        picture_scale = picture_scale_of(size)
        px_per_pt = px_per_pt_on_screen(picture_scale)
        usual_px = max(_SMALLEST_ON_SCREEN_PX, round(_EM_AT_FULL_HD_PX * picture_scale))
    else:
        px_per_pt = dpi / PT_PER_INCH
        usual_px = round(min(max(PRINT_TEXT_PT * px_per_pt, _SMALLEST_IN_PRINT_PX), _LARGEST_PX))
        picture_scale = _PRINT_WEIGHT * usual_px / _EM_AT_FULL_HD_PX
    text_px = settings.font_size_pt and min(
        max(settings.font_size_pt * px_per_pt, _SMALLEST_IN_PRINT_PX), largest_em_px, _LARGEST_PX
    )
    letter_pt = settings.letter_size_pt or (settings.font_size_pt and settings.font_size_pt + 1)
    shrinking = text_px / (settings.font_size_pt * px_per_pt) if text_px and settings.font_size_pt else 1.0
    style = OverlayStyle(
        theme,
        em_px=round(text_px or min(usual_px, largest_em_px)),
        panels=False,
        font=settings.font,
        text_px=text_px,
        letter_px=letter_pt
        and min(max(letter_pt * px_per_pt * shrinking, _SMALLEST_IN_PRINT_PX), _LARGEST_PX),
        chosen_rule_px=max(1, round(settings.rule_width_pt * px_per_pt)) if settings.rule_width_pt else None,
        px_per_pt=px_per_pt,
    )
    return Sizes(style, picture_scale)
