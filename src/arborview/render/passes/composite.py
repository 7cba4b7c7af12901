"""The last pass of a view: the cells laid over the bloom and the background."""

from typing import Any

from arborview.layout.grid import Rect
from arborview.render.occupancy import Grid
from arborview.render.passes.bloom import Bloom
from arborview.render.passes.targets import Pass, RenderTarget, everywhere
from arborview.scene.theme import Theme


class Composite:
    def __init__(self, grid: Grid, theme: Theme) -> None:
        self._grid, self._theme, self._bloom = grid, theme, Bloom(grid, theme)

    def run(
        self, target: RenderTarget, tile: Rect, kept: Rect, cells: RenderTarget, emission: RenderTarget | None
    ) -> None:
        """The `cells` lie at `tile` in the target, and replace what is at `kept`."""
        uniforms: dict[str, Any] = {
            "u_cells": cells,
            "u_tile": tile,
            "u_ground": self._theme.premultiplied_ground,
        }
        if emission is not None:
            uniforms |= {
                "u_bloom": self._bloom.run(emission),
                "u_bloom_pixel": self._grid.pixel_in_blocks,
            }
        Pass("composite.frag", BLOOM=emission is not None, SPILLS=self._theme.bloom_spills).run(
            target, everywhere(), (1, 1), within=kept, **uniforms
        )

    def release(self) -> None:
        self._bloom.release()
