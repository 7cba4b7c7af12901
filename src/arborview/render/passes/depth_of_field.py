"""Depth of field: what lies off the focus is spread, first across the picture and then down it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from arborview.arrays import Mask
from arborview.compile.camera.view import View
from arborview.render.occupancy import Grid, grown
from arborview.render.passes.targets import Pass, Region, RenderTarget, everywhere
from arborview.render.quality import Quality

# At 1920×1080, and in any picture.
_WIDEST_PX, _MOST_PX = 8, 32
_FIELD_DEPTH_SHARE = 0.8
"""Of the picture's height, so that a close-up is shallower, as through a lens."""


class DepthOfField:
    def __init__(self, grid: Grid, quality: Quality, picture_scale: float) -> None:
        self._grid, self._reach_px = grid, min(max(round(_WIDEST_PX * picture_scale), 2), _MOST_PX)
        files = ("gbuffer.glsl", "nearest_sample.glsl", "defocus.frag")
        self._defocus = Pass(*files, SIDE=quality.samples_per_side, REACH=self._reach_px)
        self._spread = Pass("depth_of_field.frag", top_down=True, RADII=False, REACH=self._reach_px)
        self._spread_radii = Pass("depth_of_field.frag", RADII=True, REACH=self._reach_px)
        self._radii, self._across_radii = RenderTarget(grid.size, "r32f"), RenderTarget(grid.size, "r32f")
        self._across, self._vicinity = RenderTarget(grid.size), Region()

    def focus(self, gbuffer: RenderTarget, whole: View, focus_um: float) -> None:
        self._defocus.run(
            self._radii,
            everywhere(),
            (1, 1),
            u_gbuffer=gbuffer,
            u_buffer_size=gbuffer.size,
            u_focus_um=focus_um,
            u_field_depth_um=_FIELD_DEPTH_SHARE * whole.size[1] * whole.um_per_pixel,
        )

    def run(self, cells: RenderTarget, occupancies: Sequence[Mask]) -> None:
        """In place."""
        if not occupancies:
            return
        self._vicinity.cover(grown(np.any(occupancies, axis=0), -(-self._reach_px // self._grid.bin_px)))
        for spread, target, source, radii, step in (
            (self._spread, self._across, cells, self._radii, (1, 0)),
            (self._spread_radii, self._across_radii, cells, self._radii, (1, 0)),
            (self._spread, cells, self._across, self._across_radii, (0, 1)),
        ):
            target.clear()
            inputs: dict[str, Any] = {
                "u_cells": source,
                "u_radii": radii,
                "u_size": self._grid.size,
                "u_step": step,
            }
            spread.run(target, self._vicinity, self._grid.bin_in_picture, **inputs)

    def release(self) -> None:
        for item in (self._radii, self._across_radii, self._across, self._vicinity):
            item.release()
