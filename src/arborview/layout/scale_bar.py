"""The scale bar, the clock, headings and the axes."""

import numpy as np

from arborview.arrays import Floats
from arborview.compile.camera.view import View
from arborview.compile.ticks import length_label, number_label, round_down
from arborview.layout.display_list import Card, Overlay, Style
from arborview.scene.colors import rgb

SCALE_BAR_SHARE = 0.13
"""The most of the picture's width that the bar takes."""
SCALE_BAR_HEIGHT_EM = 2.3
CLOCK_SIZE_EM = (8.0, 3.6)
AXES_SIZE_EM = 6.4
HEADING_HEIGHT_EM = 1.9

_CLOCK_SCALE = 1.75
_NOTE_SCALE = 0.8
_LETTER_SCALE = 1.25


def scale_bar(style: Style, view: View, longest_px: float, turns: bool) -> Overlay:
    """In perspective it says at which depth it holds. `turns` tells that the camera will move."""
    em = style.em_px
    length_um = round_down(longest_px * view.um_per_pixel)
    length_px, label = length_um / view.um_per_pixel, length_label(length_um)
    note = _depth_note(view, turns) if view.spread_per_um else ""
    left, note_left = round(0.3 * em), round(0.7 * em) + style.text_width(label)
    right = max(left + length_px, note_left + style.text_width(note, _NOTE_SCALE))
    card = Card(style, right + left, SCALE_BAR_HEIGHT_EM * em)
    card.text((left, 1.2 * em), label, "ls")
    if note:
        card.text((note_left, 1.2 * em), note, "ls", _NOTE_SCALE, style.theme.faint_ink)
    card.bar(left, round(1.7 * em), length_px, max(2, round(0.2 * em)))
    return card.finished()


def _depth_note(view: View, turns: bool) -> str:
    axis = int(np.abs(view.axes[2]).argmax())
    if abs(view.axes[2, axis]) > 1 - 1e-9 and not turns:
        return f"at {'xyz'[axis]} = {number_label(view.target_um[axis], 0)} µm"
    return f"at the depth of ({', '.join(number_label(um, 0) for um in view.target_um)})"


def clock(style: Style, reading: str, note: str, large: bool) -> Overlay:
    em, scale = style.em_px, _CLOCK_SCALE if large else _LETTER_SCALE
    left = round(0.3 * em)
    width_px = max(style.text_width(reading, scale), style.text_width(note, _NOTE_SCALE))
    card = Card(style, 2 * left + width_px, CLOCK_SIZE_EM[1] * em)
    card.text((left, 1.7 * em), reading, "ls", scale)
    card.text((left, 3 * em), note, "ls", _NOTE_SCALE, style.theme.faint_ink)
    return card.finished()


def heading(style: Style, letter: str, title: str, scale: float = 1.0) -> Overlay:
    """A panel's letter, and its title."""
    em = style.em_px
    left = round(0.3 * em)
    title_left = left + (style.text_width(letter, _LETTER_SCALE) + 0.7 * em if letter else 0)
    card = Card(style, title_left + style.text_width(title, scale) + left, HEADING_HEIGHT_EM * em)
    if letter:
        card.text((left, 1.3 * em), letter, "ls", _LETTER_SCALE, bold=True)
    if title:
        card.text((title_left, 1.3 * em), title, "ls", scale)
    return card.finished()


def cursor(style: Style) -> Overlay:
    """The arrowhead that marks the clock's time on the colour bar."""
    side = 0.5 * style.em_px
    card = Card(style, side, side)
    card.polygon([(0, 0), (side, side / 2), (0, side)])
    return card.finished(backed=False)


def axes(style: Style, eye_axes: Floats) -> Overlay:
    """`eye_axes` has the directions right, up and away as rows."""
    em = style.em_px
    card = Card(style, AXES_SIZE_EM * em, AXES_SIZE_EM * em)
    middle = np.full(2, AXES_SIZE_EM * em / 2)
    for axis in np.argsort(-eye_axes[2]):
        direction = eye_axes[:2, axis] * (1, -1)
        reach = np.linalg.norm(direction)
        color, name = rgb(style.theme.categories[(0, 2, 1)[axis]]), "xyz"[axis]
        if reach < 0.15:  # Along the line of sight: a dot, named on the side that the others leave free.
            turns = np.linspace(0, 2 * np.pi, 16)
            card.polygon([tuple(middle + 0.2 * em * np.array([np.cos(a), np.sin(a)])) for a in turns], color)
            free = -(eye_axes[:2].sum(axis=1) * (1, -1))
            card.text(tuple(middle + 0.6 * em * free), name, "mm", color=color)
            continue
        along = direction / reach
        aside, tip = np.array([-along[1], along[0]]) * em, middle + 1.9 * em * direction
        neck = tip - 0.55 * em * direction
        outline = [middle + 0.05 * aside, neck + 0.05 * aside, neck + 0.22 * aside, tip]
        outline += [neck - 0.22 * aside, neck - 0.05 * aside, middle - 0.05 * aside]
        card.polygon([tuple(corner) for corner in outline], color)
        card.text(tuple(tip + 0.62 * em * along - (0, 0.15 * em)), name, "mm", color=color)
    return card.finished()
