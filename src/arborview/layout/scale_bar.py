"""The scale bar."""

import numpy as np

from arborview.compile.camera.view import View
from arborview.compile.ticks import length_label, number_label, round_down
from arborview.layout.display_list import NOTE_SCALE, DisplayList, Overlay, OverlayStyle

SCALE_BAR_SHARE = 0.13
"""The most of the picture's width that the bar takes."""
SCALE_BAR_HEIGHT_EM = 2.3
NOTED_SCALE_BAR_EM = 17.5
"""Its width with the note that it has in perspective."""
BRIEF_DEPTH_NOTE = "at the centre's depth"
"""For a narrow panel."""


def scale_bar(style: OverlayStyle, view: View, longest_px: float, note: str) -> Overlay:
    em = style.em_px
    length_um = round_down(longest_px * view.um_per_pixel)
    length_px, label = length_um / view.um_per_pixel, length_label(length_um)
    left, note_left = round(0.3 * em), round(0.7 * em) + style.text_width(label)
    right = max(left + length_px, note_left + style.text_width(note, NOTE_SCALE))
    items = DisplayList(style, right + left, SCALE_BAR_HEIGHT_EM * em)
    items.text((left, 1.2 * em), label, "ls")
    if note:
        items.text((note_left, 1.2 * em), note, "ls", NOTE_SCALE, style.theme.faint_ink)
    items.bar(left, round(1.7 * em), length_px, max(2, round(0.2 * em)))
    return items.finished("scale bar")


def depth_note(view: View, turns: bool, in_words: bool) -> str:
    """Where a scale bar holds in perspective. `turns` tells that the camera will move."""
    if not view.spread_per_um:
        return ""
    if in_words:
        return "at the depth of the view's centre"
    axis = int(np.abs(view.axes[2]).argmax())
    if abs(view.axes[2, axis]) > 1 - 1e-9 and not turns:
        return f"at {'xyz'[axis]} = {number_label(view.target_um[axis], 0)} µm"
    return f"at the depth of ({', '.join(number_label(um, 0) for um in view.target_um)})"
