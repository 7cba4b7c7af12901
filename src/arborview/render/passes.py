"""Offscreen targets, and shaders that run once for each of their texels."""

from typing import Any

import numpy as np

from arborview.arrays import Pixels
from arborview.render.gl import GL, gloo
from arborview.render.quality import Size
from arborview.resources import shader_source

_DEPTH_24_BITS = 0x81A6  # VisPy's own 16 bits put surfaces 5 µm apart in the wrong order.


class Target:
    """A texture to draw into, as a context manager."""

    def __init__(
        self, size: Size, texel: str = "rgba32f", filtered: bool = False, depth: bool = False
    ) -> None:
        self.size = size
        shape = (size[1], size[0])
        self.texture = gloo.Texture2D(
            shape=(*shape, 4), internalformat=texel, interpolation="linear" if filtered else "nearest"
        )
        self._depth = [gloo.RenderBuffer(shape, format=_DEPTH_24_BITS)] if depth else []
        self._framebuffer = gloo.FrameBuffer(self.texture, *self._depth)

    @property
    def texel(self) -> tuple[float, float]:
        """One texel in texture coordinates."""
        return 1 / self.size[0], 1 / self.size[1]

    def __enter__(self) -> None:
        self._framebuffer.activate()
        gloo.set_viewport(0, 0, *self.size)

    def __exit__(self, *error: object) -> None:
        self._framebuffer.deactivate()

    def read(self) -> Pixels:
        """RGBA bytes, first row first. Read straight into the array: VisPy's own way copies twice."""
        pixels = np.empty((self.size[1], self.size[0], 4), np.uint8)
        with self:
            gloo.flush()
            GL.glReadPixels(0, 0, *self.size, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, pixels)
        return pixels

    def release(self) -> None:
        for item in (self._framebuffer, self.texture, *self._depth):
            item.delete()


class Pass:
    """A fragment shader, joined from the named files under the given #defines."""

    def __init__(self, *files: str, **defines: int) -> None:
        header = "".join(f"#define {name} {int(value)}\n" for name, value in defines.items())
        self._program = gloo.Program(shader_source("screen.vert"), header + shader_source(*files))
        self._program["a_position"] = np.array([[-1, -1], [3, -1], [-1, 3]], np.float32)

    def run(self, target: Target, **uniforms: Any) -> None:
        for name, value in uniforms.items():
            self._program[name] = value.texture if isinstance(value, Target) else value
        with target:
            gloo.set_state(depth_test=False, blend=False, cull_face=False)
            self._program.draw("triangles")

    def release(self) -> None:
        self._program.delete()


class Blur:
    """A Gaussian blur into `result`, at a size that may be below the source's."""

    def __init__(self, size: Size, texel: str) -> None:
        self.result = Target(size, texel, filtered=True)
        self._across = Target(size, texel, filtered=True)
        self._pass = Pass("blur.frag")

    def run(self, source: Target) -> Target:
        texel = self.result.texel
        self._pass.run(self._across, u_source=source, u_texel=texel, u_step=(texel[0], 0))
        self._pass.run(self.result, u_source=self._across, u_texel=texel, u_step=(0, texel[1]))
        return self.result

    def release(self) -> None:
        for item in (self.result, self._across, self._pass):
            item.release()


class Blocks:
    """A coarse grid over the picture, for effects that are blurred anyway."""

    def __init__(self, size: Size, block_px: float) -> None:
        self.block_px = block_px
        self.size = (int(np.ceil(size[0] / block_px)), int(np.ceil(size[1] / block_px)))
        self.block = (block_px / size[0], block_px / size[1])
        """One block in the picture's texture coordinates."""
        self.pixel = (1 / (block_px * self.size[0]), 1 / (block_px * self.size[1]))
        """One pixel in the grid's texture coordinates."""
