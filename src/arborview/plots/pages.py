"""Matplotlib pages in one print style, with text that stays literal and editable."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager, get_font
from matplotlib.text import Text

from arborview.errors import Notice, require_positive
from arborview.layout.fonts import font_notices, font_path, typeface
from arborview.scene.colors import Rgb
from arborview.scene.figure_style import FigureStyle
from arborview.scene.settings import IMAGE_DPI, MM_PER_INCH
from arborview.scene.theme import theme_for
from arborview.system.atomic_write import atomic_file
from arborview.system.output_checks import check_output

TEXT_PT = 7.0
SINGLE_COLUMN_MM, DOUBLE_COLUMN_MM = 89.0, 183.0

_USUAL = FigureStyle()
_RULE_PT = 0.5


def font_families(text: str = "", font: str | None = None) -> list[str]:
    """The overlays' font, then those that stand in for the letters, or on the machines, that it lacks."""
    face, for_text = typeface(font), font_path(text, font=font)
    for path in {face.regular, face.bold, for_text} - {Path(entry.fname) for entry in fontManager.ttflist}:
        fontManager.addfont(path)
    return list(dict.fromkeys([face.name, get_font(for_text).family_name, "DejaVu Sans", "sans-serif"]))


@contextmanager
def print_style(
    background: str = "white", style: FigureStyle = _USUAL, ink: Rgb | None = None
) -> Iterator[None]:
    """Build and save figures inside this. The user's own matplotlibrc has no say."""
    theme = theme_for(background)
    ground = theme.background if theme.opaque else "none"
    ink = ink or theme.ink
    rule_pt = style.rule_width_pt or _RULE_PT
    settings: dict[Any, Any] = {
        **{key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"},
        **dict.fromkeys(("figure.facecolor", "axes.facecolor"), ground),
        **dict.fromkeys(("text.color", "axes.edgecolor", "axes.labelcolor"), ink),
        **dict.fromkeys(("xtick.color", "ytick.color"), ink),
        **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), rule_pt),
        **dict.fromkeys(("xtick.major.size", "ytick.major.size"), 2.5),
        **dict.fromkeys(("xtick.minor.size", "ytick.minor.size"), 1.4),
        **dict.fromkeys(("xtick.minor.width", "ytick.minor.width"), style.rule_width_pt or 0.4),
        **dict.fromkeys(("axes.spines.top", "axes.spines.right", "legend.frameon"), False),
        "font.size": style.font_size_pt or TEXT_PT,
        "font.family": font_families(font=style.font),
        "font.sans-serif": ["Open Sans", "Arial", "Helvetica", "DejaVu Sans"],
        "axes.titlesize": style.font_size_pt or TEXT_PT + 1,
        "axes.titlelocation": "left",
        "axes.prop_cycle": mpl.cycler(color=theme.categories),  # type: ignore[attr-defined]
        "lines.linewidth": 1.0,
        "lines.markersize": 3.0,
        "text.parse_math": False,
        "pdf.fonttype": 42,
        "svg.fonttype": "none",
        "svg.hashsalt": "arborview",
        "agg.path.chunksize": 20_000,
    }
    with mpl.rc_context(settings):
        yield


@contextmanager
def page(
    path: Path,
    width_mm: float,
    height_mm: float,
    *,
    dpi: float = IMAGE_DPI,
    background: str = "white",
    style: FigureStyle = _USUAL,
    inputs: Iterable[str] = (),
    description: str = "",
    notify: Callable[[Iterable[Notice]], None] = lambda notices: None,
) -> Iterator[Figure]:
    """Yield an empty figure, and write it whole when the block ends.

    No text is read as mathematics, so a logarithmic axis needs a plain formatter.
    """
    require_positive("the resolution", dpi)
    check_output(path, inputs, "figure")
    suffix = path.suffix.lower()
    with atomic_file(path, inputs) as draft, print_style(background, style):
        require_positive("the figure's size", width_mm, height_mm)
        figure = Figure(figsize=(width_mm / MM_PER_INCH, height_mm / MM_PER_INCH), layout="constrained")
        yield figure
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            figure.savefig(draft, format=suffix[1:], dpi=dpi, metadata=_metadata(suffix, description))
        notify(font_notices((text.get_text() for text in figure.findobj(Text)), style.font, str(path)))


def _metadata(suffix: str, description: str) -> dict[str, Any] | None:
    """Without dates and random ids, the same figure gives the same bytes."""
    if suffix == ".pdf":
        return {"CreationDate": None, "Subject": description}
    return {"Date": None, "Description": description} if suffix == ".svg" else None
