"""Whether text and bars fit the picture and keep clear of each other, and the size that they need."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from arborview.compile.animation.frames import FrameState
from arborview.compile.camera.view import Box
from arborview.compile.compiled_scene import CompiledScene
from arborview.errors import ArborviewError, counted
from arborview.layout.display_list import Bar, Placed, Polygon, Ramp, Text
from arborview.layout.figure_layout import FigureLayout
from arborview.layout.overlays import captions, corner_overlays
from arborview.layout.panel_places import NoRoomForPanels
from arborview.scene.camera import Size
from arborview.scene.spec import SceneSpec

LEGIBLE_EM_PX = 6

_LEAST_VIEW_EM, _LEAST_PLOT_EM = (2.5, 2.5), (8.0, 7.0)
_LEAST_VIEW_SHARE, _LEAST_FRAME_SHARE = 0.2, 0.2
_SLACK_EM, _WORD_GAP_EM = 0.1, 0.3
_SHRINKING = 0.9
_LARGEST_GROWTH = 4096


def screen_layout(
    spec: SceneSpec, compiled: CompiledScene, size: Size, states: Sequence[FrameState]
) -> FigureLayout:
    """Text shrinks as far as it must and can. A thumbnail that has no room even then is drawn bare."""

    def fitted(spec: SceneSpec, size: Size) -> FigureLayout | None:
        em_px = math.inf
        while em_px >= LEGIBLE_EM_PX:
            try:
                layout = FigureLayout(spec, compiled, size, states, largest_em_px=em_px)
            except NoRoomForPanels:
                em_px = LEGIBLE_EM_PX if em_px > LEGIBLE_EM_PX else 0
                continue
            if is_legible(layout, states):
                return layout
            em_px = math.floor(_SHRINKING * layout.style.em_px)
        return None

    def scaled(factor: float) -> Size:
        width, height = (2 * math.ceil(factor * side / 2) for side in size)  # MP4 needs it even.
        return width, height

    if layout := fitted(spec, size):
        return layout
    factor = least_factor(lambda factor: fitted(spec, scaled(factor)) is not None)
    remedy = "use at least {}x{}".format(*scaled(factor)) if factor else "shorten the text"
    if (
        len(spec.panels) > 1
        or states[0].is_filmstrip
        or spec.bare
        or not (layout := fitted(replace(spec, bare=True), size))
    ):
        raise ArborviewError(f"{size[0]}x{size[1]} is too small for {contents(spec)}; {remedy}", spec.file)
    layout.left_out = (
        f"{size[0]}x{size[1]} is too small for the bars, legends and clock, so it has none; {remedy}"
    )
    return layout


def contents(spec: SceneSpec) -> str:
    if spec.output.is_filmstrip:
        return "the filmstrip's frames and their text"
    return (
        f"{counted(len(spec.panels), 'panel')} and their text"
        if len(spec.panels) > 1
        else "the text and bars"
    )


def least_factor(suffices: Callable[[float], bool]) -> float | None:
    """By which to enlarge what is too small, to within 1%. None if no size is enough."""
    low, high = 1.0, 2.0
    while not suffices(high):
        if high >= _LARGEST_GROWTH:
            return None
        low, high = high, 2 * high
    while high > 1.01 * low:
        middle = math.sqrt(low * high)
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high


def is_legible(layout: FigureLayout, states: Sequence[FrameState]) -> bool:
    return _has_room(layout) and all(_keeps_clear(layout, state) for state in (states[0], states[-1]))


def ink_boxes(overlays: Iterable[Placed], left: float = 0, top: float = 0) -> Iterator[Box]:
    """Around each text, bar and polygon. An overlay's own box is mostly margin."""
    for shown in overlays:
        for item in shown.overlay.items:
            if isinstance(item, Text) and item.text.strip():
                box = item.face.getbbox(item.text, anchor=item.anchor)
                corners = [(item.place[0] + x, item.place[1] + y) for x, y in (box[:2], box[2:])]
            elif isinstance(item, Bar):
                corners = [(item.left, item.top), (item.left + item.length_px, item.top + item.height_px)]
            elif isinstance(item, Ramp):
                corners = [(item.left, item.top), (item.left + item.size[0], item.top + item.size[1])]
            elif isinstance(item, Polygon):
                corners = list(item.corners)
            else:
                continue
            xs, ys = zip(*((left + shown.left + x, top + shown.top + y) for x, y in corners), strict=True)
            yield min(xs), min(ys), max(xs), max(ys)


def lies_within(box: Box, frame: Box, slack_px: float) -> bool:
    return max(frame[0] - box[0], frame[1] - box[1], box[2] - frame[2], box[3] - frame[3]) <= slack_px


def _has_room(layout: FigureLayout) -> bool:
    """For the cells and the plots, beside the legends and below the title."""
    em, width = layout.style.em_px, layout.size[0]
    needs = [(plot.rect.size, _LEAST_PLOT_EM) for plot in layout.plots]
    if layout.headings or not layout.spec.bare:
        for view in (view for view in layout.views if view.inset is None):
            left, top, right, bottom = view.rect.box if view.has_margins else view.corners
            needs.append(((round(right - left), round(bottom - top)), _LEAST_VIEW_EM))
            if min(np.divide(view.rect.size, view.area.size)) < _LEAST_FRAME_SHARE:
                return False
        if layout.legends.left_px < _LEAST_VIEW_SHARE * width:
            return False
    return all(has >= em * least for size, sides in needs for has, least in zip(size, sides, strict=True))


def _keeps_clear(layout: FigureLayout, state: FrameState) -> bool:
    slack_px, whole = _SLACK_EM * layout.style.em_px, (0, 0, *layout.size)
    # What has no backing is no text, but the cursor that belongs beside the colour bar.
    inks = [list(ink_boxes([shown])) for shown in captions(layout, state) if shown.overlay.backed]
    if not all(lies_within(box, whole, slack_px) for boxes in inks for box in boxes):
        return False
    for view in (view for view in layout.views if view.inset is None):
        for overlay in corner_overlays(layout, view, state.pose):
            boxes = list(ink_boxes([overlay], *view.rect[:2]))
            # The scale bar's length must show. The note after it may be cut off, with a warning.
            if not lies_within(boxes[0], view.area.box, slack_px):
                return False
            inks.append([box for box in boxes if lies_within(box, view.area.box, slack_px)])
    return not any(
        min(one[2], other[2]) - max(one[0], other[0]) > -_WORD_GAP_EM * layout.style.em_px
        and min(one[3], other[3]) - max(one[1], other[1]) > slack_px
        for first, second in itertools.combinations(inks, 2)
        for one, other in itertools.product(first, second)
    )
