"""FigureStyle: the type, lines and bars that a journal prescribes, as plain values."""

from dataclasses import dataclass
from functools import partial

from arborview.options import Options, option

PRINT_TEXT_PT = 8.0
PT_PER_INCH = 72

_type = partial(option, group="Type and lines")
_bars = partial(option, group="Bars")
_points = partial(_type, positive=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class FigureStyle(Options):
    font: str | None = _type(None, "Font", "An installed font, such as Arial.", unset="Open Sans")
    font_size_pt: float | None = _type(
        None, "Font size", "Of all text but the panels' letters.", limits=(2, 200),
        unset=f"{PRINT_TEXT_PT:g} pt in print, and less for ticks and notes",
    )  # fmt: skip
    line_width_pt: float | None = _points(
        None, "Cells' lines", "The least width of branches; with a constant thickness, their width.",
        unset="by the part", flag="--line-width-pt",
    )  # fmt: skip
    rule_width_pt: float | None = _points(
        None, "Rules", "The width of ticks, axes, borders and leaders.", unset="about 0.5 pt"
    )
