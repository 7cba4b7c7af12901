"""Fonts for labels. VisPy ships Open Sans, so ordinary pictures do not depend on the machine's fonts."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from PIL import ImageFont

from arborview.errors import Notice, suggestion

SHIPPED_FONT = "Open Sans"

_MOST_LETTERS_NAMED = 5
# Within a row, letters have the same widths, so a layout holds when the font is swapped later.
_ALIKE = (
    ("Arial", "Helvetica", "Liberation Sans", "Arimo", "Nimbus Sans", "TeX Gyre Heros", "FreeSans"),
    ("Times New Roman", "Times", "Liberation Serif", "Tinos", "Nimbus Roman", "TeX Gyre Termes"),
    ("Courier New", "Courier", "Liberation Mono", "Cousine", "Nimbus Mono PS"),
    ("Calibri", "Carlito"),
    ("Cambria", "Caladea"),
)
_WEIGHTS = {"light": 300, "normal": 400, "regular": 400, "medium": 500, "semibold": 600, "bold": 700}


class Typeface(NamedTuple):
    name: str
    regular: Path
    bold: Path


@cache
def typeface(font: str | None) -> Typeface:
    """The installed font of that name, or else one like it, or else Open Sans."""
    if font is None or font.casefold() == SHIPPED_FONT.casefold():
        vispy = find_spec("vispy")
        assert vispy is not None and vispy.origin is not None
        folder = Path(vispy.origin).parent / "util/fonts/data"
        return Typeface(SHIPPED_FONT, folder / "OpenSans-Regular.ttf", folder / "OpenSans-Bold.ttf")
    if _installed(font) is None:
        _add_new_fonts()
    alike = next((row for row in _ALIKE if font.casefold() in map(str.casefold, row)), ())
    return next(filter(None, map(_installed, (font, *alike))), None) or typeface(None)


def _installed(name: str) -> Typeface | None:
    from matplotlib.font_manager import fontManager

    faces = [
        x for x in fontManager.ttflist if x.name.casefold() == name.casefold() and Path(x.fname).is_file()
    ]

    def nearest(wanted: int) -> Path:
        return Path(
            min(
                (x.style != "normal", x.stretch != "normal", abs(_weight(x.weight) - wanted), x.fname)
                for x in faces
            )[-1]
        )

    return Typeface(faces[0].name, nearest(400), nearest(700)) if faces else None


def _weight(weight: str | int) -> int:
    return _WEIGHTS.get(weight, 400) if isinstance(weight, str) else weight


@cache
def _add_new_fonts() -> None:
    """matplotlib lists the machine's fonts once, and never sees those installed later."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    for path in sorted(set(findSystemFonts()) - {entry.fname for entry in fontManager.ttflist}):
        with suppress(OSError, RuntimeError, NotImplementedError):  # Bitmap fonts, and damaged files.
            fontManager.addfont(path)


@lru_cache(maxsize=256)
def font_path(text: str, bold: bool = False, font: str | None = None) -> Path:
    """The font's or, for a script that it lacks, the first of the machine's that has all of the text."""
    chosen, shipped = (face.bold if bold else face.regular for face in (typeface(font), typeface(None)))
    if chosen == shipped and _is_usual(text):
        return shipped
    from matplotlib.font_manager import fontManager

    others = sorted(
        (entry.name != "DejaVu Sans", entry.fname)
        for entry in fontManager.ttflist
        if (entry.style, entry.weight) == ("normal", 400) and not entry.name.startswith("Last Resort")
    )
    paths = filter(Path.is_file, (chosen, shipped, *(Path(name) for _, name in others)))
    return next((path for path in paths if not _lacking(path, text)), chosen)


def _lacking(path: Path, letters: Iterable[str]) -> str:
    from matplotlib.ft2font import FT2Font

    face = FT2Font(str(path))
    return "".join(letter for letter in letters if not face.get_char_index(ord(letter)))


def missing_letters(text: str, font: str | None = None) -> str:
    """Those that show as boxes, each once."""
    letters = [x for x in dict.fromkeys(text) if x.isprintable() and not _is_usual(x)]
    return _lacking(font_path(text, font=font), letters) if letters else ""


def font_notices(texts: Iterable[str], font: str | None, file: str | None) -> Iterator[Notice]:
    if font is not None and (used := typeface(font).name).casefold() != font.casefold():
        from matplotlib.font_manager import fontManager

        hint = suggestion(font, fontManager.get_font_names())
        remark = hint if used == SHIPPED_FONT else ", whose letters are as wide"
        yield Notice(
            "missing-font", f"the font {font!r} is not installed, so the text is in {used}{remark}", file
        )
    for text in dict.fromkeys(texts):
        if missing := missing_letters(" ".join(text.splitlines()), font):
            # By number too, since the terminal may lack them as well.
            named = ", ".join(f"{x} (U+{ord(x):04X})" for x in missing[:_MOST_LETTERS_NAMED])
            named += " and more" * (len(missing) > _MOST_LETTERS_NAMED)
            cause = f"the font has no glyphs for {named}, so {text!r} shows boxes"
            yield Notice(
                "missing-glyphs", f"{cause}; install a font that has all of it, such as one of Noto", file
            )


def _is_usual(text: str) -> bool:
    return text.isascii() or set(text) <= set("µ−…³²")


def font_for(
    text: str, size_px: float, bold: bool = False, font: str | None = None
) -> ImageFont.FreeTypeFont:
    return _font(font_path(text, bold, font), size_px)


def middle_em(font: str | None) -> float:
    """How far above the baseline Pillow's anchor `m` lies."""
    ascent, descent = _font(typeface(font).regular, 1000).getmetrics()
    return (ascent - descent) / 2000


@lru_cache(maxsize=256)
def _font(path: Path, size_px: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(str(path), size_px)  # Pillow 10.1 takes no Path.
