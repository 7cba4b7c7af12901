"""Display: a session's frames, drawn as the exports draw them, and what lies under the pointer."""

import threading
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from arborview.arrays import Floats, Pixels
from arborview.compile.animation.frames import FrameState
from arborview.compile.camera.framing import Pose
from arborview.compile.camera.view import View, as_vector
from arborview.compile.geometry.preview_lod import PreviewLod
from arborview.errors import ArborviewError
from arborview.layout.figure_layout import FigureLayout, ViewPanel
from arborview.render.compositor import Compositor
from arborview.scene.camera import Size
from arborview.viewer.model.prepared import Prepared
from arborview.viewer.model.probing import Spot, spot_on
from arborview.viewer.model.session import Session

if TYPE_CHECKING:
    from arborview.render.renderer import Hit

PICK_REACH_PX = 8.0

Pixel = tuple[float, float]
"""From the top left corner, in the pointer's pixels. A dense screen draws several for each."""


@dataclass(frozen=True, eq=False)
class Pane:
    """A panel in the pointer's pixels. Its view is of the whole display."""

    panel: ViewPanel
    corner_px: Floats
    size_px: Floats
    view: View

    def holds(self, place_px: Pixel) -> bool:
        return bool(((self.corner_px <= place_px) & (place_px <= self.corner_px + self.size_px)).all())

    @property
    def middle_px(self) -> Pixel:
        x, y = self.corner_px + self.size_px / 2
        return float(x), float(y)


class Display:
    """Use it from one thread, and release it."""

    def __init__(self, session: Session, size: Size, pixel_ratio: float = 1.0) -> None:
        self._session, self.size, self.pixel_ratio = session, size, pixel_ratio
        self.panes: list[Pane] = []
        """Of the last frame."""
        self._prepared: Prepared | None = None
        self._compositors: dict[tuple[bool, str], Compositor] = {}
        self._shown: Compositor | None = None
        self._laid_out: dict[Size, tuple[object, FigureLayout]] = {}
        self._previewing = threading.Thread()

    @property
    def full_size(self) -> Size:
        return round(self.size[0] * self.pixel_ratio), round(self.size[1] * self.pixel_ratio)

    def frame(self, coarse: bool = False) -> Pixels:
        """A `coarse` frame costs little whatever the scene's size. Any other equals the export."""
        spec, prepared = self._session.spec, self._session.prepared
        if prepared is not self._prepared:
            self.release()
            self._prepared = prepared
        try:
            layout = self._layout(self.size if coarse else self.full_size)
        except ArborviewError:
            self.panes, self._shown = [], None
            raise
        assert prepared is not None
        key = (coarse, "draft" if coarse else spec.output.quality)
        for stale in [other for other in self._compositors if other[0] == coarse and other != key]:
            self._compositors.pop(stale).release()
            self._shown = None
        compositor = self._compositors.setdefault(key, Compositor(layout, key[1]))
        # Until the new frame is whole, the picture's buffers hold nothing to pick from.
        self._shown = None if self._shown is compositor else self._shown
        compositor.layout = layout
        state = FrameState(time_ms=spec.output.time_ms if prepared.compiled.timed else None)
        pixels = compositor.frame(state, prepared.preview if coarse else None)
        self._shown, self.panes = compositor, self._panes(layout)
        return pixels

    def shows(self, prepared: Prepared | None) -> bool:
        return prepared is self._prepared

    def coming_panes(self) -> list[Pane]:
        """As the next frame will have them."""
        return self._panes(self._layout(self.full_size))

    def pane_at(self, place_px: Pixel) -> Pane | None:
        """Insets come last, and lie on top."""
        return next((pane for pane in reversed(self.panes) if pane.holds(place_px)), None)

    def place_at(self, place_px: Pixel) -> Floats | None:
        """On the axis of what is drawn nearest to the pointer, if anything is near."""
        spot = self.spot_at(place_px)
        return None if spot is None else spot.xyz_um

    def spot_at(self, place_px: Pixel) -> Spot | None:
        """Found on the full data, however simplified the drawing."""
        hit, pane, prepared = self._hit(place_px), self.pane_at(place_px), self._prepared
        if hit is None or pane is None or prepared is None or prepared is not self._session.prepared:
            return None
        pixel_um = pane.view.um_per_pixel * float(pane.view.spread_at(pane.view.project(hit.xyz_um)[1]))
        return spot_on(hit.batch, *prepared.indices[hit.batch].nearest(hit.xyz_um, pixel_um))

    def refocus_preview(self) -> None:
        """In the background, make the next coarse frames richest around what is now in view."""
        prepared = self._prepared
        if prepared is None or prepared.preview is None or not self.panes or self._previewing.is_alive():
            return
        pane, old = self.panes[0], prepared.preview
        radius_um = pane.view.um_per_pixel * float(np.hypot(*pane.size_px)) / 2
        new = PreviewLod(old.capsules, as_vector(pane.view.unproject(pane.middle_px, 0)), radius_um)
        if radius_um > prepared.whole_preview.radius_um / 2:
            new = prepared.whole_preview
        moved_um = np.linalg.norm(np.subtract(new.center_um, old.center_um))
        if moved_um > new.radius_um / 2 or not 0.5 < new.radius_um / old.radius_um < 2:
            self._previewing = threading.Thread(target=prepared.set_preview, args=(new,), daemon=True)
            self._previewing.start()

    def release(self) -> None:
        while self._compositors:
            self._compositors.popitem()[1].release()
        self._shown, self._prepared, self.panes, self._laid_out = None, None, [], {}

    def _layout(self, size: Size) -> FigureLayout:
        spec, prepared = self._session.spec, self._session.prepared
        if prepared is None:
            raise ArborviewError("there is nothing to draw")
        key = (prepared.compiled, {**vars(spec), "output": None, "window_ms": None})
        if size not in self._laid_out or self._laid_out[size][0] != key:
            self._laid_out = {size: (key, FigureLayout(spec, prepared.compiled, size, [FrameState()]))}
        return self._laid_out[size][1]

    def _panes(self, layout: FigureLayout) -> list[Pane]:
        ratio, panes = layout.size[1] / self.size[1], []
        for panel in layout.views:
            view, corner_px = panel.view(Pose()), np.array(panel.rect[:2]) / ratio
            x, y = corner_px + np.array(view.target_px) / ratio
            view = replace(view, size=self.size, target_px=(x, y), um_per_pixel=view.um_per_pixel * ratio)
            panes.append(Pane(panel, corner_px, np.array(panel.rect.size) / ratio, view))
        return panes

    def _hit(self, place_px: Pixel) -> "Hit | None":
        if self._shown is None or (pane := self.pane_at(place_px)) is None:
            return None
        ratio = pane.panel.rect.height / pane.size_px[1]
        x, y = (place_px - pane.corner_px) * ratio
        return self._shown.renderer(pane.panel).pick(x, y, PICK_REACH_PX * ratio)
