"""Where to put things: boxes in rows, and a cloud of points in a box."""

import numpy as np

from arborview.arrays import Floats, Mask

MOST_IN_A_LONE_ROW = 6
_GAP_SHARE = 0.1
_ASPECT = 16 / 9
_MOST_SITES_TRIED = 500
_CENTRING_STEPS = 8


def row_places_um(boxes_um: Floats, gap_um: float | None) -> Floats:
    """Where each box's own origin goes: left to right, level within a row, and the first at zero.

    `boxes_um` holds each one's lower left and upper right corner.
    """
    low_um, high_um = boxes_um[:, 0], boxes_um[:, 1]
    sizes_um = high_um - low_um
    gap_um = gap_um or _GAP_SHARE * float(np.median(sizes_um.max(axis=1)))
    count, (width_um, height_um) = len(boxes_um), sizes_um.mean(axis=0) + gap_um
    # So many rows make the whole about as wide as a screen.
    rows = (
        round(np.sqrt(count * width_um / (_ASPECT * (height_um or 1)))) if count > MOST_IN_A_LONE_ROW else 1
    )
    places_um, top_um = np.zeros((count, 2)), 0.0
    for row in np.array_split(np.arange(count), min(max(rows, 1), count)):
        places_um[row, 0] = np.cumsum(sizes_um[row, 0] + gap_um) - high_um[row, 0]
        places_um[row, 1] = level_um = top_um - high_um[row, 1].max()
        top_um = level_um + low_um[row, 1].min() - gap_um
    return places_um - places_um[0]


def densest_middle_um(sites_um: Floats, size_um: Floats) -> Floats:
    """The middle of the sites that a box of this size holds, about where it holds the most.

    The mean of all would lie in the empty space between two tufts.
    """
    from scipy.spatial.distance import cdist

    def within(middles: Floats, sites: Floats, reach: float) -> Mask:
        return np.asarray(cdist(middles, sites, "chebyshev") <= reach + 1e-9)

    scaled = sites_um / (size_um / 2)
    some = scaled[:: len(scaled) // _MOST_SITES_TRIED + 1]
    # A tuft that just fits the box may have no site near its middle.
    neighbours = within(some, some, 2)
    tried = np.vstack([some, neighbours @ some / neighbours.sum(axis=1, keepdims=True)])
    middle = tried[within(tried, some, 1).sum(axis=1).argmax()]
    for _ in range(_CENTRING_STEPS):
        middle = scaled[within(middle[None], scaled, 1)[0]].mean(axis=0)
    return np.asarray(middle * size_um / 2)
