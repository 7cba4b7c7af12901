"""From the cache to a frame: the wave and its halo at one moment. No geometry is touched."""

from arborview.render.cache import Cache
from arborview.render.passes import Blur, Pass, Target
from arborview.render.tiles import Grid
from arborview.scene.theme import Theme
from arborview.scene.timeline import Wave


class Shading:
    def __init__(self, cache: Cache, grid: Grid, theme: Theme, highlight: bool, halo: bool) -> None:
        self._cache, self._grid, self._has_halo = cache, grid, halo
        self._background = (*theme.background, 1.0) if theme.opaque else (0.0, 0.0, 0.0, 0.0)
        self._emitters = Target(grid.blocks)
        self._find_emitters = Pass("surface.glsl", "emitters.frag", tile=grid.tile_in_blocks)
        self._emission = Target(grid.blocks, "r32f", filtered=True)
        self._emit = Pass("wave.glsl", "emit.frag", tile=grid.tile_in_blocks)
        self._halo = Blur(grid.blocks, "r32f", grid.tile_in_blocks)
        files = ("surface.glsl", "wave.glsl", "shade.frag")
        self._shade_cells, self._shade_surround = (
            Pass(*files, tile=grid.tile_in_picture, top_down=True, LAYERS=layers, HALO=halo)
            for layers in (len(cache.layers), 0)
        )
        self._fixed_uniforms = {
            "u_front": cache.layers[0],
            "u_back": cache.layers[-1],
            "u_size": grid.size,
            "u_highlight": float(highlight),
            "u_background": self._background,
            "u_resting_color": theme.resting,
            "u_wave_color": theme.highlight if highlight else theme.wave,
            "u_halo_color": theme.halo,
            "u_halo": self._halo.result,
            "u_halo_pixel": grid.pixel_in_blocks,
        }

    def follow_cache(self) -> None:
        """Call after each fill of the cache."""
        if self._has_halo:
            front, block = self._cache.layers[0], self._grid.block_in_picture
            self._find_emitters.run(self._emitters, self._cache.occupied, u_front=front, u_block=block)
            self._emission.clear()

    def run(self, frame: Target, wave: Wave, time_ms: float | None) -> None:
        """Without a time, the frame shows the colours that the spike leaves behind."""
        cache = self._cache
        clock = {"u_time_ms": time_ms or 0.0, "u_window_ms": wave.window_ms, "u_crest_ms": wave.crest_ms}
        uniforms = {"u_animated": float(time_ms is not None), **clock, **self._fixed_uniforms}
        frame.clear(self._background)
        if self._has_halo and time_ms is not None:
            emitters = self._emitters
            self._emit.run(
                self._emission, cache.occupied, u_emitters=emitters, u_texel=emitters.texel, **clock
            )
            self._halo.run(self._emission, cache.vicinity)
            self._shade_surround.run(frame, cache.surround, **uniforms)
        elif self._has_halo:
            self._halo.result.clear()
        self._shade_cells.run(frame, cache.occupied, **uniforms)

    def release(self) -> None:
        for item in (
            self._emitters,
            self._find_emitters,
            self._emission,
            self._emit,
            self._halo,
            self._shade_cells,
            self._shade_surround,
        ):
            item.release()
