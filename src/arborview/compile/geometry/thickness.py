"""How wide each part is drawn: Maxsim's three modes, and floors that keep thin things visible."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from arborview.arrays import Floats
from arborview.compile.geometry.shapes import SPHERE_PARTS, TUBE_PARTS
from arborview.compile.shading import bead_share
from arborview.scene.camera import Size
from arborview.scene.defaults import is_crowd
from arborview.scene.figure_style import PT_PER_INCH
from arborview.scene.layer import Layer
from arborview.scene.looks import Look
from arborview.scene.settings import IMAGE_DPI
from arborview.scene.style import LayerStyle

# Widths in pixels: in a 1920×1080 picture, and the least in a smaller one.
_FLOORS_PX = {
    "axons": (1.9, 1.3),
    "dendrites": (1.4, 1.1),
    "sleeves": (3.8, 2.4),
    "nodes": (9.0, 5.0),
    "somata": (7.0, 4.0),
    "positions": (2.6, 1.6),
    "boutons": (3.6, 2.4),
    "contours": (1.2, 1.1),
    "guides": (1.5, 1.1),
    "columns": (1.1, 1.0),
}
_REFINED_FLOORS_PX = _FLOORS_PX | {
    "axons": (2.4, 1.5),
    "dendrites": (1.6, 1.15),
    "somata": (11.0, 6.5),
    "sleeves": (4.6, 2.8),
    "boutons": (8.0, 5.2),
}
_TRUNK_GAIN = {"axons": 2.0, "dendrites": 2.6, "sleeves": 1.6}
_FIXED_WIDTH_PX = (2.5, 2.0)
_UNBROKEN_WIDTH_PX = 1.0
_GAP_SETBACK_PX, _OUTLINE_PX, _LEAST_EDGE_SCALE = 4.0, 2.0, 0.8
_CROWD = 200
_FULL_HD_PIXELS = 1920 * 1080


@dataclass(frozen=True)
class Thickness:
    floor_px: float
    fixed_px: float = 0.0
    """Above zero, it replaces the traced diameters."""
    falls_with_depth: bool = False
    trunk_gain: float = 1.0
    """The floor rises to so many times its height, from the diameter of a twig to that of a trunk."""
    twig_and_trunk_um: tuple[float, float] = (0.0, 1.0)
    spacing_um: float = math.inf
    """Between beads. They lose their floor where it would run them together."""
    on_paper: bool = False
    """Its width was given in points and is worked out for this very picture, so no enlargement applies."""

    def floors_px(self, diameter_um: Floats, pixel_um: Floats | float) -> Floats:
        """See capsule_outline.glsl."""
        low, high = np.sqrt(self.twig_and_trunk_um)
        trunk_share = np.clip((np.sqrt(np.maximum(diameter_um, 0)) - low) / (high - low), 0, 1)
        floors_px = self.floor_px * (1 + (self.trunk_gain - 1) * trunk_share)
        if self.spacing_um < math.inf:
            floors_px *= bead_share(self.spacing_um / (floors_px * pixel_um))
        return np.asarray(floors_px)


class Edges(NamedTuple):
    """See capsule.frag."""

    gap_px: float
    setback_px: float
    outline_px: float


def edges_of(look: Look, part: str, thickness: Thickness, picture_scale: float) -> Edges:
    """A crowd's thinner lines have thinner gaps, or those would be all that is seen."""
    scale = max(picture_scale, _LEAST_EDGE_SCALE)
    gap_px = look.gap_px * min(scale, max(thickness.floor_px, thickness.fixed_px) ** 2 / 2)
    # However wide, a contour is all outline, and so never looks like a tube.
    outline_px = max(scale * _OUTLINE_PX, thickness.floor_px * (part == "contours"))
    return Edges(gap_px * (part in TUBE_PARTS), scale * _GAP_SETBACK_PX, outline_px)


class Enlargement(NamedTuple):
    """A picture that is `factor` times as large as one drawn at `picture_scale`."""

    picture_scale: float
    factor: float


_enlargement: ContextVar[Enlargement | None] = ContextVar("enlargement", default=None)


@contextmanager
def enlarging(enlargement: Enlargement) -> Iterator[None]:
    """Meanwhile widths in pixels are those of another picture, enlarged: an export's are the window's."""
    token = _enlargement.set(enlargement)
    try:
        yield
    finally:
        _enlargement.reset(token)


def enlarged(
    thickness_at: Callable[[float, float], Thickness], picture_scale: float, pixel_um: float
) -> Thickness:
    """`thickness_at` takes a picture's scale and the span of its pixels."""
    scale, factor = _enlargement.get() or (picture_scale, 1.0)
    own = thickness_at(scale, pixel_um * factor)
    if own.on_paper:
        return own
    floor_px = max(factor * own.floor_px, min(own.floor_px, _UNBROKEN_WIDTH_PX))
    return replace(own, floor_px=floor_px, fixed_px=factor * own.fixed_px)


def enlargement_factor() -> float:
    return (_enlargement.get() or Enlargement(1.0, 1.0)).factor


def picture_scale_of(size: Size) -> float:
    """On a screen."""
    return math.sqrt(size[0] * size[1] / _FULL_HD_PIXELS)


def px_per_pt_on_screen(picture_scale: float) -> float:
    """A picture counts as one of 1920×1080 at the usual resolution."""
    return picture_scale * IMAGE_DPI / PT_PER_INCH


def diameter_scale(style: LayerStyle, part: str) -> float:
    exaggeration = style.exaggeration if style.thickness == "data" else 1.0
    if part == "boutons":
        return exaggeration * style.bouton_scale
    return exaggeration if part in (*TUBE_PARTS, "nodes") else style.soma_scale


def thickness_of(
    layer: Layer, part: str, picture_scale: float, look: Look, line_px: float | None
) -> Thickness:
    """`picture_scale` is 1 at 1920×1080. `line_px` is the width that the user chose for tubes or lines."""

    def width_px(widths: tuple[float, float]) -> float:
        return max(widths[0] * picture_scale, widths[1])

    style = layer.style
    # A crowd of somata at a lone soma's least size would merge into a wall.
    in_crowd = part == "somata" and (layer.positions is not None or len(layer.morphology.somata) > _CROWD)
    is_many = is_crowd([layer]) if part == "somata" else part == "boutons" and "axons" in style.hide
    floors_px = _REFINED_FLOORS_PX if look.refined and not is_many else _FLOORS_PX
    floor_px = width_px(floors_px["positions" if in_crowd else part])
    floor_px *= look.line_gain if part in (*TUBE_PARTS, *SPHERE_PARTS) else 1
    if part == "boutons":
        return Thickness(floor_px * style.bouton_scale)
    if part not in TUBE_PARTS:
        return Thickness(line_px or floor_px)
    around = _FLOORS_PX["sleeves"][0] / _FLOORS_PX["axons"][0] if part == "sleeves" else 1
    if style.thickness == "data" and line_px:
        return Thickness(around * line_px)
    if style.thickness == "data":
        return Thickness(floor_px, trunk_gain=_TRUNK_GAIN[part] if look.refined else 1.0)
    fixed_px = around * (line_px or width_px(_FIXED_WIDTH_PX))
    return Thickness(min(fixed_px, _UNBROKEN_WIDTH_PX), fixed_px, style.thickness == "depth")
