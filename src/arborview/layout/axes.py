"""The arrows that show the x, y and z directions."""

import numpy as np

from arborview.arrays import Floats
from arborview.layout.display_list import DisplayList, Overlay, OverlayStyle
from arborview.scene.colors import rgb

AXES_SIZE_EM = 6.4


def axes_overlay(style: OverlayStyle, eye_axes: Floats) -> Overlay:
    """`eye_axes` has the directions right, up and away as rows."""
    em = style.em_px
    items = DisplayList(style, AXES_SIZE_EM * em, AXES_SIZE_EM * em)
    middle = np.full(2, AXES_SIZE_EM * em / 2)
    for axis in np.argsort(-eye_axes[2]):
        direction = eye_axes[:2, axis] * (1, -1)
        reach = np.linalg.norm(direction)
        color, name = rgb(style.theme.categories[(0, 2, 1)[axis]]), "xyz"[axis]
        if reach < 0.15:  # Along the line of sight: a dot, named on the side that the others leave free.
            turns = np.linspace(0, 2 * np.pi, 16)
            items.polygon([tuple(middle + 0.2 * em * np.array([np.cos(a), np.sin(a)])) for a in turns], color)
            free = -(eye_axes[:2].sum(axis=1) * (1, -1))
            items.text(tuple(middle + 0.6 * em * free), name, "mm", color=color)
            continue
        along = direction / reach
        aside, tip = np.array([-along[1], along[0]]) * em, middle + 1.9 * em * direction
        neck = tip - 0.55 * em * direction
        outline = [middle + 0.05 * aside, neck + 0.05 * aside, neck + 0.22 * aside, tip]
        outline += [neck - 0.22 * aside, neck - 0.05 * aside, middle - 0.05 * aside]
        items.polygon([tuple(corner) for corner in outline], color)
        items.text(tuple(tip + 0.62 * em * along - (0, 0.15 * em)), name, "mm", color=color)
    return items.finished("axes")
