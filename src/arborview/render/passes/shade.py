"""From the cache to the cells' colours at one moment, and the light that they give off."""

from typing import Any

from arborview.arrays import Pixels
from arborview.compile.compiled_scene import CompiledScene
from arborview.render.occupancy import Grid
from arborview.render.passes.arrival_index import ArrivalIndex
from arborview.render.passes.resolve import Cache
from arborview.render.passes.targets import Pass, Region, RenderTarget
from arborview.visuals.shaders import look_switches
from arborview.visuals.uniforms import wave_uniforms


class Shading:
    """`playback` arguments are the uniforms of palette.glsl and playback.glsl."""

    def __init__(self, cache: Cache, grid: Grid, compiled: CompiledScene) -> None:
        plays = bool(compiled.playbacks)
        self._cache, self._grid, self._compiled = cache, grid, compiled
        shared = ("gbuffer.glsl", "palette.glsl", "wave.glsl", "playback.glsl")
        switches = {"PLAYBACK": plays, **look_switches(compiled.look)}
        shading = (*shared, "lighting.glsl", "wave_shading.glsl", "shade.frag")
        self._shade = Pass(*shading, top_down=True, LAYERS=len(cache.layers), **switches)
        self._find_emitters = Pass(*shared, "emitters.frag", **switches)
        self._emit = Pass("gbuffer.glsl", "wave.glsl", "emit.frag", REFINED=compiled.look.refined)
        self._emitters = RenderTarget(grid.blocks)
        self._has_emitters = False
        self._arrivals: ArrivalIndex | None = None
        self._stretch = Region()

    def follow_cache(self) -> None:
        """Call after each fill of the cache."""
        self._has_emitters = False
        if self._arrivals is not None:
            self._arrivals.release()
            self._arrivals = None

    def run(self, cells: RenderTarget, time_ms: float | None, playback: dict[str, Any], share: float) -> None:
        """Mix a `share` of this into `cells`. With no time, no wave runs."""
        uniforms = self._uniforms(self._cache.layers, time_ms) | playback
        self._shade.run(cells, self._cache.occupied, self._grid.bin_in_picture, share, **uniforms)

    def advance(self, cells: Pixels, before_ms: float, now_ms: float, playback: dict[str, Any]) -> None:
        """Change `cells`, which show one time, to what `run` gives for another."""
        arrivals = self._arrivals = self._arrivals or ArrivalIndex(self._cache, not self._compiled.playbacks)
        first_ms, last_ms = sorted((before_ms, now_ms))
        first, end = 0, arrivals.size[1]
        if not self._compiled.playbacks:  # A site's number says nothing of when it changes.
            first, end = arrivals.rows_between(first_ms - self._compiled.timing.wave.window_ms, last_ms)
        self._stretch.cover_rows(arrivals.size[1] - end, arrivals.size[1] - first)
        uniforms = self._uniforms(arrivals.layers, now_ms) | playback
        self._shade.run(arrivals.shaded, self._stretch, (1, 1 / arrivals.size[1]), **uniforms)
        arrivals.put_back(first, end, cells)

    def emit(self, emission: RenderTarget, time_ms: float, playback: dict[str, Any], share: float) -> None:
        """Mix a `share` of each block's light into `emission`."""
        cache, bin_size, clock = self._cache, self._grid.bin_in_blocks, wave_uniforms(self._compiled, time_ms)
        if self._compiled.playbacks or not self._has_emitters:
            source: dict[str, Any] = {"u_front": cache.layers[0], "u_block": self._grid.block_in_picture}
            self._find_emitters.run(self._emitters, cache.occupied, bin_size, **source, **clock, **playback)
            self._has_emitters = True
        source = {"u_emitters": self._emitters, "u_texel": self._emitters.texel}
        self._emit.run(emission, cache.occupied, bin_size, share, **source, **clock)

    def release(self) -> None:
        self.follow_cache()
        for item in (self._emitters, self._stretch):
            item.release()

    def _uniforms(self, layers: list[RenderTarget], time_ms: float | None) -> dict[str, Any]:
        source = {"u_front": layers[0], "u_back": layers[-1], "u_size": layers[0].size}
        return source | wave_uniforms(self._compiled, time_ms)
