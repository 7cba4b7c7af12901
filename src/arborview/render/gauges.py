"""The scale bar, the clock and the axes."""

import numpy as np
from PIL.Image import Image

from arborview.arrays import Floats
from arborview.render.lettering import Card, Style
from arborview.scene.colors import rgb
from arborview.scene.ticks import length_label, number_label, round_down
from arborview.scene.timeline import Moment

SCALE_BAR_SHARE = 0.13
"""The most of the picture's width that the bar takes."""
SCALE_BAR_HEIGHT_EM = 2.3
CLOCK_SIZE_EM = (8.0, 3.6)
AXES_SIZE_EM = 6.4

_CLOCK_SCALE = 1.75
_NOTE_SCALE = 0.8


def scale_bar(style: Style, um_per_pixel: float, picture_width_px: int, perspective: bool) -> Image:
    em = style.em_px
    length_um = round_down(SCALE_BAR_SHARE * picture_width_px * um_per_pixel)
    length_px = length_um / um_per_pixel
    label = length_label(length_um) + (" at the centre" if perspective else "")
    left = round(0.3 * em)
    card = Card(style, 2 * left + max(length_px, style.text_width(label)), SCALE_BAR_HEIGHT_EM * em)
    card.text((left, 1.2 * em), label, "ls")
    card.bar(left, round(1.7 * em), length_px, max(2, round(0.2 * em)))
    return card.finished()


def clock(style: Style, moment: Moment, decimals: int, window_ms: float) -> Image:
    em = style.em_px
    reading = f"{number_label(moment.time_ms, decimals)} ms"
    note = "fast forward" if moment.fast_forward else f"window {window_ms:g} ms"
    left = round(0.3 * em)
    width_px = max(style.text_width(reading, _CLOCK_SCALE), style.text_width(note, _NOTE_SCALE))
    card = Card(style, 2 * left + width_px, CLOCK_SIZE_EM[1] * em)
    card.text((left, 1.7 * em), reading, "ls", _CLOCK_SCALE)
    card.text((left, 3 * em), note, "ls", _NOTE_SCALE, style.theme.faint_ink)
    return card.finished()


def cursor(style: Style) -> Image:
    """The arrowhead that marks the clock's time on the colour bar."""
    side = 0.5 * style.em_px
    card = Card(style, side, side)
    card.polygon([(0, 0), (side, side / 2), (0, side)])
    return card.image


def axes(style: Style, eye_axes: Floats) -> Image:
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
