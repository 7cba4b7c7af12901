"""Axon stubs: what is left of an axon that was cut in the slice, or not traced."""

import numpy as np

from arborview.arrays import Floats, Mask
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import AXON

LONGEST_STUB_UM = 200.0
LARGEST_STUB_SHARE = 0.1


def has_only_stubs(cells: Morphology) -> bool:
    """Whether there is an axon, and each cell's is both short and a small share of that cell's length."""
    if not cells.has_axon:
        return False
    axon_um, is_stub = _axons(cells)
    return bool(is_stub.any() and (is_stub | (axon_um == 0)).all())


def traced_axons(cells: Morphology) -> Mask:
    """For each cell, whether it has more than a stub."""
    axon_um, is_stub = _axons(cells)
    return (axon_um > 0) & ~is_stub


def _axons(cells: Morphology) -> tuple[Floats, Mask]:
    length_um, is_filled = cells.structure.length_um, np.diff(cells.cell_offsets) > 0
    axon_um, whole_um = np.zeros((2, len(is_filled)))
    for sums_um, own_um in ((axon_um, length_um * (cells.kind == AXON)), (whole_um, length_um)):
        sums_um[is_filled] = np.add.reduceat(own_um, cells.cell_offsets[:-1][is_filled])
    return axon_um, (axon_um < LONGEST_STUB_UM) & (axon_um < LARGEST_STUB_SHARE * whole_um)
