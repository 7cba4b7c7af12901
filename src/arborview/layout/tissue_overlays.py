"""A view's overlays that are tied to places in the tissue, and keep clear of each other."""

from collections.abc import Iterator

import numpy as np

from arborview.compile.animation.frames import FrameState
from arborview.compile.camera.view import Box
from arborview.layout import labels
from arborview.layout.display_list import Placed
from arborview.layout.figure_layout import FigureLayout
from arborview.layout.view_panel import ViewPanel


def tissue_overlays(layout: FigureLayout, panel: ViewPanel, state: FrameState) -> Iterator[Placed]:
    """Placed from the frame's corner."""
    spec = layout.spec
    compiled = layout.compiled
    style = layout.style
    view = panel.view(state.pose)
    marks = [own for own in compiled.marks if own.layer in panel.names and layout.opacity(own.layer, state)]
    taken = legend_boxes(layout, panel)
    yield from labels.mark_overlays(marks, view, compiled.band, state.time_ms, style, taken)
    for label in spec.labels:
        if panel.inset is None and label.panel in (None, panel.number):
            for place_px in labels.in_picture(view, np.array([label.at_um])):
                yield labels.label_overlay(label.text, place_px, view, style, taken)


def legend_boxes(layout: FigureLayout, panel: ViewPanel) -> list[Box]:
    """The colour bars and legends, in the panel's pixels."""
    return [
        (x, y, x + shown.overlay.width, y + shown.overlay.height)
        for shown in layout.legends.overlays(None, highlight=False)
        for x, y in [(shown.left - panel.rect.left, shown.top - panel.rect.top)]
    ]
