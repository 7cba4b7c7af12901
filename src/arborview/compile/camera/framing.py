"""How the cells are fitted into a picture, and the view that follows for each pose of a movie."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats
from arborview.compile.camera.view import Box, View, as_vector
from arborview.compile.geometry.crowds import bulk_of
from arborview.scene.camera import Camera, Size, Vector
from arborview.scene.orientation import eye_axes

_EYE_DISTANCE_IN_RADII = 3.0
_EYE_DISTANCE_IN_FIELDS = 1.6
_NEAREST_SPREAD = 0.05
_FIT_STEP_DEG = 10.0
_SMALLEST_EXTENT_UM = 1e-3
# Room for spheres that the floor in pixels has enlarged.
_DEPTH_SLACK = 1.2


@dataclass(frozen=True, kw_only=True)
class Pose:
    """How a movie has moved the camera. A weight of 0 keeps the camera's own centre or field."""

    turn_deg: float = 0.0
    tilt_deg: float = 0.0
    zoom: float = 1.0
    center_um: Vector = (0.0, 0.0, 0.0)
    center_weight: float = 0.0
    field_um: float = 1.0
    field_weight: float = 0.0


@dataclass(frozen=True, eq=False)
class Extent:
    """What the cells take up from all the directions of a movie. Depths are from the target."""

    target_um: Floats
    spread_per_um: float
    low_um: Floats
    """Left and bottom, projected to the target's depth."""
    high_um: Floats
    cell_depths_um: tuple[float, float]
    reach_um: float
    """How far from the target anything lies, context included."""

    @property
    def size_um(self) -> Floats:
        return np.maximum(self.high_um - self.low_um, _SMALLEST_EXTENT_UM)


def measure_extent(
    camera: Camera, spheres_um: Floats, context_um: Floats, bulk_um: Floats, poses: Sequence[Pose]
) -> Extent:
    """`spheres_um` has x, y, z and radius. `context_um` must not be clipped in depth, but is not fitted.

    `bulk_um` is a sample of a crowd. Its depths then count as the cells', so that strays do not flatten it.
    """
    xyz_um, radius_um = spheres_um[:, :3].T, spheres_um[:, 3]
    middle_um = (xyz_um.min(axis=1) + xyz_um.max(axis=1)) / 2
    target_um = middle_um if camera.center_um is None else np.array(camera.center_um, float)
    offset_um = xyz_um - target_um[:, None]
    reach_um = max(_SMALLEST_EXTENT_UM, float((np.linalg.norm(offset_um, axis=0) + radius_um).max()))
    spread_per_um = 0.0
    if camera.projection == "perspective":
        usual_um = _EYE_DISTANCE_IN_FIELDS * (camera.field_um or 0) or _EYE_DISTANCE_IN_RADII * reach_um
        spread_per_um = 1 / (camera.distance_um or usual_um)
    lows, highs = [], []
    for turn_deg, tilt_deg in _distinct_directions(poses):
        axes = eye_axes(camera, turn_deg, tilt_deg)
        eye_um = axes @ offset_um
        near_um, far_um = eye_um[2].min(), eye_um[2].max()
        if len(bulk_um):
            near_um, far_um = bulk_of((bulk_um - target_um) @ axes[2])
        spread = np.maximum(1 + spread_per_um * eye_um[2], _NEAREST_SPREAD)
        lows.append([*((eye_um[:2] - radius_um) / spread).min(axis=1), near_um])
        highs.append([*((eye_um[:2] + radius_um) / spread).max(axis=1), far_um])
    low_um, high_um = np.min(lows, axis=0), np.max(highs, axis=0)
    depths_um = (float(low_um[2]), float(max(high_um[2], low_um[2] + _SMALLEST_EXTENT_UM * reach_um)))
    if camera.center_um is not None:
        high_um = np.maximum(-low_um, high_um)
        low_um = -high_um
    reach_um = max(reach_um, float(np.linalg.norm(context_um - target_um, axis=1).max(initial=0)))
    return Extent(target_um, spread_per_um, low_um[:2], high_um[:2], depths_um, reach_um)


def _distinct_directions(poses: Sequence[Pose]) -> list[tuple[float, float]]:
    """One for each few degrees that the movie passes through, and the last."""
    directions: dict[tuple[float, float], tuple[float, float]] = {}
    for pose in poses:
        bucket = (pose.turn_deg % 360 // _FIT_STEP_DEG, pose.tilt_deg // _FIT_STEP_DEG)
        directions.setdefault(bucket, (pose.turn_deg, pose.tilt_deg))
    return list({*directions.values(), (poses[-1].turn_deg, poses[-1].tilt_deg)})


def best_box(extent: Extent, boxes: Sequence[Box]) -> tuple[Box, float]:
    """Whichever of the free `boxes` shows the cells largest, and the µm a pixel there."""
    width_um, height_um = extent.size_um
    scales = [max(width_um / (box[2] - box[0]), height_um / (box[3] - box[1])) for box in boxes]
    return boxes[int(np.argmin(scales))], float(min(scales))


class Framing:
    """One panel's camera, fitted. `poses` are all that it will be asked for.

    A field spans `height_px`, the panel's height with its margins, so overlays never change the scale.
    """

    def __init__(
        self,
        camera: Camera,
        extent: Extent,
        size: Size,
        box: Box,
        fit_um: float,
        poses: Sequence[Pose],
        height_px: int,
    ) -> None:
        self.camera, self.extent, self.size, self.box = camera, extent, size, box
        self._height_px = height_px
        if camera.center_um is not None and camera.field_um is not None:
            self.box = (0, 0, *size)  # Such a camera has its centre in the middle of the frame.
        self._um_per_pixel = camera.um_per_pixel or (camera.field_um or 0) / height_px or fit_um
        self._finest_um = min(map(self._nearest_pixel_um, set(poses)))

    def view(self, pose: Pose) -> View:
        extent, axes = self.extent, eye_axes(self.camera, pose.turn_deg, pose.tilt_deg)
        um_per_pixel, spread_per_um = self._scale(pose)
        shift_um = pose.center_weight * (np.array(pose.center_um) - extent.target_um)
        deeper_um = float(shift_um @ axes[2])
        middle_x, middle_y = (1 - pose.center_weight) * (extent.low_um + extent.high_um) / 2 / um_per_pixel
        left, top, right, bottom = self.box
        near_um, far_um = (sign * _DEPTH_SLACK * extent.reach_um - deeper_um for sign in (-1, 1))
        if spread_per_um:
            near_um = max(near_um, (_NEAREST_SPREAD - 1) / spread_per_um)
        return View(
            size=self.size,
            target_um=as_vector(extent.target_um + shift_um),
            target_px=(float((left + right) / 2 - middle_x), float((top + bottom) / 2 + middle_y)),
            directions=tuple(map(as_vector, axes)),
            um_per_pixel=um_per_pixel,
            spread_per_um=spread_per_um,
            cell_depths_um=(extent.cell_depths_um[0] - deeper_um, extent.cell_depths_um[1] - deeper_um),
            clip_depths_um=(near_um, max(far_um, near_um + _SMALLEST_EXTENT_UM)),
            finest_um=self._finest_um,
        )

    def _scale(self, pose: Pose) -> tuple[float, float]:
        """The µm a pixel and the spread. In perspective, zooming moves the eye."""
        to_field = (pose.field_um / self._height_px / self._um_per_pixel) ** pose.field_weight
        magnification = self.camera.zoom * pose.zoom / to_field
        return self._um_per_pixel / magnification, self.extent.spread_per_um * magnification

    def _nearest_pixel_um(self, pose: Pose) -> float:
        um_per_pixel, spread_per_um = self._scale(pose)
        shift_um = pose.center_weight * float(np.linalg.norm(pose.center_um - self.extent.target_um))
        nearest_um = self.extent.cell_depths_um[0] - shift_um
        return um_per_pixel * max(1 + spread_per_um * nearest_um, _NEAREST_SPREAD)
