"""SWC: one point a line, as id, type, x, y, z, radius and parent id."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from arborview.arrays import Floats, Mask
from arborview.errors import ArborviewError, Notice
from arborview.formats import delimited
from arborview.formats.delimited import cells_of
from arborview.formats.limits import LARGEST_SIZE
from arborview.formats.links import parent_rows
from arborview.morphology.tracing import Tracing

_COLUMNS = ("id", "type", "x", "y", "z", "radius", "parent")
_WHOLE_COLUMNS = [0, 1, 6]
_LARGEST_ID = 2**53
_LARGEST_TYPE = 2**31
_MOST_TITLE_ROWS = 1000
_ROWS_TO_JUDGE_BY = 300
# What a header may call each column, in lower case and without punctuation or a unit.
_NAMES = {
    "id": r"id|n|no|i|index|(point|node|sample|treenode)(no|id|number|index)?",
    "type": r"t|label|tag|(swc|node|point)?type(id)?|structure(id|identifier|type)?|compartment",
    **{axis: rf"(pos|position|coord)?{axis}(pos|position|coord|coordinate)?" for axis in "xyz"},
    "radius": r"r|rad|radius|radii",
    "diameter": r"d|diam|diameter",
    "parent": r"p|pid|parent(id|no|number|index|node|sample|nodeid)?",
}
_UNIT = re.compile(r"[(\[].*|[_ ]([uµμnm]m|px)$")
_ONLY_A_UNIT = re.compile(r"[(\[][^\W\d]{2,7}[)\]]")
_COMMENT = re.compile("#(?!" + "|".join(re.escape(error[1:]) for error in delimited.SPREADSHEET_ERRORS) + ")")
_WHOLE_LINE_IN_A_CELL = re.compile(
    r'"((?:[^"\s]++\s++){6}[^"]*+)"|(\s*+(?:[^\s,;]++\s++){6}[^\s,;]++)[,;](?!\d)'
)


@dataclass(frozen=True)
class _Layout:
    places: tuple[int, ...] = tuple(range(len(_COLUMNS)))
    """Where each of SWC's columns is."""
    gives_diameters: bool = False
    width: int | None = None
    """The number of columns, if a header tells it."""

    @property
    def is_standard(self) -> bool:
        return self.places == _Layout().places and not self.gives_diameters


def read_swc(text: str, file: str) -> Tracing:
    rows, lines, comments = delimited.content_rows(text.split("\n"))
    first = next((row for row, text in enumerate(rows[:_MOST_TITLE_ROWS]) if _is_point(text)), None)
    if first is None:
        raise ArborviewError(f"no points found; an SWC line holds {', '.join(_COLUMNS)}", file)
    layout, notices, header = None, [], None
    for title, line in zip(rows[:first], lines, strict=False):
        if found := _layout(title, file, line):
            layout, header = found, title
        elif not notices and not title.startswith("sep="):
            notices.append(
                Notice("skipped-line", f"skipped as a heading: {title.strip()[:40]!r}", file, line)
            )
    rows, lines = delimited.without_header(rows[first:], lines[first:], header)
    if layout is None:
        for line, comment in comments:
            # A comment may be out of date, so its order counts only if the points bear it out.
            with suppress(ArborviewError):
                found = _layout(comment.strip('#" \t'), file, line) if line < lines[0] else None
                if found and not found.is_standard and found.width == len(cells_of(rows[0])):
                    notice = Notice(
                        "column-order", "the columns are read as this comment names them", file, line
                    )
                    return replace(_tracing(rows, lines, found, file), notices=(*notices, notice))
    return replace(_tracing(rows, lines, layout or _Layout(), file), notices=tuple(notices))


def is_swc(text: str) -> bool:
    """Whether the start of a table is SWC, by its header or else by its ids and parents."""
    rows = delimited.content_rows(text.split("\n")[:-1] or [text])[0][:_ROWS_TO_JUDGE_BY]
    points = [cells_of(_unwrapped(row)) for row in rows if _is_point(row)]
    for row in rows:
        if _is_point(row):
            break
        roles = _roles(row)
        if "x" in roles and "y" in roles:
            return "parent" in roles
    if not points or not delimited.mostly_numbers(points[0][:7]) or len(points[0]) < len(_COLUMNS):
        return False
    whole = re.compile(r"[-+]?\d+([.,]0*(e\+\d+)?|[.,]\d+e\+\d+)?")
    fitting = [
        len(cells) >= 7 and all(whole.fullmatch(cells[at]) for at in _WHOLE_COLUMNS) for cells in points
    ]
    ids = {cells[0] for cells in points}
    linked = [cells[6] in ids or cells[6].startswith("-") for cells in points if len(cells) >= 7]
    return 2 * sum(fitting) > len(fitting) and any(linked)


def _is_point(row: str) -> bool:
    """Mostly numbers, so that a damaged first point is reported and not skipped as a title."""
    cells = cells_of(_unwrapped(row))[: len(_COLUMNS)]
    return delimited.mostly_numbers(cells) and sum(map(bool, cells)) > 2


def _unwrapped(row: str) -> str:
    """Without a comment, and without what a spreadsheet adds when it holds each line in one cell."""
    if "#" in row:
        row = _COMMENT.split(row, maxsplit=1)[0]
    whole = _WHOLE_LINE_IN_A_CELL.match(row)
    return (whole[1] or whole[2]) if whole else row


def _roles(header: str) -> list[str | None]:
    cells = re.split(r"[,;\t|]" if re.search(r"[,;\t|]", header) else " ", header[:2000])
    if not re.search(r"[,;|]", header):  # Blanks and tabs may be repeated.
        cells = [cell for place, cell in enumerate(cells) if cell.strip() or (place == 0 and "\t" in header)]
    names = [
        re.sub(r"[\W_]", "", _UNIT.sub("", cell.strip("\"' ").casefold()))
        for cell in cells
        if not _ONLY_A_UNIT.fullmatch(cell)
    ]
    return [next((role for role in _NAMES if re.fullmatch(_NAMES[role], name)), None) for name in names]


def _layout(header: str, file: str, line: int) -> _Layout | None:
    """None if the line is no header."""
    roles = _roles(header)
    if len(roles) < len(_COLUMNS) - 1 or not {"x", "y", "z"} <= set(roles):
        return None
    gives_diameters = "radius" not in roles and "diameter" in roles
    wanted = ["diameter" if column == "radius" and gives_diameters else column for column in _COLUMNS]
    # Where two columns could be the id, as with a table's own index, the later is the point's.
    known = {role: roles.index(role) for role in wanted if role in roles}
    if roles.count("id") > 1 and roles[:2] == ["id", "id"]:
        known["id"] = 1
    if len(roles) >= len(_COLUMNS) and all(
        wanted[place : place + 1] == [role] for role, place in known.items()
    ):
        return _Layout(gives_diameters=gives_diameters, width=len(roles))
    if missing := [role for role in wanted if role not in known]:
        cause = f"the header names no {missing[0]} column; SWC has {', '.join(_COLUMNS)}"
        raise ArborviewError(cause, file, line)
    return _Layout(tuple(known[role] for role in wanted), gives_diameters, len(roles))


def _tracing(rows: list[str], lines: list[int], layout: _Layout, file: str) -> Tracing:
    table = _plain_table(rows, layout)
    if table is None:
        table = _any_table(rows, lines, layout, file)

    def refuse_any(bad: Mask, columns: list[int], fault: str) -> None:
        if bad.any():
            row, place = np.argwhere(bad)[0]
            column = columns[place]
            raise ArborviewError(f"{_COLUMNS[column]} is {table[row, column]:g}, {fault}", file, lines[row])

    whole = table[:, _WHOLE_COLUMNS]
    refuse_any(~np.isfinite(table), list(range(7)), "not a finite number")
    refuse_any(whole != np.rint(whole), _WHOLE_COLUMNS, "not a whole number")
    limits = [_LARGEST_ID, _LARGEST_TYPE, *[LARGEST_SIZE] * 4, _LARGEST_ID]
    refuse_any(np.abs(table) >= limits, list(range(7)), "which is too large")
    point_id, kind, parent_id = whole.T.astype(np.int64)
    return Tracing(
        file=file,
        xyz_um=table[:, 2:5],
        diameter_um=table[:, 5] * (1 if layout.gives_diameters else 2),
        parent=parent_rows(
            point_id,
            parent_id,
            lambda cause, row: ArborviewError(cause, file, lines[row]),
            lambda row: f"on line {lines[row]}",
        ),
        kind=kind,
        point_id=point_id,
        line=np.array(lines),
    )


def _plain_table(rows: list[str], layout: _Layout) -> Floats | None:
    """The fast way, for plain numbers between blanks. Tabs around an empty cell need a closer look."""
    joined = "\n".join(rows)
    if "\t" in joined and (re.search(r"\t *\t", joined) or "\n\t" in joined or joined[0] == "\t"):
        return None
    with suppress(ValueError):
        table = np.loadtxt(rows, usecols=layout.places, ndmin=2)
        return table if len(table) == len(rows) else None
    return None


def _any_table(rows: list[str], lines: list[int], layout: _Layout, file: str) -> Floats:
    rows = [_unwrapped(row) for row in rows]
    delimiter = delimited.find_delimiter(rows)
    table = delimited.split_rows(rows, delimiter)
    if layout.is_standard:  # A column that is empty throughout is only spacing.
        filled = [any(column) for column in zip_longest(*table, fillvalue="")]
        if not all(filled[: len(_COLUMNS)]) and sum(filled) >= len(_COLUMNS):
            table = [[cell for cell, keep in zip(cells, filled, strict=False) if keep] for cells in table]
    needed = max(layout.places) + 1
    has_points = any("." in row for row in rows)
    for index, (row, line) in enumerate(zip(rows, lines, strict=True)):
        if len(table[index]) < needed:  # Lines added by hand may have other separators.
            table[index] = cells_of(row)
        cells = table[index]
        if len(cells) < needed:
            cause = f"expected {needed} columns ({', '.join(_COLUMNS)}), found {len(cells)}"
            raise ArborviewError(f"{cause}: {row.strip()[:60]!r}", file, line)
        extra = cells[layout.width or needed :]
        if delimiter == "," and not has_points and '"' not in row and any(map(delimited.is_number, extra)):
            cause = "commas may be both separators and decimal marks here; use semicolons"
            raise ArborviewError(cause, file, line)
    columns = [[cells[place] for cells in table] for place in layout.places]
    # No program writes SWC with marks for thousands and no decimals.
    decimal_mark = delimited.find_decimal_mark(columns, file, lines, commas_are_decimal=not has_points)
    return delimited.number_table(_COLUMNS, columns, decimal_mark, file, lines)
