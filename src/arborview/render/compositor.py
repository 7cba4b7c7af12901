"""Compositor: whole frames of a layout, from its panels and overlays."""

from functools import partial
from typing import TYPE_CHECKING, Self

import numpy as np

from arborview.arrays import Pixels
from arborview.compile.animation.frames import FrameState
from arborview.compile.geometry.preview_lod import PreviewLod
from arborview.layout.figure_layout import FigureLayout, PlotPanel, ViewPanel
from arborview.layout.overlays import figure_overlays, panel_overlays
from arborview.layout.rasterize import lay_over

if TYPE_CHECKING:
    from arborview.plots.panels import PlotImage
    from arborview.render.renderer import Renderer


class Compositor:
    """Use it in a `with`, or release it. `layout` may be replaced by another of the same compiled scene."""

    def __init__(self, layout: FigureLayout, quality: str) -> None:
        self.layout, self._quality = layout, quality
        self._renderers: dict[object, Renderer] = {}
        self._plots: dict[object, PlotImage] = {}

    def frame(self, state: FrameState, preview: PreviewLod | None = None) -> Pixels:
        """RGBA rows from the top."""
        layout, frame = self.layout, None
        for panel in layout.views:
            pixels = self.cells(panel, state, preview)
            for overlay in panel_overlays(layout, panel, state):
                lay_over(pixels, overlay)
            frame = pixels if panel.rect.size == layout.size else self._pasted(frame, pixels, panel)
        for plot in layout.plots:
            frame = self._pasted(frame, self._plot(plot).at(state.time_ms), plot)
        assert frame is not None
        for overlay in figure_overlays(layout, state):
            lay_over(frame, overlay)
        return frame

    def cells(self, panel: ViewPanel, state: FrameState, preview: PreviewLod | None = None) -> Pixels:
        """One view, without its overlays."""
        opacity_of = partial(self.layout.opacity, state=state)
        return self.renderer(panel).frame(panel.view(state.pose), state, opacity_of, preview)

    def renderer(self, panel: ViewPanel) -> "Renderer":
        from arborview.render.renderer import Renderer

        layout = self.layout
        keys = [(view.number, view.inset, view.names, layout.picture_scale) for view in layout.views]
        for stale in self._renderers.keys() - set(keys):
            self._renderers.pop(stale).release()
        key = keys[layout.views.index(panel)]
        if key not in self._renderers:
            self._renderers[key] = Renderer(layout.compiled, panel.names, self._quality, layout.picture_scale)
        return self._renderers[key]

    def release(self) -> None:
        while self._renderers:
            self._renderers.popitem()[1].release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.release()

    def _plot(self, plot: PlotPanel) -> "PlotImage":
        from arborview.plots.panels import PlotImage

        if (key := (plot.rect, plot.kind, plot.names)) not in self._plots:
            self._plots[key] = PlotImage(self.layout, plot)
        return self._plots[key]

    def _pasted(self, frame: Pixels | None, pixels: Pixels, panel: ViewPanel | PlotPanel) -> Pixels:
        if frame is None:
            (width, height), theme = self.layout.size, self.layout.compiled.theme
            ground = np.rint(255 * np.array(theme.premultiplied_ground)).astype(np.uint8)
            frame = np.full((height, width, 1), ground.view(np.uint32)[0]).view(np.uint8)
        left, top, width, height = panel.rect
        room = frame[max(top, 0) : top + height, max(left, 0) : left + width]
        room[...] = pixels[: room.shape[0], : room.shape[1]]
        return frame
