"""Arrays as bytes that deflate well, without loss. docs/forests.md gives the layout."""

from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Ints

_BLOCK_ROWS = 1 << 16
_DECIMALS = (2, 3, 4, 6)
_BITS = 255


def pack(stream: IO[bytes], values: NDArray[Any]) -> None:
    for start in range(0, len(values), _BLOCK_ROWS):
        decimals, whole = _whole_numbers(values[start : start + _BLOCK_ROWS])
        steps = np.diff(whole, axis=0, prepend=0).T.ravel()
        folded = ((steps << 1) ^ (steps >> 63)).astype("<u8")
        width = max(1, (int(folded.max()).bit_length() + 7) // 8)
        stream.write(bytes([decimals, width]) + folded.view(np.uint8).reshape(-1, 8)[:, :width].T.tobytes())


def unpack(stream: IO[bytes], values: NDArray[Any]) -> None:
    """Fill `values`. Too few bytes, or too many, are a ValueError."""
    for start in range(0, len(values), _BLOCK_ROWS):
        block = values[start : start + _BLOCK_ROWS]
        decimals, width = stream.read(2)
        if not 1 <= width <= 8:
            raise ValueError("a block has no valid width")
        planes = np.zeros((block.size, 8), np.uint8)
        planes[:, :width] = (
            np.frombuffer(stream.read(width * block.size), np.uint8).reshape(width, block.size).T
        )
        folded = planes.view("<u8")[:, 0]
        steps = (folded >> 1).astype(np.int64) ^ -(folded & 1).astype(np.int64)
        whole = steps.reshape(block.shape[::-1]).cumsum(axis=-1).T
        if values.dtype.kind != "f":
            block[:] = whole
        else:
            block[:] = whole.view(np.float64) if decimals == _BITS else whole / 10.0**decimals
    if stream.read(1):
        raise ValueError("an array is longer than stated")


def _whole_numbers(block: NDArray[Any]) -> tuple[int, Ints]:
    if block.dtype.kind != "f":
        return 0, block.astype(np.int64)
    block = block.astype(np.float64)
    if np.abs(block).max() < 1e9:
        for decimals in _DECIMALS:
            whole = np.rint(block * 10.0**decimals)
            if np.array_equal(whole / 10.0**decimals, block):
                return decimals, whole.astype(np.int64)
    return _BITS, block.view(np.int64)
