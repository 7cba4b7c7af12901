"""What each quality does."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Quality:
    samples_per_side: int
    smooth: bool
    """Soft edges, ambient occlusion and the wave's bloom."""
    error_px: float
    """How far a line may move where segments are merged."""


QUALITIES = {
    "draft": Quality(1, False, 0.5),
    "standard": Quality(2, True, 0.4),
    "best": Quality(3, True, 0.0),
}
