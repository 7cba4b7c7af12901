"""Look: what each of the scene's styles does."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Look:
    label: str
    refined: bool = True
    """Curved tubes, shaped somata, beads, and all else that the plain style must do without."""


LOOKS = {
    "plain": Look(label="Plain", refined=False),
    "tubes": Look(label="Lit tubes"),
    "cover": Look(label="Cover"),
    "ink": Look(label="Ink"),
    "xray": Look(label="X-ray"),
}
