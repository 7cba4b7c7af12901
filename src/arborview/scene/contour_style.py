"""ContourStyle: which of a layer's contours are drawn, and how."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from arborview.errors import ArborviewError, WrongType
from arborview.options import Option, Options, option
from arborview.scene.colors import as_color_name, rgb

_contours = partial(option, group="Contours")
_WIDTH = Option("Width", kind="number", positive=True, limits=(0, 100), unit="pt", noun="a contour's width")


def _color_names(colors: Any) -> dict[str, str]:
    if not isinstance(colors, Mapping):
        raise WrongType("the contours' colours", "must be a dict from names to colours", colors)
    return {str(name): as_color_name(color) for name, color in colors.items()}


def _widths_pt(widths: Any) -> dict[str, float]:
    """The command line and the window give them as text."""
    if not isinstance(widths, Mapping) or any(width is None for width in widths.values()):
        raise WrongType("the contours' widths", "must be a dict from names to points", widths)
    return {str(name): _WIDTH.checked(_number(width)) for name, width in widths.items()}


def _number(width: Any) -> Any:
    try:
        return float(width) if isinstance(width, str) else width
    except ValueError:
        raise ArborviewError(f"a contour's width is a number of points, not {width!r}") from None


@dataclass(frozen=True, kw_only=True)
class ContourStyle(Options):
    contours: tuple[str, ...] = _contours(
        (), "Contours", "Draw only contours with this name or pattern.", unset="all", flag="--contour"
    )
    contour_colors: dict[str, str] = _contours(
        {}, "Contours' colours", "Give contours a colour, by name or pattern.", convert=_color_names,
        check=lambda colors: list(map(rgb, colors.values())), flag="--contour-color", metavar="NAME=COLOUR",
    )  # fmt: skip
    contour_widths_pt: dict[str, float] = _contours(
        {}, "Contours' widths", "Give contours a width in points, by name or pattern.", convert=_widths_pt,
        flag="--contour-width", metavar="NAME=PT",
    )  # fmt: skip
    label_contours: bool = _contours(
        False, "Label the contours", "Write each contour's name on it.",
        flag="--label-contours/--no-label-contours",
    )  # fmt: skip
