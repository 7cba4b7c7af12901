"""From ids of points and of their parents to rows."""

from collections.abc import Callable

import numpy as np

from arborview.arrays import Ints
from arborview.errors import ArborviewError


def parent_rows(
    point_id: Ints,
    parent_id: Ints,
    error: Callable[[str, int], ArborviewError],
    place: Callable[[int], str],
    noun: str = "point",
) -> Ints:
    """-1 for a root. `error` makes the error for a cause and a row, and `place` says where a row is."""
    by_id = np.argsort(point_id, kind="stable")
    sorted_ids = point_id[by_id]
    repeats = np.flatnonzero(np.diff(sorted_ids) == 0)
    if len(repeats):
        first, second = by_id[repeats[0] : repeats[0] + 2]
        raise error(f"id {point_id[first]} is already used {place(first)}", second)
    rows = by_id[np.searchsorted(sorted_ids, parent_id).clip(max=len(by_id) - 1)]
    found = (point_id[rows] == parent_id) & (parent_id >= 0)
    # Some programs mark a root with 0, which is unambiguous when no point has that id.
    missing = np.flatnonzero(~found & (parent_id > 0))
    if len(missing):
        row = missing[0]
        raise error(f"{noun} {point_id[row]} has parent {parent_id[row]}, which is not in the file", row)
    return np.where(found, rows, -1)
