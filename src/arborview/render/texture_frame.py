"""TextureFrame: a frame put together by passes. It leaves the GPU only if its pixels are asked for."""

from typing import Any

import numpy as np
from vispy import gloo

from arborview.arrays import Pixels
from arborview.layout.display_list import Overlay, Placed
from arborview.layout.grid import Rect
from arborview.layout.rasterize import overlay_picture
from arborview.render.passes.cpu_composite import with_straight_alpha
from arborview.render.passes.targets import RenderTarget, paste
from arborview.render.pipeline import Moment, Pipeline
from arborview.scene.camera import Size
from arborview.scene.theme import Theme


class TextureFrame:
    """`PixelFrame` describes the methods. The target's rows run from the top, and are premultiplied."""

    on_gpu = True

    def __init__(self) -> None:
        self._target: RenderTarget | None = None
        self._overlays: dict[Overlay, Any] = {}
        self._used: set[Overlay] = set()

    @property
    def target(self) -> RenderTarget:
        assert self._target is not None
        return self._target

    def begin(self, size: Size, theme: Theme) -> None:
        self.size = size
        if self._target is None or self._target.size != size:
            self.release()
            self._target = RenderTarget(size, "rgba8", filtered=True)
        for unused in self._overlays.keys() - self._used:
            self._overlays.pop(unused).delete()
        self._used, self._opaque = set(), theme.opaque
        self._target.clear(theme.premultiplied_ground)

    def add_cells(self, pipeline: Pipeline, moment: Moment, tile: Rect, kept: Rect) -> None:
        pipeline.draw_onto(self.target, moment, tile, kept)

    def paste(self, pixels: Pixels, place: Rect) -> None:
        texture = gloo.Texture2D(pixels)
        paste(texture, self.target, place, straight=True)
        texture.delete()

    def lay_over(self, shown: Placed, panel: Rect) -> None:
        overlay = shown.overlay
        place = Rect(panel.left + shown.left, panel.top + shown.top, overlay.width, overlay.height)
        if (seen := place.within(panel)) is not None:
            if overlay not in self._overlays:
                self._overlays[overlay] = gloo.Texture2D(np.asarray(overlay_picture(overlay)))
            self._used.add(overlay)
            paste(self._overlays[overlay], self.target, place, seen, straight=True, over=True)

    def pixels(self) -> Pixels:
        pixels = self.target.read_color()
        return pixels if self._opaque else with_straight_alpha(pixels)

    def release(self) -> None:
        while self._overlays:
            self._overlays.popitem()[1].delete()
        if self._target is not None:
            self._target.release()
        self._target = None
