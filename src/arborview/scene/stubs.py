"""Axon stubs: what is left of an axon that was cut in the slice, or not traced."""

import numpy as np

from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import AXON

LONGEST_STUB_UM = 200.0
LARGEST_STUB_SHARE = 0.1


def has_only_stubs(cells: Morphology) -> bool:
    """Whether there is an axon, and each cell's is both short and a small share of that cell's length."""
    if not cells.has_axon:
        return False
    length_um, firsts = cells.structure.length_um, np.unique(cells.cell_offsets)[:-1]
    axon_um, whole_um = (
        np.add.reduceat(own, firsts) for own in (length_um * (cells.kind == AXON), length_um)
    )
    is_stub = (axon_um < LONGEST_STUB_UM) & (axon_um < LARGEST_STUB_SHARE * whole_um)
    return bool(is_stub.any() and (is_stub | (axon_um == 0)).all())
