"""The exact nearest point along a set of segments."""

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.system.jit import jit

_SEGMENTS_A_BOX = 8
_TIE_UM = 1e-9


def nearest_on_segments(query_um: Floats, start_um: Floats, end_um: Floats) -> tuple[Ints, Floats, Floats]:
    """For each query: the nearest segment (the first, in a tie), the fraction along it, and the distance.

    Segments that follow one another in a tree lie together, so they are searched as nested boxes of runs.
    """
    query_um, start_um, end_um = (
        np.array(xyz_um, float, order="C") for xyz_um in (query_um, start_um, end_um)
    )
    leaves = 1 << (max(len(start_um) - 1, 0) // _SEGMENTS_A_BOX).bit_length()
    # Box n holds boxes 2n and 2n + 1.
    low_um, high_um = np.full((2 * leaves, 3), np.inf), np.full((2 * leaves, 3), -np.inf)
    _fit_boxes(start_um, end_um, low_um, high_um)
    segment, fraction = np.zeros(len(query_um), np.int64), np.zeros(len(query_um))
    distance_um, waiting = np.full(len(query_um), np.inf), np.empty(64, np.int64)
    _search(query_um, start_um, end_um, low_um, high_um, waiting, segment, fraction, distance_um)
    return segment, fraction, distance_um


@jit
def _fit_boxes(start_um: Floats, end_um: Floats, low_um: Floats, high_um: Floats) -> None:
    leaves = len(low_um) // 2
    for segment in range(len(start_um)):
        box = leaves + segment // _SEGMENTS_A_BOX
        for axis in range(3):
            low_um[box, axis] = min(low_um[box, axis], start_um[segment, axis], end_um[segment, axis])
            high_um[box, axis] = max(high_um[box, axis], start_um[segment, axis], end_um[segment, axis])
    for box in range(leaves - 1, 0, -1):
        for axis in range(3):
            low_um[box, axis] = min(low_um[2 * box, axis], low_um[2 * box + 1, axis])
            high_um[box, axis] = max(high_um[2 * box, axis], high_um[2 * box + 1, axis])


@jit
def _search(
    query_um: Floats,
    start_um: Floats,
    end_um: Floats,
    low_um: Floats,
    high_um: Floats,
    waiting: Ints,
    nearest: Ints,
    fraction: Floats,
    distance_um: Floats,
) -> None:
    leaves = len(low_um) // 2

    def squared_gap(query: int, box: int) -> float:
        total = 0.0
        for axis in range(3):
            place_um = query_um[query, axis]
            total += max(low_um[box, axis] - place_um, place_um - high_um[box, axis], 0.0) ** 2
        return total

    for query in range(len(query_um)):
        waiting[0], count = 1, 1
        while count:
            count -= 1
            box = waiting[count]
            if squared_gap(query, box) > (distance_um[query] + _TIE_UM) ** 2:
                continue
            if box < leaves:
                right_first = squared_gap(query, 2 * box + 1) < squared_gap(query, 2 * box)
                waiting[count], waiting[count + 1] = 2 * box + 1 - right_first, 2 * box + right_first
                count += 2
                continue
            first = (box - leaves) * _SEGMENTS_A_BOX
            for segment in range(first, min(first + _SEGMENTS_A_BOX, len(start_um))):
                along = squared_length = squared = 0.0
                for axis in range(3):
                    step_um = end_um[segment, axis] - start_um[segment, axis]
                    along += (query_um[query, axis] - start_um[segment, axis]) * step_um
                    squared_length += step_um**2
                along = min(along, squared_length) / squared_length if along > 0 else 0.0
                for axis in range(3):
                    step_um = end_um[segment, axis] - start_um[segment, axis]
                    squared += (query_um[query, axis] - start_um[segment, axis] - along * step_um) ** 2
                gain_um = distance_um[query] - np.sqrt(squared)
                if gain_um > _TIE_UM or (gain_um >= -_TIE_UM and segment < nearest[query]):
                    nearest[query], fraction[query], distance_um[query] = segment, along, np.sqrt(squared)
