"""Numbers from bytes, for the compiled scanners. The bytes must end in a zero."""

import numpy as np
from numpy.typing import NDArray

from arborview.system.jit import jit

Bytes = NDArray[np.uint8]

_PLUS, _COMMA, _MINUS, _DOT, _ZERO, _NINE, _E = b"+,-.09e"
_LOWER_CASE = 0x20
_POWERS_OF_TEN = np.array([float(f"1e{power}") for power in range(309)])
_LAST_EXACT_POWER = 22
_FULL_MANTISSA = 4 * 10**17
_EXACT_MANTISSA = 2**53
_SPLITTER = 2.0**27 + 1


def terminated(text: str) -> bytes:
    return text.encode(errors="replace") + b"\0"


@jit
def scan_number(data: Bytes, start: int, decimal_comma: bool) -> tuple[int, float, int]:
    """Its end, or `start` if there is none, its value and its decimal mark."""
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
    scale = float(_POWERS_OF_TEN[min(abs(exponent), len(_POWERS_OF_TEN) - 1)])
    value = float(mantissa) / scale if exponent < 0 else mantissa * scale
    if mantissa > _EXACT_MANTISSA and -_LAST_EXACT_POWER <= exponent < 0:
        # The mantissa was rounded before the division. Dekker's exact product tells what is left over.
        a = _SPLITTER * value - (_SPLITTER * value - value)
        b = _SPLITTER * scale - (_SPLITTER * scale - scale)
        product = value * scale
        error = (a * b - product) + a * (scale - b) + (value - a) * b + (value - a) * (scale - b)
        value += (float(mantissa - int(product)) - error) / scale
    return at, -value if data[start] == _MINUS else value, mark
