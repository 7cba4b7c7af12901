"""SWC: one point a line, as id, type, x, y, z, radius and parent id."""

import csv
import re

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.errors import ArborviewError, Notice
from arborview.morphology.tracing import Tracing

_COLUMNS = ("id", "type", "x", "y", "z", "radius", "parent")
_WHOLE_COLUMNS = [0, 1, 6]
_FEWEST_SEPARATORS = 4
_LONGEST_ROW = 10_000
_LARGEST_ID = 2**53
_LARGEST_TYPE = 2**31
_LARGEST_SIZE = 1e12
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_NO_CONTENT = " \t,;\"'\xa0"
_SPREADSHEET_ERRORS = ("N/A", "REF!", "VALUE!", "DIV/0!", "NUM!", "NAME?")
# What a header row may call each column, where the name leaves no doubt.
_COLUMN_NAMES = {"x": 2, "y": 3, "z": 4, "r": 5, "radius": 5, "type": 1, "parent": 6, "parent_id": 6}


def read_swc(text: str, file: str, um_per_unit: float = 1.0) -> Tracing:
    rows, lines, notices = _data_rows(text, file)
    _refuse_empty_cells(rows, lines, file)
    table = _parse_table(rows, lines, file)

    def refuse_any(bad: Mask, columns: list[int], fault: str) -> None:
        if bad.any():
            row, place = np.argwhere(bad)[0]
            column = columns[place]
            raise ArborviewError(f"{_COLUMNS[column]} is {table[row, column]:g}, {fault}", file, lines[row])

    whole = table[:, _WHOLE_COLUMNS]
    refuse_any(~np.isfinite(table), list(range(7)), "not a finite number")
    refuse_any(whole != np.rint(whole), _WHOLE_COLUMNS, "not a whole number")
    limits = [_LARGEST_ID, _LARGEST_TYPE, *[_LARGEST_SIZE] * 4, _LARGEST_ID]
    refuse_any(np.abs(table) >= limits, list(range(7)), "which is too large")
    point_id, kind, parent_id = whole.T.astype(np.int64)
    return Tracing(
        file=file,
        xyz_um=table[:, 2:5] * um_per_unit,
        diameter_um=2 * table[:, 5] * um_per_unit,
        parent=_parent_rows(point_id, parent_id, lines, file),
        kind=kind,
        point_id=point_id,
        line=np.array(lines),
        notices=notices,
    )


def _data_rows(text: str, file: str) -> tuple[list[str], list[int], tuple[Notice, ...]]:
    """The lines that hold points, and their numbers. Titles and a header may come before the first."""
    rows: list[str] = []
    lines: list[int] = []
    notices: list[Notice] = []
    for number, line in enumerate(text.split("\n"), 1):
        row, _, comment = line.partition("#")
        if comment.startswith(_SPREADSHEET_ERRORS):
            raise ArborviewError(f"a spreadsheet's error stands for a number: {line[:60]!r}", file, number)
        if not row.strip(_NO_CONTENT):
            continue
        if not rows and not _looks_like_point(row):
            _check_header(row, file, number)
            notices.append(
                Notice("skipped-line", f"skipped as a heading: {row.strip()[:40]!r}", file, number)
            )
            continue
        rows.append(row)
        lines.append(number)
    if not rows:
        raise ArborviewError(f"no points found; an SWC line holds {', '.join(_COLUMNS)}", file)
    return rows, lines, tuple(notices[:1])


def _looks_like_point(row: str) -> bool:
    """Mostly numbers, so that a damaged first point is reported and not skipped as a title."""
    fields = _fields(row)[: len(_COLUMNS)]
    return 2 * sum(bool(_NUMBER.fullmatch(field)) for field in fields) > len(fields)


def _check_header(row: str, file: str, line: int) -> None:
    names = [field.casefold() for field in _fields(row)]
    if len(names) < len(_COLUMNS) or not {"x", "y", "z"} <= set(names):
        return
    misplaced = any(_COLUMN_NAMES.get(name, place) != place for place, name in enumerate(names[:7]))
    if misplaced or names[2:5] != ["x", "y", "z"] or names[5].startswith("diam"):
        raise ArborviewError(f"the header's columns are not SWC's: {', '.join(_COLUMNS)}", file, line)


def _fields(row: str) -> list[str]:
    """Split at semicolons, else at blanks, else at commas. A comma left inside a field is a decimal one."""
    row = row.replace("\N{MINUS SIGN}", "-")
    if row.count(";") >= _FEWEST_SEPARATORS:
        fields = row.split(";")
    elif row.count("\t") >= len(_COLUMNS) - 1:
        fields = [field for field in row.split("\t") if field.strip()]
    else:
        fields = row.split()
        if row.count(",") >= _FEWEST_SEPARATORS and not all(map(_NUMBER.fullmatch, fields[:7])):
            fields = next(csv.reader([row[:_LONGEST_ROW]], skipinitialspace=True))
    return [field.strip().strip("\"'") for field in fields]


def _refuse_empty_cells(rows: list[str], lines: list[int], file: str) -> None:
    """In a table of tabs with extra columns, an empty cell would pull later values into its place."""
    tabs = rows[0].count("\t")
    if tabs < len(_COLUMNS) or any(row.count("\t") != tabs for row in rows):
        return
    empty = np.array([[not cell.strip() for cell in row.split("\t")] for row in rows])
    # A column that is empty throughout is only spacing.
    gaps = np.argwhere(empty[:, ~empty.all(axis=0)][:, : len(_COLUMNS)])
    if len(gaps):
        row, column = gaps[0]
        raise ArborviewError(f"{_COLUMNS[column]} is empty", file, lines[row])


def _parse_table(rows: list[str], lines: list[int], file: str) -> Floats:
    try:
        return np.loadtxt(rows, usecols=range(len(_COLUMNS)), ndmin=2, comments=None)
    except ValueError:
        return np.array([_parse_row(row, file, line) for row, line in zip(rows, lines, strict=True)])


def _parse_row(row: str, file: str, line: int) -> list[float]:
    fields = _fields(row)
    if len(fields) < len(_COLUMNS):
        cause = f"expected 7 columns ({', '.join(_COLUMNS)}), found {len(fields)}: {row.strip()[:60]!r}"
        raise ArborviewError(cause, file, line)
    if len(fields) > len(_COLUMNS) and "." not in row and len(row.split(",")) == len(fields):
        raise ArborviewError(
            "commas may be both separators and decimal marks here; use semicolons", file, line
        )
    for column, field in zip(_COLUMNS, fields, strict=False):
        if not _NUMBER.fullmatch(field):
            raise ArborviewError(f"{column} is {field[:30]!r}, not a number", file, line)
        if "," in field and any("." in other for other in fields[:7]):
            raise ArborviewError(f"{column} is {field!r}, but this line also has decimal points", file, line)
    return [float(field.replace(",", ".")) for field in fields[: len(_COLUMNS)]]


def _parent_rows(point_id: Ints, parent_id: Ints, lines: list[int], file: str) -> Ints:
    by_id = np.argsort(point_id, kind="stable")
    sorted_ids = point_id[by_id]
    repeats = np.flatnonzero(np.diff(sorted_ids) == 0)
    if len(repeats):
        first, second = by_id[repeats[0] : repeats[0] + 2]
        raise ArborviewError(
            f"id {point_id[first]} is already used on line {lines[first]}", file, lines[second]
        )
    rows = by_id[np.searchsorted(sorted_ids, parent_id).clip(max=len(by_id) - 1)]
    found = (point_id[rows] == parent_id) & (parent_id >= 0)
    # Some programs mark a root with 0, which is unambiguous when no point has that id.
    missing = np.flatnonzero(~found & (parent_id > 0))
    if len(missing):
        row = missing[0]
        cause = f"point {point_id[row]} has parent {parent_id[row]}, which is not in the file"
        raise ArborviewError(cause, file, lines[row])
    return np.where(found, rows, -1)
