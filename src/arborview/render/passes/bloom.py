"""Bloom: the wave's light, spread over the background."""

from arborview.render.occupancy import Grid
from arborview.render.passes.targets import Blur, Pass, RenderTarget, everywhere
from arborview.scene.theme import Theme


class Bloom:
    def __init__(self, grid: Grid, theme: Theme) -> None:
        self._theme, self._blur = theme, Blur(grid.blocks, "rgba32f", (1, 1))
        self._cover, self._saturate = RenderTarget(grid.blocks, filtered=True), Pass("bloom.frag")

    def run(self, emission: RenderTarget) -> RenderTarget:
        """For each block, the colour of the background under it."""
        self._saturate.run(
            self._cover,
            everywhere(),
            (1, 1),
            u_glow=self._blur.run(emission, everywhere()),
            u_texel=self._cover.texel,
            u_ground=self._theme.premultiplied_ground,
            u_tint=self._theme.bloom,
        )
        return self._cover

    def release(self) -> None:
        self._blur.release()
        self._cover.release()
