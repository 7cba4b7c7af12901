"""DeferredPipeline: the buffers for pictures of one size, and the passes from geometry to pixels."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from arborview.arrays import Floats, Pixels
from arborview.compile.animation.timeline import Wave
from arborview.compile.camera.view import View
from arborview.compile.compiled_scene import CompiledScene
from arborview.render.occupancy import Grid
from arborview.render.passes.composite import composite
from arborview.render.passes.resolve import Cache
from arborview.render.passes.shade import Shading
from arborview.render.passes.targets import RenderTarget
from arborview.render.passes.transparency import TransparencyPass
from arborview.render.quality import Quality
from arborview.scene.camera import Size
from arborview.system.memory import require_memory

_BYTES_A_SAMPLE, _BYTES_A_PIXEL = 20, 48


class _Shown(NamedTuple):
    """The last frame's cells, which the next need only change where the wave has been."""

    cells: Pixels
    time_ms: float
    wave: Wave


class DeferredPipeline:
    """Translucent cells take a cache for each opacity: of themselves with all that is more opaque.

    A frame mixes those pictures, so a layer fades exactly as if it were there in some and not in others.
    """

    def __init__(self, compiled: CompiledScene, size: Size, quality: Quality, picture_scale: float) -> None:
        self.size, self._compiled, self._quality = size, compiled, quality
        self._grid, side = Grid(size, picture_scale), quality.samples_per_side
        needed_bytes = size[0] * size[1] * (_BYTES_A_SAMPLE * side**2 + _BYTES_A_PIXEL)
        require_memory(needed_bytes, f"a picture of {size[0]}x{size[1]}", "lower its size or quality")
        self._gbuffer = RenderTarget((side * size[0], side * size[1]), depth=True)
        self._cells = RenderTarget(size, "rgba8")
        self._levels: list[tuple[Cache, Shading]] = []
        self._transparency: TransparencyPass | None = None
        self._shown: _Shown | None = None

    def fill(
        self, view: View, levels: Sequence[tuple[Callable[[], None], float]], uniforms: dict[str, Any]
    ) -> None:
        """Each of `levels` draws more geometry over that of those before, and has its amount of fog."""
        self._shown = None
        self._gbuffer.clear()
        for index, (draw, fog) in enumerate(levels):
            with self._gbuffer:
                draw()
            if index == len(self._levels):
                cache = Cache(self._grid, self._quality, self._compiled.timing.runs)
                self._levels.append((cache, Shading(cache, self._grid, self._compiled)))
            cache, shading = self._levels[index]
            cache.fill(self._gbuffer, view, {**uniforms, "u_fog": fog})
            shading.follow_cache()

    def fill_meshes(self, view: View, mesh_nodes: Sequence[tuple[Any, float]]) -> None:
        self._transparency = self._transparency or TransparencyPass(self.size, self._quality.smooth)
        self._transparency.fill(mesh_nodes, view, self._gbuffer)

    def frame(self, time_ms: float | None, opacities: tuple[float, ...], playback: dict[str, Any]) -> Pixels:
        """RGBA with straight alpha. `opacities` has one for each level, falling."""
        compiled, levels = self._compiled, [shading for _, shading in self._levels[: len(opacities)]]
        plain = opacities == (1,) and self._transparency is None
        if (
            plain
            and time_ms is not None
            and self._shown is not None
            and self._shown.wave == compiled.timing.wave
        ):
            cells = self._shown.cells
            levels[0].advance(cells, self._shown.time_ms, time_ms, playback)
        else:
            self._cells.clear()
            for shading, opacity, below in zip(levels, opacities, (*opacities[1:], 0.0), strict=False):
                shading.run(self._cells, time_ms, playback, (opacity - below) / (1 - below))
            if self._transparency is not None:
                self._transparency.lay_over(self._cells)
            cells = self._cells.read_color()
        self._shown = _Shown(cells, time_ms, compiled.timing.wave) if plain and time_ms is not None else None
        emission = None
        if time_ms is not None and levels and self._quality.smooth and compiled.has_bloom:
            shares = -np.diff(opacities, append=0).astype(np.float32)
            emission = np.sum(
                [share * own.emission(time_ms, playback) for share, own in zip(shares, levels, strict=True)],
                axis=0,
            )
        return composite(cells, emission, self._grid.block_px, compiled.theme)

    def samples_near(self, x_px: float, y_px: float, reach_px: float) -> Floats:
        """Rows of x and y in pixels from the top left, then the four numbers of gbuffer.glsl."""
        side, (width, height) = self._quality.samples_per_side, self._gbuffer.size
        middle = side * np.array([x_px, self.size[1] - y_px])
        left, bottom = np.clip(middle - side * reach_px, 0, (width, height)).astype(int).tolist()
        right, top = np.clip(middle + side * reach_px + 1, 0, (width, height)).astype(int).tolist()
        patch = self._gbuffer.read_patch(left, bottom, right - left, top - bottom)
        rows, columns = np.nonzero(patch[..., 2])
        places_px = (columns + left + 0.5) / side, self.size[1] - (rows + bottom + 0.5) / side
        return np.column_stack([*places_px, patch[rows, columns]])

    def release(self) -> None:
        for item in (self._gbuffer, self._cells, *(part for level in self._levels for part in level)):
            item.release()
        if self._transparency is not None:
            self._transparency.release()
