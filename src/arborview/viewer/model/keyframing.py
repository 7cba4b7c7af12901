"""Keyframes hold angles from the camera's axes, so they must follow when those are turned."""

from dataclasses import replace

import numpy as np

from arborview.scene.camera import Camera
from arborview.scene.keyframes import Keyframe
from arborview.scene.orientation import eye_axes, reference_axes
from arborview.scene.spec import SceneSpec
from arborview.viewer.model import moves

Keyframes = tuple[Keyframe, ...]

_ANGLES = ("azimuth_deg", "elevation_deg")


def converted(keys: Keyframes, old: Camera, new: Camera) -> Keyframes | None:
    """For a camera that shows the same picture from other axes. None if a keyframe's view would change.

    All angles shift alike, which keeps the whole turns between keyframes.
    """
    found = []
    for key in keys:
        angles = {name: angle for name in _ANGLES if (angle := getattr(key, name)) is not None}
        shifted = {name: angle + getattr(new, name) - getattr(old, name) for name, angle in angles.items()}
        if not np.allclose(eye_axes(replace(old, **angles)), eye_axes(replace(new, **shifted)), atol=1e-6):
            return None
        found.append(replace(key, **shifted))
    return tuple(found)


def with_keyframes(spec: SceneSpec, keys: Keyframes, camera: Camera) -> SceneSpec:
    """They were made for `camera`, which comes back if the scene's present axes cannot express them."""
    if not keys or camera.axes_deg == spec.camera.axes_deg:
        return replace(spec, keyframes=keys)
    turned = moves.with_axes(camera, reference_axes(spec.camera))
    found = converted(keys, camera, turned)
    if found is None or not np.isclose(turned.roll_deg, camera.roll_deg, atol=1e-6):
        return replace(spec, keyframes=keys, camera=camera)
    return replace(spec, keyframes=found)
