"""From the cache to a frame: the wave and its halo at one moment. No geometry is touched."""

from typing import Any

from arborview.arrays import Mask
from arborview.render.cache import BLUR_REACH_TILES, Cache
from arborview.render.passes import Blur, Pass, Region, Target
from arborview.render.tiles import Grid, grown
from arborview.scene.stage import Stage


class Shading:
    def __init__(self, cache: Cache, grid: Grid, stage: Stage, smooth: bool) -> None:
        theme, highlight, plays = stage.theme, stage.wave_style == "highlight", bool(stage.playbacks)
        self._cache, self._grid, self._stage, self._plays = cache, grid, stage, plays
        self._has_halo = halo = smooth and not highlight and stage.animation is None and stage.has_times
        self._emitters = Target(grid.blocks)
        self._has_emitters = False
        shared = ("surface.glsl", *["palette.glsl"] * plays, "wave.glsl", "playback.glsl")
        self._find_emitters = Pass(*shared, "emitters.frag", tile=grid.tile_in_blocks, PLAYBACK=plays)
        self._emission = Target(grid.blocks, "r32f", filtered=True)
        self._emit = Pass("wave.glsl", "emit.frag", tile=grid.tile_in_blocks)
        self._halo = Blur(grid.blocks, "r32f", grid.tile_in_blocks)
        self._shade_cells, self._shade_surround = (
            Pass(
                *shared,
                "shade.frag",
                tile=grid.tile_in_picture,
                top_down=True,
                LAYERS=n,
                HALO=halo,
                PLAYBACK=plays,
            )
            for n in (len(cache.layers), 0)
        )
        self._cells, self._surround = Region(), Region()
        self._fixed_uniforms = {
            "u_front": cache.layers[0],
            "u_back": cache.layers[-1],
            "u_size": grid.size,
            "u_highlight": float(highlight),
            "u_background": theme.premultiplied_ground,
            "u_resting_color": theme.resting,
            "u_wave_color": theme.highlight if highlight else theme.wave,
            "u_halo_color": theme.halo,
            "u_halo": self._halo.result,
            "u_halo_pixel": grid.pixel_in_blocks,
        }

    def follow_cache(self) -> None:
        """Call after each fill of the cache."""
        self._has_emitters = False

    def changed_tiles(self, before_ms: float, now_ms: float) -> Mask:
        """Where the frames at these two times can differ."""
        first_ms, last_ms = sorted((before_ms, now_ms))
        tiles = self._cache.tiles_reached(first_ms - self._stage.wave.window_ms, last_ms)
        # Filtering carries the halo a little past the blur's reach.
        return grown(tiles, BLUR_REACH_TILES + 1) if self._has_halo else tiles

    def run(
        self, frame: Target, time_ms: float | None, playback: dict[str, Any], only: Mask | None, share: float
    ) -> None:
        """Mix a `share` of this into the frame, in `only` these tiles. With no time, no wave runs."""
        cache, wave = self._cache, self._stage.wave
        clock: dict[str, Any] = {
            "u_time_ms": time_ms or 0.0,
            "u_window_ms": wave.window_ms,
            "u_crest_ms": wave.crest_ms,
        }
        uniforms = {"u_animated": float(time_ms is not None), **clock, **playback, **self._fixed_uniforms}
        wanted = cache.near if only is None else only & cache.near
        self._cells.cover(wanted & cache.tiles)
        if self._has_halo and time_ms is not None:
            if not self._has_emitters:
                self._emission.clear()
            if self._plays or not self._has_emitters:
                source: dict[str, Any] = {"u_front": cache.layers[0], "u_block": self._grid.block_in_picture}
                self._find_emitters.run(self._emitters, cache.occupied, **source, **clock, **playback)
                self._has_emitters = True
            source = {"u_emitters": self._emitters, "u_texel": self._emitters.texel}
            self._emit.run(self._emission, cache.occupied, **source, **clock)
            self._halo.run(self._emission, cache.vicinity)
            self._surround.cover(wanted & ~cache.tiles)
            self._shade_surround.run(frame, self._surround, share, **uniforms)
        elif self._has_halo:
            self._halo.result.clear()
        self._shade_cells.run(frame, self._cells, share, **uniforms)

    def release(self) -> None:
        for item in (self._emitters, self._emission, self._halo, self._cells, self._surround):
            item.release()
