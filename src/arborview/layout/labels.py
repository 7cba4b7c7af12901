"""Overlays that are tied to places in the tissue: rings, labels, pinned axes, and an inset's frame."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from arborview.arrays import Floats
from arborview.compile.camera.view import Box, View
from arborview.compile.geometry.marks import Marks
from arborview.compile.geometry.slab import Band
from arborview.layout.display_list import LABEL_SCALE, DisplayList, Overlay, OverlayStyle, Placed, placed
from arborview.scene.colors import Rgb

_RING_EM, _CROWDED_RING_EM = 0.42, 0.2
_CROWD_OF_RINGS = 150


def in_picture(view: View, xyz_um: Floats) -> Floats:
    """The pixels of those places that the view shows."""
    places_px, depths_um = view.project(xyz_um)
    return places_px[
        ((places_px >= 0) & (places_px < view.size)).all(axis=1) & (depths_um > view.clip_depths_um[0])
    ]


def mark_overlays(
    marks: Sequence[Marks],
    view: View,
    band: Band | None,
    time_ms: float | None,
    style: OverlayStyle,
    taken: list[Box],
) -> Iterator[Placed]:
    # The commonest go first, so that they do not cover the rare.
    for own in sorted(marks, key=lambda own: -len(own.xyz_um)):
        xyz_um = own.xyz_um if time_ms is None or own.from_ms is None else own.xyz_um[own.from_ms <= time_ms]
        places_px = in_picture(view, xyz_um if band is None else xyz_um[band.holds(xyz_um)])
        if len(places_px) == 0:
            continue
        radius_px = style.em_px * (_CROWDED_RING_EM if len(own.xyz_um) > _CROWD_OF_RINGS else _RING_EM)
        places_px = places_px[np.unique(places_px // radius_px, axis=0, return_index=True)[1]]
        corner = np.floor(places_px.min(axis=0) - 2 * radius_px)
        items = DisplayList(style, *(places_px.max(axis=0) - corner + 2 * radius_px))
        items.rings([(x, y) for x, y in (places_px - corner).tolist()], radius_px, own.color)
        yield placed(items.finished("marks", backed=False), *corner)
        if not own.in_legend:
            yield label_overlay(own.label, places_px[0], view, style, taken, own.color, leader=False)


def label_overlay(
    text: str,
    place_px: Floats,
    view: View,
    style: OverlayStyle,
    taken: list[Box],
    color: Rgb | None = None,
    leader: bool = True,
) -> Placed:
    """Beside the place: outwards, unless that is off the picture or `taken`, to which it is added."""
    style, em = replace(style, panels=False), style.em_px
    width_px, outwards = style.text_width(text, LABEL_SCALE), 1 if place_px[0] >= view.target_px[0] else -1

    def box_at(offset_px: tuple[float, float]) -> Box:
        x, y = place_px + offset_px
        left = x if offset_px[0] > 0 else x - width_px - 0.5 * em
        return left, y - 0.6 * em, left + width_px + 0.5 * em, y + 0.6 * em

    def faults(offset_px: tuple[float, float]) -> int:
        left, top, right, bottom = box_at(offset_px)
        outside = min(left, top, view.size[0] - right, view.size[1] - bottom) < 0
        return 2 * outside + sum(left < b[2] and b[0] < right and top < b[3] and b[1] < bottom for b in taken)

    reach_px = (1.3 if leader else 0.5) * em
    rises_px = [
        sign * (reach_px + 1.25 * em * step) for step in range(3 if leader else 1) for sign in (-1, 1)
    ]
    offset_px = min(
        ((side * reach_px, rise) for rise in rises_px for side in (outwards, -outwards)), key=faults
    )
    taken.append(box_at(offset_px))
    half = np.array([width_px + reach_px + em, abs(offset_px[1]) + em])
    items, elbow, rightwards = DisplayList(style, *(2 * half)), half + offset_px, offset_px[0] > 0
    if leader:
        items.line(tuple(half + 0.15 * em * np.sign(offset_px)), tuple(elbow), style.rule_px, color)
    place = (elbow[0] + (0.25 if rightwards else -0.25) * em, elbow[1])
    items.text(place, text, "lm" if rightwards else "rm", LABEL_SCALE, color)
    return placed(items.finished("label"), *(place_px - half))


def inset_frame(source: Box, inset: Box, style: OverlayStyle, strip_top_px: float) -> Placed:
    """Both rectangles, a line between their nearest corners, and one above the inset's strip, if any."""
    boxes = np.array([source, inset])
    corner = np.floor(boxes[:, :2].min(axis=0)) - style.em_px
    items = DisplayList(style, *(boxes[:, 2:].max(axis=0) - corner + style.em_px))
    corners = boxes[:, [[0, 1], [2, 1], [2, 3], [0, 3]]] - corner
    color = style.theme.faint_ink
    for rectangle in corners:
        for start, end in zip(rectangle, np.roll(rectangle, 1, axis=0), strict=True):
            items.line(tuple(start), tuple(end), style.rule_px, color)
    if strip_top_px < inset[3]:
        ends = np.array([(inset[0], strip_top_px), (inset[2], strip_top_px)]) - corner
        items.line(tuple(ends[0]), tuple(ends[1]), style.rule_px, color)
    gaps_px = np.linalg.norm(corners[0][:, None] - corners[1], axis=2)
    first, second = np.unravel_index(gaps_px.argmin(), gaps_px.shape)
    items.line(tuple(corners[0, first]), tuple(corners[1, second]), style.rule_px, color)
    return placed(items.finished("inset frame", backed=False), *corner)


def centred(overlay: Overlay, place_px: Floats) -> Placed:
    return placed(overlay, place_px[0] - overlay.width / 2, place_px[1] - overlay.height / 2)
