"""Picture: whole frames of a composition, from its panels and overlays."""

from functools import partial
from typing import TYPE_CHECKING, Self

import numpy as np

from arborview.arrays import Pixels
from arborview.compile.animation.frames import Instant
from arborview.compile.geometry.preview_lod import Sketch
from arborview.layout.figure_layout import Composition, PlotPanel, ViewPanel
from arborview.layout.overlays import panel_cards, picture_cards
from arborview.layout.rasterize import lay_over

if TYPE_CHECKING:
    from arborview.plots.panels import PlotImage
    from arborview.render.renderer import Renderer


class Picture:
    """Use it in a `with`, or release it. `composition` may be replaced by another of the same stage."""

    def __init__(self, composition: Composition, quality: str) -> None:
        self.composition, self._quality = composition, quality
        self._renderers: dict[object, Renderer] = {}
        self._plots: dict[object, PlotImage] = {}

    def frame(self, instant: Instant, sketch: Sketch | None = None) -> Pixels:
        """RGBA rows from the top."""
        composition, frame = self.composition, None
        for panel in composition.views:
            pixels = self.cells(panel, instant, sketch)
            for card in panel_cards(composition, panel, instant):
                lay_over(pixels, card)
            frame = pixels if panel.rect.size == composition.size else self._pasted(frame, pixels, panel)
        for plot in composition.plots:
            frame = self._pasted(frame, self._plot(plot).at(instant.time_ms), plot)
        assert frame is not None
        for card in picture_cards(composition, instant):
            lay_over(frame, card)
        return frame

    def cells(self, panel: ViewPanel, instant: Instant, sketch: Sketch | None = None) -> Pixels:
        """One view, without its overlays."""
        opacity_of = partial(self.composition.opacity, instant=instant)
        return self.renderer(panel).frame(panel.view(instant.pose), instant, opacity_of, sketch)

    def renderer(self, panel: ViewPanel) -> "Renderer":
        from arborview.render.renderer import Renderer

        composition = self.composition
        keys = [
            (view.number, view.inset, view.names, composition.picture_scale) for view in composition.views
        ]
        for stale in self._renderers.keys() - set(keys):
            self._renderers.pop(stale).release()
        key = keys[composition.views.index(panel)]
        if key not in self._renderers:
            self._renderers[key] = Renderer(
                composition.stage, panel.names, self._quality, composition.picture_scale
            )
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
            self._plots[key] = PlotImage(self.composition, plot)
        return self._plots[key]

    def _pasted(self, frame: Pixels | None, pixels: Pixels, panel: ViewPanel | PlotPanel) -> Pixels:
        if frame is None:
            (width, height), theme = self.composition.size, self.composition.stage.theme
            ground = np.rint(255 * np.array(theme.premultiplied_ground)).astype(np.uint8)
            frame = np.full((height, width, 1), ground.view(np.uint32)[0]).view(np.uint8)
        left, top, width, height = panel.rect
        room = frame[max(top, 0) : top + height, max(left, 0) : left + width]
        room[...] = pixels[: room.shape[0], : room.shape[1]]
        return frame
