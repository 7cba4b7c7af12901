"""Arrival times from each segment's velocity."""

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.conduction.spike_times import SpikeTimes
from arborview.conduction.starts import Starts
from arborview.morphology.arbor import Morphology
from arborview.system.jit import jit


def propagate(
    morphology: Morphology, um_per_ms: Floats, starts: Starts, node_delay_ms: Floats | None = None
) -> SpikeTimes:
    """The train's first spike."""
    structure, count = morphology.structure, len(morphology)
    delay_ms = np.zeros(count) if node_delay_ms is None else node_delay_ms
    arrival_ms, segment_ms = np.full(count, np.nan), np.empty((count, 2))
    arrival_ms[starts.points] = starts.delays_ms + starts.train_ms[0]
    _propagate(
        structure.tree_parent,
        structure.length_um,
        um_per_ms,
        delay_ms,
        starts.backward,
        arrival_ms,
        segment_ms,
    )
    return SpikeTimes(arrival_ms=arrival_ms, segment_ms=segment_ms)


@jit
def _propagate(
    parent: Ints,
    length_um: Floats,
    um_per_ms: Floats,
    node_delay_ms: Floats,
    backward: Mask,
    arrival_ms: Floats,
    segment_ms: Floats,
) -> None:
    """Fill in `arrival_ms`, which holds the starts, and `segment_ms`: first towards the origin, then away."""

    def crossing_ms(point: int) -> float:
        if length_um[point] == 0:
            return 0.0
        return float(length_um[point] / um_per_ms[point])

    for point in range(len(parent) - 1, -1, -1):
        if backward[point]:
            segment_ms[point, 1] = arrival_ms[point] + node_delay_ms[point]
            segment_ms[point, 0] = segment_ms[point, 1] + crossing_ms(point)
            arrival_ms[parent[point]] = segment_ms[point, 0]
    for point in range(len(parent)):
        above = parent[point]
        if above < 0:
            segment_ms[point, 0] = segment_ms[point, 1] = arrival_ms[point]
        elif not backward[point]:
            segment_ms[point, 0] = arrival_ms[above] + node_delay_ms[above]
            segment_ms[point, 1] = segment_ms[point, 0] + crossing_ms(point)
            if np.isnan(arrival_ms[point]):
                arrival_ms[point] = segment_ms[point, 1]
