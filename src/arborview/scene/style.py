"""LayerStyle: how a layer is drawn, as plain values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from arborview.errors import ArborviewError, WrongType, require_interval
from arborview.options import as_text, option
from arborview.scene.colors import as_color_name, rgb
from arborview.scene.contour_style import ContourStyle

ARBOR_MODES = (
    *("arrival", "voltage", "address", "address-rank", "depth", "tissue-depth"),
    *("order", "distance", "diameter", "type", "cell", "myelin", "values", "difference"),
)
POSITION_MODES = ("arrival", "depth", "tissue-depth", "diameter")
SIMULATED_MODES = ("arrival", "voltage", "myelin", "difference")
PARTS = ("axons", "dendrites", "somata", "boutons", "contours")
USUAL_CONTACT_UM = 15.0
CONTEXT_OPACITY = 0.4

_MAPS = (
    *("dawn", "dusk", "lagoon", "fjord", "maxsim", "viridis", "plasma", "magma"),
    *("cividis", "turbo", "coolwarm", "gray", "tab10"),
)
_THICKNESSES = {"data": "As traced", "constant": "Constant", "depth": "Nearer is wider"}
_OF_TISSUE_DEPTH = ("color_by", ["tissue-depth"])

_color = partial(option, group="Colour")
_shape = partial(option, group="Shape")
_cells = partial(option, group="Cells", metavar="CELL")
_addition = partial(option, group="Additions")


def _checked_cmap(cmap: Any) -> str:
    from arborview.scene.color_maps import as_cmap_name, ramp

    ramp(name := as_cmap_name(cmap), 2)
    return name


def _color_names(colors: Any) -> dict[str, str]:
    if not isinstance(colors, Mapping):
        raise WrongType("the cells' colours", "must be a dict from cells to colours", colors)
    return {str(cell): as_color_name(color) for cell, color in colors.items()}


@dataclass(frozen=True, kw_only=True)
class LayerStyle(ContourStyle):
    color_by: str | None = _color(
        None, "Colour by", f"{', '.join(ARBOR_MODES)}; or a column of positions, or a circuit's attribute.",
        unset="difference with a baseline, arrival with a spike, else distance; for positions, their kind",
        metavar="MODE",
    )  # fmt: skip
    color: str | None = _color(None, "Colour", "One colour instead.", convert=as_color_name, check=rgb)
    cmap: str | None = _color(
        None, "Colour map", "Any matplotlib colour map, or maxsim.", offers=_MAPS, convert=_checked_cmap
    )
    color_range: tuple[float, float] | None = _color(
        None, "Colour range", "The colour map's limits.", unset="automatic",
        check=partial(require_interval, "the colour range"), flag="--range", metavar="LOW HIGH",
    )  # fmt: skip
    subtree: str | None = _color(
        None, "Subtree", "Spread the address colours over the paths that start so, such as 1221.",
        needs=("color_by", ["address", "address-rank"]), metavar="PATH", convert=as_text,
    )  # fmt: skip
    depth_axis: str | None = _color(
        None, "Depth axis", "Where tissue depth grows.", choices=("x", "y", "z", "-x", "-y", "-z"),
        unset="away from up", needs=_OF_TISSUE_DEPTH,
    )  # fmt: skip
    surface_um: float | None = _color(
        None, "Surface", "The coordinate of zero tissue depth.", unset="the topmost point",
        needs=_OF_TISSUE_DEPTH,
    )  # fmt: skip
    opacity: float | None = _color(
        None, "Opacity", "Of the cells.", unset=f"1, and {CONTEXT_OPACITY} for a context", limits=(0, 1),
        metavar="0-1",
    )  # fmt: skip
    contact_um: float | None = _color(
        None, "Contact", "A soma lights up when any spike reaches a bouton or terminal this near.",
        unset=f"none, but {USUAL_CONTACT_UM:g} µm for positions beside a spike", positive=True,
        flag="--contact-distance", noun="the contact distance",
    )  # fmt: skip
    spike_lights: str | None = _color(
        None, "A spike lights", "With spike times: the soma and its axon, or the dendrites too.",
        choices={"axon": "Soma and axon", "cell": "The whole cell"},
        unset="axon, but all of a cell that has only a stub",
    )  # fmt: skip
    auto_style: bool = _color(
        True, "Suit the other layers",
        "Beside a spike, other arbors turn grey and positions light up. Arbors are grey under faults.",
    )  # fmt: skip
    thickness: str = _shape(
        "data", "Thickness", "Traced diameters, one width, or wider when nearer.", choices=_THICKNESSES
    )
    exaggeration: float = _shape(
        1.0, "Exaggeration", "Multiply the traced diameters.", positive=True, needs=("thickness", ["data"])
    )
    line_width_px: float | None = _shape(
        None, "Line width", "The least width with the thickness data, else the width.", unset="by the size",
        positive=True,
    )  # fmt: skip
    bouton_scale: float = _shape(1.0, "Bouton scale", "Enlarge the boutons.", positive=True)
    soma_scale: float = _shape(1.0, "Soma scale", "Enlarge the somata.", positive=True)
    sleeves: bool = _shape(
        False, "Myelin sleeves", "Draw myelin as sleeves. The colourings myelin and voltage have them anyway."
    )
    hide: tuple[str, ...] = _shape(
        (), "Hide", "Parts to leave out.", choices=(*PARTS, "myelin", "marks"), metavar="PART[,PART...]",
        noun="a part to hide",
    )  # fmt: skip
    focus: tuple[str, ...] = _cells(
        (), "Focus on", "Mute all other cells. A cell is a name, a pattern, a number from 1, or COLUMN=VALUE."
    )
    hide_cells: tuple[str, ...] = _cells((), "Hidden cells", "Leave out these cells.", flag="--hide-cell")
    cell_colors: dict[str, str] = _cells(
        {}, "Cells' colours",
        "Give cells a colour of their own. The command also takes colours alone, in order.",
        convert=_color_names, check=lambda colors: list(map(rgb, colors.values())), flag="--cell-color",
        metavar="[CELL=]COLOUR",
    )  # fmt: skip
    faults: tuple[str, ...] = _addition(
        (), "Faults", "Ring the tracing faults with these codes, or all.", flag="--fault",
        metavar="CODE[,CODE...]",
    )  # fmt: skip
    guides: tuple[str, ...] = _addition(
        (), "Guides", "Draw each microcolumn's axis, or the box around the cells.",
        choices=("columns", "box"), flag="--guide", metavar="GUIDE[,GUIDE...]", noun="a guide",
    )  # fmt: skip

    @property
    def shows_myelin(self) -> bool:
        return self.sleeves or self.color_by == "myelin"

    @property
    def needs_simulation(self) -> bool:
        return self.sleeves or self.color_by in SIMULATED_MODES

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.color is not None and self.color_by is not None:
            raise ArborviewError("choose either one colour or a quantity to colour by, not both")
        if self.subtree is not None:
            if self.color_by not in ("address", "address-rank"):
                raise ArborviewError("a subtree needs colouring by address or address-rank")
            if not re.fullmatch("[12]*", self.subtree):
                raise ArborviewError(f"a subtree is a path of 1s and 2s, such as 1221, not {self.subtree!r}")


NO_COLORING = dict.fromkeys(("color_by", "color", "color_range", "subtree"))
"""What a new colouring does away with."""
