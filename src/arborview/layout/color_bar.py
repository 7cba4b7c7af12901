"""The colour bar and the legend."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arborview.compile.color.scales import ColorScale
from arborview.compile.ticks import decimals_for, number_label, ticks
from arborview.layout.display_list import Card, Overlay, Style
from arborview.scene.colors import Rgb

_LABEL_SCALE = 0.88
_LONGEST_LABEL = 28


@dataclass(frozen=True)
class ColorKey:
    scale: ColorScale | None
    overlay: Overlay
    bar_left_px: int = 0
    bar_ends_px: tuple[int, int] = (0, 0)
    """The heights at which the lower and the upper limit stand."""


def color_key(scale: ColorScale, style: Style, room_px: float) -> ColorKey:
    """`room_px` is the picture's height."""
    return _legend(scale, style, room_px) if scale.legend else _color_bar(scale, style, room_px)


def _color_bar(scale: ColorScale, style: Style, room_px: float) -> ColorKey:
    """A pointed end, labelled with the furthest value, marks a clipped range."""
    em, (low, high) = style.em_px, scale.limits
    marks = ticks(low, high, whole=scale.mode == "order")
    decimals = 0 if scale.mode == "order" else decimals_for((high - low) / 20)
    notes = [
        f"{word} {number_label(extreme, decimals)}" if clipped else ""
        for word, extreme, clipped in zip(("min", "max"), scale.extremes, scale.clipped, strict=True)
    ]
    left, width, tip = round(0.7 * em), round(0.75 * em), round(0.8 * em)
    label_left = left + width + round(0.6 * em)
    length = round(max(min(0.44 * room_px, 18 * em), 8))
    top = round((3.4 if scale.clipped[1] else 2.2) * em)
    if length < 1.1 * em * (len(marks) - 1):
        marks = marks[::2]
    labels = [label for _, label in marks] + notes
    right = max(
        left + style.text_width(scale.title),
        label_left + max(style.text_width(label, _LABEL_SCALE) for label in labels),
    )
    card = Card(style, right + 0.3 * em, top + length + 2 * em)
    card.text((left, 1.2 * em), scale.title, "ls")
    # Depth in the tissue grows downwards, as it does in the picture.
    downwards = scale.mode == "tissue-depth"
    ends = (top, top + length) if downwards else (top + length, top)
    colors = scale.colors[np.linspace(0, len(scale.colors) - 1, length).round().astype(int)]
    card.ramp(left, top, width, colors[:: 1 if downwards else -1])
    rule_px = style.rule_px
    for value, label in marks:
        middle = float(np.interp(value, scale.limits, ends))
        height = min(middle - rule_px / 2, top + length - rule_px)
        card.bar(left + width, round(max(height, top)), round(0.3 * em), rule_px)
        card.text((label_left, middle), label, "lm", _LABEL_SCALE)
    for end, color, note in zip(ends, scale.colors[[0, -1]], notes, strict=True):
        if note:
            outward = -1 if end == top else 1
            card.polygon(
                [(left, end), (left + width, end), (left + width / 2, end + outward * tip)], tuple(color)
            )
            card.text(
                (label_left, end + outward * 1.15 * em), note, "lm", _LABEL_SCALE, style.theme.faint_ink
            )
    return ColorKey(scale, card.finished(), left, ends)


def _legend(scale: ColorScale, style: Style, room_px: float) -> ColorKey:
    em = style.em_px
    line_px, left = 1.35 * em, round(0.3 * em)
    most = max(2, int(0.8 * room_px / line_px) - 2)
    entries = scale.legend if len(scale.legend) <= most else scale.legend[: most - 1]
    labels = [_shortened(label) for label, _ in entries]
    if len(entries) < len(scale.legend):
        labels.append(f"and {len(scale.legend) - len(entries):,} more")
    label_left = left + 1.5 * em
    right = max(style.text_width(scale.title), *(style.text_width(label, _LABEL_SCALE) for label in labels))
    card = Card(style, label_left + right + 0.3 * em, (len(labels) + 1.6) * line_px)
    card.text((left, 1.2 * em), scale.title, "ls")
    for row, label in enumerate(labels):
        middle = (row + 1.8) * line_px
        card.text((label_left, middle), label, "lm", _LABEL_SCALE)
        if row < len(entries):
            color = tuple(scale.colors[entries[row][1]])
            card.bar(left, round(middle - 0.2 * em), em, round(0.4 * em), color)
    return ColorKey(scale, card.finished())


def marks_key(entries: Sequence[tuple[str, Rgb]], style: Style) -> ColorKey:
    em = style.em_px
    line_px, label_left = 1.35 * em, 1.8 * em
    right = max(style.text_width(label, _LABEL_SCALE) for label, _ in entries)
    card = Card(style, label_left + right + 0.3 * em, (len(entries) + 0.4) * line_px)
    for row, (label, color) in enumerate(entries):
        middle = (row + 0.7) * line_px
        card.text((label_left, middle), label, "lm", _LABEL_SCALE)
        card.rings([(1.05 * em, middle)], 0.33 * em, color)
    return ColorKey(None, card.finished())


def _shortened(label: str) -> str:
    half = _LONGEST_LABEL // 2
    return label if len(label) <= _LONGEST_LABEL else f"{label[:half]}…{label[1 - half :]}"
