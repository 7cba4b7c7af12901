"""Camera: where the viewer stands, as plain values."""

from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats
from arborview.errors import ArborviewError, require_choice, require_finite, require_positive

# Rows: the tissue's directions that point right, up and away from the viewer.
VIEWS = {
    "front": ((1, 0, 0), (0, 1, 0), (0, 0, -1)),
    "top": ((1, 0, 0), (0, 0, -1), (0, -1, 0)),
    "side": ((0, 0, -1), (0, 1, 0), (-1, 0, 0)),
}
PROJECTIONS = ("parallel", "perspective")

Vector = tuple[float, float, float]


@dataclass(frozen=True, kw_only=True)
class Camera:
    """By default it fits the cells, seen from +z with x right and y up.

    view: front, top (from +y) or side (from +x).
    azimuth_deg, elevation_deg: move the viewer to the right and upwards from there.
    roll_deg: turn the picture anticlockwise.
    um_per_pixel: a fixed scale instead of the fit; in perspective it holds at the centre's depth.
    field_um: or the picture's height in the tissue, which holds at any size in pixels.
    zoom: magnifies any of these.
    center_um: the point to look at and orbit around, instead of the middle of the cells.
    distance_um: from the eye to the centre, in perspective.
    axes_deg: turn the axes that define the views, about x, then y, then z.
    axes_at_um: draw the axes at this point instead of in a corner.
    """

    view: str = "front"
    projection: str = "parallel"
    azimuth_deg: float = 0.0
    elevation_deg: float = 0.0
    roll_deg: float = 0.0
    um_per_pixel: float | None = None
    field_um: float | None = None
    zoom: float = 1.0
    center_um: Vector | None = None
    distance_um: float | None = None
    axes_deg: Vector | None = None
    axes_at_um: Vector | None = None

    def __post_init__(self) -> None:
        require_choice("the view", self.view, VIEWS)
        require_choice("the projection", self.projection, PROJECTIONS)
        require_finite("an angle", self.azimuth_deg, self.elevation_deg, self.roll_deg)
        require_positive("the scale in µm a pixel", self.um_per_pixel)
        require_positive("the field", self.field_um)
        require_positive("the zoom", self.zoom)
        require_positive("the eye's distance", self.distance_um)
        if self.um_per_pixel is not None and self.field_um is not None:
            raise ArborviewError("give either the scale in µm a pixel or the field, not both")
        require_vector("the centre", self.center_um)
        require_vector("the turn of the axes", self.axes_deg)
        require_vector("the place of the axes", self.axes_at_um)
        for name in ("center_um", "axes_deg", "axes_at_um"):  # Lists and arrays could not be hashed.
            if (vector := getattr(self, name)) is not None:
                object.__setattr__(self, name, tuple(map(float, vector)))

    @property
    def has_own_scale(self) -> bool:
        return self.um_per_pixel is not None or self.field_um is not None


def require_vector(name: str, vector: Vector | None) -> None:
    if vector is not None:
        if len(vector) != 3:
            raise ArborviewError(f"{name} needs three coordinates: x, y and z")
        require_finite(name, *vector)


def reference_axes(camera: Camera) -> Floats:
    """Columns: the directions in the tissue of the axes that define the views."""
    return rotation(camera.axes_deg)


def rotation(angles_deg: Vector | None) -> Floats:
    """About x, then y, then z."""
    x, y, z = angles_deg or (0.0, 0.0, 0.0)
    return _turn(0, 1, z) @ _turn(2, 0, y) @ _turn(1, 2, x)


def eye_axes(camera: Camera, turn_deg: float = 0.0, tilt_deg: float = 0.0) -> Floats:
    """Rows: right, up and away, after orbiting by `turn_deg` and rising by `tilt_deg`."""
    around, over = _turn(2, 0, camera.azimuth_deg + turn_deg), _turn(2, 1, camera.elevation_deg + tilt_deg)
    view = np.array(VIEWS[camera.view], float)
    return _turn(0, 1, camera.roll_deg) @ over @ around @ view @ reference_axes(camera).T


def _turn(first: int, second: int, angle_deg: float) -> Floats:
    """The rotation that carries the first axis towards the second."""
    cosine, sine = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    matrix = np.eye(3)
    matrix[first, first] = matrix[second, second] = cosine
    matrix[first, second], matrix[second, first] = -sine, sine
    return matrix


Size = tuple[int, int]
"""Width and height in pixels."""
