"""Overlays as lists of flat shapes and text, which are then set in pixels or on a vector page."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PIL.ImageFont import FreeTypeFont

from arborview.arrays import Floats
from arborview.layout.fonts import font_for
from arborview.scene.colors import Rgb
from arborview.scene.theme import Theme

Point = tuple[float, float]

# Sizes of text, in ems.
NOTE_SCALE = 0.8
LETTER_SCALE = 1.25
LABEL_SCALE = 0.88

_NARROWEST_EM = 10


class Text(NamedTuple):
    place: Point
    text: str
    anchor: str
    """Pillow's: l, m or r, then m (middle) or s (baseline)."""
    size_px: float
    bold: bool
    color: Rgb
    font: str | None = None

    @property
    def face(self) -> FreeTypeFont:
        return font_for(self.text, self.size_px, self.bold, self.font)


class Polygon(NamedTuple):
    corners: tuple[Point, ...]
    color: Rgb


class Bar(NamedTuple):
    left: int
    top: int
    length_px: float
    height_px: int
    color: Rgb


class Ramp(NamedTuple):
    left: int
    top: int
    width_px: int
    colors: bytes
    """RGB for each row of pixels or, where it lies flat and `width_px` is its height, for each column."""
    flat: bool = False

    @property
    def size(self) -> tuple[int, int]:
        length_px = len(self.colors) // 3
        return (length_px, self.width_px) if self.flat else (self.width_px, length_px)


class Rings(NamedTuple):
    centres: tuple[Point, ...]
    radius_px: float
    width_px: float
    color: Rgb


Item = Text | Polygon | Bar | Ramp | Rings


@dataclass(frozen=True)
class OverlayStyle:
    theme: Theme
    em_px: int
    """The height of ordinary text. Every overlay is sized by it."""
    panels: bool
    """Whether overlays need a panel, because the cells may reach under them."""
    font: str | None = None
    text_px: float | None = None
    """The size of all text, where the user has chosen one."""
    letter_px: float | None = None
    chosen_rule_px: int | None = None
    px_per_pt: float = 1.0

    def size_px(self, scale: float) -> float:
        return self.text_px or round(scale * self.em_px)

    def room_px(self, usual_em: float, text: str, scale: float) -> float:
        """For text such as this: as much as the usual type needs, or what the user's does."""
        is_usual = self.font is None and self.text_px is None
        return usual_em * self.em_px if is_usual else self.text_width(text, scale) + self.em_px

    def text_width(self, text: str, scale: float = 1.0) -> float:
        return _width_px(_one_line(text), self.size_px(scale), self.font)

    def wrapped(self, text: str, width_px: float, scale: float = 1.0) -> list[str]:
        """In lines of at most this width, broken at blanks where the words allow."""
        lines: list[str] = []
        for paragraph in text.splitlines():
            for place, word in enumerate(paragraph.split(" ")):
                if place and self.text_width(f"{lines[-1]} {word}", scale) + self.em_px <= width_px:
                    lines[-1] += f" {word}"
                else:
                    lines += self._pieces(word, width_px, scale)
        return lines

    def _pieces(self, word: str, width_px: float, scale: float) -> list[str]:
        """Chinese and Japanese have no blanks to break at. In a narrow place no word is broken."""
        stays_whole = self.text_width(word, scale) <= width_px or width_px < _NARROWEST_EM * self.em_px
        pieces = [word if stays_whole else ""]
        for letter in word[len(pieces[0]) :]:
            if pieces[-1] and self.text_width(pieces[-1] + letter, scale) > width_px:
                pieces.append("")
            pieces[-1] += letter
        return pieces

    @property
    def rule_px(self) -> int:
        return self.chosen_rule_px or max(1, round(self.em_px / 18))


@dataclass(frozen=True)
class Overlay:
    """A finished display list. Places are in pixels from its top left corner."""

    style: OverlayStyle
    width: int
    height: int
    items: tuple[Item, ...]
    backed: bool
    """With a rim of the background's colour, so that a passing contour never strikes out a label."""
    name: str = ""
    """For its group in a vector page."""


class Placed(NamedTuple):
    overlay: Overlay
    left: int
    top: int


def placed(overlay: Overlay, left: float, top: float) -> Placed:
    return Placed(overlay, round(left), round(top))


class DisplayList:
    """An overlay in the making. A colour of None is the theme's ink."""

    def __init__(self, style: OverlayStyle, width_px: float, height_px: float) -> None:
        self._style, self._size = style, (int(width_px) + 1, int(height_px) + 1)
        self._items: list[Item] = []

    def text(
        self,
        place: Point,
        text: str,
        anchor: str,
        scale: float = 1.0,
        color: Rgb | None = None,
    ) -> None:
        size_px, font = self._style.size_px(scale), self._style.font
        self._items.append(Text(place, _one_line(text), anchor, size_px, False, self._ink(color), font))

    def letter(self, place: Point, letter: str) -> None:
        size_px = self._style.letter_px or self._style.size_px(LETTER_SCALE)
        self._items.append(Text(place, letter, "ls", size_px, True, self._ink(None), self._style.font))

    def polygon(self, corners: Sequence[Point], color: Rgb | None = None) -> None:
        self._items.append(Polygon(tuple(corners), self._ink(color)))

    def line(self, start: Point, end: Point, width_px: float, color: Rgb | None = None) -> None:
        step = np.subtract(end, start)
        along = step * width_px / 2 / max(float(np.hypot(*step)), 1e-9)
        aside = np.array([-along[1], along[0]])
        corners = (start - along + aside, end + along + aside, end + along - aside, start - along - aside)
        self.polygon([(float(x), float(y)) for x, y in corners], color)

    def bar(self, left: int, top: int, length_px: float, height_px: int, color: Rgb | None = None) -> None:
        self._items.append(Bar(left, top, length_px, height_px, self._ink(color)))

    def ramp(self, left: int, top: int, width_px: int, colors: Floats, flat: bool = False) -> None:
        self._items.append(Ramp(left, top, width_px, np.rint(255 * colors).astype(np.uint8).tobytes(), flat))

    def rings(self, centres: Sequence[Point], radius_px: float, color: Rgb) -> None:
        width_px = max(1.2, min(0.085 * self._style.em_px, 0.3 * radius_px))
        self._items.append(Rings(tuple(centres), radius_px, width_px, color))

    def finished(self, name: str, backed: bool = True) -> Overlay:
        return Overlay(self._style, *self._size, tuple(self._items), backed, name)

    def _ink(self, color: Rgb | None) -> Rgb:
        return color or self._style.theme.ink


def _one_line(text: str) -> str:
    return " ".join(text.splitlines())


@lru_cache(maxsize=256)
def _width_px(line: str, size_px: float, font: str | None) -> float:
    """A movie measures the same labels in every frame."""
    return font_for(line, size_px, font=font).getlength(line)
