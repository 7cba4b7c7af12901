"""Neurolucida text as tokens and an array of points, in one compiled pass over its bytes."""

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.formats.number_scanner import Bytes, scan_number
from arborview.system.jit import jit

POINTS, OPEN, CLOSE, STRING, WORD, UNCLOSED_STRING, TOO_DEEP = range(7)

_NEWLINE, _BLANK, _QUOTE, _LEFT, _RIGHT, _COMMA, _DOT, _SEMICOLON, _LESS, _MORE, _BAR = b'\n "(),.;<>|'
_ENDS_WORD = np.array([byte <= _BLANK or byte in b'()<>|";,' for byte in range(256)])


@jit
def scan(data: Bytes, deepest: int, tokens: Ints, points: Floats, spans: Ints) -> tuple[int, int]:
    """Fill the arrays, and return how many tokens and points there are. `data` must end in a zero.

    A token is its kind, start and end; for a run of points, the last two are rows of `points`. A point's
    span is its place in the text, and the start and end of its section tag. What an array has no room for
    is only counted.
    """
    token_count = point_count = depth = at = 0
    in_run = False
    values = np.zeros(5)
    while data[at] != 0:
        byte, start = data[at], at
        at += 1
        if byte <= _BLANK or byte == _COMMA:
            continue
        if byte == _SEMICOLON:
            while data[at] != _NEWLINE and data[at] != 0:
                at += 1
            continue
        kind = WORD
        if byte == _LEFT:
            end, tag_start, tag_end = _point(data, at, values)
            if end > 0:
                if point_count < len(points):
                    for column in range(4):
                        points[point_count, column] = values[column]
                    spans[point_count, 0], spans[point_count, 1] = start, tag_start
                    spans[point_count, 2] = tag_end
                token_count += not in_run
                if token_count <= len(tokens):
                    if not in_run:
                        tokens[token_count - 1, 0], tokens[token_count - 1, 1] = POINTS, point_count
                    tokens[token_count - 1, 2] = point_count + 1
                point_count, at, in_run = point_count + 1, end, True
                continue
        if byte in (_LEFT, _LESS):
            depth += 1
            kind = OPEN if depth <= deepest else TOO_DEEP
        elif byte in (_RIGHT, _MORE):
            kind, depth = CLOSE, depth - 1
        elif byte == _QUOTE:
            while data[at] != _QUOTE and data[at] != 0:
                at += 1
            kind = STRING if data[at] == _QUOTE else UNCLOSED_STRING
            at += 1
        elif byte != _BAR:
            while not _ENDS_WORD[data[at]]:
                at += 1
        if token_count < len(tokens):
            tokens[token_count, 0], tokens[token_count, 1], tokens[token_count, 2] = kind, start, at
        token_count, in_run = token_count + 1, False
        if kind >= UNCLOSED_STRING:
            break
    return token_count, point_count


@jit
def _point(data: Bytes, start: int, values: Floats) -> tuple[int, int, int]:
    """Read 'x y z diameter tag)'. Return its end, or 0 if it is no point, and the tag's start and end.

    A comma between digits is a decimal mark if blanks set the numbers apart, and otherwise a separator.
    """
    for commas_separate in (False, True):
        at, count, marks, tag_start, tag_end = start, 0, 0, 0, 0
        values[3] = 0.0
        while True:
            gap_start, commas = at, 0
            while 0 < data[at] <= _BLANK or data[at] == _COMMA:
                commas += data[at] == _COMMA
                at += 1
            if data[at] == _RIGHT:
                if count >= 3 and commas == 0 and marks != _COMMA + _DOT:
                    return at + 1, tag_start, tag_end
                break
            well_parted = commas == 1 if commas_separate else commas <= 1 and 0 < data[at - 1] <= _BLANK
            if tag_end or (count > 0 and (at == gap_start or not well_parted)) or (count == 0 and commas):
                break
            end, value, mark = scan_number(data, at, not commas_separate)
            if end > at and count < 4:
                values[count], count, at = value, count + 1, end
                if mark and marks != mark:
                    marks = mark if marks == 0 else _COMMA + _DOT
                continue
            tag_start = at
            while not _ENDS_WORD[data[at]]:
                at += 1
            tag_end = at
            if count < 3 or tag_end == tag_start:
                break
    return 0, 0, 0
