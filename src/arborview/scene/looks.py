"""Look: what each of the scene's styles does."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Look:
    label: str
    refined: bool = True
    """Curved tubes, shaped somata, beads, and all else that the plain style must do without."""
    gap_px: float = 1.0
    """How wide a gap a line cuts into what lies far behind it, on each side, at 1920×1080."""
    line_gain: float = 1.0
    """It multiplies the least widths."""
    error_gain: float = 1.75
    """It multiplies how far merging may move a line, which a wider line shows less."""
    photographic: bool = False
    """Shadows, a depth of field and tone mapping."""
    outlined: bool = False
    see_through: bool = False
    """Cable adds up to a density, and hides nothing."""


LOOKS = {
    "plain": Look(label="Plain", refined=False, gap_px=0, error_gain=1),
    "tubes": Look(label="Lit tubes"),
    "cover": Look(label="Cover", gap_px=0.8, line_gain=1.35, photographic=True),
    "ink": Look(label="Ink", gap_px=1.4, outlined=True),
    "xray": Look(label="X-ray", gap_px=0, see_through=True),
}
