"""Renderer: frames of one scene at one size."""

import math
from contextlib import ExitStack
from typing import Self

import numpy as np

from arborview.arrays import Pixels
from arborview.render.cache import Cache
from arborview.render.context import driver
from arborview.render.geometry import Geometry
from arborview.render.gl import canvas, draw, flush, scene
from arborview.render.overlays import Overlays
from arborview.render.passes import Target
from arborview.render.quality import Size, quality_for
from arborview.render.shading import Shading
from arborview.render.tiles import Grid
from arborview.scene.bounds import scene_extent
from arborview.scene.camera import eye_axes, fit
from arborview.scene.coloring import color_layers
from arborview.scene.shapes import visible_shapes
from arborview.scene.spec import SceneSpec
from arborview.scene.theme import theme_for
from arborview.scene.ticks import decimals_for
from arborview.scene.timeline import Moment, Span, arrival_span, wave_for

_REFERENCE_PIXELS = 1920 * 1080
_CLOCK_STEPS = 50
_ALIKE_SHARE = 1 / 256


class Renderer:
    """Geometry goes to the GPU once, and is drawn again only when the camera turns. Use it in a `with`."""

    def __init__(self, spec: SceneSpec, size: Size, quality: str, orbit_deg: float = 0.0) -> None:
        """The cells are fitted so that they stay in the picture for turns of up to `orbit_deg`."""
        level = quality_for(quality, size, driver()["longest_side"])
        self._camera, theme = spec.camera, theme_for(spec.background)
        self._opaque = theme.opaque
        picture_scale = math.sqrt(size[0] * size[1] / _REFERENCE_PIXELS)
        grid = Grid(size, picture_scale)
        shapes = [visible_shapes(layer) for layer in spec.layers]
        extent = scene_extent(spec, shapes, orbit_deg)
        colorings = color_layers(
            spec.layers, shapes, theme, extent.cell_depths_um[1] - extent.cell_depths_um[0]
        )
        scales = list(dict.fromkeys(coloring.scale for coloring in colorings if coloring.scale.mode))
        span = arrival_span(spec.activations) or Span(0.0, 0.0, 0.0)
        self.wave = wave_for(span, spec.window_ms)
        self._duration_ms = span.bulk_ms - span.first_ms or self.wave.window_ms
        self._cached_turn_deg: float | None = None

        with ExitStack() as undo:
            self._cells, self._labels = (scene.Node(canvas.scene, name) for name in ("cells", "overlays"))
            undo.callback(self._detach)
            self._overlays = Overlays(spec, theme, scales, size, picture_scale, self._labels)
            undo.callback(self._overlays.release)
            self.framing = fit(spec.camera, extent, self._overlays.free_boxes())
            self._geometry = Geometry(self._cells, extent, self.framing, size, level)
            undo.callback(self._geometry.release)
            for layer, parts, coloring in zip(spec.layers, shapes, colorings, strict=True):
                self._geometry.add(layer, parts, coloring, theme, picture_scale)
            self._cache = Cache(grid, level, self._geometry.palette)
            undo.callback(self._cache.release)
            highlight = spec.wave_style == "highlight"
            self._shading = Shading(self._cache, grid, theme, highlight, halo=level.smooth and not highlight)
            undo.callback(self._shading.release)
            self._frame = Target(size, "rgba8")
            undo.callback(self._frame.release)
            self._release = undo.pop_all()

    def frame(self, moment: Moment | None = None, turn_deg: float = 0.0) -> Pixels:
        """RGBA rows from the top. Without a moment: the colours that the spike leaves, and no clock."""
        canvas.set_current()
        if turn_deg != self._cached_turn_deg:
            axes = eye_axes(self._camera, turn_deg)
            self._geometry.turn_to(axes)
            self._overlays.set_view(self.framing.um_per_pixel, axes)
            alike_ms = min(_ALIKE_SHARE * self._duration_ms, self.wave.window_ms / 16)
            self._cache.fill(self._cells, self.framing.um_per_pixel, alike_ms)
            self._shading.follow_cache()
            self._cached_turn_deg = turn_deg
        self._shading.run(self._frame, self.wave, None if moment is None else moment.time_ms)
        self._overlays.set_moment(moment, decimals_for(self._duration_ms / _CLOCK_STEPS), self.wave.window_ms)
        with self._frame:
            draw(self._labels)
        pixels = self._frame.read_color()
        return pixels if self._opaque else _with_straight_alpha(pixels)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._release.close()

    def _detach(self) -> None:
        self._cells.parent = self._labels.parent = None
        flush()


def _with_straight_alpha(pixels: Pixels) -> Pixels:
    """Image files hold colours that are not multiplied by alpha."""
    edge = (pixels[..., 3] > 0) & (pixels[..., 3] < 255)
    colors = pixels[edge]
    colors[:, :3] = np.minimum(np.rint(colors[:, :3] * (255 / colors[:, 3:])), 255)
    pixels[edge] = colors
    return pixels
