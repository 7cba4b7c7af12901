"""PixelFrame: a frame put together in main memory, for software drivers and for pictures of any size."""

from typing import TYPE_CHECKING

import numpy as np

from arborview.arrays import Pixels
from arborview.layout.display_list import Placed
from arborview.layout.grid import Rect
from arborview.layout.rasterize import lay_over
from arborview.scene.camera import Size
from arborview.scene.theme import Theme

if TYPE_CHECKING:
    from arborview.render.pipeline import Moment, Pipeline


class PixelFrame:
    """`TextureFrame` has the same methods. Places are in pixels from the top left corner."""

    on_gpu = False

    def begin(self, size: Size, theme: Theme) -> None:
        self.size, self._theme = size, theme
        self._pixels: Pixels | None = None

    def add_cells(self, pipeline: "Pipeline", moment: "Moment", tile: Rect, kept: Rect) -> None:
        """The pipeline's picture lies at `tile`, and replaces what is at `kept`."""
        if self._pixels is None and tile == kept == kept.within(Rect(0, 0, *self.size)):
            # Most pictures have one view. To fill its place and copy it there costs a fifth of a frame.
            self._pixels = np.empty((*self.size[::-1], 4), np.uint8)
            words, (left, top, right, bottom) = self._pixels.view(np.uint32), kept.box
            ground = ground_pixels((1, 1), self._theme).view(np.uint32).item()
            words[:top] = words[bottom:] = words[top:bottom, :left] = words[top:bottom, right:] = ground
            pipeline.draw_into(self._pixels, moment, (kept.left, kept.top))
        else:
            pixels = np.empty((*tile.size[::-1], 4), np.uint8)
            pipeline.draw_into(pixels, moment)
            self.paste(_part(pixels, kept.moved(-tile.left, -tile.top)), kept)

    def paste(self, pixels: Pixels, place: Rect) -> None:
        room = _part(self.pixels(), place)
        room[...] = pixels[: room.shape[0], : room.shape[1]]

    def lay_over(self, shown: Placed, panel: Rect) -> None:
        """It is placed from the panel's corner, and cut off at its edges."""
        lay_over(_part(self.pixels(), panel), shown)

    def pixels(self) -> Pixels:
        """RGBA rows from the top, with straight alpha."""
        if self._pixels is None:
            self._pixels = ground_pixels(self.size, self._theme)
        return self._pixels

    def release(self) -> None:
        self._pixels = None


def ground_pixels(size: Size, theme: Theme) -> Pixels:
    ground = np.rint(255 * np.array(theme.premultiplied_ground)).astype(np.uint8)
    return np.full((*size[::-1], 1), ground.view(np.uint32)[0]).view(np.uint8)


def _part(pixels: Pixels, place: Rect) -> Pixels:
    left, top, width, height = place
    return pixels[max(top, 0) : top + height, max(left, 0) : left + width]
