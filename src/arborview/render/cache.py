"""The cache: what each pixel shows, smoothed, coloured, lit and occluded, before any wave runs over it."""

from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.render.gl import draw, gloo
from arborview.render.occlusion import Occlusion
from arborview.render.passes import Pass, Region, Target
from arborview.render.quality import Quality
from arborview.render.tiles import Grid, grown, occupied_tiles

_BLUR_REACH_TILES = 2


class Cache:
    def __init__(self, grid: Grid, quality: Quality, palette: Floats) -> None:
        """`palette` has a row of colours for each visual."""
        side = quality.samples_per_side
        self._tile_samples = side * grid.tile_px
        self._palette = gloo.Texture2D(np.rint(255 * palette).astype(np.uint8))
        self._surface = Target((side * grid.size[0], side * grid.size[1]), depth=True)
        self._occlusion = Occlusion(grid) if quality.smooth else None
        self._resolve = Pass(
            "surface.glsl", "resolve.frag", tile=grid.tile_in_picture, SIDE=side, OCCLUSION=quality.smooth
        )
        self.layers = [Target(grid.size) for _ in range(2 if quality.smooth else 1)]
        """The front layer and, where edges are smoothed, the back one. They are valid only where occupied."""
        self.occupied = Region()
        self.vicinity = Region()
        """As far as a blur reaches from the occupied tiles."""
        self.surround = Region()
        """The vicinity without the occupied tiles."""

    def fill(self, geometry: Any, um_per_pixel: float, alike_ms: float) -> None:
        """Draw the node `geometry` and its children. Times within `alike_ms` may be merged in a pixel."""
        self._surface.clear()
        with self._surface:
            draw(geometry)
        tiles = occupied_tiles(self._surface.read_depth(self._tile_samples), self._tile_samples)
        self.occupied.cover(tiles)
        occlusion = {}
        if self._occlusion is not None:
            near = grown(tiles, _BLUR_REACH_TILES)
            self.vicinity.cover(near)
            self.surround.cover(near & ~tiles)
            occlusion = self._occlusion.run(self._surface, self.occupied, self.vicinity, um_per_pixel)
        for is_back, layer in enumerate(self.layers):
            self._resolve.run(
                layer,
                self.occupied,
                u_surface=self._surface,
                u_sample=self._surface.texel,
                u_palette=self._palette,
                u_palette_texel=(1 / self._palette.shape[1], 1 / self._palette.shape[0]),
                u_back=float(is_back),
                u_alike_ms=alike_ms,
                **occlusion,
            )

    def release(self) -> None:
        self._palette.delete()
        self._resolve.release()
        for target in (self._surface, *self.layers):
            target.release()
        for region in (self.occupied, self.vicinity, self.surround):
            region.release()
        if self._occlusion is not None:
            self._occlusion.release()
