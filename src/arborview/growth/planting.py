"""The plan of a forest. The command imports it, so it needs no numpy."""

import os
from dataclasses import dataclass
from functools import partial

from arborview.columns.parameters import Parameters
from arborview.errors import ArborviewError
from arborview.growth.parameters import GrowthParameters, require_whole
from arborview.morphology.up_axes import UP_FRAMES
from arborview.options import Options, documented, option
from arborview.system.arguments import require_field_types

DEFAULT_PRESET = "cortical"
USUAL_COUNTS = (10, 2, 3)

_option = partial(option, group="Planting")
_cubic = partial(_option, positive=True, needs=("layout", ["cubic"]))
_columns = partial(_option, positive=True, needs=("layout", ["columns"]))


@documented()
@dataclass(frozen=True, kw_only=True)
class Forest(Options):
    """What to plant, and where. Columns run along y, and the pia is at +y, unless a table says otherwise.

    parameters: or a preset's name, or a file's. By default cortical.
    block: the tissue of columns. By default the published one.
    """

    layout: str | None = _option(
        None, "Layout", "How the cells stand.", unset="what the other options are for, else cubic",
        choices=("cubic", "columns", "positions"),
    )  # fmt: skip
    counts: tuple[int, int, int] | None = _cubic(
        None, "Cells each way", "Cubic: the cells along x, y and z.", flag="--grid", metavar="XxYxZ",
        unset=f"the least cube that holds the count, or {'x'.join(map(str, USUAL_COUNTS))}",
        noun="`counts`, the cells along x, y and z,",
    )  # fmt: skip
    spacing_um: float = _cubic(125.0, "Spacing", "Cubic: between neighbours. The usual suits motoneurons.")
    block: Parameters | None = None
    box_um: tuple[float, float, float] = _columns(
        (400.0, 200.0, 100.0), "Size", "Columns: the size of the block of somata.", metavar="XxYxZ",
        noun="`box_um`, the box's size,",
    )  # fmt: skip
    count: int | None = _option(None, "Count", "Plant at so many places, chosen at random.", positive=True)
    offset_um: tuple[float, float, float] = _option(
        (0.0, 0.0, 0.0), "Offset", "Move the forest. Arrays and blocks are otherwise centred on the origin."
    )
    parameters: GrowthParameters | str | None = None
    variants: int | None = _option(
        None, "Distinct cells", "Grow only so many cells, and plant copies.", unset="all", positive=True,
        noun="the number of variants",
    )  # fmt: skip
    pia_um: float | None = _option(
        None, "Pia", "The coordinate on the up axis that no unique cell grows past.",
        unset="the usual height above the somata",
    )  # fmt: skip
    up: str | None = _option(
        None, "Up axis", "Positions: the table's axis that points to the pia.", choices=tuple(UP_FRAMES),
        unset="y; -y for a table in image coordinates", needs=("layout", ["positions"]),
    )  # fmt: skip
    seed: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.block, Parameters | None):
            raise ArborviewError("block takes columns.Parameters; read a file with columns.Parameters.load")
        if not isinstance(self.parameters, GrowthParameters | str | os.PathLike | None):
            raise ArborviewError("parameters takes GrowthParameters, or the name of a preset or a file")
        require_field_types(self, "seed")
        require_whole("seed", self.seed, 0)
