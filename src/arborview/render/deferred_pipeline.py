"""DeferredPipeline: solid surfaces, cached for as long as the view stands, and lit for each moment."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from arborview.arrays import Floats, Pixels
from arborview.compile.animation.timeline import Wave
from arborview.compile.camera.focus import focus_depth_um
from arborview.compile.camera.view import View
from arborview.compile.compiled_scene import CompiledScene
from arborview.render.context import Steps
from arborview.render.mixtures import Picture, mixture
from arborview.render.passes.depth_of_field import DepthOfField
from arborview.render.passes.fillets import Fillets
from arborview.render.passes.resolve import Cache
from arborview.render.passes.shade import Shading
from arborview.render.passes.shadows import Shadows
from arborview.render.passes.targets import RenderTarget
from arborview.render.pipeline import Moment, Pipeline
from arborview.render.quality import Quality
from arborview.render.scene_graph import Geometry
from arborview.scene.camera import Size
from arborview.system.memory import require_memory

_ALIKE_SHARE = 1 / 256
_CACHE_BYTES_A_PIXEL = 40


class _Shown(NamedTuple):
    """The last frame's cells, which the next need only change where the wave has been."""

    cells: Pixels
    time_ms: float
    wave: Wave


class DeferredPipeline(Pipeline):
    """Translucent cells take a cache for each picture of their mixture."""

    bytes_a_sample = 20

    def __init__(
        self, compiled: CompiledScene, size: Size, quality: Quality, picture_scale: float, on_gpu: bool
    ) -> None:
        super().__init__(compiled, size, quality, picture_scale, on_gpu)
        self._gbuffer = RenderTarget(self._samples, depth=True)
        self._caches: list[tuple[Cache, Shading]] = []
        self._weights: list[float] = []
        self._shown: _Shown | None = None
        is_lit = compiled.look.refined and quality.smooth and not compiled.look.outlined
        self._fillets = Fillets(self._grid, quality.samples_per_side) if is_lit else None
        photographic = compiled.look.photographic and quality.smooth
        self._shadows = Shadows(self._grid, quality) if photographic else None
        self._lens = DepthOfField(self._grid, quality, picture_scale) if photographic else None

    def fill(self, geometry: Geometry, view: View, whole: View, moment: Moment) -> Steps:
        compiled, pictures = self._compiled, mixture(moment.opacities, self._compiled.look.refined)
        self._weights = list(pictures.values())
        if self._filled == (wanted := (view, list(pictures), geometry.filled)):
            return
        self._filled = self._shown = None
        focus_um = focus_depth_um(whole, compiled.spheres_of(moment.opacities)) if self._lens else 0.0
        drawn: Picture = ()
        self._gbuffer.clear()
        for index, picture in enumerate(list(pictures)[1:]):
            if not set(drawn) <= set(picture):
                self._gbuffer.clear()
                drawn = ()
            geometry.aim(view)
            yield from geometry.draw(self._gbuffer, [batch for batch in picture if batch not in drawn])
            drawn = picture
            cache, shading = self._cache(index)
            cache.find_occupied(self._gbuffer)
            uniforms = self._resolve_uniforms(picture, moment)
            if self._fillets and (normals := self._fillets.run(self._gbuffer, view, whole, picture)):
                uniforms["u_fillets"] = normals
            if self._shadows is not None:
                yield from self._shadows.fill(
                    geometry, picture, view, whole, focus_um, self._gbuffer, cache.occupied
                )
                uniforms["u_shadows"] = self._shadows.seen
            cache.fill(self._gbuffer, view, uniforms)
            shading.follow_cache()
        if self._lens is not None:
            self._lens.focus(self._gbuffer, whole, focus_um)
        self._filled = wanted

    def samples_near(self, x_px: float, y_px: float, reach_px: float) -> Floats:
        """Rows of x and y in pixels from the top left, then the four numbers of gbuffer.glsl."""
        side, (width, height) = self._quality.samples_per_side, self._gbuffer.size
        middle = side * np.array([x_px, self.size[1] - y_px])
        left, bottom = np.clip(middle - side * reach_px, 0, (width, height)).astype(int).tolist()
        right, top = np.clip(middle + side * reach_px + 1, 0, (width, height)).astype(int).tolist()
        patch = self._gbuffer.read_patch(left, bottom, right - left, top - bottom)
        rows, columns = np.nonzero(patch[..., 2] >= 2**16)  # Less is no coverage.
        places_px = (columns + left + 0.5) / side, self.size[1] - (rows + bottom + 0.5) / side
        return np.column_stack([*places_px, patch[rows, columns]])

    def release(self) -> None:
        super().release()
        for item in (
            self._gbuffer,
            self._fillets,
            self._shadows,
            self._lens,
            *(x for pair in self._caches for x in pair),
        ):
            if item is not None:
                item.release()

    @property
    def _occluders(self) -> RenderTarget:
        return self._gbuffer

    def _resolve_uniforms(self, picture: Picture, moment: Moment) -> dict[str, Any]:
        timing, faintest = self._compiled.timing, min(moment.opacities[batch] for batch in picture)
        stands_out = any(batch.stands_out for batch in picture if moment.opacities[batch] == faintest)
        return {
            **{name: moment.textures[name] for name in ("u_palette", "u_palette_texel")},
            # Times this close may be merged in a pixel.
            "u_alike_ms": min(_ALIKE_SHARE * timing.duration_ms, timing.wave.window_ms / 16),
            "u_fog": self._compiled.fog * (not stands_out),
        }

    def _cache(self, index: int) -> tuple[Cache, Shading]:
        if index == len(self._caches):
            needed_bytes = (index > 0) * _CACHE_BYTES_A_PIXEL * self.size[0] * self.size[1]
            require_memory(
                needed_bytes, "drawing translucent layers", "lower the size, or make fewer translucent"
            )
            cache = Cache(self._grid, self._quality, self._compiled, skips_empty=not self.on_gpu)
            self._caches.append((cache, Shading(cache, self._grid, self._compiled)))
        return self._caches[index]

    def _shares(self) -> Iterator[tuple[Shading, float]]:
        """How much each picture replaces of those before it."""
        shares = self._weights[1:] / np.cumsum(self._weights)[1:]
        return ((shading, float(share)) for (_, shading), share in zip(self._caches, shares, strict=False))

    def _cell_pixels(self, moment: Moment) -> Pixels:
        time_ms, wave, before = moment.time_ms, self._compiled.timing.wave, self._shown
        pixelwise = self._weights == [0, 1] and self._transparency is None and self._lens is None
        if pixelwise and time_ms is not None and before is not None and before.wave == wave:
            cells = before.cells
            self._caches[0][1].advance(cells, before.time_ms, time_ms, moment.textures)
        else:
            cells = super()._cell_pixels(moment)
        self._shown = _Shown(cells, time_ms, wave) if pixelwise and time_ms is not None else None
        return cells

    def _shade(self, moment: Moment) -> None:
        self._cells.clear()
        for shading, share in self._shares():
            shading.run(self._cells, moment.time_ms, moment.textures, share)
        if self._lens is not None:
            self._lens.run(self._cells, [cache.occupancy for cache, _ in self._caches])

    def _emit(self, time_ms: float, moment: Moment) -> None:
        self._emission.clear()
        for shading, share in self._shares():
            shading.emit(self._emission, time_ms, moment.textures, share)
