"""View: a camera worked out for one picture, from the tissue to pixels."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from arborview.arrays import Floats, Mask
from arborview.scene.camera import Size, Vector

Box = tuple[float, float, float, float]
"""Left, top, right and bottom, in pixels from the picture's top left corner."""


@dataclass(frozen=True, kw_only=True)
class View:
    """Depths are from the target, away from the viewer. Equal views give equal pictures."""

    size: Size
    target_um: Vector
    target_px: tuple[float, float]
    """Where the target falls, from the top left corner."""
    directions: tuple[Vector, ...]
    """Right, up and away."""
    um_per_pixel: float
    """At the target's depth."""
    spread_per_um: float
    """How fast the view widens with depth: one over the eye's distance, or 0 in parallel projection."""
    cell_depths_um: tuple[float, float]
    clip_depths_um: tuple[float, float]
    finest_um: float
    """The least that a pixel spans on any cell, at any time in the movie. It sets the level of detail."""

    @cached_property
    def axes(self) -> Floats:
        return np.array(self.directions)

    def spread_at(self, depth_um: Floats) -> Floats:
        """How much more a pixel spans at this depth than at the target."""
        return 1 + self.spread_per_um * np.maximum(depth_um, self.clip_depths_um[0])

    def project(self, xyz_um: Floats) -> tuple[Floats, Floats]:
        """Places in pixels from the top left corner, and depths."""
        eye_um = (xyz_um - np.array(self.target_um)) @ self.axes.T
        um_per_pixel = self.um_per_pixel * self.spread_at(eye_um[..., 2:])
        return np.array(self.target_px) + eye_um[..., :2] * (1, -1) / um_per_pixel, eye_um[..., 2]

    def unproject(self, place_px: tuple[float, float], depth_um: float) -> Floats:
        um_per_pixel = self.um_per_pixel * (1 + self.spread_per_um * depth_um)
        across_um = (np.array(place_px) - self.target_px) * (1, -1) * um_per_pixel
        return np.array(self.target_um) + np.append(across_um, depth_um) @ self.axes

    def sees(self, center_um: Floats, radius_um: Floats, margin_px: float) -> Mask:
        """Which spheres may reach into the picture."""
        eye_um = (center_um - np.array(self.target_um)) @ self.axes.T
        (x_px, y_px), (width, height) = self.target_px, self.size
        seen = eye_um[:, 2] + radius_um >= self.clip_depths_um[0]
        for axis, sign, room_px in (
            (0, -1, x_px),
            (0, 1, width - x_px),
            (1, 1, y_px),
            (1, -1, height - y_px),
        ):
            room_um = (room_px + margin_px) * self.um_per_pixel
            slope = room_um * self.spread_per_um
            seen &= sign * eye_um[:, axis] - room_um - slope * eye_um[:, 2] <= radius_um * np.hypot(1, slope)
        return seen

    def tile(self, left: int, top: int, size: Size) -> "View":
        """A part of the picture, as a view of its own."""
        return replace(self, size=size, target_px=(self.target_px[0] - left, self.target_px[1] - top))


def as_vector(values: Floats) -> Vector:
    x, y, z = map(float, values)
    return x, y, z
