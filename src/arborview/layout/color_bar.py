"""The colour bar."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arborview.arrays import Floats
from arborview.compile.color.color_scale import ColorScale
from arborview.compile.ticks import decimals_for, exact_labels, number_label, ticks
from arborview.layout.display_list import LABEL_SCALE, DisplayList, Overlay, OverlayStyle

Ticks = list[tuple[float, str]]

_LONGEST_EM, _LONGEST_SHARE = 18, 0.44
_LINE_EM = 1.25


@dataclass(frozen=True)
class ColorKey:
    scale: ColorScale | None
    overlay: Overlay
    bar_edge_px: int = 0
    """The bar's left side or, where it lies flat, its top."""
    bar_ends_px: tuple[int, int] = (0, 0)
    """Where along it the lower and the upper limit stand."""


class BarShape(NamedTuple):
    """What is None or empty is automatic."""

    length_px: int | None = None
    width_px: int | None = None
    ticks: tuple[float, ...] = ()
    title_px: float = math.inf
    """A wider title is wrapped, above an upright bar."""


def color_bar(scale: ColorScale, style: OverlayStyle, room_px: float, shape: BarShape) -> ColorKey:
    """A pointed end, labelled with the furthest value, marks a clipped range."""
    em, notes = style.em_px, _notes(scale)
    (length, width), left, tip = _size_px(shape, em, room_px), round(0.7 * em), round(0.8 * em)
    label_left = left + width + round(0.6 * em)
    is_long = style.text_width(scale.title) > shape.title_px
    title = style.wrapped(scale.title, shape.title_px + em) if is_long else [scale.title]
    top = round(((3.4 if scale.clipped[1] else 2.2) + _LINE_EM * (len(title) - 1)) * em)
    marks = _ticks(scale, shape, lambda marks: length >= 1.1 * em * (len(marks) - 1))
    labels = [label for _, label in marks] + notes
    right = max(
        left + max(map(style.text_width, title)),
        label_left + max(style.text_width(label, LABEL_SCALE) for label in labels),
    )
    items = DisplayList(style, right + 0.3 * em, top + length + 2 * em)
    for row, line in enumerate(title):
        items.text((left, (1.2 + _LINE_EM * row) * em), line, "ls")
    # Depth in the tissue grows downwards, as it does in the picture.
    downwards = scale.mode == "tissue-depth"
    ends = (top, top + length) if downwards else (top + length, top)
    items.ramp(left, top, width, _colors(scale, length)[:: 1 if downwards else -1])
    for middle, edge, label in _placed_ticks(marks, scale, ends, style.rule_px):
        items.bar(left + width, edge, round(0.3 * em), style.rule_px)
        items.text((label_left, middle), label, "lm", LABEL_SCALE)
    for end, color, note in zip(ends, scale.colors[[0, -1]], notes, strict=True):
        if note:
            outward = -1 if end == top else 1
            items.polygon(
                [(left, end), (left + width, end), (left + width / 2, end + outward * tip)], tuple(color)
            )
            items.text(
                (label_left, end + outward * 1.15 * em), note, "lm", LABEL_SCALE, style.theme.faint_ink
            )
    return ColorKey(scale, items.finished("colour bar"), left, ends)


def flat_color_bar(scale: ColorScale, style: OverlayStyle, room_px: float, shape: BarShape) -> ColorKey:
    """Horizontal, with its ticks and then its title below, like a plot's axis."""
    em, notes = style.em_px, _notes(scale)
    (length, width), top, tip = _size_px(shape, em, room_px), round(0.7 * em), round(0.8 * em)

    def widest_px(marks: Ticks) -> float:
        return max((style.text_width(label, LABEL_SCALE) for _, label in marks), default=0)

    marks = _ticks(scale, shape, lambda marks: length >= (widest_px(marks) + 0.8 * em) * (len(marks) - 1))
    overhang = max(widest_px(marks), style.text_width(scale.title) - length) / 2
    left, right = (
        round(max(overhang, (1.5 * tip + style.text_width(note, LABEL_SCALE)) * bool(note)) + 0.3 * em)
        for note in notes
    )
    ends, low = (left, left + length), top + width
    items = DisplayList(style, left + length + right, low + (3.1 if scale.title else 1.8) * em)
    items.ramp(left, top, width, _colors(scale, length), flat=True)
    for middle, edge, label in _placed_ticks(marks, scale, ends, style.rule_px):
        items.bar(edge, low, style.rule_px, round(0.3 * em))
        items.text((middle, low + 1.35 * em), label, "ms", LABEL_SCALE)
    items.text((left + length / 2, low + 2.7 * em), scale.title, "ms")
    for end, outward, color, note in zip(ends, (-1, 1), scale.colors[[0, -1]], notes, strict=True):
        if note:
            middle, anchor = top + width / 2, "lm" if outward > 0 else "rm"
            items.polygon([(end, top), (end, low), (end + outward * tip, middle)], tuple(color))
            items.text((end + outward * 1.5 * tip, middle), note, anchor, LABEL_SCALE, style.theme.faint_ink)
    return ColorKey(scale, items.finished("colour bar"), top, ends)


def cursor(style: OverlayStyle, downwards: bool) -> Overlay:
    """The arrowhead that marks the clock's time on the colour bar."""
    side = 0.5 * style.em_px
    items = DisplayList(style, side, side)
    items.polygon(
        [(0, 0), (side, 0), (side / 2, side)] if downwards else [(0, 0), (side, side / 2), (0, side)]
    )
    return items.finished("cursor", backed=False)


def ticks_on(scale: ColorScale, chosen: Sequence[float]) -> list[float]:
    (low, high), slack = scale.limits, 1e-6 * float(np.ptp(scale.limits))
    return [value for value in sorted(set(chosen)) if low - slack <= value <= high + slack]


def _size_px(shape: BarShape, em: int, room_px: float) -> tuple[int, int]:
    usual_px = round(max(min(_LONGEST_SHARE * room_px, _LONGEST_EM * em), 8))
    return shape.length_px or usual_px, shape.width_px or round(0.75 * em)


def _colors(scale: ColorScale, length_px: int) -> Floats:
    return scale.colors[np.linspace(0, len(scale.colors) - 1, length_px).round().astype(int)]


def _notes(scale: ColorScale) -> list[str]:
    decimals = 0 if scale.mode == "order" else decimals_for((scale.limits[1] - scale.limits[0]) / 20)
    return [
        f"{word} {number_label(extreme, decimals)}" if clipped else ""
        for word, extreme, clipped in zip(("min", "max"), scale.extremes, scale.clipped, strict=True)
    ]


def _ticks(scale: ColorScale, shape: BarShape, has_room: Callable[[Ticks], bool]) -> Ticks:
    if chosen := ticks_on(scale, shape.ticks):
        return list(zip(chosen, exact_labels(chosen), strict=True))
    marks = ticks(*scale.limits, whole=scale.mode == "order")
    while not has_room(marks):
        marks = marks[::2]
    return marks


def _placed_ticks(
    marks: Ticks, scale: ColorScale, ends_px: tuple[int, int], rule_px: int
) -> Iterator[tuple[float, int, str]]:
    """Each one's middle, the first pixel of its stroke, which stays on the bar, and its label."""
    for value, label in marks:
        middle = float(np.interp(value, scale.limits, ends_px))
        yield middle, round(max(min(middle - rule_px / 2, max(ends_px) - rule_px), min(ends_px))), label
