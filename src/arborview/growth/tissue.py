"""The schematic hemisphere that synthetic callosal axons grow in: a curved cortex over white matter.

Sections are coronal: x is lateral, y dorsal and z runs through the stack. The crown of the pia is at 0.
"""

import numpy as np

from arborview.arrays import Floats
from arborview.morphology.parts import Contour

CORTEX_THICKNESS_UM = 1700.0
_PIA_RADIUS_UM = 13_000.0
_CENTRE_UM = np.array([0.0, -_PIA_RADIUS_UM, 0.0])
_OUTLINE_MARGIN_UM = 3500.0
_OUTLINE_STEP_UM = 150.0


def place(along_um: float, depth_um: float, z_um: float) -> Floats:
    """The point that lies `depth_um` under the pia, `along_um` from its crown."""
    angle = along_um / _PIA_RADIUS_UM
    return (
        _CENTRE_UM + (_PIA_RADIUS_UM - depth_um) * np.array([np.sin(angle), np.cos(angle), 0]) + (0, 0, z_um)
    )


def depth_of(xyz_um: Floats) -> Floats:
    return _PIA_RADIUS_UM - np.linalg.norm((xyz_um - _CENTRE_UM)[..., :2], axis=-1)


def along_of(xyz_um: Floats) -> Floats:
    return _PIA_RADIUS_UM * np.arctan2(xyz_um[..., 0], xyz_um[..., 1] + _PIA_RADIUS_UM)


def outward_at(xyz_um: Floats) -> Floats:
    radial: Floats = (xyz_um - _CENTRE_UM) * (1, 1, 0)
    return radial / np.linalg.norm(radial)


def outlines_around(xyz_um: Floats) -> tuple[Contour, ...]:
    """The pia and the border of the white matter, in the section at z = 0."""
    along_um = along_of(xyz_um)
    # On a fixed grid, so that the outlines of axons shown together coincide.
    first, last = (along_um.min() - _OUTLINE_MARGIN_UM, along_um.max() + _OUTLINE_MARGIN_UM)
    steps_um = _OUTLINE_STEP_UM * np.arange(first // _OUTLINE_STEP_UM, last // _OUTLINE_STEP_UM + 1)
    return tuple(
        Contour(name, np.array([place(step_um, depth_um, 0.0) for step_um in steps_um]), closed=False)
        for name, depth_um in (("Pia", 0.0), ("White matter", CORTEX_THICKNESS_UM))
    )
