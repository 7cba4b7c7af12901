"""Where an inset stands in its view."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arborview.arrays import Floats
from arborview.compile.camera.view import Box, View
from arborview.layout.grid import Rect, rect_of
from arborview.layout.margins import EmptyPage, fitting_box
from arborview.layout.scale_bar import SCALE_BAR_HEIGHT_EM
from arborview.layout.view_panel import ViewPanel
from arborview.scene.figure_style import CORNERS
from arborview.scene.panels import Inset


def inset_panel(
    inset: Inset, host: ViewPanel, view: View, cells_um: Floats, taken: Sequence[Box], page: EmptyPage
) -> ViewPanel:
    """`view` is the host's, and `taken` are the other insets."""
    spec, corner_px, em = page.spec, np.array(host.rect[:2]), page.style.em_px
    room = fitting_box(host.rect, em) if host.has_margins else host.corners
    left, top, right, bottom = np.array(room) + np.tile(corner_px, 2)
    if not (spec.bare or host.has_margins):
        bottom -= SCALE_BAR_HEIGHT_EM * em
        if page.has_clock or len(spec.panels) > 1:
            taken = [*taken, (left, top, left + em, top + em)]
    cells_px, source_px = (view.project(own)[0] + corner_px for own in (cells_um, np.array(inset.center_um)))
    strip_px = round(page.bar_strip_px) * page.is_framed
    area = _inset_rect(inset, (left, top, right, bottom), cells_px, source_px, taken, strip_px)
    rect = area._replace(height=max(area.height - strip_px, 1))
    corners = (0.2 * em, 0, area.width, area.height - 0.2 * em)
    return replace(host, rect=rect, area=area, corners=corners, inset=inset, host=host)


def _inset_rect(
    inset: Inset, room: Box, cells_px: Floats, source_px: Floats, taken: Sequence[Box], strip_px: int
) -> Rect:
    """With the strip below it: in the chosen corner of `room`, or else in the one that hides least."""
    left, top, right, bottom = room
    width = min(inset.size * (right - left), 0.9 * (bottom - top - strip_px) * 4 / 3)
    height = width * 3 / 4 + strip_px
    rects = {}
    for corner in CORNERS:
        x = left if corner.endswith("left") else right - width
        y = top if corner.startswith("top") else bottom - height
        rects[corner] = rect_of(x, y, x + width, y + height)

    def cost(rect: Rect) -> tuple[int, bool, int, float]:
        box = np.array(rect.box)
        overlaps = sum(bool((box[:2] < other[2:]).all() and (box[2:] > other[:2]).all()) for other in taken)
        hidden = ((cells_px >= box[:2]) & (cells_px <= box[2:])).all(axis=1)
        on_source = bool(((source_px >= box[:2]) & (source_px <= box[2:])).all())
        return overlaps, on_source, int(hidden.sum()), float(np.hypot(*((box[:2] + box[2:]) / 2 - source_px)))

    return rects[inset.corner] if inset.corner else min(rects.values(), key=cost)
