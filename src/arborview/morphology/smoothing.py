"""Diameters averaged along each branch, and filled in where they are missing."""

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.errors import require_positive
from arborview.morphology.structure import Structure
from arborview.morphology.walks import root_of


def smoothed_diameters(structure: Structure, diameter_um: Floats, window_um: float) -> Floats:
    """Each segment's diameter as the mean, by length, over a window about its middle.

    The window stops at the ends of the branch, so the step at a node, which is real, stays. A diameter of
    zero is a missing one: it has no weight, and takes the mean like any other.
    """
    require_positive("the smoothing window", window_um)
    # With all branches laid end to end on one line, a window's mean is a difference of running sums.
    rows = np.argsort(structure.branch, kind="stable")
    branch, length_um, own_um = structure.branch[rows], structure.length_um[rows], diameter_um[rows]
    line_um = np.append(0.0, np.cumsum(length_um))
    firsts = np.searchsorted(branch, np.arange(len(structure.branch_start) + 1))
    middle_um = line_um[1:] - length_um / 2
    low_um = np.maximum(middle_um - window_um / 2, line_um[firsts[branch]])
    high_um = np.minimum(middle_um + window_um / 2, line_um[firsts[branch + 1]])

    def in_window(per_um: Floats) -> Floats:
        running = np.append(0.0, np.cumsum(per_um * length_um))
        return np.interp(high_um, line_um, running) - np.interp(low_um, line_um, running)

    measured_um = in_window((own_um > 0).astype(float))
    with np.errstate(divide="ignore", invalid="ignore"):
        # Rounding keeps an even branch even, in spite of the running sums' last bits.
        mean_um = (in_window(own_um) / measured_um).round(6)
    smoothed_um = np.empty(len(rows))
    smoothed_um[rows] = np.where(measured_um > 1e-6, mean_um, own_um)
    return smoothed_um


def filled_diameters(diameter_um: Floats, parent: Ints, missing: Mask) -> Floats:
    """Fill from upstream, else from the tree's first positive diameter. A tree that has none keeps zeros."""
    origin = root_of(parent)
    known = np.flatnonzero(diameter_um > 0)
    trees, first = np.unique(origin[known], return_index=True)
    fallback_um = np.zeros(len(parent))
    fallback_um[trees] = diameter_um[known[first]]
    filled_um = diameter_um[root_of(np.where(missing, parent, -1))]
    return np.where(missing & (filled_um <= 0), fallback_um[origin], filled_um)
