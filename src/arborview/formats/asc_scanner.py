"""Neurolucida text as tokens and an array of points, in one compiled pass over its bytes."""

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats, Ints
from arborview.morphology.compiled import compiled

POINTS, OPEN, CLOSE, STRING, WORD, UNCLOSED_STRING, TOO_DEEP = range(7)

_Bytes = NDArray[np.uint8]
_NEWLINE, _BLANK, _QUOTE, _LEFT, _RIGHT, _PLUS, _COMMA, _MINUS, _DOT = b'\n "()+,-.'
_ZERO, _NINE, _SEMICOLON, _LESS, _MORE, _BAR, _E = b"09;<>|e"
_LOWER_CASE = 0x20
_ENDS_WORD = np.array([byte <= _BLANK or byte in b'()<>|";,' for byte in range(256)])
_POWERS_OF_TEN = 10.0 ** np.arange(309)
_FULL_MANTISSA = 10**17


@compiled
def scan(data: _Bytes, deepest: int, tokens: Ints, points: Floats, spans: Ints) -> tuple[int, int]:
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


@compiled
def _point(data: _Bytes, start: int, values: Floats) -> tuple[int, int, int]:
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
            end, value, mark = _number(data, at, not commas_separate)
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


@compiled
def _number(data: _Bytes, start: int, decimal_comma: bool) -> tuple[int, float, int]:
    """Its end, or `start` if there is none, its value and its decimal mark. Exact up to 15 digits."""
    at = start + (data[start] == _MINUS or data[start] == _PLUS)
    mantissa = exponent = digits = mark = 0
    while True:
        byte = int(data[at])
        if _ZERO <= byte <= _NINE:
            digits += 1
            if mantissa < _FULL_MANTISSA:
                mantissa = 10 * mantissa + byte - _ZERO
                exponent -= mark != 0
            else:
                exponent += mark == 0
        elif mark == 0 and (
            byte == _DOT or (byte == _COMMA and decimal_comma and _ZERO <= data[at + 1] <= _NINE)
        ):
            mark = byte
        else:
            break
        at += 1
    if digits == 0:
        return start, 0.0, 0
    if data[at] | _LOWER_CASE == _E:
        end = first = at + 1 + (data[at + 1] == _MINUS or data[at + 1] == _PLUS)
        power = 0
        while _ZERO <= data[end] <= _NINE:
            power, end = min(10 * power + int(data[end]) - _ZERO, 9999), end + 1
        if end > first:
            exponent, at = exponent + (-power if data[at + 1] == _MINUS else power), end
    scale = _POWERS_OF_TEN[min(abs(exponent), len(_POWERS_OF_TEN) - 1)]
    value = mantissa / scale if exponent < 0 else mantissa * scale
    return at, -value if data[start] == _MINUS else value, mark
