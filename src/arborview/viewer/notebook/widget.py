"""The notebook's live view. Frames are drawn in the kernel, and jupyter_rfb carries them to the browser."""

import asyncio
import html
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import ipywidgets
import numpy as np
from jupyter_rfb import RemoteFrameBuffer

from arborview.arrays import Floats, Pixels
from arborview.scene.camera import VIEWS, Size
from arborview.scene.settings import SMALLEST_SIDE_PX
from arborview.scene.spec import SceneSpec
from arborview.viewer.model.clock import Clock
from arborview.viewer.model.display import Display
from arborview.viewer.model.navigator import Navigator
from arborview.viewer.model.probing import Readings, Spot, readings
from arborview.viewer.model.session import Session

_HINT = "Drag to orbit, Shift-drag to pan, scroll to zoom, and point at a branch to read it."
_REST_S = 0.25
_WHEEL_UNITS_A_NOTCH = 100
_PLAY_STEPS, _PLAY_INTERVAL_MS = 160, 50


class NotebookCanvas(RemoteFrameBuffer):  # type: ignore[misc]
    def __init__(self, session: Session, size: Size, report: Callable[[str], None]) -> None:
        super().__init__(css_width=f"{size[0]}px", css_height=f"{size[1]}px")
        self._session, self._report, self._frames = session, report, Display(session, size)
        self.navigator = Navigator(session, self._frames)
        self._dragging = self._moving = False
        self._resting: asyncio.TimerHandle | None = None
        session.watch(self.request_draw, "view", "time", "content")

    def get_frame(self) -> Pixels:
        pixels = self._frames.frame(coarse=self._moving)
        if not self._moving:
            self._frames.refocus_preview()
        if pixels[0, 0, 3] == 255:
            return pixels[..., :3]
        opacity = pixels[..., 3:] / 255  # A transparent picture is meant for a light page.
        return np.rint(opacity * pixels[..., :3] + 255 * (1 - opacity)).astype(np.uint8)

    def handle_event(self, event: dict[str, Any]) -> None:
        kind, place_px = event.get("type", event.get("event_type")), (event.get("x", 0), event.get("y", 0))
        if kind == "resize":
            width, height = (max(round(event[side]), SMALLEST_SIDE_PX) for side in ("width", "height"))
            self._frames.size, self._frames.pixel_ratio = (width, height), event.get("pixel_ratio", 1.0)
        elif kind == "pointer_down":
            pans = event["button"] != 1 or "Shift" in event["modifiers"]
            self.navigator.press(place_px, "pan" if pans else "orbit")
            self._dragging = True
        elif kind == "pointer_move" and self._dragging:
            self._keep_moving()
            self.navigator.drag(place_px)
        elif kind == "pointer_move":
            spot = self._frames.spot_at(place_px)
            self._report(_HINT if spot is None else " · ".join(map(" ".join, self._readings(spot))))
        elif kind == "pointer_up":
            self._dragging = False
            self._rest()
        elif kind == "wheel":
            self._keep_moving()
            self.navigator.zoom(-event["dy"] / _WHEEL_UNITS_A_NOTCH, place_px)
        elif kind == "double_click":
            self._fit(self._frames.spot_at(place_px, insist=True))
        elif kind == "close":
            self._frames.release()

    def _readings(self, spot: Spot) -> Readings:
        voltmeter, time_ms = self._session.voltmeter, self._session.time_ms
        voltmeter.readings(spot, time_ms)  # This starts the simulation, if one is needed.
        voltmeter.finish()
        return readings(spot, time_ms) + voltmeter.readings(spot, time_ms)

    def _fit(self, spot: Spot | None) -> None:
        subject = replace(self._session.selection, spots=(spot,)).subject if spot else None
        if subject is not None and (goal := self.navigator.close_up(subject)) is not None:
            self.navigator.approach(*goal, 1.0)
        else:
            self.navigator.fit()

    def _keep_moving(self) -> None:
        if self._resting is not None:
            self._resting.cancel()
        with suppress(RuntimeError):  # Without an event loop nothing would end the move, so none begins.
            self._resting = asyncio.get_running_loop().call_later(_REST_S, self._rest)
            self._moving = True

    def _rest(self) -> None:
        if self._moving:
            self._moving = False
            self.request_draw()


class LiveView(ipywidgets.VBox):  # type: ignore[misc]
    def __init__(self, spec: SceneSpec, on_change: Callable[[SceneSpec], None], size: Size) -> None:
        self._session = session = Session(spec, on_change)
        session.jobs.finish()
        self.readout = ipywidgets.HTML(_HINT)
        self.canvas = NotebookCanvas(
            session, size, lambda text: setattr(self.readout, "value", html.escape(text))
        )
        # This reports an empty scene or a missing driver here, where Jupyter shows the error.
        self.canvas.get_frame()
        buttons = [self._button("Fit", self.canvas.navigator.fit)]
        buttons += [self._button(view.title(), self.canvas.navigator.face, view) for view in VIEWS]
        bar = ipywidgets.HBox([*self._time_controls(), *buttons], layout={"width": f"{size[0]}px"})
        super().__init__([self.canvas, bar, self.readout])

    def close(self) -> None:
        for child in self.children:
            child.close()
        super().close()

    def _time_controls(self) -> list[Any]:
        session, prepared = self._session, self._session.prepared
        if prepared is None or prepared.span is None:
            return []
        clock = Clock(session.spec, prepared.compiled)
        self.slider = ipywidgets.FloatSlider(
            clock.last_ms if session.time_ms is None else session.time_ms,
            min=clock.first_ms,
            max=clock.last_ms,
            step=clock.step_ms / 4,
            description="Time (ms)",
            readout_format=".3f",
            layout={"flex": "1"},
        )
        self.slider.observe(lambda change: self._show(change["new"]), "value")
        self._times_ms: Floats = np.linspace(clock.first_ms, clock.last_ms, _PLAY_STEPS)
        if prepared.compiled.timing.stretch is not None:
            self._times_ms = clock.times_every(_PLAY_INTERVAL_MS / 1000)
        self.play = ipywidgets.Play(max=len(self._times_ms) - 1, interval=_PLAY_INTERVAL_MS)
        self._cueing = False
        self._cue()
        self.play.observe(self._step, "value")
        self.play.observe(lambda change: self._cue() if change["new"] else None, "playing")
        return [self.play, self.slider, self._button("Whole", self._show, None)]

    def _step(self, change: dict[str, Any]) -> None:
        if not self._cueing:
            self.slider.value = self._times_ms[change["new"]]

    def _cue(self) -> None:
        """Play goes on from the time shown. From the end, or from the whole, it starts again."""
        time_ms = self._session.time_ms
        passed = 0 if time_ms is None else int(np.searchsorted(self._times_ms, time_ms, "right"))
        self._cueing = True
        self.play.value = max(passed % len(self._times_ms) - 1, 0)
        self._cueing = False

    def _show(self, time_ms: float | None) -> None:
        self._session.set_time(time_ms)
        self._session.jobs.finish()
        if time_ms != self._times_ms[self.play.value]:
            self._cue()

    @staticmethod
    def _button(label: str, action: Callable[..., None], *arguments: Any) -> Any:
        button = ipywidgets.Button(description=label, layout={"width": "auto"})
        button.on_click(lambda _: action(*arguments))
        return button
