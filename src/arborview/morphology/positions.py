"""Positions: cell bodies with no arbors, from a table or a generated block."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from arborview.arrays import Floats
from arborview.errors import Notice, counted

DEFAULT_SOMA_DIAMETER_UM = 10.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Positions:
    """One row a cell. Get one from `load_positions` or `columns.build`."""

    xyz_um: Floats
    """z is 0 throughout where the table has none."""
    diameter_um: Floats
    columns: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """The table's other columns by name: numbers, or objects for text. A block has `kind` and `column`."""
    files: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()

    def __len__(self) -> int:
        return len(self.xyz_um)

    def __repr__(self) -> str:
        return f"<Positions: {counted(len(self), 'cell')}, columns {list(self.columns)}>"
