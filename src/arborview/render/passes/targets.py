"""Offscreen targets, and shaders that run once for each of their texels."""

from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray
from OpenGL import GL
from vispy import gloo

from arborview.arrays import Mask, Pixels
from arborview.layout.grid import Rect
from arborview.render.context import flush
from arborview.render.occupancy import triangle_corners
from arborview.scene.camera import Size
from arborview.visuals.gl_state import attributes_disabled, per_context
from arborview.visuals.shaders import shader_source

_DEPTH_24_BITS = 0x81A6  # VisPy's own 16 bits put surfaces 5 µm apart in the wrong order.
_BANDS_AT_ONCE = 16


class RenderTarget:
    """A texture to draw into, as a context manager."""

    def __init__(
        self, size: Size, texel: str = "rgba32f", filtered: bool = False, depth: bool = False
    ) -> None:
        self.size = size
        shape = (size[1], size[0])
        self.texture = gloo.Texture2D(
            shape=(*shape, 4 if texel.startswith("rgba") else 1),
            internalformat=texel,
            interpolation="linear" if filtered else "nearest",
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

    def clear(self, color: tuple[float, ...] = (0, 0, 0, 0)) -> None:
        with self:
            gloo.clear(color=color, depth=1.0 if self._depth else False)

    def read_color(self, first_row: int = 0, end_row: int | None = None) -> Pixels:
        pixels = np.empty(
            ((self.size[1] if end_row is None else end_row) - first_row, self.size[0], 4), np.uint8
        )
        self._read(pixels, (0, first_row), GL.GL_RGBA, GL.GL_UNSIGNED_BYTE)
        return pixels

    def read_patch(self, left: int, bottom: int, width: int, height: int) -> NDArray[np.float32]:
        patch = np.empty((height, width, 4), np.float32)
        if patch.size:
            self._read(patch, (left, bottom), GL.GL_RGBA, GL.GL_FLOAT)
        return patch

    def read_depth(self, band_rows: int) -> Iterator[NDArray[np.uint32]]:
        """A band of rows at a time, from the bottom."""
        width, height = self.size
        for first in range(0, height, _BANDS_AT_ONCE * band_rows):
            depth = np.empty((min(_BANDS_AT_ONCE * band_rows, height - first), width), np.uint32)
            self._read(depth, (0, first), GL.GL_DEPTH_COMPONENT, GL.GL_UNSIGNED_INT)
            yield from np.split(depth, range(band_rows, len(depth), band_rows))

    def release(self) -> None:
        for item in (self._framebuffer, self.texture, *self._depth):
            item.delete()

    def _read(self, into: NDArray[Any], corner: tuple[int, int], channels: int, data_type: int) -> None:
        """Straight into the array: VisPy's own way copies twice."""
        with self:
            flush()
            GL.glReadPixels(*corner, into.shape[1], len(into), channels, data_type, into)


class Region:
    """A set of bins for passes to run on. At first it is one bin."""

    def __init__(self) -> None:
        self.corners = gloo.VertexBuffer(triangle_corners(np.ones((1, 1), bool)))

    def cover(self, occupancy: Mask) -> None:
        self.corners.set_data(triangle_corners(occupancy))

    def cover_rows(self, first: int, end: int) -> None:
        """One bin wide."""
        corners = triangle_corners(np.ones((1, 1), bool)) * (1, end - first) + (0, first)
        self.corners.set_data(corners.astype(np.float32))

    def release(self) -> None:
        self.corners.delete()


@per_context
def everywhere() -> Region:
    """With a bin size of (1, 1), the whole target."""
    return Region()


class Pass:
    """A fragment shader, joined from the named files under the given #defines."""

    def __init__(self, *files: str, top_down: bool = False, **defines: int) -> None:
        self._program, self._upward = _program(files, tuple(defines.items())), -1.0 if top_down else 1.0

    def run(
        self,
        target: RenderTarget | None,
        region: Region,
        bin_size: tuple[float, float],
        share: float = 1.0,
        over: bool = False,
        added: bool = False,
        within: Rect | None = None,
        **uniforms: Any,
    ) -> None:
        """The result replaces a `share` of what is there, is laid `over` it, or is `added` to it.

        `bin_size` is the size of the region's bins, as a share of the target's, or of the part `within`
        which it runs. Without a target it draws on the screen.
        """
        for name, value in {
            "a_corner": region.corners,
            "u_bin": bin_size,
            "u_upward": self._upward,
            **uniforms,
        }.items():
            self._program[name] = value.texture if isinstance(value, RenderTarget) else value
        with target or nullcontext(), attributes_disabled():
            if within is not None:
                gloo.set_viewport(*within)
            gloo.set_state(depth_test=False, blend=over or added or share < 1, cull_face=False)
            if over or added:
                gloo.set_blend_func("one", "one" if added else "one_minus_src_alpha")
            elif share < 1:
                gloo.set_blend_func("constant_alpha", "one_minus_constant_alpha")
                gloo.set_blend_color((0, 0, 0, share))
            self._program.draw("triangles")


@per_context
def _program(files: tuple[str, ...], defines: tuple[tuple[str, int], ...]) -> Any:
    """Kept, so that a resized window or a further tile compiles nothing."""
    return gloo.Program(shader_source("screen.vert"), shader_source(*files, **dict(defines)))


def paste(
    texture: Any,
    target: RenderTarget | None,
    place: Rect,
    seen: Rect | None = None,
    *,
    straight: bool = False,
    flipped: bool = False,
    over: bool = False,
) -> None:
    """Only the part of its `place` that is `seen`. A `straight` picture is not premultiplied."""
    left, row, width, height = place
    Pass("paste.frag", STRAIGHT=straight).run(
        target,
        everywhere(),
        (1, 1),
        over=over,
        within=seen or place,
        u_picture=texture,
        u_place=(left, row + height, width, -height) if flipped else place,
    )


class Blur:
    """A Gaussian blur into `result`, at a size that may be below the source's."""

    def __init__(self, size: Size, texel: str, bin_size: tuple[float, float]) -> None:
        self.result = RenderTarget(size, texel, filtered=True)
        self._across = RenderTarget(size, texel, filtered=True)
        self._pass, self._bin_size = Pass("blur.frag"), bin_size

    def run(self, source: RenderTarget, region: Region) -> RenderTarget:
        """Outside the region the result is zero."""
        texel = self.result.texel
        steps = ((source, self._across, (texel[0], 0)), (self._across, self.result, (0, texel[1])))
        for before, after, step in steps:
            after.clear()
            self._pass.run(after, region, self._bin_size, u_source=before, u_texel=texel, u_step=step)
        return self.result

    def release(self) -> None:
        for item in (self.result, self._across):
            item.release()
