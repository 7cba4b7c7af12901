"""Layer: one morphology and how it is drawn."""

import re
from dataclasses import dataclass

import numpy as np

from arborview.conduction.activation import Activation
from arborview.errors import (
    ArborviewError,
    require_choice,
    require_finite,
    require_interval,
    require_positive,
)
from arborview.morphology.arbor import Morphology
from arborview.scene.colors import ramp, rgb

COLOR_MODES = (
    *("arrival", "address", "address-rank", "depth", "tissue-depth"),
    *("order", "distance", "diameter", "type", "cell"),
)
CATEGORY_MODES = ("type", "cell")
THICKNESS_MODES = ("data", "constant", "depth")
PARTS = ("axons", "dendrites", "somata", "boutons", "contours")
DEPTH_AXES = ("x", "y", "z", "-x", "-y", "-z")


@dataclass(frozen=True, eq=False, kw_only=True)
class Layer:
    """`Scene.add` describes the fields. Exactly one of `color_by` and `color` is set."""

    morphology: Morphology
    activation: Activation | None
    color_by: str | None
    color: str | None
    cmap: str | None
    color_range: tuple[float, float] | None
    subtree: str | None
    depth_axis: str
    surface_um: float | None
    thickness: str
    exaggeration: float
    line_width_px: float | None
    bouton_scale: float
    hide: frozenset[str]

    def __post_init__(self) -> None:
        self._check_coloring()
        require_choice("the thickness", self.thickness, THICKNESS_MODES)
        require_positive("the exaggeration", self.exaggeration)
        require_positive("the line width", self.line_width_px)
        require_positive("the bouton scale", self.bouton_scale)
        for part in sorted(self.hide):
            require_choice("a part to hide", part, PARTS)
        drawn, simulated = self.morphology, self.measured
        same_boutons = np.array_equal(drawn.boutons.point, simulated.boutons.point)
        if not (same_boutons and np.array_equal(drawn.parent, simulated.parent)):
            raise ArborviewError("the activation was simulated on another morphology")

    @property
    def measured(self) -> Morphology:
        """The morphology that numbers come from. It differs where only the picture is corrected."""
        return self.morphology if self.activation is None else self.activation.morphology

    def _check_coloring(self) -> None:
        if self.color is not None:
            if self.color_by is not None:
                raise ArborviewError("choose either one colour or a quantity to colour by, not both")
            rgb(self.color)
        if self.color_by is not None:
            require_choice("the quantity to colour by", self.color_by, COLOR_MODES)
        if self.cmap is not None:
            ramp(self.cmap, 2)
        require_interval("the colour range", self.color_range)
        if self.color_range is not None and self.color_by in (None, *CATEGORY_MODES):
            raise ArborviewError("a colour range needs a quantity with a scale, such as arrival")
        require_choice("the depth axis", self.depth_axis, DEPTH_AXES)
        require_finite("the surface", self.surface_um or 0.0)
        if self.subtree is not None:
            if self.color_by not in ("address", "address-rank"):
                raise ArborviewError("a subtree needs colouring by address or address-rank")
            if not re.fullmatch("[12]*", self.subtree):
                raise ArborviewError(f"a subtree is a path of 1s and 2s, such as 1221, not {self.subtree!r}")
