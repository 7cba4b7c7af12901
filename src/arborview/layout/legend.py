"""Legends, and their places with the colour bars along a picture's right or lower edge."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from arborview.compile.color.scales import ColorScale
from arborview.compile.geometry.marks import Marks
from arborview.layout.color_bar import BarShape, ColorKey, color_bar, cursor, flat_color_bar
from arborview.layout.display_list import LABEL_SCALE, DisplayList, OverlayStyle, Placed, placed
from arborview.scene.camera import Size
from arborview.scene.colors import Rgb
from arborview.scene.figure_style import PT_PER_INCH, FigureStyle
from arborview.scene.settings import MM_PER_INCH

_LONGEST_LABEL = 28


class Legends:
    def __init__(
        self,
        scales: Sequence[ColorScale],
        marks: Sequence[Marks],
        style: OverlayStyle,
        figure: FigureStyle,
        size: Size,
        margin_px: float,
        reserved_px: int | None,
    ) -> None:
        """Beside a frame, `reserved_px` of the right edge stay free below, and colour bars are shorter."""
        self._style, self._margin_px, self._is_flat = style, margin_px, figure.color_bar == "bottom"
        shown = [own for own in scales if (figure.show_legend if own.legend else figure.color_bar != "none")]
        self.scales = [
            own if title is None else replace(own, title=title)
            for own, title in zip_longest(shown, figure.color_bar_title[: len(shown)])
        ]
        self.bars = [scale for scale in self.scales if not scale.legend]
        self.left_px, self.bottom_px = size[0] - margin_px, size[1]
        """All to the left of and above these is free."""
        self._placed: list[tuple[ColorKey, Placed]] = []
        shapes = {scale: _shape(figure, style, scale is self.bars[0]) for scale in self.bars}
        if self._is_flat:
            room_px = size[0] / max(len(self.bars) / 1.5, 1)
            self._in_rows([flat_color_bar(own, style, room_px, shapes[own]) for own in self.bars], size[0])
        height, bars = self.bottom_px - (reserved_px or 0), len(self.bars)
        share = 1 if bars < 2 else 1.1 / min(bars, 4) if reserved_px is not None and bars > 2 else 0.62
        keys = [
            _legend(own, style, height * share)
            if own.legend
            else color_bar(own, style, height * share, shapes[own])
            for own in self.scales
            if own.legend or not self._is_flat
        ]
        entries = list(dict.fromkeys((own.label, own.color) for own in marks if own.in_legend))
        if entries and figure.show_legend:
            keys.append(marks_key(entries, style))
        self._in_columns(keys, height)

    def overlays(self, time_ms: float | None, highlight: bool) -> Iterator[Placed]:
        for key, shown in self._placed:
            scale = key.scale
            if scale is None or scale.mode != "arrival":
                yield shown
            elif not highlight:  # A plain highlight uses none of the colours that the key would explain.
                yield shown
                if time_ms is not None and scale.limits[0] <= time_ms <= scale.limits[1]:
                    arrow = cursor(self._style, self._is_flat)
                    along = float(np.interp(time_ms, scale.limits, key.bar_ends_px)) - arrow.height / 2
                    aside = key.bar_edge_px - arrow.width - 2
                    x, y = (along, aside) if self._is_flat else (aside, along)
                    yield placed(arrow, shown.left + x, shown.top + y)

    def _in_columns(self, keys: Sequence[ColorKey], height: int) -> None:
        for column in reversed(_wrapped(keys, "height", height - 2 * self._margin_px)):
            self.left_px -= max(key.overlay.width for key in column)
            top = (height - sum(key.overlay.height for key in column)) // 2
            for key in column:
                self._placed.append((key, placed(key.overlay, self.left_px, top)))
                top += key.overlay.height
        self.left_px -= 0.5 * self._style.em_px * bool(keys)

    def _in_rows(self, keys: Sequence[ColorKey], width: int) -> None:
        gap_px = 2 * self._style.em_px
        self.bottom_px -= round(self._margin_px / 2) * bool(keys)
        for row in reversed(_wrapped(keys, "width", width - 2 * self._margin_px - gap_px * (len(keys) - 1))):
            self.bottom_px -= max(key.overlay.height for key in row)
            left = (width - sum(key.overlay.width + gap_px for key in row) + gap_px) // 2
            for key in row:
                self._placed.append((key, placed(key.overlay, left, self.bottom_px)))
                left += key.overlay.width + gap_px


def _wrapped(keys: Sequence[ColorKey], side: str, room_px: float) -> list[list[ColorKey]]:
    lines: list[list[ColorKey]] = []
    for key in keys:
        if not lines or sum(getattr(own.overlay, side) for own in (*lines[-1], key)) > room_px:
            lines.append([])
        lines[-1].append(key)
    return lines


def _shape(figure: FigureStyle, style: OverlayStyle, is_first: bool) -> BarShape:
    length_px, width_px = (
        max(round(mm / MM_PER_INCH * PT_PER_INCH * style.px_per_pt), 1) if mm else None
        for mm in (figure.color_bar_length_mm, figure.color_bar_width_mm)
    )
    return BarShape(length_px, width_px, figure.color_bar_ticks if is_first else ())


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
