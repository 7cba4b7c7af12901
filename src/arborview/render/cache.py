"""The cache: what each pixel shows, smoothed, coloured, lit and occluded, before any wave runs over it."""

from typing import Any

import numpy as np

from arborview.arrays import Floats, Mask
from arborview.render.occlusion import Occlusion
from arborview.render.passes import Pass, Region, Target
from arborview.render.quality import Quality
from arborview.render.tiles import Grid, grown, occupied_tiles
from arborview.scene.view import View

BLUR_REACH_TILES = 2
_NO_TIME_MS = 1e29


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
            tile=grid.tile_in_picture,
            SIDE=side,
            OCCLUSION=quality.smooth,
            LAYERS=layers,
        )
        self.layers = [Target(grid.size) for _ in range(layers)]
        """The front layer and, where a wave meets smoothed edges, the back one. Valid only where occupied."""
        self.tiles: Mask = np.zeros((1, 1), bool)
        self.near: Mask = self.tiles
        """As far as a blur reaches from the occupied `tiles`."""
        self.occupied, self.vicinity = Region(), Region()
        """The same two, for passes to run on."""
        self._tile_times_ms: tuple[Floats, Floats] | None = None

    def fill(self, surface: Target, view: View, uniforms: dict[str, Any]) -> None:
        """`uniforms` are the scene's part of those that resolve.frag needs."""
        self.tiles = self.near = occupied_tiles(surface.read_depth(self._tile_samples), self._tile_samples)
        self.occupied.cover(self.tiles)
        self._tile_times_ms = None
        if self._occlusion is not None:
            self.near = grown(self.tiles, BLUR_REACH_TILES)
            self.vicinity.cover(self.near)
            uniforms = uniforms | self._occlusion.run(
                surface, self.occupied, self.vicinity, view.um_per_pixel
            )
        for is_back, layer in enumerate(self.layers):
            self._resolve.run(
                layer,
                self.occupied,
                u_surface=surface,
                u_sample=surface.texel,
                u_cell_depths=view.cell_depths_um,
                u_back=float(is_back),
                **uniforms,
            )

    def tiles_reached(self, first_ms: float, last_ms: float) -> Mask:
        """The tiles that may hold an arrival time in this range."""
        if self._tile_times_ms is None:
            times_ms = np.array([layer.read_second_channel() for layer in self.layers])
            earliest_ms = self._grid.per_tile(np.minimum, times_ms.min(axis=0))
            latest_ms = self._grid.per_tile(
                np.maximum, np.where(times_ms < _NO_TIME_MS, times_ms, -np.inf).max(axis=0)
            )
            self._tile_times_ms = earliest_ms, latest_ms
        earliest_ms, latest_ms = self._tile_times_ms
        slack_ms = 1e-5 * max(abs(first_ms), abs(last_ms))  # The shader reckons in single precision.
        return self.tiles & (earliest_ms <= last_ms + slack_ms) & (latest_ms >= first_ms - slack_ms)

    def release(self) -> None:
        for layer in self.layers:
            layer.release()
        self.occupied.release()
        self.vicinity.release()
        if self._occlusion is not None:
            self._occlusion.release()
