"""When each cell fires, as another simulator or an experiment found."""

from dataclasses import dataclass

from arborview.arrays import Floats, Ints
from arborview.errors import Notice


@dataclass(frozen=True, eq=False, kw_only=True)
class SpikeTrains:
    """One row a spike, in any order. The times are finite."""

    cell: Ints
    """The cell's place among the morphology's cells, or its row in a table of positions."""
    times_ms: Floats
    file: str | None = None
    notices: tuple[Notice, ...] = ()

    def __len__(self) -> int:
        return len(self.cell)
