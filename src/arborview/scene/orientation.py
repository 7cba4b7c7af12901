"""Rotations, and the directions that a camera's angles give."""

import numpy as np

from arborview.arrays import Floats
from arborview.morphology.rigid import frame_of
from arborview.scene.camera import VIEWS, Camera, Vector


def reference_axes(camera: Camera) -> Floats:
    """Columns: the directions in the tissue of the axes that define the views."""
    return rotation(camera.axes_deg)


def view_axes(camera: Camera, view: str) -> Floats:
    """Rows: right, up and away in a standard view with the camera's up, along the reference axes."""
    return np.array(VIEWS[view], float) @ frame_of(camera.up)


def rotation(angles_deg: Vector | None) -> Floats:
    """About x, then y, then z."""
    x, y, z = angles_deg or (0.0, 0.0, 0.0)
    return _turn(0, 1, z) @ _turn(2, 0, y) @ _turn(1, 2, x)


def eye_axes(camera: Camera, turn_deg: float = 0.0, tilt_deg: float = 0.0) -> Floats:
    """Rows: right, up and away, after orbiting by `turn_deg` and rising by `tilt_deg`."""
    around, over = _turn(2, 0, camera.azimuth_deg + turn_deg), _turn(2, 1, camera.elevation_deg + tilt_deg)
    view = view_axes(camera, camera.view)
    return _turn(0, 1, camera.roll_deg) @ over @ around @ view @ reference_axes(camera).T


def _turn(first: int, second: int, angle_deg: float) -> Floats:
    """The rotation that carries the first axis towards the second."""
    cosine, sine = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    matrix = np.eye(3)
    matrix[first, first] = matrix[second, second] = cosine
    matrix[first, second], matrix[second, first] = -sine, sine
    return matrix
