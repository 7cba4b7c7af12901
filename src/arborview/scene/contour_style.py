"""ContourStyle: which of a layer's contours are drawn, and how."""

from dataclasses import dataclass
from functools import partial

from arborview.options import Options, option

_contours = partial(option, group="Contours")


@dataclass(frozen=True, kw_only=True)
class ContourStyle(Options):
    contours: tuple[str, ...] = _contours(
        (), "Contours", "Draw only those with this name or pattern.", unset="all", flag="--contour"
    )
    contour_colors: dict[str, str] = _contours(
        {}, "Contours' colours", "By name or pattern.", flag="--contour-color", metavar="NAME=COLOUR"
    )
    contour_widths_pt: dict[str, float] = _contours(
        {}, "Contours' widths", "By name or pattern.", flag="--contour-width", metavar="NAME=PT"
    )
    label_contours: bool = _contours(
        False, "Label the contours", "Write each contour's name on it.",
        flag="--label-contours/--no-label-contours",
    )  # fmt: skip
