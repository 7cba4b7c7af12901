"""Positions: cell bodies with no arbors, from a table or a generated block."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats
from arborview.errors import Notice, counted
from arborview.morphology.combine import distinct_names
from arborview.morphology.parts import Contour
from arborview.morphology.up_axes import UpAxes, for_each, stated

DEFAULT_SOMA_DIAMETER_UM = 10.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Positions:
    """One row a cell. Get one from `load_positions` or `columns.build`."""

    xyz_um: Floats
    """z is 0 throughout where the table has none."""
    diameter_um: Floats
    columns: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """The table's other columns by name: numbers, or objects for text. A block has `kind` and `column`."""
    contours: tuple[Contour, ...] = ()
    """Those of a Neurolucida file of markers."""
    files: tuple[str, ...] = ()
    up_axes: UpAxes = ()
    """For each file, the axis that it says is up, such as -y, or None. Empty if no file says."""
    notices: tuple[Notice, ...] = ()

    def __len__(self) -> int:
        return len(self.xyz_um)

    def __repr__(self) -> str:
        return f"<Positions: {counted(len(self), 'cell')}, columns {list(self.columns)}>"


def as_text(values: NDArray[Any]) -> NDArray[Any]:
    """A column's values as labels. A missing number is empty."""
    if values.dtype == object:
        return values
    distinct, which = np.unique(values, return_inverse=True)
    labels = ["" if value != value else str(value).removesuffix(".0") for value in distinct.tolist()]
    return np.array(labels, object)[which]


def joined(tables: Sequence[Positions]) -> Positions:
    """Several tables as one, with a column for the file. A column is empty where a file lacks it."""
    if len(tables) == 1:
        return tables[0]
    columns = {}
    for name in dict.fromkeys(name for table in tables for name in table.columns):
        parts = [table.columns.get(name, np.full(len(table), np.nan)) for table in tables]
        is_text = any(part.dtype == object for part in parts)
        columns[name] = np.concatenate([as_text(part) for part in parts] if is_text else parts)
    names = np.array(distinct_names([Path(*table.files[:1]).stem or "block" for table in tables]), object)
    columns["source_file" if "file" in columns else "file"] = np.repeat(names, list(map(len, tables)))
    return Positions(
        xyz_um=np.concatenate([table.xyz_um for table in tables]),
        diameter_um=np.concatenate([table.diameter_um for table in tables]),
        columns=columns,
        contours=tuple(line for table in tables for line in table.contours),
        files=tuple(file for table in tables for file in table.files),
        up_axes=stated(*(axis for table in tables for axis in for_each(table.up_axes, len(table.files)))),
        notices=tuple(notice for table in tables for notice in table.notices),
    )
