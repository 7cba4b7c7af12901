"""Legends, and their places with the colour bars along a picture's right or lower edge."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from arborview.arrays import Floats
from arborview.compile.color.color_scale import ColorScale
from arborview.compile.geometry.marks import Marks
from arborview.layout.color_bar import BarShape, ColorKey, color_bar, cursor, flat_color_bar
from arborview.layout.display_list import LABEL_SCALE, DisplayList, OverlayStyle, Placed, placed
from arborview.scene.camera import Size
from arborview.scene.colors import Rgb
from arborview.scene.figure_style import PT_PER_INCH
from arborview.scene.settings import MM_PER_INCH, Settings

_LONGEST_LABEL, _MOST_IN_A_ROW = 28, 6
_TITLE_EM, _TITLE_SHARE = 7.5, 0.2


class Legends:
    def __init__(
        self,
        scales: Mapping[ColorScale, float],
        marks: Sequence[Marks],
        style: OverlayStyle,
        figure: Settings,
        size: Size,
        margin_px: float,
        reserved_px: int | None,
    ) -> None:
        """Each scale comes with the middle of its panels, as a share of the picture's width.

        Beside a frame, `reserved_px` of the right edge stay free below, and colour bars are shorter.
        """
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
        shapes = {scale: _shape(figure, style, size[0], scale is self.bars[0]) for scale in self.bars}
        entries = list(dict.fromkeys((x.label, x.color) for x in marks if x.in_legend and figure.show_legend))
        flat = self._flat_keys(shapes, entries, size[0]) if self._is_flat else {}
        middles = dict[ColorScale | None, float](
            zip(self.scales, map(scales.__getitem__, shown), strict=True)
        )
        self._in_rows({key: middles.get(scale, 0.5) for scale, key in flat.items()}, size[0])
        height, bars = self.bottom_px - (reserved_px or 0), len(self.bars)
        share = 1 if bars < 2 else 1.1 / min(bars, 4) if reserved_px is not None and bars > 2 else 0.62
        keys = [
            _legend(own, style, height * share)
            if own.legend
            else color_bar(own, style, height * share, shapes[own])
            for own in self.scales
            if own not in flat
        ]
        if entries and None not in flat:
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

    def _flat_keys(
        self, shapes: Mapping[ColorScale, BarShape], marks: Sequence[tuple[str, Rgb]], width: int
    ) -> dict[ColorScale | None, ColorKey]:
        """The bars, and the legends that fit on one line. That of the marks has no scale."""
        room_px = width / max(len(self.bars) / 1.5, 1)
        keys: dict[ColorScale | None, ColorKey] = {
            own: flat_color_bar(own, self._style, room_px, shapes[own]) for own in self.bars
        }
        for own in (*self.scales, None):
            entries = marks if own is None else [(label, tuple(own.colors[n])) for label, n in own.legend]
            if 0 < len(entries) <= _MOST_IN_A_ROW:
                key = _flat_legend(own, entries, self._style)
                if key.overlay.width <= width - 2 * self._margin_px:
                    keys[own] = key
        return keys

    def _in_columns(self, keys: Sequence[ColorKey], height: int) -> None:
        for column in reversed(_wrapped(keys, "height", height - 2 * self._margin_px)):
            self.left_px -= max(key.overlay.width for key in column)
            top = (height - sum(key.overlay.height for key in column)) // 2
            for key in column:
                self._placed.append((key, placed(key.overlay, self.left_px, top)))
                top += key.overlay.height
        self.left_px -= 0.5 * self._style.em_px * bool(keys)

    def _in_rows(self, middles: Mapping[ColorKey, float], width: int) -> None:
        gap_px, keys = 2 * self._style.em_px, sorted(middles, key=middles.__getitem__)
        self.bottom_px -= round(self._margin_px / 2) * bool(keys)
        for row in reversed(_wrapped(keys, "width", width - 2 * self._margin_px - gap_px * (len(keys) - 1))):
            self.bottom_px -= max(key.overlay.height for key in row)
            widths_px = np.array([key.overlay.width + gap_px for key in row])
            middles_px = width * np.array([middles[key] for key in row])
            lefts_px = _near(middles_px, widths_px, self._margin_px - gap_px / 2, width) + gap_px / 2
            self._placed += [
                (key, placed(key.overlay, x, self.bottom_px)) for key, x in zip(row, lefts_px, strict=True)
            ]


def _near(middles_px: Floats, widths_px: Floats, margin_px: float, width: int) -> Floats:
    """The left ends of boxes in a row. Those that want one place share the way that they must give."""
    before_px, spare_px = widths_px.cumsum() - widths_px, width - widths_px.sum()
    if np.ptp(middles_px) == 0:
        shifts_px = middles_px - widths_px.sum() / 2
    else:
        wanted_px = middles_px - widths_px / 2 - before_px
        shifts_px = (np.maximum.accumulate(wanted_px) + np.minimum.accumulate(wanted_px[::-1])[::-1]) / 2
    margin_px = min(margin_px, spare_px / 2)
    return np.asarray(before_px + np.clip(shifts_px, margin_px, spare_px - margin_px))


def _wrapped(keys: Sequence[ColorKey], side: str, room_px: float) -> list[list[ColorKey]]:
    lines: list[list[ColorKey]] = []
    for key in keys:
        if not lines or sum(getattr(own.overlay, side) for own in (*lines[-1], key)) > room_px:
            lines.append([])
        lines[-1].append(key)
    return lines


def _shape(figure: Settings, style: OverlayStyle, picture_px: int, is_first: bool) -> BarShape:
    length_px, width_px = (
        max(round(mm / MM_PER_INCH * PT_PER_INCH * style.px_per_pt), 1) if mm else None
        for mm in (figure.color_bar_length_mm, figure.color_bar_width_mm)
    )
    title_px = max(_TITLE_EM * style.em_px, _TITLE_SHARE * picture_px) if figure.look.refined else math.inf
    return BarShape(length_px, width_px, figure.color_bar_ticks if is_first else (), title_px)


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


def _flat_legend(
    scale: ColorScale | None, entries: Sequence[tuple[str, Rgb]], style: OverlayStyle
) -> ColorKey:
    """On one line after its title, level with a flat colour bar. Without a scale, the entries are marks."""
    em, title = style.em_px, scale.title if scale else ""
    labels, middle = [_shortened(label) for label, _ in entries], 1.1 * em
    widths_px = [style.text_width(label, LABEL_SCALE) + 2.4 * em for label in labels]
    lefts_px = np.cumsum([0.3 * em + (style.text_width(title) + em) * bool(title), *widths_px]).tolist()
    items = DisplayList(style, lefts_px[-1] - 0.7 * em, 2.2 * em)
    if title:
        items.text((0.3 * em, middle), title, "lm")
    for left, label, (_, color) in zip(lefts_px, labels, entries, strict=False):
        items.text((left + 1.4 * em, middle), label, "lm", LABEL_SCALE)
        if scale is None:
            items.rings([(left + 0.65 * em, middle)], 0.33 * em, color)
        else:
            items.bar(round(left), round(middle - 0.2 * em), em, round(0.4 * em), color)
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
