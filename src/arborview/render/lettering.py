"""Text and flat shapes on small transparent pictures, for the overlays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PIL import Image, ImageChops, ImageDraw, ImageFilter, ImageFont

from arborview.scene.colors import Rgb
from arborview.scene.theme import Theme

_SHAPE_SAMPLES = 4
_PANEL_OPACITY = 215

Point = tuple[float, float]


@cache
def _font(size_px: int) -> ImageFont.FreeTypeFont:
    # VisPy ships Open Sans, so pictures do not depend on the machine's fonts.
    vispy = find_spec("vispy")
    assert vispy is not None and vispy.origin is not None
    return ImageFont.truetype(Path(vispy.origin).parent / "util/fonts/data/OpenSans-Regular.ttf", size_px)


def to_bytes(color: Sequence[float]) -> tuple[int, ...]:
    return tuple(round(255 * channel) for channel in color)


@dataclass(frozen=True)
class Style:
    theme: Theme
    em_px: int
    """The height of ordinary text. Every overlay is sized by it."""
    panels: bool
    """Whether overlays need a panel, because the cells may reach under them."""

    def text_width(self, text: str, scale: float = 1.0) -> float:
        return _font(round(scale * self.em_px)).getlength(text)


class Card:
    """A picture in the making. Places are in pixels from its top left corner."""

    def __init__(self, style: Style, width_px: float, height_px: float) -> None:
        self._style = style
        self.image = Image.new("RGBA", (int(width_px) + 1, int(height_px) + 1))

    def text(
        self, place: Point, text: str, anchor: str, scale: float = 1.0, color: Rgb | None = None
    ) -> None:
        """`anchor` is Pillow's: l, m or r, then a (top), m or s (baseline)."""
        mask = Image.new("L", self.image.size)
        font = _font(round(scale * self._style.em_px))
        ImageDraw.Draw(mask).text(place, " ".join(text.splitlines()), 255, font, anchor)
        self._paint(mask, color)

    def polygon(self, corners: Sequence[Point], color: Rgb | None = None) -> None:
        width, height = self.image.size
        mask = Image.new("L", (width * _SHAPE_SAMPLES, height * _SHAPE_SAMPLES))
        ImageDraw.Draw(mask).polygon(
            [(x * _SHAPE_SAMPLES - 0.5, y * _SHAPE_SAMPLES - 0.5) for x, y in corners], 255
        )
        self._paint(mask.reduce(_SHAPE_SAMPLES), color)

    def bar(self, left: int, top: int, length_px: float, height_px: int, color: Rgb | None = None) -> None:
        """The last column is as opaque as the fraction of a pixel that it stands for."""
        mask = Image.new("L", self.image.size)
        end = left + int(length_px)
        mask.paste(255, (left, top, end, top + height_px))
        mask.paste(round(255 * (length_px % 1)), (end, top, end + 1, top + height_px))
        self._paint(mask, color)

    def finished(self) -> Image.Image:
        """With a rim of the background's colour, so that a passing contour never strikes out a label."""
        theme = self._style.theme
        if not theme.opaque:
            return self.image
        spread = self.image.getchannel("A").filter(ImageFilter.BoxBlur(max(1, self._style.em_px // 6)))
        spread = ImageChops.add(spread, spread, scale=1 / 6)
        if self._style.panels:
            veil = Image.new("L", self.image.size)
            box = (0, 0, self.image.width - 1, self.image.height - 1)
            ImageDraw.Draw(veil).rounded_rectangle(box, self._style.em_px // 3, _PANEL_OPACITY)
            spread = ImageChops.lighter(spread, veil)
        backing = Image.new("RGBA", self.image.size, to_bytes(theme.background))
        backing.putalpha(spread)
        return Image.alpha_composite(backing, self.image)

    def _paint(self, mask: Image.Image, color: Rgb | None) -> None:
        layer = Image.new("RGBA", mask.size, to_bytes(color or self._style.theme.ink))
        layer.putalpha(mask)
        self.image.alpha_composite(layer)
