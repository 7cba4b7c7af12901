"""Soft shadows and true occlusion: the cells are drawn from many points of the lamp and of the sky."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arborview.arrays import Floats, unit_vectors
from arborview.compile.camera.view import View, as_vector
from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.shading import LAMP
from arborview.render.context import Steps
from arborview.render.occupancy import Grid
from arborview.render.passes.targets import Pass, Region, RenderTarget
from arborview.render.quality import Quality
from arborview.render.scene_graph import Geometry
from arborview.visuals.shaders import view_uniforms

_LAMP_POINTS, _SKY_POINTS = 14, 40
_LAMP_RADIUS_DEG, _SKY_RADIUS_DEG = 7.0, 105.0
_LAMP_MAP_SIDE, _SKY_MAP_SIDE = 1024, 384
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


class Shadows:
    """The lights are fixed to the camera and have no noise, so shadows glide in a movie."""

    def __init__(self, grid: Grid, quality: Quality) -> None:
        self._grid, self._side = grid, quality.samples_per_side
        self._maps = [RenderTarget((side, side), depth=True) for side in (_LAMP_MAP_SIDE, _SKY_MAP_SIDE)]
        files = ("view.glsl", "gbuffer.glsl", "nearest_sample.glsl", "shadow.frag")
        self._pass = Pass(*files, PERSPECTIVE=True, SMOOTH=True, SIDE=self._side)
        self.seen = RenderTarget(grid.size)

    def fill(
        self,
        geometry: Geometry,
        batches: Sequence[DrawBatch],
        view: View,
        whole: View,
        focus_um: float,
        gbuffer: RenderTarget,
        occupied: Region,
    ) -> Steps:
        """The maps are fitted to the `whole` picture, so that all tiles have the same shadows."""
        self.seen.clear()
        more = self._side - 1
        lamp = _spread(np.array(LAMP) * (1, 1, -1), _LAMP_RADIUS_DEG, more * _LAMP_POINTS)
        sky = _spread(np.array([0.0, 0.0, -1.0]), _SKY_RADIUS_DEG, more * _SKY_POINTS)
        for is_sky, (shadow_map, directions) in enumerate(zip(self._maps, (lamp, sky), strict=True)):
            for to_light in directions:
                light = _view_from(to_light, whole, focus_um, shadow_map.size[0])
                geometry.aim(light, as_drawn_in=whole)
                shadow_map.clear()
                yield from geometry.draw(shadow_map, batches)
                self._pass.run(
                    self.seen,
                    occupied,
                    self._grid.bin_in_picture,
                    added=True,
                    **view_uniforms(view, self._side),
                    u_gbuffer=gbuffer,
                    u_map=shadow_map,
                    u_map_side=shadow_map.size[0],
                    u_to_map=_to_map(view, light),
                    u_to_light=to_light,
                    u_texel_um=light.um_per_pixel,
                    u_is_sky=float(is_sky),
                )

    def release(self) -> None:
        for target in (*self._maps, self.seen):
            target.release()


def _frame_around(axis: Floats) -> Floats:
    """Three perpendicular unit vectors, of which the axis is the last."""
    first = unit_vectors(np.cross(np.eye(3)[np.abs(axis).argmin()], axis))
    return np.array([first, np.cross(axis, first), axis])


def _spread(axis: Floats, radius_deg: float, count: int) -> Floats:
    """Directions that cover a cap of the sphere evenly."""
    height = 1 - (1 - np.cos(np.radians(radius_deg))) * (np.arange(count) + 0.5) / count
    angle, across = _GOLDEN_ANGLE * np.arange(count), np.sqrt(1 - height**2)
    return np.column_stack([across * np.cos(angle), across * np.sin(angle), height]) @ _frame_around(axis)


def _view_from(to_light: Floats, camera: View, focus_um: float, side: int) -> View:
    """A parallel view of a sphere that holds the picture at the focus, and as much of the cells' depth."""
    width_um, height_um = np.array(camera.size) * camera.um_per_pixel * (1 + camera.spread_per_um * focus_um)
    depth_um = min(np.abs(np.subtract(camera.cell_depths_um, focus_um)).max(), height_um)
    reach_um = 2 * float(np.abs(np.subtract(camera.clip_depths_um, focus_um)).max()) + width_um
    return replace(
        camera,
        size=(side, side),
        target_um=as_vector(camera.unproject((camera.size[0] / 2, camera.size[1] / 2), focus_um)),
        target_px=(side / 2, side / 2),
        directions=tuple(map(as_vector, _frame_around(-to_light) @ camera.axes)),
        um_per_pixel=float(np.linalg.norm([width_um, height_um, 2 * depth_um])) / side,
        spread_per_um=0.0,
        clip_depths_um=(-reach_um, reach_um),
    )


def _to_map(camera: View, light: View) -> Floats:
    """For row vectors, as VisPy has its matrices."""
    scale = np.array([1 / light.um_per_pixel, 1 / light.um_per_pixel, 1])
    matrix = np.eye(4)
    matrix[:3, :3] = camera.axes @ light.axes.T * scale
    matrix[3, :3] = light.axes @ np.subtract(camera.target_um, light.target_um) * scale + (
        *light.target_px,
        0,
    )
    return matrix
