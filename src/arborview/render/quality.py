"""What each quality does, and the picture sizes that can be drawn."""

from dataclasses import dataclass, replace
from numbers import Integral

from arborview.errors import ArborviewError, require_choice

Size = tuple[int, int]
"""Width and height in pixels."""

SMALLEST_SIDE_PX = 16
# At 16 bytes a sample, software drivers refuse a buffer much larger than this.
_MOST_SAMPLES = 64_000_000


@dataclass(frozen=True)
class Quality:
    samples_per_side: int
    smooth: bool
    """Soft edges, ambient occlusion and the wave's halo."""
    merged_px: float
    """Runs of segments up to this long are drawn as one."""


QUALITIES = {
    "draft": Quality(1, False, 1.5),
    "standard": Quality(2, True, 1.0),
    "best": Quality(3, True, 0.0),
}


def check_size(size: Size) -> None:
    if len(size) != 2 or not all(isinstance(side, Integral) and side >= SMALLEST_SIDE_PX for side in size):
        shown = "x".join(map(str, size))
        raise ArborviewError(f"a size is two whole numbers of at least {SMALLEST_SIDE_PX}, not {shown}")


def quality_for(name: str, size: Size, longest_side: int) -> Quality:
    """The named quality, with fewer samples a pixel if the picture is too large for them."""
    require_choice("the quality", name, QUALITIES)
    check_size(size)
    for side in range(QUALITIES[name].samples_per_side, 0, -1):
        if side * max(size) <= longest_side and side**2 * size[0] * size[1] <= _MOST_SAMPLES:
            return replace(QUALITIES[name], samples_per_side=side)
    raise ArborviewError(
        f"{size[0]}x{size[1]} is too large: the limits are {longest_side:,} pixels a side "
        f"and {_MOST_SAMPLES // 10**6} million in all"
    )
