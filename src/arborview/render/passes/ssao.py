"""Ambient occlusion from the depth of each pixel's neighbourhood. It has no noise, so an orbit is steady."""

from typing import Any

from arborview.render.occupancy import WIDE_BLOCKS, Grid
from arborview.render.passes.targets import Blur, Pass, Region, RenderTarget, everywhere
from arborview.scene.looks import Look

_BLUR_RADIUS_BLOCKS = 1.6


class Occlusion:
    def __init__(self, grid: Grid, look: Look, on_dark: bool) -> None:
        self._grid = grid
        # On a light ground, what is dark stands out, and that should not be the hindmost lines.
        self._darkest = (0.5, 0.55) if on_dark else (0.36, 0.24)
        if look.outlined or not look.refined:
            self._darkest = (0.1, 0.05) if look.outlined else (0.5, 0.45)
        self._moments = RenderTarget(grid.blocks, filtered=True)
        self._gather = Pass("gbuffer.glsl", "depth_moments.frag")
        self._near = Blur(grid.blocks, "rgba32f", grid.bin_in_blocks)
        self._wide = Blur((grid.blocks[0] // WIDE_BLOCKS, grid.blocks[1] // WIDE_BLOCKS), "rgba32f", (1, 1))

    def run(
        self, gbuffer: RenderTarget, occupied: Region, vicinity: Region, um_per_pixel: float
    ) -> dict[str, Any]:
        """Returns the uniforms that resolve.frag needs."""
        self._moments.clear()
        self._gather.run(
            self._moments,
            occupied,
            self._grid.bin_in_blocks,
            u_gbuffer=gbuffer,
            u_block=self._grid.block_in_picture,
        )
        reach_um = _BLUR_RADIUS_BLOCKS * self._grid.block_px * um_per_pixel
        return {
            "u_near_moments": self._near.run(self._moments, vicinity),
            "u_wide_moments": self._wide.run(self._near.result, everywhere()),
            "u_moments_pixel": self._grid.pixel_in_blocks,
            "u_reach_um": (reach_um, WIDE_BLOCKS * reach_um),
            "u_darkest": self._darkest,
        }

    def release(self) -> None:
        for item in (self._moments, self._near, self._wide):
            item.release()
