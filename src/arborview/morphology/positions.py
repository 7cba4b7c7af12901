"""Positions: cell bodies with no arbors, from a table or a generated block."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from types import NoneType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats
from arborview.errors import ArborviewError, Notice, WrongType, counted
from arborview.morphology.columns import as_text as as_text, joined_columns
from arborview.morphology.combine import distinct_names
from arborview.morphology.parts import Contour
from arborview.morphology.up_axes import UpAxes, for_each, stated

DEFAULT_SOMA_DIAMETER_UM = 10.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Positions:
    """One row a cell. Get one from `load_positions` or `columns.build`, or make one from arrays or lists.

    xyz_um: a row of x, y and perhaps z for each cell.
    diameter_um: one for all, or one for each.
    columns: a dict or a DataFrame of numbers or text, one for each cell, to colour by.
    """

    xyz_um: Floats
    """z is 0 throughout where the table has none."""
    diameter_um: Floats = field(default_factory=lambda: np.array(DEFAULT_SOMA_DIAMETER_UM))
    columns: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """The table's other columns by name: numbers, or objects for text. A block has `kind` and `column`."""
    contours: tuple[Contour, ...] = ()
    """Those of a Neurolucida file of markers."""
    files: tuple[str, ...] = ()
    up_axes: UpAxes = ()
    """For each file, the axis that it says is up, such as -y, or None. Empty if no file says."""
    notices: tuple[Notice, ...] = ()

    def __post_init__(self) -> None:
        xyz_um, diameter_um = _numbers("xyz_um", self.xyz_um), _numbers("diameter_um", self.diameter_um)
        if xyz_um.shape[1:] not in ((2,), (3,)):
            cause = f"xyz_um needs a row of x, y and perhaps z for each cell, not the shape {xyz_um.shape}"
            raise ArborviewError(cause)
        count = len(xyz_um)
        if diameter_um.shape not in ((), (count,)):
            cause = f"diameter_um is one number or {count:,}, one for each cell"
            raise ArborviewError(f"{cause}, not of the shape {diameter_um.shape}")
        if xyz_um.shape[1] == 2:
            xyz_um = np.column_stack([xyz_um, np.zeros(count)])
        if diameter_um.ndim == 0:
            diameter_um = np.full(count, diameter_um)
        for row in np.argwhere(~np.isfinite(xyz_um))[:1, 0]:
            raise ArborviewError(f"positions must be finite numbers, but row {row} is {xyz_um[row].tolist()}")
        for row in np.flatnonzero(~np.isfinite(diameter_um) | (diameter_um < 0))[:1]:
            raise ArborviewError(f"diameter_um must be zero or more, but row {row} is {diameter_um[row]:g}")
        if not hasattr(self.columns, "items"):
            raise WrongType("columns", "must be a dict", self.columns)
        columns = {str(name): _column(str(name), values, count) for name, values in self.columns.items()}
        for name, value in (("xyz_um", xyz_um), ("diameter_um", diameter_um), ("columns", columns)):
            object.__setattr__(self, name, value)

    def __len__(self) -> int:
        return len(self.xyz_um)

    def __repr__(self) -> str:
        return f"<Positions: {counted(len(self), 'cell')}, columns {list(self.columns)}>"


def _numbers(name: str, given: Any) -> Floats:
    try:
        return np.asarray(given, float)
    except (TypeError, ValueError):
        raise WrongType(name, "must be an array of numbers", given) from None


def _column(name: str, given: Any, count: int) -> NDArray[Any]:
    """Numbers, or objects that are all text. None is a missing value."""
    values = np.asarray(given, None if hasattr(given, "dtype") else object)
    if values.shape != (count,):
        cause = f"the column {name!r} needs one value for each of the {counted(count, 'cell')}"
        raise ArborviewError(f"{cause}, not the shape {values.shape}")
    if values.dtype.kind in "iuf" or (isinstance(given, np.ndarray) and values.dtype == bool):
        return values
    items = values.tolist()
    kinds = set(map(type, items))
    if kinds <= {str}:
        return values.astype(object, copy=False)
    if bool not in kinds and all(issubclass(kind, Real | NoneType) for kind in kinds):
        return np.array(items, float if NoneType in kinds else None)
    return np.array(["" if str(item) in ("None", "nan", "<NA>") else str(item) for item in items], object)


def joined(tables: Sequence[Positions]) -> Positions:
    """Several tables as one, with a column for the file. A column is empty where a file lacks it."""
    if len(tables) == 1:
        return tables[0]
    columns = joined_columns([table.columns for table in tables], list(map(len, tables)))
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
