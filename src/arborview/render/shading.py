"""From the cache to a frame: the palette, the wave and its halo. No geometry is touched."""

from collections.abc import Sequence

import numpy as np

from arborview.arrays import Floats
from arborview.render.gl import gloo
from arborview.render.passes import Blocks, Blur, Pass, Target
from arborview.scene.theme import Theme
from arborview.scene.timeline import Wave

_HALO_STRENGTH = 3.0


class Shading:
    def __init__(self, palette: Floats, theme: Theme, highlight: bool, smooth: bool, blocks: Blocks) -> None:
        """`palette` has a row of colours for each visual."""
        self._blocks, self._has_halo = blocks, smooth and not highlight
        self._palette = gloo.Texture2D(np.rint(255 * palette).astype(np.uint8), interpolation="nearest")
        self._emission = Target(blocks.size, "rgba16f", filtered=True)
        self._emit = Pass("wave.glsl", "emit.frag")
        self._halo = Blur(blocks.size, "rgba16f")
        self._shade = Pass("surface.glsl", "wave.glsl", "shade.frag", SMOOTH=smooth)
        self._fixed_uniforms = {
            "u_palette": self._palette,
            "u_palette_rows": float(len(palette)),
            "u_highlight": float(highlight),
            "u_background": (*theme.background, 1.0) if theme.opaque else (0.0, 0.0, 0.0, 0.0),
            "u_resting_color": theme.resting,
            "u_wave_color": theme.highlight if highlight else theme.wave,
            "u_halo_color": theme.halo,
            "u_halo": self._halo.result,
            "u_halo_pixel": blocks.pixel,
        }
        with self._halo.result:  # Frames without a halo multiply it by zero, which must not meet NaN.
            gloo.clear(color=(0, 0, 0, 0))

    def run(self, frame: Target, layers: Sequence[Target], wave: Wave, time_ms: float | None) -> None:
        """Without a time, the frame shows the colours that the spike leaves behind."""
        clock = {"u_time_ms": time_ms or 0.0, "u_window_ms": wave.window_ms, "u_crest_ms": wave.crest_ms}
        glows = self._has_halo and time_ms is not None
        if glows:
            self._emit.run(self._emission, u_front=layers[0], u_block=self._blocks.block, **clock)
            self._halo.run(self._emission)
        self._shade.run(
            frame,
            u_front=layers[0],
            u_back=layers[-1],
            u_size=frame.size,
            u_animated=float(time_ms is not None),
            u_halo_strength=_HALO_STRENGTH * glows,
            **clock,
            **self._fixed_uniforms,
        )

    def release(self) -> None:
        self._palette.delete()
        for item in (self._emission, self._emit, self._halo, self._shade):
            item.release()
