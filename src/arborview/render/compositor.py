"""Compositor: whole frames of a layout, from its panels and overlays."""

from functools import cached_property, partial
from typing import TYPE_CHECKING, Self, TypeAlias

from arborview.arrays import Pixels
from arborview.compile.animation.frames import FrameState
from arborview.compile.geometry.preview_lod import PreviewLod
from arborview.layout.display_list import Placed
from arborview.layout.figure_layout import FigureLayout
from arborview.layout.grid import Rect
from arborview.layout.overlays import figure_overlays, panel_overlays
from arborview.layout.view_panel import PlotPanel, ViewPanel
from arborview.render.context import Context, Steps, hidden_context
from arborview.render.pixel_frame import PixelFrame, ground_pixels
from arborview.scene.camera import Size

if TYPE_CHECKING:
    from arborview.plots.panels import PlotImage
    from arborview.render.renderer import Hit, Renderer
    from arborview.render.texture_frame import TextureFrame

Frame: TypeAlias = "PixelFrame | TextureFrame"

# 256 MB. A larger poster is put together in main memory, whatever the driver.
_MOST_GPU_PIXELS = 64_000_000


class Compositor:
    """Use it in a `with`, or release it. `layout` may be replaced by another of the same compiled scene."""

    def __init__(self, layout: FigureLayout, quality: str, context: Context | None = None) -> None:
        self.layout, self._quality, self._given_context = layout, quality, context
        self._renderers: dict[object, Renderer] = {}
        self._plots: dict[object, PlotImage] = {}
        self._texture_frame: TextureFrame | None = None

    @cached_property
    def context(self) -> Context:
        """Started on use: a page of strokes needs no OpenGL."""
        return self._given_context or hidden_context()

    def frame(self, state: FrameState) -> Pixels:
        """RGBA rows from the top, with straight alpha."""
        frame = self.frame_for(self.layout.size)
        return self._finished(frame, self.steps(frame, state))

    def cells(self, panel: ViewPanel, state: FrameState) -> Pixels:
        """One view, without its overlays."""
        frame = self.frame_for(panel.rect.size)
        with self.context.current():
            frame.begin(panel.rect.size, self.layout.compiled.theme)
            return self._finished(frame, self._cells(frame, panel, Rect(0, 0, *panel.rect.size), state, None))

    def steps(self, frame: Frame, state: FrameState, preview: PreviewLod | None = None) -> Steps:
        """Take each while the context is current."""
        layout = self.layout
        frame.begin(layout.size, layout.compiled.theme)
        for panel in layout.views:
            if panel.inset and panel.has_margins:
                frame.paste(ground_pixels(panel.area.size, layout.compiled.theme), panel.area)
            yield from self._cells(frame, panel, panel.rect, state, preview)
            x, y = panel.rect.left - panel.area.left, panel.rect.top - panel.area.top
            for overlay, left, top in panel_overlays(layout, panel, state):
                frame.lay_over(Placed(overlay, left + x, top + y), panel.area)
        for plot in layout.plots:
            frame.paste(self._plot(plot).at(state.time_ms), plot.rect)
        for shown in figure_overlays(layout, state):
            frame.lay_over(shown, Rect(0, 0, *layout.size))

    def frame_for(self, size: Size) -> Frame:
        """On the driver's route, where a picture of this size fits."""
        driver = self.context.driver
        if driver.route == "cpu" or max(size) > driver.longest_side or size[0] * size[1] > _MOST_GPU_PIXELS:
            return PixelFrame()
        from arborview.render.texture_frame import TextureFrame

        self._texture_frame = self._texture_frame or TextureFrame()
        return self._texture_frame

    @property
    def can_pick(self) -> bool:
        return all(renderer.can_pick for renderer in self._renderers.values())

    def pick(self, panel: ViewPanel, x_px: float, y_px: float, reach_px: float) -> "Hit | None":
        with self.context.current():
            return self._renderer(panel).pick(x_px, y_px, reach_px)

    def release(self) -> None:
        if self._renderers or self._texture_frame:
            with self.context.current():
                while self._renderers:
                    self._renderers.popitem()[1].release()
                if self._texture_frame is not None:
                    self._texture_frame.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.release()

    def _cells(
        self, frame: Frame, panel: ViewPanel, place: Rect, state: FrameState, preview: PreviewLod | None
    ) -> Steps:
        opacity_of = partial(self.layout.opacity, state=state)
        yield from self._renderer(panel).draw(
            frame, place, panel.view(state.pose), panel.state(state), opacity_of, preview
        )

    def _finished(self, frame: Frame, steps: Steps) -> Pixels:
        with self.context.current():
            for _ in steps:
                pass
            return frame.pixels()

    def _renderer(self, panel: ViewPanel) -> "Renderer":
        from arborview.render.renderer import Renderer

        layout = self.layout
        keys = [(view.number, view.inset, view.names, layout.picture_scale) for view in layout.views]
        for stale in self._renderers.keys() - set(keys):
            self._renderers.pop(stale).release()
        key = keys[layout.views.index(panel)]
        if key not in self._renderers:
            self._renderers[key] = Renderer(
                layout.compiled,
                panel.names,
                self._quality,
                layout.picture_scale,
                self.context,
                layout.style.px_per_pt,
            )
        return self._renderers[key]

    def _plot(self, plot: PlotPanel) -> "PlotImage":
        from arborview.plots.panels import PlotImage

        if (key := (plot, self.layout.style, self.layout.spec.show_captions)) not in self._plots:
            self._plots[key] = PlotImage(self.layout, plot)
        return self._plots[key]
