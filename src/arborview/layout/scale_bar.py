"""The scale bar."""

import numpy as np

from arborview.compile.camera.view import View
from arborview.compile.ticks import number_label
from arborview.layout.display_list import NOTE_SCALE, DisplayList, Overlay, OverlayStyle
from arborview.scene.figure_style import FigureStyle

SCALE_BAR_SHARE = 0.13
"""The most of the picture's width that the bar takes."""
SCALE_BAR_HEIGHT_EM = 2.3
NOTED_SCALE_BAR_EM = 17.5
"""Its width with the note that it has in perspective."""
BRIEF_DEPTH_NOTE = "at the centre's depth"
"""For a narrow panel."""
DEPTH_NOTE = "at the depth of the view's centre"


def scale_bar_height_px(style: OverlayStyle, figure: FigureStyle) -> float:
    return SCALE_BAR_HEIGHT_EM * style.em_px + max(_thickness_px(style, figure) - 0.5 * style.em_px, 0)


def scale_bar(
    style: OverlayStyle, figure: FigureStyle, view: View, length_um: float, label: str, note: str
) -> Overlay:
    """Its text stands above the end that is in the corner."""
    em, length_px = style.em_px, length_um / view.um_per_pixel
    left, note_left = round(0.3 * em), round(0.7 * em) + style.text_width(label)
    right = max(left + length_px, note_left + style.text_width(note, NOTE_SCALE))
    items = DisplayList(style, right + left, scale_bar_height_px(style, figure))
    anchor, label_x, note_x, bar_left = "ls", float(left), note_left, left
    if figure.scale_bar_place.endswith("right"):
        anchor, label_x, note_x, bar_left = "rs", right, right + left - note_left, round(right - length_px)
    if label:
        items.text((label_x, 1.2 * em), label, anchor)
    if note:
        items.text((note_x, 1.2 * em), note, anchor, NOTE_SCALE, style.theme.faint_ink)
    items.bar(bar_left, round(1.7 * em), length_px, _thickness_px(style, figure))
    return items.finished("scale bar")


def _thickness_px(style: OverlayStyle, figure: FigureStyle) -> int:
    if figure.scale_bar_width_pt is None:
        return max(2, round(0.2 * style.em_px))
    return max(1, round(figure.scale_bar_width_pt * style.px_per_pt))


def depth_note(view: View, turns: bool, in_words: bool) -> str:
    """Where a scale bar holds in perspective. `turns` tells that the camera will move."""
    if not view.spread_per_um:
        return ""
    if in_words:
        return DEPTH_NOTE
    axis = int(np.abs(view.axes[2]).argmax())
    if abs(view.axes[2, axis]) > 1 - 1e-9 and not turns:
        return f"at {'xyz'[axis]} = {number_label(view.target_um[axis], 0)} µm"
    return f"at the depth of ({', '.join(number_label(um, 0) for um in view.target_um)})"
