"""The exact nearest point along a set of segments."""

import numpy as np

from arborview.arrays import Floats, Ints

_ALL_PAIRS_LIMIT = 200_000


def nearest_on_segments(query_um: Floats, start_um: Floats, end_um: Floats) -> tuple[Ints, Floats, Floats]:
    """For each query: the nearest segment (the first, in a tie), the fraction along it, and the distance."""
    step_um = end_um - start_um
    query: Ints
    segment: Ints
    if len(query_um) * len(start_um) <= _ALL_PAIRS_LIMIT:
        query, segment = (index.ravel() for index in np.indices((len(query_um), len(start_um))))
    else:
        query, segment = _candidate_pairs(query_um, start_um, step_um)
    offset_um, step_um = query_um[query] - start_um[segment], step_um[segment]
    squared_length = np.maximum((step_um**2).sum(axis=1), np.finfo(float).tiny)
    fraction = np.clip((offset_um * step_um).sum(axis=1), 0, squared_length) / squared_length
    distance_um = np.linalg.norm(offset_um - fraction[:, None] * step_um, axis=1)
    ranked = np.lexsort((segment, distance_um.round(9), query))
    best = ranked[np.searchsorted(query[ranked], np.arange(len(query_um)))]
    return segment[best], fraction[best], distance_um[best]


def _candidate_pairs(query_um: Floats, start_um: Floats, step_um: Floats) -> tuple[Ints, Ints]:
    from scipy.spatial import KDTree

    # Cut into short pieces, a segment is never more than half a piece nearer than one of its midpoints.
    length_um = np.linalg.norm(step_um, axis=1)
    piece_um = max(float(length_um.mean()), 1e-6)
    pieces = np.maximum(np.ceil(length_um / piece_um), 1).astype(np.int64)
    owner = np.repeat(np.arange(len(pieces)), pieces)
    place = np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner]
    midpoints = KDTree(start_um[owner] + step_um[owner] * ((place + 0.5) / pieces[owner])[:, None])
    found = midpoints.query_ball_point(query_um, midpoints.query(query_um)[0] + 0.51 * piece_um)
    query = np.repeat(np.arange(len(query_um)), [len(indices) for indices in found])
    return query, owner[np.concatenate(found)]
