"""FigureStyle: the type, lines and bars that a journal prescribes, and the file in which a lab keeps them."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from arborview.errors import ArborviewError
from arborview.options import Options, as_text, option, options_of, values_of

PRINT_TEXT_PT = 8.0
PT_PER_INCH = 72
CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")

_FORMAT, _VERSION = "arborview-figure-style", 1

_type = partial(option, group="Type and lines")
_points = partial(_type, positive=True, limits=(0, 50))
_bars = partial(option, group="Bars")
_shown = partial(option, True, group="Bars")


@dataclass(frozen=True, eq=False, kw_only=True)
class FigureStyle(Options):
    font: str | None = _type(None, "Font", "An installed font, such as Arial.", unset="Open Sans")
    font_size_pt: float | None = _type(
        None, "Font size", "Of all text but the panels' letters.", limits=(2, 200),
        unset=f"{PRINT_TEXT_PT:g} pt in print, and less for ticks and notes",
    )  # fmt: skip
    panel_letters: str = _type(
        "upper", "Panels' letters", "Their case.", choices={"upper": "A, B", "lower": "a, b", "none": "None"}
    )
    letter_size_pt: float | None = _type(
        None, "Letters' size", "Of the panels' letters, which are bold.", limits=(2, 200),
        unset="10 pt in print, or 1 pt over your font size",
    )  # fmt: skip
    line_width_pt: float | None = _points(
        None, "Cells' lines", "The least width of branches; with a constant thickness, their width.",
        unset="by the part", flag="--line-width-pt",
    )  # fmt: skip
    rule_width_pt: float | None = _points(
        None, "Rules", "The width of ticks, axes, borders and leaders.", unset="about 0.5 pt"
    )
    show_scale_bar: bool = _shown("Scale bar", "Draw the scale bar.", flag="--show-scale-bar/--no-scale-bar")
    scale_bar_um: float | None = _bars(
        None, "Scale bar's length", "The scale bar's length.", unset="automatic", positive=True
    )
    scale_bar_label: str | None = _bars(
        None, "Scale bar's label", '"" or none leaves it out. Other text needs a chosen length.',
        unset="its length", metavar="TEXT", convert=as_text,
    )  # fmt: skip
    scale_bar_place: str = _bars(
        "bottom-left", "Scale bar's place", "The corner, outside the frame.", choices=CORNERS
    )
    scale_bar_width_pt: float | None = _bars(
        None, "Scale bar's width", "How thick it is.", unset="a fifth of the font size", positive=True,
        limits=(0, 50),
    )  # fmt: skip
    color_bar: str = _bars(
        "right",
        "Colour bar",
        "Its side. At the bottom it is horizontal, as are short legends.",
        choices=("right", "bottom", "none"),
    )
    color_bar_title: tuple[str, ...] = _bars(
        (), "Colour bar's title", "One for each colour bar or legend, in their order.", unset="the quantity",
        metavar="TEXT",
    )  # fmt: skip
    color_bar_ticks: tuple[float, ...] = _bars(
        (), "Colour bar's ticks", "The values to mark on the first colour bar.", unset="automatic",
        metavar="X[,X...]",
    )  # fmt: skip
    color_bar_length_mm: float | None = _bars(
        None, "Colour bar's length", "Without its text.", unset="automatic", limits=(2, 2000)
    )
    color_bar_width_mm: float | None = _bars(
        None, "Colour bar's width", "How thick it is.", unset="automatic", limits=(0.2, 100)
    )
    show_legend: bool = _shown("Legends", "Name the categories and marks.", flag="--legend/--no-legend")
    show_clock: bool = _shown("Clock", "Show the time.", flag="--clock/--no-clock")
    show_border: bool = _shown("Border", "Outline a frame that cuts the cells.", flag="--border/--no-border")
    show_captions: bool = _shown(
        "Plots' captions", "Say above a plot what it covers.", flag="--captions/--no-captions"
    )

    @property
    def hides_bar_label(self) -> bool:
        return self.scale_bar_label is not None and self.scale_bar_label.casefold() in ("", "none")

    @property
    def moves_bars(self) -> bool:
        return self.color_bar == "bottom" or self.scale_bar_place != FigureStyle.scale_bar_place


def is_figure_style(path: str) -> bool:
    """Without its `format` it would pass for an empty scene of version 1, which had none of its keys."""
    from arborview.formats.settings import peek_settings

    content = peek_settings(Path(path))
    if "format" in content:
        return bool(content["format"] == _FORMAT)
    keys = content.keys() - {"version"}
    return content.get("version") == _VERSION and bool(keys) and keys <= options_of(FigureStyle).keys()


def read_figure_style(path: str | None) -> dict[str, Any]:
    """What a lab's file changes, by the fields' names."""
    from arborview.formats.settings import FileKind, peek_settings, read_settings

    if path is None:
        return {}
    content = peek_settings(Path(path))
    if content.keys() & {"layers", "meshes"}:
        raise ArborviewError("this is a scene file, and no figure style; give it as the input", path)
    if "format" not in content and content.get("version") == 2:
        raise ArborviewError(
            f"a figure style starts with version = {_VERSION}; 2 is that of scene files", path
        )
    style = read_settings(Path(path), FileKind(_FORMAT, _VERSION), FigureStyle)
    return {name: value for name, value in values_of(style).items() if value != getattr(FigureStyle, name)}
