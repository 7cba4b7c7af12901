"""The cache: what each pixel shows, smoothed, lit and occluded, but not yet coloured."""

from typing import Any

from arborview.render.gl import draw, gloo
from arborview.render.passes import Blocks, Blur, Pass, Target
from arborview.render.quality import Quality, Size

_WIDE_OCCLUSION_BLOCKS = 4
_BLUR_RADIUS_BLOCKS = 1.6


class Occlusion:
    """The depth of each pixel's near and wide neighbourhood. It has no noise, so it is steady in an orbit."""

    def __init__(self, blocks: Blocks) -> None:
        self._blocks = blocks
        self._moments = Target(blocks.size, filtered=True)
        self._gather = Pass("surface.glsl", "depth_moments.frag")
        self._near = Blur(blocks.size, "rgba32f")
        self._wide = Blur(Blocks(blocks.size, _WIDE_OCCLUSION_BLOCKS).size, "rgba32f")

    def run(self, surface: Target, um_per_pixel: float) -> dict[str, Any]:
        """Returns the uniforms that resolve.frag needs."""
        self._gather.run(self._moments, u_surface=surface, u_block=self._blocks.block)
        reach_um = _BLUR_RADIUS_BLOCKS * self._blocks.block_px * um_per_pixel
        return {
            "u_near_moments": self._near.run(self._moments),
            "u_wide_moments": self._wide.run(self._near.result),
            "u_moments_pixel": self._blocks.pixel,
            "u_reach_um": (reach_um, _WIDE_OCCLUSION_BLOCKS * reach_um),
        }

    def release(self) -> None:
        for item in (self._moments, self._gather, self._near, self._wide):
            item.release()


class Cache:
    def __init__(self, size: Size, quality: Quality, blocks: Blocks) -> None:
        side = quality.samples_per_side
        self._surface = Target((side * size[0], side * size[1]), depth=True)
        self._occlusion = Occlusion(blocks) if quality.smooth else None
        self._resolve = Pass("surface.glsl", "resolve.frag", SIDE=side, OCCLUSION=quality.smooth)
        self.layers = [Target(size) for _ in range(2 if quality.smooth else 1)]
        """The front layer and, where edges are smoothed, the back one."""

    def fill(self, geometry: Any, um_per_pixel: float, alike_ms: float) -> None:
        """Draw the node `geometry` and its children. Times within `alike_ms` may be merged in a pixel."""
        with self._surface:
            gloo.clear(color=(0, 0, 0, 0), depth=1.0)
            draw(geometry)
        occlusion = {} if self._occlusion is None else self._occlusion.run(self._surface, um_per_pixel)
        for is_back, layer in enumerate(self.layers):
            self._resolve.run(
                layer,
                u_surface=self._surface,
                u_sample=self._surface.texel,
                u_back=float(is_back),
                u_alike_ms=alike_ms,
                **occlusion,
            )

    def release(self) -> None:
        for item in (self._surface, self._resolve, *self.layers, self._occlusion):
            if item is not None:
                item.release()
