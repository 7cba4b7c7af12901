"""Slab: the tissue between two parallel planes."""

from dataclasses import MISSING, dataclass
from functools import partial

from arborview.errors import ArborviewError
from arborview.options import Options, documented, option
from arborview.scene.camera import Vector

_slab = partial(option, group="Slab")


@documented()
@dataclass(frozen=True, kw_only=True)
class Slab(Options):
    """Only what lies in it is drawn in full. Tubes are cut at its faces; spheres go by their centres."""

    thickness_um: float = _slab(
        MISSING, "Thickness", "Draw only a slab this thick.", positive=True, flag="--slab",
        noun="the slab's thickness",
    )  # fmt: skip
    normal: str | Vector = _slab(
        "z", "Normal", "The direction across the slab: an axis, or three numbers.", choices=("x", "y", "z"),
        flag="--slab-normal", metavar="AXIS|X,Y,Z", noun="the slab's normal",
    )  # fmt: skip
    center_um: float | None = _slab(
        None, "Centre", "Where its middle lies along the normal.", unset="the middle", flag="--slab-center"
    )
    outside: str = _slab(
        "hidden", "Outside", "Show the slab as a pane among the other cells, which are then muted.",
        choices=("hidden", "muted"), flag="--show-slab/--no-show-slab",
    )  # fmt: skip

    def __post_init__(self) -> None:
        super().__post_init__()
        if not any(self.normal):
            raise ArborviewError("the slab's normal is x, y, z, or three numbers that are not all zero")
