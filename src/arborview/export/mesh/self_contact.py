"""Where to cut a tube so that it never passes through itself, which a union cannot mend."""

import numpy as np

from arborview.arrays import Floats, Mask, unit_vectors
from arborview.compile.geometry.capsules import RADIUS, XYZ
from arborview.system.jit import jit

_MITRE_SHARE = 0.35
"""Of a capsule's length, that the mitre at either end may take. Two of 0.5 would meet."""
_LONGEST_RUN = 256


def cuts_against_contact(capsules: Floats, opens: Mask) -> Mask:
    """`opens`, and the further capsules that must start a tube."""
    step_um = capsules[:, 1, XYZ] - capsules[:, 0, XYZ]
    length_um, along = np.linalg.norm(step_um, axis=1), unit_vectors(step_um)
    cosine = np.clip((along * np.roll(along, 1, axis=0)).sum(axis=1), 0, 1)
    mitre_um = capsules[:, 0, RADIUS] * np.sqrt((1 - cosine) / (1 + cosine))
    folds = mitre_um > _MITRE_SHARE * np.minimum(length_um, np.roll(length_um, 1))
    return _without_returns(along, opens | folds)


@jit
def _without_returns(along: Floats, opens: Mask) -> Mask:
    """A tube cannot come back to itself while no two of its directions are over 90° apart."""
    first = 0
    for row in range(len(along)):
        x, y, z = along[row]
        opens[row] |= row - first >= _LONGEST_RUN
        for earlier in range(first, row):
            opens[row] |= x * along[earlier, 0] + y * along[earlier, 1] + z * along[earlier, 2] < -1e-6
        if opens[row]:
            first = row
    return opens
