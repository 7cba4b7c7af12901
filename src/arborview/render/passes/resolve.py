"""The cache: what each pixel shows, smoothed, coloured, lit and occluded, before any wave runs over it."""

from typing import Any

import numpy as np

from arborview.arrays import Mask
from arborview.compile.camera.view import View
from arborview.render.occupancy import Grid, grown, occupied_tiles
from arborview.render.passes.ssao import Occlusion
from arborview.render.passes.targets import Pass, Region, Target
from arborview.render.quality import Quality

_BLUR_REACH_TILES = 2


class Cache:
    def __init__(self, grid: Grid, quality: Quality, has_times: bool) -> None:
        side = quality.samples_per_side
        self._grid, self._tile_samples = grid, side * grid.tile_px
        layers = 2 if quality.smooth and has_times else 1
        self._occlusion = Occlusion(grid) if quality.smooth else None
        self._resolve = Pass(
            "surface.glsl",
            "palette.glsl",
            "resolve.frag",
            SIDE=side,
            OCCLUSION=quality.smooth,
            LAYERS=layers,
        )
        self.layers = [Target(grid.size) for _ in range(layers)]
        """The front layer and, where a wave meets smoothed edges, the back one. Valid only where occupied."""
        self.tiles: Mask = np.zeros((1, 1), bool)
        self.tile_px = grid.tile_px
        self.occupied = Region()
        """The `tiles`, for passes to run on."""
        self._vicinity = Region()

    def fill(self, surface: Target, view: View, uniforms: dict[str, Any]) -> None:
        """`uniforms` are the scene's part of those that resolve.frag needs."""
        self.tiles = occupied_tiles(surface.read_depth(self._tile_samples), self._tile_samples)
        self.occupied.cover(self.tiles)
        if self._occlusion is not None:
            self._vicinity.cover(grown(self.tiles, _BLUR_REACH_TILES))
            uniforms = uniforms | self._occlusion.run(
                surface, self.occupied, self._vicinity, view.um_per_pixel
            )
        for is_back, layer in enumerate(self.layers):
            self._resolve.run(
                layer,
                self.occupied,
                self._grid.tile_in_picture,
                u_surface=surface,
                u_sample=surface.texel,
                u_cell_depths=view.cell_depths_um,
                u_back=float(is_back),
                **uniforms,
            )

    def release(self) -> None:
        for layer in self.layers:
            layer.release()
        self.occupied.release()
        self._vicinity.release()
        if self._occlusion is not None:
            self._occlusion.release()
