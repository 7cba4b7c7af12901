"""Camera moves, as functions from one camera to the next. All but the first two need a `held` camera."""

import warnings
from dataclasses import replace

import numpy as np

from arborview.arrays import Floats
from arborview.compile.camera.view import View, as_vector
from arborview.scene.camera import Camera
from arborview.scene.orientation import eye_axes, reference_axes, view_axes

_DISTANCE_IN_FIELDS = 1.6
_FIELD_LIMITS_UM = (0.05, 1e9)
_FITTING_MARGIN = 1.35


def fitted(camera: Camera) -> Camera:
    return replace(camera, center_um=None, field_um=None, um_per_pixel=None, distance_um=None, zoom=1.0)


def is_held(camera: Camera) -> bool:
    """Whether it states its own centre and scale, so that nothing in the scene can move it."""
    has_eye = camera.projection == "parallel" or camera.distance_um is not None
    return camera.center_um is not None and camera.field_um is not None and camera.zoom == 1 and has_eye


def held(camera: Camera, view: View, middle_px: tuple[float, float], height_px: float) -> Camera:
    """A camera that shows what `view` shows."""
    return replace(
        fitted(camera),
        center_um=as_vector(view.unproject(middle_px, 0)),
        field_um=float(view.um_per_pixel * height_px),
        distance_um=1 / view.spread_per_um if view.spread_per_um else None,
    )


def eye_um(camera: Camera) -> Floats:
    return np.array(camera.center_um) - (camera.distance_um or 0) * eye_axes(camera)[2]


def depth_um(camera: Camera, place_um: Floats) -> float:
    return float((place_um - np.array(camera.center_um)) @ eye_axes(camera)[2])


def spread_at(camera: Camera, at_depth_um: float) -> float:
    """How much wider the view is there than at its centre."""
    return (
        1 + at_depth_um / camera.distance_um
        if camera.projection == "perspective" and camera.distance_um
        else 1
    )


def across_um(camera: Camera, shares: Floats, at_depth_um: float) -> Floats:
    """The step in the tissue for a step right and down, in shares of the picture's height."""
    return (shares * (1, -1) * (camera.field_um or 0) * spread_at(camera, at_depth_um)) @ eye_axes(camera)[:2]


def shares_of(camera: Camera, place_um: Floats) -> Floats:
    """How far right of the middle and below it a place is seen, in shares of the picture's height."""
    offset_um = eye_axes(camera) @ (place_um - np.array(camera.center_um))
    return offset_um[:2] * (1, -1) / ((camera.field_um or 1) * spread_at(camera, offset_um[2]))


def field_for_um(camera: Camera, xyz_um: Floats, center_um: Floats, aspect: float) -> float:
    """The least field in which these places are all seen, with a margin, from a view of that centre."""
    right_um, up_um, away_um = eye_axes(camera) @ (xyz_um - center_um).T
    fields_um = 2 * _FITTING_MARGIN * np.maximum(np.abs(right_um) / aspect, np.abs(up_um))
    if camera.projection == "perspective" and camera.distance_um and camera.field_um:
        # Zooming moves the eye, which must also stay well in front of the nearest.
        eye_in_fields = camera.distance_um / camera.field_um
        fields_um = np.maximum(fields_um, -away_um / eye_in_fields / 4) - away_um / eye_in_fields
    return float(fields_um.max())


def shifted(camera: Camera, step_um: Floats) -> Camera:
    return replace(camera, center_um=as_vector(np.array(camera.center_um) + step_um))


def swung(camera: Camera, turned: Camera, pivot_um: Floats) -> Camera:
    """`turned`, moved so that the pivot stays where `camera` shows it."""
    offset_um = eye_axes(camera) @ (np.array(camera.center_um) - pivot_um)
    return replace(turned, center_um=as_vector(pivot_um + offset_um @ eye_axes(turned)))


def orbited(camera: Camera, right_deg: float, down_deg: float, pivot_um: Floats) -> Camera:
    """The near side of the cells goes right and down on the screen, however the picture is rolled."""
    cosine, sine = np.cos(np.radians(camera.roll_deg)), np.sin(np.radians(camera.roll_deg))
    right_deg, down_deg = cosine * right_deg - sine * down_deg, sine * right_deg + cosine * down_deg
    upright = -1 if 90 < camera.elevation_deg % 360 < 270 else 1
    turned = replace(
        camera,
        azimuth_deg=float(camera.azimuth_deg - upright * right_deg),
        elevation_deg=float(camera.elevation_deg + down_deg),
    )
    return swung(camera, turned, pivot_um)


def zoomed(camera: Camera, factor: float, place_um: Floats) -> Camera:
    """The place stays where it is on the screen. In perspective the eye moves towards it."""
    assert camera.field_um is not None
    scale = float(np.clip(camera.field_um / factor, *_FIELD_LIMITS_UM) / camera.field_um)
    return replace(
        camera,
        center_um=as_vector(place_um + scale * (np.array(camera.center_um) - place_um)),
        field_um=scale * camera.field_um,
        distance_um=camera.distance_um and scale * camera.distance_um,
    )


def projected(camera: Camera, projection: str) -> Camera:
    in_depth = projection == "perspective" and camera.field_um is not None
    distance_um = camera.distance_um or _DISTANCE_IN_FIELDS * (camera.field_um or 0)
    return replace(camera, projection=projection, distance_um=distance_um if in_depth else None)


def facing(camera: Camera, view: str) -> Camera:
    """A standard view, as angles from the camera's own, so that keyframes keep their meaning."""
    if camera.view == "front":
        azimuth_deg, elevation_deg = {"front": (0.0, 0.0), "top": (0.0, 90.0), "side": (90.0, 0.0)}[view]
        return replace(camera, azimuth_deg=azimuth_deg, elevation_deg=elevation_deg, roll_deg=0.0)
    return _with_directions(camera, view_axes(camera, view) @ reference_axes(camera).T)


def with_axes(camera: Camera, axes: Floats) -> Camera:
    """Other axes, given as columns, define the standard views. The picture stays as it is."""
    turned = replace(camera, axes_deg=as_vector(_angles_deg(axes, "xyz")))
    return _with_directions(turned, eye_axes(camera))


def axes_facing_viewer(camera: Camera) -> Floats:
    """Those for which the present view is the front."""
    return eye_axes(camera).T @ view_axes(camera, "front")


def axes_dragged(camera: Camera, right_deg: float, down_deg: float) -> Floats:
    from scipy.spatial.transform import Rotation

    right, up, _ = eye_axes(camera)
    turn = Rotation.from_rotvec(right_deg * up + down_deg * right, degrees=True)
    return turn.as_matrix() @ reference_axes(camera)


def _with_directions(camera: Camera, directions: Floats) -> Camera:
    turn = directions @ reference_axes(camera) @ view_axes(camera, camera.view).T
    roll_deg, sinking_deg, azimuth_deg = as_vector(_angles_deg(turn, "ZXY"))
    return replace(camera, azimuth_deg=azimuth_deg, elevation_deg=0.0 - sinking_deg, roll_deg=roll_deg)


def _angles_deg(turn: Floats, order: str) -> Floats:
    from scipy.spatial.transform import Rotation

    # Where two axes coincide, any split of the angle between them is right.
    with warnings.catch_warnings(action="ignore"):
        return Rotation.from_matrix(turn).as_euler(order, degrees=True).round(9) + 0.0
