"""Where the viewer stands, and how the cells are fitted into the picture."""

from collections.abc import Callable, Iterable, Sequence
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

_EYE_DISTANCE_IN_RADII = 3.0
_NEAREST_SPREAD = 0.1
_FIT_STEP_DEG = 10.0
_SMALLEST_EXTENT_UM = 1e-3

Box = tuple[float, float, float, float]
"""Left, top, right and bottom, in pixels from the picture's top left corner."""


@dataclass(frozen=True, kw_only=True)
class Camera:
    """By default it fits the cells, seen from +z with x right and y up.

    view: front, top (from +y) or side (from +x).
    azimuth_deg, elevation_deg: move the viewer to the right and upwards from there.
    um_per_pixel: a fixed scale instead of the fit; in perspective it holds at the centre's depth.
    center_um: the point to look at and orbit around, instead of the middle of the cells.
    """

    view: str = "front"
    projection: str = "parallel"
    azimuth_deg: float = 0.0
    elevation_deg: float = 0.0
    um_per_pixel: float | None = None
    center_um: tuple[float, float, float] | None = None

    def __post_init__(self) -> None:
        require_choice("the view", self.view, VIEWS)
        require_choice("the projection", self.projection, PROJECTIONS)
        require_finite("an angle", self.azimuth_deg, self.elevation_deg)
        require_positive("the scale in µm a pixel", self.um_per_pixel)
        if self.center_um is not None:
            if len(self.center_um) != 3:
                raise ArborviewError("the centre needs three coordinates: x, y and z")
            require_finite("the centre", *self.center_um)


def eye_axes(camera: Camera, turn_deg: float = 0.0) -> Floats:
    """Rows: right, up and away, after orbiting by `turn_deg` about the view's upward axis."""
    azimuth, elevation = np.radians([camera.azimuth_deg + turn_deg, camera.elevation_deg])
    around = [[np.cos(azimuth), 0, np.sin(azimuth)], [0, 1, 0], [-np.sin(azimuth), 0, np.cos(azimuth)]]
    over = [[1, 0, 0], [0, np.cos(elevation), np.sin(elevation)], [0, -np.sin(elevation), np.cos(elevation)]]
    axes: Floats = np.array(over) @ np.array(around) @ np.array(VIEWS[camera.view], float)
    return axes


@dataclass(frozen=True, eq=False)
class Extent:
    """What the cells take up over a whole orbit. Depths are from the target, away from the viewer."""

    target_um: Floats
    spread_per_um: float
    """How fast the view widens with depth: one over the eye's distance, or 0 in parallel projection."""
    low_um: Floats
    """Left and bottom, projected to the target's depth."""
    high_um: Floats
    cell_depths_um: tuple[float, float]
    clip_depths_um: tuple[float, float]


def measure_extent(
    camera: Camera,
    spheres: Callable[[], Iterable[tuple[Floats, Floats]]],
    context_um: Floats,
    orbit_deg: float,
) -> Extent:
    """`spheres` yields batches of centres, as rows x, y and z, and radii.

    `context_um` are points that must not be clipped in depth but do not count for the fit.
    """
    if camera.center_um is None:
        corners_um = np.array([side for xyz_um, _ in spheres() for side in (xyz_um.min(1), xyz_um.max(1))])
        target_um = (corners_um.min(axis=0) + corners_um.max(axis=0)) / 2
    else:
        target_um = np.array(camera.center_um, float)
    reach_um = _SMALLEST_EXTENT_UM
    for xyz_um, radius_um in spheres():
        reach_um = max(
            reach_um, float((np.linalg.norm(xyz_um - target_um[:, None], axis=0) + radius_um).max())
        )
    spread_per_um = 1 / (_EYE_DISTANCE_IN_RADII * reach_um) if camera.projection == "perspective" else 0.0
    orbit_deg = float(np.clip(orbit_deg, -360, 360))
    turns_deg = np.linspace(0, orbit_deg, 1 + int(np.ceil(abs(orbit_deg) / _FIT_STEP_DEG)))
    lows, highs = [], []
    for (xyz_um, radius_um), turn_deg in ((batch, turn) for batch in spheres() for turn in turns_deg):
        eye_um = eye_axes(camera, turn_deg) @ (xyz_um - target_um[:, None])
        spread = 1 + spread_per_um * eye_um[2]
        lows.append([*((eye_um[:2] - radius_um) / spread).min(axis=1), eye_um[2].min()])
        highs.append([*((eye_um[:2] + radius_um) / spread).max(axis=1), eye_um[2].max()])
    low_um, high_um = np.min(lows, axis=0), np.max(highs, axis=0)
    # The slack leaves room for spheres that the floor in pixels has enlarged.
    far_um = 1.2 * max(reach_um, float(np.linalg.norm(context_um - target_um, axis=1).max(initial=0)))
    near_um = max(-far_um, (_NEAREST_SPREAD - 1) / spread_per_um) if spread_per_um else -far_um
    cell_depths_um = (float(low_um[2]), float(max(high_um[2], low_um[2] + _SMALLEST_EXTENT_UM * reach_um)))
    return Extent(target_um, spread_per_um, low_um[:2], high_um[:2], cell_depths_um, (near_um, far_um))


@dataclass(frozen=True)
class Framing:
    um_per_pixel: float
    target_px: tuple[float, float]
    """Where the target falls, from the picture's top left corner."""


def fit(camera: Camera, extent: Extent, boxes: Sequence[Box]) -> Framing:
    """Frame the cells in whichever of the free `boxes` shows them largest."""
    low_um, high_um = extent.low_um, extent.high_um
    if camera.center_um is not None:
        high_um = np.maximum(-low_um, high_um)
        low_um = -high_um
    width_um, height_um = np.maximum(high_um - low_um, _SMALLEST_EXTENT_UM)

    def scale_in(box: Box) -> float:
        return float(max(width_um / (box[2] - box[0]), height_um / (box[3] - box[1])))

    left, top, right, bottom = box = min(boxes, key=scale_in)
    um_per_pixel = camera.um_per_pixel or scale_in(box)
    middle_x, middle_y = (low_um + high_um) / 2 / um_per_pixel
    return Framing(um_per_pixel, ((left + right) / 2 - middle_x, (top + bottom) / 2 + middle_y))
