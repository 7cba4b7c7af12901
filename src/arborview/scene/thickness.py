"""How wide each part is drawn: Maxsim's three modes, and floors that keep thin things visible."""

from dataclasses import dataclass

from arborview.scene.layer import Layer
from arborview.scene.shapes import TUBE_PARTS

# Widths in pixels: in a 1920×1080 picture, and the least in a smaller one.
_FLOORS_PX = {
    "axons": (1.9, 1.3),
    "dendrites": (1.4, 1.1),
    "somata": (7.0, 4.0),
    "boutons": (3.6, 2.4),
    "contours": (1.2, 1.1),
}
_FIXED_WIDTH_PX = (2.5, 2.0)
_UNBROKEN_WIDTH_PX = 1.0


@dataclass(frozen=True)
class Thickness:
    scale: float
    """Multiplies the traced diameters."""
    floor_px: float
    fixed_px: float = 0.0
    """Above zero, it replaces the traced diameters."""
    falls_with_depth: bool = False


def diameter_scale(layer: Layer, part: str) -> float:
    exaggeration = layer.exaggeration if layer.thickness == "data" else 1.0
    if part == "boutons":
        return exaggeration * layer.bouton_scale
    return exaggeration if part in TUBE_PARTS else 1.0


def thickness_of(layer: Layer, part: str, picture_scale: float) -> Thickness:
    """`picture_scale` is 1 at 1920×1080."""

    def width_px(widths: tuple[float, float]) -> float:
        return max(widths[0] * picture_scale, widths[1])

    scale, floor_px = diameter_scale(layer, part), width_px(_FLOORS_PX[part])
    if part == "boutons":
        return Thickness(scale, floor_px * layer.bouton_scale)
    if part not in TUBE_PARTS:
        return Thickness(scale, floor_px)
    if layer.thickness == "data":
        return Thickness(scale, layer.line_width_px or floor_px)
    fixed_px = layer.line_width_px or width_px(_FIXED_WIDTH_PX)
    return Thickness(scale, min(fixed_px, _UNBROKEN_WIDTH_PX), fixed_px, layer.thickness == "depth")
