"""Fonts for labels. VisPy ships Open Sans, so ordinary pictures do not depend on the machine's fonts."""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from PIL import ImageFont


def shipped_font(bold: bool = False) -> Path:
    vispy = find_spec("vispy")
    assert vispy is not None and vispy.origin is not None
    return Path(vispy.origin).parent / f"util/fonts/data/OpenSans-{'Bold' if bold else 'Regular'}.ttf"


@lru_cache(maxsize=256)
def font_path(text: str, bold: bool = False) -> Path:
    """Open Sans or, for a script that it lacks, the first of the machine's fonts that has all of the text."""
    if text.isascii() or set(text) <= set("µ−…³²"):
        return shipped_font(bold)
    from matplotlib.font_manager import fontManager
    from matplotlib.ft2font import FT2Font

    others = sorted(
        (entry.name != "DejaVu Sans", entry.fname)
        for entry in fontManager.ttflist
        if (entry.style, entry.weight) == ("normal", 400) and not entry.name.startswith("Last Resort")
    )
    for path in filter(Path.is_file, (shipped_font(bold), *(Path(name) for _, name in others))):
        face = FT2Font(str(path))
        if all(face.get_char_index(ord(letter)) for letter in text):
            return path
    return shipped_font(bold)


def font_for(text: str, size_px: int, bold: bool = False) -> ImageFont.FreeTypeFont:
    return _font(font_path(text, bold), size_px)


@cache
def _font(path: Path, size_px: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size_px)
