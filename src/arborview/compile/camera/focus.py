"""The depth on which a lens would be focused."""

import numpy as np

from arborview.arrays import Floats
from arborview.compile.camera.view import View

# Shares of the picture's height.
_SPOT, _TARGET_DEPTH = 0.2, 0.15


def focus_depth_um(view: View, spheres_um: Floats) -> float:
    """That of the cells near the camera's centre, or failing any, of those in the middle of the picture.

    It is a weighted mean, so it glides as the camera moves.
    """
    places_px, depths_um = view.project(spheres_um[:, :3])
    off_centre = np.linalg.norm(places_px - view.target_px, axis=1) / (_SPOT * view.size[1])
    off_target = depths_um / (_TARGET_DEPTH * view.size[1] * view.um_per_pixel)
    weights = 1 / ((1 + off_centre**2) ** 3 * (1 + off_target**2) ** 2)
    return float(np.average(depths_um, weights=weights)) if len(weights) else 0.0
