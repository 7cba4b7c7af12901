"""Arrangement: where cells stand in the picture, without coordinates, as plain values."""

from dataclasses import dataclass
from functools import partial

from arborview.errors import ArborviewError
from arborview.options import Options, as_text, option

_placing = partial(option, group="Placing")


@dataclass(frozen=True, eq=False, kw_only=True)
class Arrangement(Options):
    upright: bool = _placing(
        False, "Set upright", "Turn each cell about its soma, so that its apical dendrite points up.",
        flag="--upright/--no-upright",
    )  # fmt: skip
    align: str | None = _placing(
        None, "Align", "Put all somata at one point, or the cells in a row with their somata level.",
        unset="as traced", choices={"soma": "By soma", "side-by-side": "Side by side"},
    )  # fmt: skip
    gap_um: float | None = _placing(
        None, "Gap", "Between cells that stand side by side.", unset="a tenth of a cell's size",
        positive=True, needs=("align", ["side-by-side"]),
    )  # fmt: skip
    place_in: str | None = _placing(
        None, "Put axons in", "Centre each axon's arbor among the cells of this layer or input file.",
        flag="--into", metavar="LAYER", convert=as_text,
    )  # fmt: skip

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.align is not None and self.place_in is not None:
            raise ArborviewError("either align the cells or put their axons into a layer, not both")

    @property
    def shifts_cells(self) -> bool:
        return self.align is not None or self.place_in is not None
