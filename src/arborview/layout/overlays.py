"""The overlays that a layout shows in one frame."""

from collections.abc import Iterator
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from arborview.compile.animation.frames import FrameState
from arborview.compile.camera.framing import Pose
from arborview.compile.camera.view import View
from arborview.compile.ticks import length_label, round_down
from arborview.layout import labels
from arborview.layout.axes import axes_overlay
from arborview.layout.clock import clock_face, clock_in_strip, clock_overlay
from arborview.layout.contour_labels import contour_overlays
from arborview.layout.display_list import Overlay, OverlayStyle, Placed, placed
from arborview.layout.figure_layout import FigureLayout
from arborview.layout.scale_bar import (
    BRIEF_DEPTH_NOTE,
    SCALE_BAR_HEIGHT_EM,
    SCALE_BAR_SHARE,
    depth_note,
    scale_bar,
)
from arborview.layout.tissue_overlays import tissue_overlays
from arborview.layout.view_panel import ViewPanel
from arborview.scene.orientation import reference_axes

_PANEL_BAR_SHARE, _SHORTEST_BAR_PX = 0.28, 2

_last_corners: WeakKeyDictionary[ViewPanel, tuple[Pose, list[Placed]]] = WeakKeyDictionary()


def panel_overlays(layout: FigureLayout, panel: ViewPanel, state: FrameState) -> Iterator[Placed]:
    """Those of one view, placed from its frame's corner. They are clipped at the edges of its area."""
    yield from contour_overlays(layout, panel, state, overlays_over)
    yield from _own_overlays(layout, panel, state)


def overlays_over(layout: FigureLayout, panel: ViewPanel, state: FrameState) -> Iterator[Placed]:
    """All that the contours' labels must keep clear of, placed from the frame's corner."""
    yield from _own_overlays(layout, panel, state)
    for overlay, left, top in figure_overlays(layout, state):
        yield Placed(overlay, left - panel.rect.left, top - panel.rect.top)


def _own_overlays(layout: FigureLayout, panel: ViewPanel, state: FrameState) -> Iterator[Placed]:
    spec, style, view = layout.spec, layout.style, panel.view(state.pose)
    yield from tissue_overlays(layout, panel, panel.state(state))
    yield from corner_overlays(layout, panel, state.pose)
    if spec.axes and not spec.bare and panel.inset is None and (place_um := panel.framing.camera.axes_at_um):
        for place_px in labels.in_picture(view, np.array([place_um])):
            yield labels.centred(_triad(replace(style, panels=False), panel, view), place_px)


def corner_overlays(layout: FigureLayout, panel: ViewPanel, pose: Pose) -> list[Placed]:
    """A view's scale bar, and its axes unless they stand in the tissue. They change only with the pose."""
    if panel not in _last_corners or _last_corners[panel][0] != pose:
        _last_corners[panel] = pose, list(_corner_overlays(layout, panel, pose))
    return _last_corners[panel][1]


def _corner_overlays(layout: FigureLayout, panel: ViewPanel, pose: Pose) -> Iterator[Placed]:
    spec, style, view = layout.spec, layout.style, panel.view(pose)
    if spec.bare:
        return
    if needs_scale_bar(layout, panel, pose):
        yield _scale_bar(layout, panel, view)
    if spec.axes and panel.inset is None and panel.framing.camera.axes_at_um is None:
        triad, (left, _, right, bottom) = _triad(style, panel, view), panel.corners
        if not panel.has_margins:
            bottom -= SCALE_BAR_HEIGHT_EM * style.em_px
        else:
            left, bottom = right - triad.width + 1, panel.rect.height if layout.clock_px else bottom + 1
        yield placed(triad, left, bottom - triad.height)


def figure_overlays(layout: FigureLayout, state: FrameState) -> Iterator[Placed]:
    """Those of the whole picture."""
    yield from layout.borders
    yield from (_inset_frame(layout, panel, state.pose) for panel in layout.views if panel.inset)
    yield from captions(layout, state)


def captions(layout: FigureLayout, state: FrameState) -> Iterator[Placed]:
    """The headings, the legends and the clock."""
    compiled, margin_px = layout.compiled, layout.margin_px
    yield from layout.headings
    if layout.bar_note is not None:
        yield _beside_scale_bar(layout, layout.bar_note, state.pose)
    highlights = compiled.wave_style == "highlight" and state.time_ms is not None
    yield from layout.legends.overlays(state.time_ms, highlights)
    if layout.spec.show_clock and not layout.spec.bare and (face := clock_face(compiled, state)):
        if layout.clock_px:
            yield clock_in_strip(layout.style, *face, not layout.in_print, layout.clock_px)
        else:
            yield placed(clock_overlay(layout.style, *face, large=not layout.in_print), margin_px, margin_px)


def _beside_scale_bar(layout: FigureLayout, note: Overlay, pose: Pose) -> Placed:
    """On the side of the picture's middle, where it may run on beneath the next frame."""
    panel = [x for x in layout.views if x.inset is None and needs_scale_bar(layout, x, pose)][-1]
    bar, left, top = corner_overlays(layout, panel, pose)[0]
    left, gap_px = left + panel.rect.left, 0.3 * layout.style.em_px
    is_left = 2 * left + bar.width < layout.size[0]
    return placed(
        note, left + (bar.width + gap_px if is_left else -note.width - gap_px), top + panel.rect.top
    )


def needs_scale_bar(layout: FigureLayout, panel: ViewPanel, pose: Pose) -> bool:
    """Parallel views that all share one scale share one bar, in the figure's corner."""
    spec = layout.spec
    if spec.bare or not spec.show_scale_bar:
        return False
    panels = [other for other in layout.views if (other.inset, other.number) == (panel.inset, panel.number)]
    if panel.inset is None:
        whole = [other for other in layout.views if other.inset is None]
        views = [other.view(pose) for other in whole]
        if not any(v.spread_per_um or v.um_per_pixel != views[0].um_per_pixel for v in views):
            panels = whole
    down, right = (1 if side in spec.scale_bar_place else -1 for side in ("bottom", "right"))
    return panel is max(panels, key=lambda other: (down * other.rect.top, right * other.rect.left))


def _scale_bar(layout: FigureLayout, panel: ViewPanel, view: View) -> Placed:
    spec, style, (left, _, right, bottom) = layout.spec, layout.style, panel.corners
    length_um = bar_length_um(layout, panel, view)
    label = length_label(length_um)
    # A bar that has not the length that the user expects must state its own.
    if spec.hides_bar_label and panel.inset is None and spec.scale_bar_um in (None, length_um):
        label = ""
    elif length_um == spec.scale_bar_um and spec.scale_bar_label and not spec.hides_bar_label:
        label = spec.scale_bar_label
    if panel.inset and not panel.has_margins:
        style = replace(style, panels=True)
    note = depth_note(view, layout.camera_moves, in_words=spec.look.refined)
    bar = scale_bar(style, spec, view, length_um, label, note)
    if note and spec.look.refined and bar.width > right - left:
        bar = scale_bar(style, spec, view, length_um, label, BRIEF_DEPTH_NOTE)
    if spec.scale_bar_place.endswith("right"):
        left = panel.rect.width + (round(0.3 * style.em_px) if panel.inset is None else -left) - bar.width
    if spec.scale_bar_place.startswith("top") and panel.inset is None:
        bottom = -0.2 * style.em_px
    return placed(bar, left, bottom - bar.height)


def bar_length_um(layout: FigureLayout, panel: ViewPanel, view: View) -> float:
    share = SCALE_BAR_SHARE if panel.area.size == layout.size else _PANEL_BAR_SHARE
    return chosen_bar_um(layout, panel, view) or round_down(share * panel.area.width * view.um_per_pixel)


def chosen_bar_um(layout: FigureLayout, panel: ViewPanel, view: View) -> float | None:
    """The user's length, where it is neither longer than the frame nor too short to see."""
    length_um, room_px = layout.spec.scale_bar_um, min(panel.rect.width, panel.corners[2] - panel.corners[0])
    fits = length_um and _SHORTEST_BAR_PX <= length_um / view.um_per_pixel <= room_px
    return length_um if fits and panel.inset is None else None


def _triad(style: OverlayStyle, panel: ViewPanel, view: View) -> Overlay:
    return axes_overlay(style, view.axes @ reference_axes(panel.framing.camera))


def _inset_frame(layout: FigureLayout, panel: ViewPanel, pose: Pose) -> Placed:
    assert panel.inset is not None and panel.host is not None
    host = panel.host
    view = host.view(pose)
    middle_px, depth_um = view.project(np.array(panel.inset.center_um))
    half_um = np.array(panel.rect.size) / panel.rect.width * panel.inset.width_um / 2
    half_px = half_um / (view.um_per_pixel * view.spread_at(depth_um))
    source = np.append(middle_px - half_px, middle_px + half_px) + np.tile(host.rect[:2], 2)
    source = np.clip(source, host.rect.box[:2] * 2, host.rect.box[2:] * 2)
    return labels.inset_frame(tuple(source), panel.area.box, layout.style, panel.rect.box[3])
