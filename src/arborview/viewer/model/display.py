"""Display: a session's frames, drawn as the exports draw them, and what lies under the pointer."""

import math
import threading
import time
from dataclasses import dataclass, replace

import numpy as np

from arborview.arrays import Floats, Pixels
from arborview.compile.animation.frames import FrameState
from arborview.compile.camera.framing import Pose
from arborview.compile.camera.view import View, as_vector
from arborview.compile.geometry.preview_lod import PreviewLod
from arborview.errors import ArborviewError
from arborview.layout.figure_layout import FigureLayout
from arborview.layout.view_panel import ViewPanel
from arborview.render.compositor import Compositor, Frame
from arborview.render.context import Context, Steps, hidden_context
from arborview.scene.camera import Size
from arborview.viewer.model.drawn_places import DrawnPlaces
from arborview.viewer.model.picking import spot_seen
from arborview.viewer.model.prepared import Prepared
from arborview.viewer.model.probing import Spot, spot_on
from arborview.viewer.model.selection import carried
from arborview.viewer.model.session import Session

PICK_REACH_PX = 8.0

Pixel = tuple[float, float]
"""From the top left corner, in the pointer's pixels. A dense screen draws several for each."""


@dataclass(frozen=True, eq=False)
class Pane:
    """A panel's frame in the pointer's pixels. Its view is of the whole display."""

    panel: ViewPanel
    corner_px: Floats
    size_px: Floats
    view: View

    def holds(self, place_px: Pixel) -> bool:
        return bool(((self.corner_px <= place_px) & (place_px <= self.corner_px + self.size_px)).all())

    @property
    def field_px(self) -> float:
        """The height that a camera's field spans: the frame's, with its margins."""
        return float(self.size_px[1] * self.panel.area.height / self.panel.rect.height)

    @property
    def middle_px(self) -> Pixel:
        x, y = self.corner_px + self.size_px / 2
        return float(x), float(y)


def physical_size(size: Size, pixel_ratio: float) -> Size:
    """Rounded as Qt does."""
    return math.floor(size[0] * pixel_ratio + 0.5), math.floor(size[1] * pixel_ratio + 0.5)


class Display:
    """Use it from one thread, and release it."""

    def __init__(self, session: Session, size: Size, pixel_ratio: float = 1.0) -> None:
        self._session, self.size, self.pixel_ratio = session, size, pixel_ratio
        self.panes: list[Pane] = []
        """Of the last frame."""
        self.movie: tuple[list[FrameState], int] | None = None
        """A movie's frames and the number of one, to show in place of the scene's own view."""
        self.context: Context | None = None
        """A window's own. Otherwise the first frame takes the hidden one."""
        self._frame: Frame | None = None
        self._steps: Steps | None = None
        self._prepared: Prepared | None = None
        self._seen: Prepared | None = None
        """Of the last whole frame, which is on the screen until the next is done."""
        self._compositors: dict[tuple[bool, str], Compositor] = {}
        self._shown: Compositor | None = None
        self._laid_out: dict[Size, tuple[object, FigureLayout]] = {}
        self._previewing = threading.Thread()

    @property
    def full_size(self) -> Size:
        return physical_size(self.size, self.pixel_ratio)

    def frame(self, coarse: bool = False) -> Pixels:
        """A `coarse` frame costs little whatever the scene's size. Any other equals the export."""
        self.begin(coarse)
        self.advance()
        return self.pixels()

    def pixels(self) -> Pixels:
        """Of the frame that has just been finished."""
        assert self.context is not None and self._frame is not None
        with self.context.current():
            return self._frame.pixels()

    def begin(self, coarse: bool, frame: "Frame | None" = None) -> None:
        """Start a frame, for `advance` to draw. One that is half drawn is dropped."""
        spec, prepared, self._steps = self._session.spec, self._session.prepared, None
        if prepared is not self._prepared:
            self._release_buffers()
            self._prepared = prepared
        states, number = self.movie or ([FrameState()], 0)
        try:
            layout = self._layout(self.size if coarse else self.full_size, states)
        except ArborviewError:
            self.panes, self._shown, self._seen = [], None, None
            raise
        assert prepared is not None
        self.context = self.context or hidden_context()
        key = (coarse, "draft" if coarse else spec.output.quality)
        for stale in [other for other in self._compositors if other[0] == coarse and other != key]:
            self._compositors.pop(stale).release()
            self._shown = None
        compositor = self._compositors.setdefault(key, Compositor(layout, key[1], self.context))
        # Until the new frame is whole, the picture's buffers hold nothing to pick from.
        self._shown = None if self._shown is compositor else self._shown
        compositor.layout = layout
        state = replace(states[number], time_ms=spec.output.time_ms if prepared.compiled.timed else None)
        frame, panes = frame or compositor.frame_for(layout.size), self._panes(layout, state.pose)

        def steps() -> Steps:
            yield from compositor.steps(frame, state, prepared.preview if coarse else None)
            self._shown, self._seen, self.panes = compositor, prepared, panes

        self._frame, self._steps = frame, steps()

    @property
    def is_drawing(self) -> bool:
        return self._steps is not None

    def advance(self, seconds: float = math.inf) -> None:
        """Go on with the frame until it is whole, or for about so long."""
        steps, self._steps, deadline = self._steps, None, time.perf_counter() + seconds
        assert steps is not None and self.context is not None
        with self.context.current():
            for _ in steps:
                if time.perf_counter() >= deadline:
                    self._steps = steps
                    return

    def abandon(self) -> None:
        self._steps = None

    @property
    def picture_scale(self) -> float:
        """Of a full frame."""
        return self._layout(self.full_size, [FrameState()]).picture_scale

    def shows(self, prepared: Prepared | None) -> bool:
        return prepared is self._prepared

    def coming_panes(self) -> list[Pane]:
        """As the next frame will have them."""
        return self._panes(self._layout(self.full_size, [FrameState()]), Pose())

    def pane_at(self, place_px: Pixel) -> Pane | None:
        """Insets come last, and lie on top."""
        return next((pane for pane in reversed(self.panes) if pane.holds(place_px)), None)

    def place_at(self, place_px: Pixel) -> Floats | None:
        """On the axis of what is drawn nearest to the pointer, if anything is near."""
        spot = self.spot_at(place_px)
        return None if spot is None else self.drawn.spot_um(spot)

    @property
    def drawn(self) -> DrawnPlaces:
        return self._session.selection.sites.drawn

    def spot_at(self, place_px: Pixel, insist: bool = False, reach_px: float = PICK_REACH_PX) -> Spot | None:
        """Found on the full data, however simplified the drawing.

        A picture in tiles or an X-ray has no buffers to read, so the cells themselves are searched. Between a
        change and its first frame, only one that insists is found, among what the screen still shows.
        """
        pane, prepared, present = self.pane_at(place_px), self._seen, self._session.prepared
        if pane is None or prepared is None or present is None:
            return None
        shown = self._shown if prepared is present else None
        if shown is None or not shown.can_pick:
            wanted = insist or shown is not None
            spot = spot_seen(prepared, pane.view, pane.panel.names, place_px, reach_px) if wanted else None
            return spot and carried(spot, present.compiled.layers)
        ratio = pane.panel.rect.height / pane.size_px[1]
        x, y = (place_px - pane.corner_px) * ratio
        if (hit := shown.pick(pane.panel, x, y, reach_px * ratio)) is None:
            return None
        pixel_um = pane.view.um_per_pixel * float(pane.view.spread_at(pane.view.project(hit.xyz_um)[1]))
        return spot_on(hit.batch, *prepared.indices[hit.batch].nearest(hit.xyz_um, pixel_um))

    def coordinates_at(self, place_px: Pixel) -> dict[str, float]:
        """In µm, those that do not depend on the depth: two in a standard parallel view, and often none."""
        pane = self.pane_at(place_px)
        if pane is None or pane.view.spread_per_um:
            return {}
        axes = zip("xyz", pane.view.unproject(place_px, 0), pane.view.axes[2], strict=True)
        return {axis: float(um) for axis, um, deepens in axes if abs(deepens) < 1e-6}

    def breadth_um(self, pane: Pane) -> float:
        """Of all that it can show."""
        assert self._seen is not None
        spheres_um, context_um = self._seen.compiled.bounding_spheres_um(pane.panel.names)
        extent_um = np.ptp(np.vstack([spheres_um[:, :3], context_um]), axis=0).max()
        return float(extent_um + 2 * spheres_um[:, 3].max()) or 1.0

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
        self._release_buffers()
        self._prepared, self._seen, self.panes = None, None, []

    def _release_buffers(self) -> None:
        while self._compositors:
            self._compositors.popitem()[1].release()
        self._shown, self._frame, self._steps, self._laid_out = None, None, None, {}

    def _layout(self, size: Size, states: list[FrameState]) -> FigureLayout:
        spec, prepared = self._session.spec, self._session.prepared
        if prepared is None:
            raise ArborviewError("there is nothing to draw")
        key = (prepared.compiled, {**vars(spec), "output": None, "window_ms": None}, states)
        if size not in self._laid_out or self._laid_out[size][0] != key:
            layout = FigureLayout(spec, prepared.compiled, size, states)
            if size != self.full_size and spec.look.refined:
                layout.centre_as(self._layout(self.full_size, states))
            kept = {own: found for own, found in self._laid_out.items() if own == self.full_size}
            self._laid_out = {**kept, size: (key, layout)}
        return self._laid_out[size][1]

    def _panes(self, layout: FigureLayout, pose: Pose) -> list[Pane]:
        ratio, panes = layout.size[1] / self.size[1], []
        for panel in layout.views:
            view, corner_px = panel.view(pose), np.array(panel.rect[:2]) / ratio
            x, y = corner_px + np.array(view.target_px) / ratio
            view = replace(view, size=self.size, target_px=(x, y), um_per_pixel=view.um_per_pixel * ratio)
            panes.append(Pane(panel, corner_px, np.array(panel.rect.size) / ratio, view))
        return panes
