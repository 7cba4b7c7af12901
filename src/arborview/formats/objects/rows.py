"""SWC's columns in a DataFrame or an array. Where a file has a line, these have a row, counted from 0."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats, Ints
from arborview.errors import ArborviewError, Notice, counted
from arborview.formats.limits import require_usable
from arborview.formats.links import parent_rows
from arborview.formats.readers import cause_of
from arborview.formats.sections import UNNAMED, kind_from_name
from arborview.formats.swc.header import COLUMNS, column_roles
from arborview.formats.tables.coordinate_names import unit_of
from arborview.formats.tables.delimited import INEXACT_ID
from arborview.morphology.source import UM_PER_UNIT
from arborview.morphology.tracing import Tracing

Columns = Mapping[str, NDArray[Any]]

_PLACES_IN_A_TREE = {"root", "slab", "branch", "end"}
"""What navis has in its column `type`. SWC's type is its `label`."""
_MISSING = {"", "nan", "none", "<na>"}
_NAMES_SHOWN = 10


def columns_of(table: Any, file: str) -> Columns:
    """Of a DataFrame or an array. Those without names are numbered."""
    if hasattr(table, "columns"):
        names = list(table.columns)
        if len(set(names)) < len(names):
            raise ArborviewError(f"two columns are named {max(names, key=names.count)!r}", file)
        columns = {str(name): np.asarray(table[name]) for name in names}
        index = getattr(getattr(table, "index", None), "name", None)
        return columns if index is None else {str(index): np.asarray(table.index)} | columns
    if not isinstance(table, np.ndarray):
        for row, values in enumerate(table):
            if np.ndim(values) != 1 or len(values) != len(table[0]):
                raise ArborviewError(f"it is not a row of {len(table[0])} values, as the first is", file, row)
        table = np.array(table, object)  # Floats would round long ids.
    if table.dtype.names:
        return {name: np.atleast_1d(table[name]) for name in table.dtype.names}
    if table.ndim != 2:
        raise ArborviewError(f"an array needs a row for each point, not the shape {table.shape}", file)
    return {str(place): column for place, column in enumerate(np.asarray(table).T)}


def has_parents(columns: Columns) -> bool:
    return "parent" in _roles(columns) or (is_unnamed(columns) and len(columns) >= len(COLUMNS))


def is_unnamed(columns: Columns) -> bool:
    return all(re.fullmatch(rf"f?{place}", name) for place, name in enumerate(columns))


def trace_rows(columns: Columns, file: str) -> Tracing:
    if is_unnamed(columns):
        if len(columns) < len(COLUMNS):
            cause = f"SWC has 7 columns ({', '.join(COLUMNS)}), not {len(columns)}"
            raise ArborviewError(cause + "; Positions takes cell positions" * (len(columns) in (2, 3)), file)
        columns = dict(zip(COLUMNS, columns.values(), strict=False))
    names = _roles(columns)
    for role in (role for role in ("id", "x", "y", "z", "parent") if role not in names):
        shown = ", ".join(map(repr, list(columns)[:_NAMES_SHOWN]))
        raise ArborviewError(f"no column is the {role} among {shown}; SWC has {', '.join(COLUMNS)}", file)
    rows = np.arange(len(columns[names["x"]]))
    if len(rows) == 0:
        raise ArborviewError("no points found", file)
    unit = next((unit for unit in [unit_of(names["x"])] if unit in UM_PER_UNIT), None) or "um"

    def lengths(name: str) -> Floats:
        factor = UM_PER_UNIT.get(unit_of(name) or unit, UM_PER_UNIT[unit]) / UM_PER_UNIT[unit]
        return numbers(name, columns[name], file) * factor

    xyz = np.column_stack([lengths(names[axis]) for axis in "xyz"])
    size = names.get("radius") or names.get("diameter")
    diameter = np.full(len(rows), np.nan) if size is None else lengths(size) * (1 + ("radius" in names))
    notices = []
    if len(unknown := np.flatnonzero(np.isnan(diameter))):
        message = f"{counted(len(unknown), 'point')} with no radius, read as zero"
        notices.append(Notice("missing-radius", message, file, int(unknown[0])))
        diameter[unknown] = 0
    require_usable(np.column_stack([xyz, diameter]), file, rows)
    point_id = whole_numbers(names["id"], columns[names["id"]], file)
    parent = parent_rows(
        point_id,
        whole_numbers(names["parent"], columns[names["parent"]], file, missing=-1),
        lambda cause, row: ArborviewError(cause.replace("the file", "the table"), file, int(row)),
        lambda row: f"in row {row}",
    )
    return Tracing(
        file=file,
        units=unit,
        xyz_um=xyz,
        diameter_um=diameter,
        parent=parent,
        kind=_kinds(names["type"], columns[names["type"]], file) if "type" in names else np.zeros_like(rows),
        point_id=point_id,
        line=rows,
        notices=tuple(notices),
    )


def _roles(columns: Columns) -> dict[str, str]:
    """The column for each of SWC's. A table's own index is the id only for want of another."""
    found: dict[str, str] = {}
    for name in sorted(columns, key=lambda name: (name.casefold() == "index", "node" not in name.casefold())):
        role = column_roles(re.sub(r"[,;|\t]", " ", name) + ",")[0]
        if role is not None and not (role == "type" and _tells_topology(columns[name])):
            found.setdefault(role, name)
    return found


def _tells_topology(values: NDArray[Any]) -> bool:
    return len(values) > 0 and str(values[0]) in _PLACES_IN_A_TREE


def is_missing(value: object) -> bool:
    return str(value).strip().casefold() in _MISSING


def numbers(name: str, values: NDArray[Any], file: str) -> Floats:
    """NaN where one is missing."""
    try:
        return values.astype(float)
    except (TypeError, ValueError):
        found = np.full(len(values), np.nan)
    for row, value in enumerate(values):
        try:
            found[row] = np.nan if is_missing(value) else value
        except (TypeError, ValueError):
            raise ArborviewError(f"{name} is {str(value)[:30]!r}, not a number", file, row) from None
    return found


def whole_numbers(name: str, values: NDArray[Any], file: str, missing: int | None = None) -> Ints:
    if values.dtype.kind in "iu":
        return values.astype(np.int64)
    found = numbers(name, values, file)
    if missing is not None:
        found[np.isnan(found)] = missing
    for row in np.flatnonzero(found != np.rint(found))[:1].tolist():
        raise ArborviewError(f"{name} is {found[row]:g}, not a whole number", file, row)
    is_long = np.abs(found) >= INEXACT_ID
    whole = np.where(is_long, 0, found).astype(np.int64)
    for row in np.flatnonzero(is_long).tolist():
        if not re.fullmatch(r"-?\d+", str(values[row])) or abs(int(values[row])) >= 2**63:
            raise ArborviewError(
                f"{name} is {values[row]}, which is too large, or has lost digits", file, row
            )
        whole[row] = int(values[row])
    return whole


def _kinds(name: str, values: NDArray[Any], file: str) -> Ints:
    """Codes, or words such as "axon". Other words are of no type."""
    if values.dtype.kind not in "iuf":
        words, which = np.unique(values.astype(str), return_inverse=True)
        codes = [word if re.fullmatch(r"-?[\d.]+", word) else kind_from_name(word) for word in words.tolist()]
        values = np.array([0 if code == UNNAMED else code for code in codes], object)[which]
    kind = whole_numbers(name, values, file, missing=0)
    for row in np.flatnonzero(np.abs(kind) >= 2**31)[:1].tolist():
        raise ArborviewError(f"{name} is {kind[row]}, which is too large", file, row)
    return kind


def error_by_row(error: ArborviewError) -> ArborviewError:
    return error if error.line is None else ArborviewError(f"row {error.line}: {cause_of(error)}", error.file)


def notices_by_row(notices: tuple[Notice, ...]) -> tuple[Notice, ...]:
    return tuple(
        one if one.line is None else replace(one, message=f"row {one.line}: {one.message}", line=None)
        for one in notices
    )
