"""The colour bars and legends of a picture, stacked along its right edge."""

from collections.abc import Iterator, Sequence

import numpy as np

from arborview.compile.camera.view import Size
from arborview.compile.color.scales import ColorScale
from arborview.compile.geometry.marks import Marks
from arborview.layout import scale_bar
from arborview.layout.color_bar import ColorKey, color_key, marks_key
from arborview.layout.display_list import Placed, Style, placed


class Keys:
    def __init__(
        self, scales: Sequence[ColorScale], marks: Sequence[Marks], style: Style, size: Size, margin_px: float
    ) -> None:
        self._style, (width, height) = style, size
        bars = sum(not scale.legend for scale in scales)
        keys = [color_key(scale, style, height * (0.62 if bars > 1 else 1)) for scale in scales]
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

    def cards(self, time_ms: float | None, highlight: bool) -> Iterator[Placed]:
        for key, card in self._placed:
            scale = key.scale
            if scale is None or scale.mode != "arrival" or time_ms is None:
                yield card
            elif not highlight:  # A plain highlight uses none of the colours that the key would explain.
                yield card
                if scale.limits[0] <= time_ms <= scale.limits[1]:
                    arrow = scale_bar.cursor(self._style)
                    top = card.top + np.interp(time_ms, scale.limits, key.bar_ends_px) - arrow.height / 2
                    yield placed(arrow, card.left + key.bar_left_px - arrow.width - 2, float(top))
