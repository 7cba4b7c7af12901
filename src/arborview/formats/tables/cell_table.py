"""A table with a row for each cell, as positions."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats, Mask
from arborview.errors import ArborviewError, Notice, counted
from arborview.formats.tables.coordinate_names import (
    PIXELS,
    UM_PER_HEADING_UNIT,
    any_z,
    find_box_edges,
    find_coordinates,
    find_size,
    find_z,
    unit_of,
    words_of,
)
from arborview.formats.tables.reader import Table
from arborview.morphology.plausibility import with_spread_checked
from arborview.morphology.positions import DEFAULT_SOMA_DIAMETER_UM, Positions
from arborview.morphology.source import Source
from arborview.morphology.up_axes import IMAGE_UP

OWN_NAMES = ["x_um", "y_um", "z_um"]
_FARTHEST_UM = 1e12
_NAMES_SHOWN = 8
_Y_OF_AN_IMAGE = re.compile(r"Centroid Y (?:\S{1,2}m|px)|POSITION_Y")
"""As QuPath and TrackMate head it."""


def table_positions(table: Table, source: Source, x: str | None, y: str | None, z: str | None) -> Positions:
    def unit_at(name: str) -> str | None:
        return unit_of(f"{name} {table.units.get(name, '')}".strip())

    notices = list(table.notices)
    numeric = [name for name, column in table.columns.items() if column.dtype != object]
    axes: list[tuple[str, ...]] = [(x,), (y,)] if x and y else _choose_axes(table)
    if z := z or (find_z(numeric, x, y) if x and y else None):
        axes = [*axes[:2], (z,)]
    if len(axes) == 2 and (unused := any_z(name for name in numeric if (name,) not in axes)):
        message = f"{unused!r} was not read as z, since it may not be in the unit of x and y; --z names it"
        notices.append(Notice("z-left-out", message, table.file))
    values = [np.mean([table.numbers(name, allow_empty=True) for name in axis], axis=0) for axis in axes]
    if len(axes) == 3 and np.isnan(values[2]).all():
        del axes[2], values[2]
    stated = [unit_at(axis[0]) or _unit_column(table) for axis in axes]
    stated = [unit or stated[0] for unit in stated]
    um_per_unit = [UM_PER_HEADING_UNIT.get(unit or source.units, 1.0) for unit in stated]
    in_um = replace(source, units="um")
    xyz = np.zeros((len(table), 3))
    xyz[:, : len(axes)] = np.column_stack(values)
    if (far := (np.abs(xyz) > _FARTHEST_UM).any(axis=1)).any():
        raise ArborviewError("a coordinate is too large to be a place", table.file, int(table.line[far][0]))
    xyz[:, : len(axes)] *= um_per_unit
    kept = _cell_rows(table, xyz, notices)

    used = [name for axis in axes for name in axis]
    size = find_size(numeric)
    if size is not None and unit_at(size[0]) == PIXELS and stated[0] in UM_PER_HEADING_UNIT:
        message = (
            f"{size[0]!r} is in pixels and the coordinates are not, so every cell was given a diameter of "
            f"{DEFAULT_SOMA_DIAMETER_UM:g} µm"
        )
        notices.append(Notice("size-in-pixels", message, table.file))
        size = None
    diameter_um = np.full(len(table), DEFAULT_SOMA_DIAMETER_UM)
    if size is not None:
        sizes = (
            table.columns[size[0]] * size[1] * UM_PER_HEADING_UNIT.get(unit_at(size[0]) or "", um_per_unit[0])
        )
        # Beside coordinates in pixels the scale is a pixel's size, which a size in real units does not need.
        if stated[0] != PIXELS or unit_at(size[0]) not in UM_PER_HEADING_UNIT:
            sizes = in_um.sizes_um(sizes)
        diameter_um = _mended(sizes, kept, size[0], table, notices)
    if used != OWN_NAMES[: len(used)] or (size is not None and size[0] not in ("diameter_um", "radius_um")):
        notices.append(_choice(table, axes, size, stated[0], source))
    if stated[0] in UM_PER_HEADING_UNIT and source.units not in ("um", stated[0]):
        message = f"its headings say {stated[0]}, so it was not read as {source.units}"
        notices.append(Notice("unit-in-heading", message, table.file))
    up = source.kept_up(IMAGE_UP if _Y_OF_AN_IMAGE.fullmatch(axes[1][0]) else None)
    cells = Positions(
        xyz_um=in_um.positions_um(xyz[kept]),
        diameter_um=diameter_um[kept],
        columns={name: _whole(column[kept]) for name, column in table.columns.items() if name not in used},
        files=(table.file,),
        up_axes=(up,) if up else (),
    )
    fixed = None if stated[0] is None else um_per_unit[0]
    return with_spread_checked(
        replace(cells, notices=tuple(notices)), source, fixed, has_sizes=size is not None
    )


def _choose_axes(table: Table) -> list[tuple[str, ...]]:
    """For each axis its column, or the two whose mean it is."""
    if (names := find_coordinates(table.columns) or _bare_coordinates(table)) is not None:
        return [(name,) for name in names]
    if (edges := find_box_edges(table.columns)) is not None:
        return list(edges)
    shown = ", ".join(map(repr, list(table.columns)[:_NAMES_SHOWN]))
    more = " and more" * (len(table.columns) > _NAMES_SHOWN)
    cause = f"cannot tell which columns hold x and y; it has {shown}{more}. Name them with --x and --y"
    raise ArborviewError(cause, table.file)


def _bare_coordinates(table: Table) -> list[str] | None:
    """Without a header, two or three columns of numbers, unless the first of three counts the rows."""
    names = [name for name, column in table.columns.items() if column.dtype != object]
    if table.has_header or len(names) not in (2, 3):
        return None
    first = table.columns[names[0]]
    counts_rows = len(first) > 2 and first[0] in (0, 1) and np.isin(np.diff(first), (0, 1)).all()
    return None if len(names) == 3 and counts_rows else names


def _unit_column(table: Table) -> str | None:
    """Imaris gives the unit a column of its own."""
    for name, column in table.columns.items():
        if words_of(name) in (["unit"], ["units"]) and column.dtype == object:
            units = {unit_of(text) for text in set(column) if text}
            if len(units) > 1:
                raise ArborviewError(f"the column {name!r} names several units; convert to one", table.file)
            return units.pop() if units else None
    return None


def _cell_rows(table: Table, xyz: Floats, notices: list[Notice]) -> Mask:
    kept = np.asarray(~np.isnan(xyz).any(axis=1))
    if not kept.any():
        raise ArborviewError("no row has all its coordinates", table.file)
    if not kept.all():
        message = f"{counted(int((~kept).sum()), 'row')} left out, for lack of a coordinate"
        notices.append(Notice("row-without-place", message, table.file, int(table.line[~kept][0])))
    return kept


def _mended(diameter_um: Floats, kept: Mask, name: str, table: Table, notices: list[Notice]) -> Floats:
    good = (diameter_um > 0) & (diameter_um < _FARTHEST_UM)
    usual_um = np.median(diameter_um[good & kept]) if (good & kept).any() else DEFAULT_SOMA_DIAMETER_UM
    if (bad := kept & ~good).any():
        message = f"{counted(int(bad.sum()), 'cell')} with no {name!r} given a diameter of {usual_um:.3g} µm"
        notices.append(Notice("cell-without-size", message, table.file, int(table.line[bad][0])))
    return np.where(good, diameter_um, usual_um)


def _choice(
    table: Table,
    axes: list[tuple[str, ...]],
    size: tuple[str, float] | None,
    stated: str | None,
    source: Source,
) -> Notice:
    parts = [
        f"{axis} from {' and '.join(map(repr, names))}" for axis, names in zip("xyz", axes, strict=False)
    ]
    parts += [] if size is None else [f"sizes from {size[0]!r}"]
    unit = (source.units if stated is None else stated).replace("um", "µm")
    if np.any(np.asarray(source.scale) != 1):
        how = f"in {unit} times the scale" if stated in UM_PER_HEADING_UNIT else "times the scale"
    elif stated == PIXELS:
        how = "with a pixel taken as 1 µm; --scale gives its true size"
    else:
        how = (
            f"in {unit}" if stated or source.units != "um" else "taken as µm, since the headings name no unit"
        )
    return Notice("chosen-columns", f"read {', '.join(parts)}, {how}", table.file)


def _whole(values: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers as integers, since they are mostly labels."""
    is_whole = values.dtype.kind == "f" and (np.abs(values) < 2**53).all() and (values % 1 == 0).all()
    return values.astype(np.int64) if is_whole else values
