"""The cache: what each pixel shows, smoothed, coloured, lit and occluded, before any wave runs over it."""

from functools import partial
from typing import Any

import numpy as np

from arborview.arrays import Mask
from arborview.compile.camera.view import View
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.shading import PAPER_LIGHTS
from arborview.render.occupancy import Grid, grown, occupancy_mask
from arborview.render.passes.ssao import Occlusion
from arborview.render.passes.targets import Pass, Region, RenderTarget
from arborview.render.quality import Quality
from arborview.visuals.shaders import look_switches

_BLUR_REACH_BINS = 2


class Cache:
    def __init__(self, grid: Grid, quality: Quality, compiled: CompiledScene, skips_empty: bool) -> None:
        """To skip the empty bins it reads the depth buffer back, which pays only with a software driver."""
        side, look = quality.samples_per_side, compiled.look
        self._grid, self._bin_samples = grid, side * grid.bin_px
        self._skips_empty, self._paper_light = skips_empty, PAPER_LIGHTS[compiled.theme.dark]
        layers = 2 if quality.smooth and compiled.timing.runs else 1
        self._occlusion = Occlusion(grid, look, compiled.theme.dark) if quality.smooth else None
        switches = {
            "SIDE": side,
            "OCCLUSION": quality.smooth,
            "LAYERS": layers,
            **look_switches(look),
        }
        self._resolve = partial(
            Pass, "gbuffer.glsl", "lighting.glsl", "palette.glsl", "resolve.frag", **switches
        )
        self.layers = [RenderTarget(grid.size) for _ in range(layers)]
        """The front layer and, where a wave meets smoothed edges, the back one. Valid only where occupied."""
        self.bin_px = grid.bin_px
        self.occupied = Region()
        """The `occupancy`, for passes to run on."""
        self._vicinity = Region()
        self._occupy(np.ones(grid.bins[::-1], bool))

    def find_occupied(self, gbuffer: RenderTarget) -> None:
        if self._skips_empty:
            self._occupy(occupancy_mask(gbuffer.read_depth(self._bin_samples), self._bin_samples))

    def fill(self, gbuffer: RenderTarget, view: View, uniforms: dict[str, Any]) -> None:
        """After `find_occupied`. `uniforms` are the scene's part of those that resolve.frag needs."""
        if self._occlusion is not None:
            uniforms = uniforms | self._occlusion.run(
                gbuffer, self.occupied, self._vicinity, view.um_per_pixel
            )
        for is_back, layer in enumerate(self.layers):
            self._resolve(FILLETS="u_fillets" in uniforms).run(
                layer,
                self.occupied,
                self._grid.bin_in_picture,
                u_gbuffer=gbuffer,
                u_sample=gbuffer.texel,
                u_cell_depths=view.cell_depths_um,
                u_paper=self._paper_light,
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

    def _occupy(self, occupancy: Mask) -> None:
        self.occupancy = occupancy
        self.occupied.cover(occupancy)
        if self._occlusion is not None:
            self._vicinity.cover(grown(occupancy, _BLUR_REACH_BINS))
