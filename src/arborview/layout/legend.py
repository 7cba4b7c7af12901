"""Legends, and their stack with the colour bars along a picture's right edge."""

from collections.abc import Iterator, Sequence

import numpy as np

from arborview.compile.color.scales import ColorScale
from arborview.compile.geometry.marks import Marks
from arborview.layout.color_bar import ColorKey, color_bar, cursor
from arborview.layout.display_list import LABEL_SCALE, DisplayList, OverlayStyle, Placed, placed
from arborview.scene.camera import Size
from arborview.scene.colors import Rgb

_LONGEST_LABEL = 28


class Legends:
    def __init__(
        self,
        scales: Sequence[ColorScale],
        marks: Sequence[Marks],
        style: OverlayStyle,
        size: Size,
        margin_px: float,
        compact: bool = False,
    ) -> None:
        """If `compact`, three or four colour bars are short enough to share a column."""
        self._style, (width, height) = style, size
        bars = sum(not scale.legend for scale in scales)
        share = 1 if bars < 2 else 1.1 / min(bars, 4) if compact and bars > 2 else 0.62
        keys = [color_key(scale, style, height * share) for scale in scales]
        if entries := list(dict.fromkeys((own.label, own.color) for own in marks if own.in_legend)):
            keys.append(marks_key(entries, style))
        columns: list[list[ColorKey]] = []
        for key in keys:
            if not columns or sum(k.overlay.height for k in (*columns[-1], key)) > height - 2 * margin_px:
                columns.append([])
            columns[-1].append(key)
        self.left_px = width - margin_px
        """All to the left of this is free."""
        self._placed: list[tuple[ColorKey, Placed]] = []
        for column in reversed(columns):
            self.left_px -= max(key.overlay.width for key in column)
            top = (height - sum(key.overlay.height for key in column)) // 2
            for key in column:
                self._placed.append((key, placed(key.overlay, self.left_px, top)))
                top += key.overlay.height
        self.left_px -= 0.5 * style.em_px * bool(keys)

    def __len__(self) -> int:
        return len(self._placed)

    def overlays(self, time_ms: float | None, highlight: bool) -> Iterator[Placed]:
        for key, shown in self._placed:
            scale = key.scale
            if scale is None or scale.mode != "arrival" or time_ms is None:
                yield shown
            elif not highlight:  # A plain highlight uses none of the colours that the key would explain.
                yield shown
                if scale.limits[0] <= time_ms <= scale.limits[1]:
                    arrow = cursor(self._style)
                    top = shown.top + np.interp(time_ms, scale.limits, key.bar_ends_px) - arrow.height / 2
                    yield placed(arrow, shown.left + key.bar_left_px - arrow.width - 2, float(top))


def color_key(scale: ColorScale, style: OverlayStyle, room_px: float) -> ColorKey:
    """`room_px` is the picture's height."""
    return _legend(scale, style, room_px) if scale.legend else color_bar(scale, style, room_px)


def _legend(scale: ColorScale, style: OverlayStyle, room_px: float) -> ColorKey:
    em = style.em_px
    line_px, left = 1.35 * em, round(0.3 * em)
    most = max(2, int(0.8 * room_px / line_px) - 2)
    entries = scale.legend if len(scale.legend) <= most else scale.legend[: most - 1]
    labels = [_shortened(label) for label, _ in entries]
    if len(entries) < len(scale.legend):
        labels.append(f"and {len(scale.legend) - len(entries):,} more")
    label_left = left + 1.5 * em
    right = max(style.text_width(scale.title), *(style.text_width(label, LABEL_SCALE) for label in labels))
    items = DisplayList(style, label_left + right + 0.3 * em, (len(labels) + 1.6) * line_px)
    items.text((left, 1.2 * em), scale.title, "ls")
    for row, label in enumerate(labels):
        middle = (row + 1.8) * line_px
        items.text((label_left, middle), label, "lm", LABEL_SCALE)
        if row < len(entries):
            color = tuple(scale.colors[entries[row][1]])
            items.bar(left, round(middle - 0.2 * em), em, round(0.4 * em), color)
    return ColorKey(scale, items.finished("legend"))


def marks_key(entries: Sequence[tuple[str, Rgb]], style: OverlayStyle) -> ColorKey:
    em = style.em_px
    line_px, label_left = 1.35 * em, 1.8 * em
    right = max(style.text_width(label, LABEL_SCALE) for label, _ in entries)
    items = DisplayList(style, label_left + right + 0.3 * em, (len(entries) + 0.4) * line_px)
    for row, (label, color) in enumerate(entries):
        middle = (row + 0.7) * line_px
        items.text((label_left, middle), label, "lm", LABEL_SCALE)
        items.rings([(1.05 * em, middle)], 0.33 * em, color)
    return ColorKey(None, items.finished("legend"))


def _shortened(label: str) -> str:
    half = _LONGEST_LABEL // 2
    return label if len(label) <= _LONGEST_LABEL else f"{label[:half]}…{label[1 - half :]}"
