"""The fast way through ordinary SWC: plain numbers between blanks, and comments."""

import re

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.formats.number_scanner import Bytes, scan_number, terminated
from arborview.formats.tables.delimited import SPREADSHEET_ERRORS
from arborview.system.jit import jit

_TAB, _NEWLINE, _BLANK, _HASH = b"\t\n #"
_SPREADSHEET_ERROR = re.compile("|".join(map(re.escape, SPREADSHEET_ERRORS)))


def plain_rows(text: str, width: int) -> tuple[Floats, Ints] | None:
    """The first `width` numbers of each line, and the lines' numbers. None if any needs a closer look."""
    if _SPREADSHEET_ERROR.search(text):  # It would pass for a comment.
        return None
    data = terminated(text)
    room = min(data.count(b"\n"), len(data) // (2 * width)) + 1
    table, lines = np.empty((room, width)), np.empty(room, np.int64)
    count = _scan(np.frombuffer(data, np.uint8), table, lines)
    return (table[:count], lines[:count]) if count else None


@jit
def _scan(data: Bytes, table: Floats, lines: Ints) -> int:
    at = count = line = 0
    while data[at] != 0:
        line += 1
        for column in range(table.shape[1]):
            tabs = int(column == 0)
            while data[at] == _BLANK or data[at] == _TAB:
                tabs += data[at] == _TAB
                at += 1
            if column == 0 and (data[at] == _NEWLINE or data[at] == _HASH or data[at] == 0):
                break
            end, value, _ = scan_number(data, at, False)
            # Two tabs may enclose an empty cell.
            if end == at or tabs > 1 or (data[end] > _BLANK and data[end] != _HASH):
                return 0
            table[count, column], lines[count], at = value, line, end
            count += column == table.shape[1] - 1
        while data[at] != _NEWLINE and data[at] != 0:
            at += 1
        at += data[at] == _NEWLINE
    return count
