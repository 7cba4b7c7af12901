"""How large an input may be. Each limit is far above any real file."""

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import ArborviewError

LARGEST_FILE_BYTES = 1 << 30
DEEPEST_NESTING = 100_000
LARGEST_SIZE = 1e12
"""Of a coordinate or a diameter, in the file's units."""
LONGEST_HOC_RUN_S = 120

TOO_DEEP = f"the nesting is over {DEEPEST_NESTING:,} levels deep, which is the limit"


def require_readable_size(size_bytes: int, file: str) -> None:
    if size_bytes > LARGEST_FILE_BYTES:
        raise ArborviewError(f"the file is over {LARGEST_FILE_BYTES >> 20:,} MB, which is the limit", file)


def first_unusable(points: Floats) -> tuple[int, str] | None:
    """Among rows of x, y, z and diameter, the first with a value that cannot be, and what is wrong."""
    usable = np.abs(points) < LARGEST_SIZE
    if usable.all():
        return None
    row, column = np.argwhere(~usable)[0]
    value = points[row, column]
    fault = "which is too large" if np.isfinite(value) else "not a finite number"
    return int(row), f"{('x', 'y', 'z', 'the diameter')[column]} is {value:g}, {fault}"


def require_usable(points: Floats, file: str, lines: Ints | list[int]) -> None:
    if found := first_unusable(points):
        raise ArborviewError(found[1], file, int(lines[found[0]]))
