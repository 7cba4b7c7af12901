"""LayerStyle: how a layer is drawn, as plain values."""

import re
from dataclasses import dataclass, field

from arborview.errors import (
    ArborviewError,
    require_choice,
    require_finite,
    require_interval,
    require_positive,
    require_share,
)
from arborview.scene.colors import ramp, rgb

THICKNESS_MODES = ("data", "constant", "depth")
PARTS = ("axons", "dendrites", "somata", "boutons", "contours")
DEPTH_AXES = ("x", "y", "z", "-x", "-y", "-z")
GUIDES = ("columns", "box")


@dataclass(frozen=True, kw_only=True)
class LayerStyle:
    """`Scene.add` describes the fields."""

    color_by: str | None = None
    color: str | None = None
    cmap: str | None = None
    color_range: tuple[float, float] | None = None
    subtree: str | None = None
    depth_axis: str = "-y"
    surface_um: float | None = None
    thickness: str = "data"
    exaggeration: float = 1.0
    line_width_px: float | None = None
    bouton_scale: float = 1.0
    soma_scale: float = 1.0
    hide: tuple[str, ...] = ()
    opacity: float = 1.0
    focus: tuple[str, ...] = ()
    hide_cells: tuple[str, ...] = ()
    cell_colors: dict[str, str] = field(default_factory=dict)
    faults: tuple[str, ...] = ()
    guides: tuple[str, ...] = ()
    contact_um: float | None = None

    def __post_init__(self) -> None:
        self._check_coloring()
        require_choice("the thickness", self.thickness, THICKNESS_MODES)
        require_positive("the exaggeration", self.exaggeration)
        require_positive("the line width", self.line_width_px)
        require_positive("the bouton scale", self.bouton_scale)
        require_positive("the soma scale", self.soma_scale)
        require_positive("the contact distance", self.contact_um)
        require_share("the opacity", self.opacity)
        for part in self.hide:
            require_choice("a part to hide", part, (*PARTS, "marks"))
        for guide in self.guides:
            require_choice("a guide", guide, GUIDES)

    def _check_coloring(self) -> None:
        if self.color is not None and self.color_by is not None:
            raise ArborviewError("choose either one colour or a quantity to colour by, not both")
        for color in (self.color, *self.cell_colors.values()):
            if color is not None:
                rgb(color)
        if self.cmap is not None:
            ramp(self.cmap, 2)
        require_interval("the colour range", self.color_range)
        require_choice("the depth axis", self.depth_axis, DEPTH_AXES)
        require_finite("the surface", self.surface_um or 0.0)
        if self.subtree is not None:
            if self.color_by not in ("address", "address-rank"):
                raise ArborviewError("a subtree needs colouring by address or address-rank")
            if not re.fullmatch("[12]*", self.subtree):
                raise ArborviewError(f"a subtree is a path of 1s and 2s, such as 1221, not {self.subtree!r}")
