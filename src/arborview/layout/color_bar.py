"""The colour bar."""

from dataclasses import dataclass

import numpy as np

from arborview.compile.color.scales import ColorScale
from arborview.compile.ticks import decimals_for, number_label, ticks
from arborview.layout.display_list import LABEL_SCALE, DisplayList, Overlay, OverlayStyle


@dataclass(frozen=True)
class ColorKey:
    scale: ColorScale | None
    overlay: Overlay
    bar_left_px: int = 0
    bar_ends_px: tuple[int, int] = (0, 0)
    """The heights at which the lower and the upper limit stand."""


def color_bar(scale: ColorScale, style: OverlayStyle, room_px: float) -> ColorKey:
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
    while length < 1.1 * em * (len(marks) - 1):
        marks = marks[::2]
    labels = [label for _, label in marks] + notes
    right = max(
        left + style.text_width(scale.title),
        label_left + max(style.text_width(label, LABEL_SCALE) for label in labels),
    )
    items = DisplayList(style, right + 0.3 * em, top + length + 2 * em)
    items.text((left, 1.2 * em), scale.title, "ls")
    # Depth in the tissue grows downwards, as it does in the picture.
    downwards = scale.mode == "tissue-depth"
    ends = (top, top + length) if downwards else (top + length, top)
    colors = scale.colors[np.linspace(0, len(scale.colors) - 1, length).round().astype(int)]
    items.ramp(left, top, width, colors[:: 1 if downwards else -1])
    rule_px = style.rule_px
    for value, label in marks:
        middle = float(np.interp(value, scale.limits, ends))
        height = min(middle - rule_px / 2, top + length - rule_px)
        items.bar(left + width, round(max(height, top)), round(0.3 * em), rule_px)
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


def cursor(style: OverlayStyle) -> Overlay:
    """The arrowhead that marks the clock's time on the colour bar."""
    side = 0.5 * style.em_px
    items = DisplayList(style, side, side)
    items.polygon([(0, 0), (side, side / 2), (0, side)])
    return items.finished("cursor", backed=False)
