"""Which points an edit applies to."""

import numpy as np

from arborview.arrays import Ints, Mask
from arborview.errors import ArborviewError
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import SOMA
from arborview.morphology.selection import PointIds, file_of, rows_with_ids


def neurite_rows(morphology: Morphology, ids: PointIds | None) -> Ints:
    rows = np.empty(0, np.int64) if ids is None else rows_with_ids(morphology, ids)
    for row in rows[morphology.kind[rows] == SOMA]:
        cause = f"point {morphology.point_id[row]} is part of a soma; choose one on an axon or a dendrite"
        raise ArborviewError(cause, file_of(morphology, row))
    return rows


def neurite_row(morphology: Morphology, point: PointIds) -> int:
    rows = neurite_rows(morphology, point)
    if len(rows) != 1:
        raise ArborviewError(f"one point is needed here, not {len(rows)}")
    return int(rows[0])


def in_branches(morphology: Morphology, rows: Ints) -> Mask:
    branch = morphology.structure.branch
    return np.isin(branch, branch[rows])
