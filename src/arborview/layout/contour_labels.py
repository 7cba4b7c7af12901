"""Contours' own names, written on them."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from arborview.arrays import Floats
from arborview.compile.animation.frames import FrameState
from arborview.compile.camera.framing import Pose
from arborview.compile.camera.view import View
from arborview.compile.geometry.capsules import cut
from arborview.compile.geometry.contours import NamedContours, drawn_contours, listed
from arborview.compile.geometry.shapes import SPHERE_PARTS, TUBE_PARTS, lines
from arborview.layout.clearance import Clearance, in_frame
from arborview.layout.contour_places import Request, Track, tracks_of
from arborview.layout.display_list import LABEL_SCALE, DisplayList, Overlay, OverlayStyle, Placed
from arborview.layout.figure_layout import FigureLayout
from arborview.layout.fonts import font_for
from arborview.layout.labels import centred, in_picture
from arborview.layout.view_panel import ViewPanel
from arborview.scene.colors import Rgb
from arborview.scene.layer import Layer
from arborview.scene.style import CONTEXT_OPACITY
from arborview.scene.theme import Theme

OtherOverlays = Callable[[FigureLayout, ViewPanel, FrameState], Iterable[Placed]]
"""Gives all else that lies over a view, placed from its frame's corner."""

_KEY_POSES = 25
_GAP_EM, _LEAST_CONTRAST = 0.27, 4.5
# What Neurolucida calls a contour that was given no name.
_PLACEHOLDER = re.compile(r"new ?contour", re.IGNORECASE)


class _ContourLabel(NamedTuple):
    name: str
    color: Rgb
    layers: tuple[str, ...]
    half_px: Floats
    track: Track


_labels: WeakKeyDictionary[ViewPanel, list[_ContourLabel]] = WeakKeyDictionary()
_last_places: WeakKeyDictionary[ViewPanel, tuple[Pose, list[Floats | None]]] = WeakKeyDictionary()


def contour_overlays(
    layout: FigureLayout, panel: ViewPanel, state: FrameState, others: OtherOverlays
) -> Iterator[Placed]:
    """Placed from the frame's corner."""
    if not (labels := _labels_of(layout, panel, others)):
        return
    if panel not in _last_places or _last_places[panel][0] != state.pose:
        view, keys = panel.view(state.pose), _key_numbers(layout)
        key = float(np.interp(layout.poses.index(state.pose), keys, np.arange(len(keys))))
        _last_places[panel] = state.pose, [_middle_px(label, view, key) for label in labels]
    for label, middle_px in zip(labels, _last_places[panel][1], strict=True):
        # It fades with its layer, but is whole on one that is only context.
        strength = min(max(layout.opacity(name, state) for name in label.layers) / CONTEXT_OPACITY, 1)
        if middle_px is not None and strength > 0:
            color = _mixed(layout.style.theme.background, label.color, strength)
            yield centred(_overlay(label.name, color, layout.style), middle_px)


def contour_notices(layout: FigureLayout, others: OtherOverlays) -> Iterator[str]:
    """Labels that find no room, and contours that were asked for and are in no frame."""
    panels = [panel for panel in layout.views if panel.inset is None]
    for panel in panels:
        labels = _labels_of(layout, panel, others)
        if names := [x.name for x in labels if x.track.is_in_view and not x.track.is_placed]:
            where = f" in panel {panel.number}" * (len(layout.spec.panels) > 1)
            yield (
                f"there is no room{where} to label {listed(names)}; "
                "enlarge the picture, lower the font size, or choose fewer contours"
            )
    asked, seen = set(), set()
    for panel in layout.views:
        for layer in _layers(layout, panel):
            style = layer.style
            choices = (*style.contours, *style.contour_colors, *style.contour_widths_pt)
            for own in drawn_contours(layer) if choices or style.label_contours else ():
                asked |= {own.name} & {choice.strip() for choice in choices}
                segments_um = _segments_um(layout, own)
                views = (panel.view(layout.poses[number]) for number in _key_numbers(layout))
                if any(len(in_frame(segments_um, view)) for view in views):
                    seen.add(own.name)
    outside = "outside the frame" + " or the slab" * (layout.compiled.band is not None)
    if asked - seen:
        yield f"of the contours, {listed(sorted(asked - seen))} cannot be seen, being {outside}"
    labels = [label for panel in layout.views for label in _labels_of(layout, panel, others)]
    if labels and not any(label.track.is_in_view for label in labels):
        yield f"no contour is labelled: all that have a name are {outside}"
    styled = [x for panel in panels for x in _layers(layout, panel) if x.style.label_contours]
    if styled and not labels:
        reason = "none has a name" if any(map(drawn_contours, styled)) else "none is drawn"
        has_any = any(layer.morphology.contours for layer in styled)
        yield f"no contour is labelled: {reason if has_any else 'there are none'}"


def contour_texts(layout: FigureLayout) -> list[str]:
    layers = [layer for layer in layout.compiled.layers if layer.style.label_contours]
    return [own.name for layer in layers for own in drawn_contours(layer)]


def legible(color: Rgb, theme: Theme) -> Rgb:
    """Darkened or lightened until it has the contrast that the web's guidelines ask of small text."""
    pole = (1.0, 1.0, 1.0) if theme.dark else (0.0, 0.0, 0.0)
    for share in np.linspace(0, 1, 41).tolist():
        low, high = sorted(_luminance(x) + 0.05 for x in (_mixed(color, pole, share), theme.background))
        if high >= _LEAST_CONTRAST * low:
            break
    return _mixed(color, pole, share)


def _layers(layout: FigureLayout, panel: ViewPanel) -> list[Layer]:
    return [layer for layer in layout.compiled.layers if layer.name in panel.names]


def _key_numbers(layout: FigureLayout) -> list[int]:
    count = len(layout.poses)
    return [round(number) for number in np.linspace(0, count - 1, min(count, _KEY_POSES))]


def _labels_of(layout: FigureLayout, panel: ViewPanel, others: OtherOverlays) -> list[_ContourLabel]:
    if panel not in _labels:
        wanted = any(layer.style.label_contours for layer in _layers(layout, panel))
        _labels[panel] = _planned(layout, panel, others) if wanted else []
    return _labels[panel]


def _planned(layout: FigureLayout, panel: ViewPanel, others: OtherOverlays) -> list[_ContourLabel]:
    """Contours of one name and colour share a label, in however many layers they are."""
    style, size_px = layout.style, layout.style.size_px(LABEL_SCALE)
    groups: dict[tuple[str, Rgb, bool], list[tuple[str, NamedContours]]] = {}
    for layer in _layers(layout, panel):
        for own in drawn_contours(layer):
            key = own.name, own.color or style.theme.contour, _is_labelled(layer, own.name)
            groups.setdefault(key, []).append((layer.name, own))
    lines_um, closed_um, requests, texts = [], [], [], []
    for number, ((name, color, is_labelled), members) in enumerate(groups.items()):
        lines_um.append(np.vstack([_segments_um(layout, own) for _, own in members]))
        closed_um.append([line_um for _, own in members for line_um in _outlines_um(layout, own)])
        if is_labelled:
            half_px = np.ptp(_ink_corners_px(name, style), axis=0) / 2
            gap_px = _GAP_EM * size_px + style.px_per_pt * max(own.width_pt or 0 for _, own in members) / 2
            region_um = np.vstack(closed_um[-1]).mean(axis=0) if closed_um[-1] else None
            requests.append(Request(number, lines_um[-1], half_px, gap_px, region_um))
            texts.append((name, legible(color, style.theme), tuple(layer for layer, _ in members), half_px))
    if not requests:
        return []
    poses = [layout.poses[number] for number in _key_numbers(layout)]
    clearances = (_clearance(layout, panel, pose, lines_um, others) for pose in poses)
    tracks = tracks_of(requests, [panel.view(pose) for pose in poses], clearances, closed_um, size_px)
    return [_ContourLabel(*text, track) for text, track in zip(texts, tracks, strict=True)]


def _is_labelled(layer: Layer, name: str) -> bool:
    is_named = bool(name) and (not _PLACEHOLDER.fullmatch(name) or name in layer.style.contours)
    return layer.style.label_contours and is_named


def _segments_um(layout: FigureLayout, contours: NamedContours) -> Floats:
    """Those that are drawn, of shape (n, 2, 3)."""
    shape, band, slab = lines("contours", contours.polylines_um), layout.compiled.band, layout.spec.slab
    segments_um = shape.xyz_um[np.column_stack([shape.start, shape.end])]
    if band is None or slab is None or slab.outside == "muted":
        return segments_um
    return cut(segments_um, segments_um @ band.normal, band.low_um, band.high_um)


def _outlines_um(layout: FigureLayout, contours: NamedContours) -> list[Floats]:
    """Those that are closed, and not hidden by the slab."""
    closed_um = [x for x in contours.polylines_um if len(x) > 3 and (x[0] == x[-1]).all()]
    band, slab = layout.compiled.band, layout.spec.slab
    if band is None or slab is None or slab.outside == "muted":
        return closed_um
    return [
        x
        for x in closed_um
        if (x @ band.normal).max() >= band.low_um and (x @ band.normal).min() <= band.high_um
    ]


def _clearance(
    layout: FigureLayout, panel: ViewPanel, pose: Pose, lines_um: list[Floats], others: OtherOverlays
) -> Clearance:
    """As at the end of a movie, when every mark is there and the clock is at its widest."""
    compiled, view, cells = layout.compiled, panel.view(pose), []
    for batch in compiled.batches:
        if batch.layer.name in panel.names and batch.shape.part in (*TUBE_PARTS, *SPHERE_PARTS):
            own = compiled.thickness(batch, layout.picture_scale, view.finest_um, layout.style.px_per_pt)
            cells.append((batch, max(own.floor_px, own.fixed_px)))
    span = compiled.timing.span if compiled.timed and not compiled.animation else None
    state = FrameState(
        pose=pose, time_ms=span.last_ms if span else None, phase=1.0 if compiled.animation else None
    )
    insets = [
        other.area.moved(-panel.rect.left, -panel.rect.top).box
        for other in layout.views[layout.views.index(panel) + 1 :]
        if other.inset is not None
    ]
    size_px = layout.style.size_px(LABEL_SCALE)
    return Clearance(view, size_px, cells, lines_um, others(layout, panel, state), insets)


def _middle_px(label: _ContourLabel, view: View, key: float) -> Floats | None:
    """Between two key poses in which it has different places, it glides from one to the other."""
    track, before, share = label.track, int(key), key % 1
    if np.isnan(track.points_um[round(key)]).any():
        return None
    rows = [row for row in (before, before + (share > 0)) if not np.isnan(track.points_um[row]).any()]
    points_um = track.points_um[rows]
    if len(in_picture(view, points_um)) == 0 and (points_um[0] == points_um[-1]).all():
        return None
    middles_px = view.project(points_um)[0] + track.offsets_px[rows]
    first_px, last_px = np.clip(middles_px, label.half_px, view.size - label.half_px)[[0, -1]]
    return np.asarray(first_px + share * (last_px - first_px))


@lru_cache(maxsize=256)
def _overlay(name: str, color: Rgb, style: OverlayStyle) -> Overlay:
    """Its letters are in its middle."""
    corners_px = _ink_corners_px(name, style)
    size_px = np.ptp(corners_px, axis=0) + 2 * (style.em_px // 4 + 2)  # With room for its rim.
    items = DisplayList(replace(style, panels=False), *(size_px - 1))
    x, y = (size_px / 2 - corners_px.mean(axis=0)).tolist()
    items.text((x, y), name, "ls", LABEL_SCALE, color)
    return items.finished("contour label")


def _ink_corners_px(name: str, style: OverlayStyle) -> Floats:
    """From the start of the baseline."""
    line = " ".join(name.splitlines())
    left, top, right, bottom = font_for(line, style.size_px(LABEL_SCALE), font=style.font).getbbox(
        line, anchor="ls"
    )
    return np.array([(left, top), (max(right, left + 1), max(bottom, top + 1))], float)


def _mixed(start: Rgb, end: Rgb, share: float) -> Rgb:
    red, green, blue = ((1 - share) * low + share * high for low, high in zip(start, end, strict=True))
    return red, green, blue


def _luminance(color: Rgb) -> float:
    linear = [x / 12.92 if x <= 0.04045 else ((x + 0.055) / 1.055) ** 2.4 for x in color]
    return float(np.dot(linear, (0.2126, 0.7152, 0.0722)))
