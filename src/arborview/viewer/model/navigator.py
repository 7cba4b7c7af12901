"""Navigator: from the pointer's gestures and from commands to moves of the camera."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from arborview.arrays import Floats
from arborview.compile.camera.view import as_vector
from arborview.errors import ArborviewError
from arborview.scene.camera import Camera
from arborview.scene.orientation import eye_axes, reference_axes
from arborview.viewer.model import moves
from arborview.viewer.model.display import Display, Pane, Pixel
from arborview.viewer.model.keyframing import converted
from arborview.viewer.model.probing import Spot
from arborview.viewer.model.selection import ViewTarget
from arborview.viewer.model.session import Session
from arborview.viewer.model.zooming import Zoom

Gesture = Literal["orbit", "pan", "roll", "look", "turn axes"]

ZOOM_PER_NOTCH = 1.25
_DEG_PER_PX = {"orbit": 0.35, "look": 0.12, "roll": 0.35, "turn axes": 0.5}
_FLYING_DISTANCE_SHARE = 0.25


class Navigator:
    """It steers the panel that was last touched: its own camera if it has one, else the scene's."""

    def __init__(self, session: Session, display: Display) -> None:
        self._session, self._display = session, display
        self._number, self._zoom = 1, Zoom(display)
        self._gesture: Gesture = "orbit"
        self._last_px = np.zeros(2)
        self.pivot_um = np.zeros(3)

    @property
    def camera(self) -> Camera:
        panels = self._session.spec.panels[self._number - 1 : self._number]
        return next((panel.camera for panel in panels if panel.camera), self._session.spec.camera)

    @property
    def steers_scene(self) -> bool:
        """Rather than a panel's own camera."""
        return not any(panel.camera for panel in self._session.spec.panels[self._number - 1 : self._number])

    def steer_scene(self) -> None:
        """Go over to a panel that has the scene's camera, if there is one."""
        panels = enumerate(self._session.spec.panels, 1)
        self._number = next((n for n, panel in panels if not (panel.camera or panel.plot)), self._number)

    def set_camera(self, camera: Camera) -> None:
        spec = self._session.spec
        if not self.steers_scene:
            panels = list(spec.panels)
            panels[self._number - 1] = replace(panels[self._number - 1], camera=camera)
            self._session.set_view(panels=tuple(panels))
        elif np.allclose(reference_axes(camera), reference_axes(spec.camera), rtol=0, atol=1e-12):
            self._session.set_view(camera=camera)
        elif (keys := converted(spec.keyframes, spec.camera, camera)) is not None:
            self._session.set_view(camera=camera, keyframes=keys)
        else:
            raise ArborviewError(
                "with these axes a keyframe would need a roll of its own, which it cannot have. "
                "Remove the keyframes, set the axes, and then add them again."
            )

    @property
    def held_camera(self) -> Camera:
        """With nothing drawn, there is no framing to hold."""
        if moves.is_held(self.camera) or not self._display.panes:
            return self.camera
        pane = self._own(self._display.coming_panes())
        return moves.held(self.camera, pane.view, pane.middle_px, pane.field_px)

    def hold(self) -> None:
        """Call before a change to the cells, which would otherwise be fitted anew."""
        if not moves.is_held(self.camera):
            self._move(lambda camera: camera)

    def press(self, place_px: Pixel, gesture: Gesture) -> None:
        """The pivot is the pinned axes, the point under the pointer, the selected one, or the centre."""
        self._touch(place_px)
        self._gesture, self._last_px = gesture, np.array(place_px)
        picked_um = self._display.place_at(place_px)
        pinned_um = self.camera.axes_at_um if gesture != "pan" else None
        selected_um = self._display.drawn.spot_um(spot) if (spot := self._selected()) else None
        choices = (pinned_um, picked_um, selected_um, self.held_camera.center_um, np.zeros(3))
        self.pivot_um = np.array(next(choice for choice in choices if choice is not None))

    def drag(self, place_px: Pixel) -> None:
        step_px, self._last_px = place_px - self._last_px, np.array(place_px)
        self._move(lambda camera: self._dragged(camera, step_px))

    def zoom(self, notches: float, place_px: Pixel | None = None) -> None:
        """Towards the pointer or, without one, the selected point or the middle."""

        def zoomed(camera: Camera) -> Camera:
            pane = self._own(self._display.panes)
            aim = place_px or self._selected() or pane.middle_px
            return self._zoom.zoomed(camera, pane, ZOOM_PER_NOTCH**notches, aim)

        if place_px is not None:
            self._touch(place_px)
        self._move(zoomed)

    def fit(self) -> None:
        self.set_camera(moves.fitted(self.camera))

    def close_up(self, subject: ViewTarget) -> tuple[Floats, float] | None:
        """The centre and the field that fit it, to `approach`. A single point never widens the view."""
        if not self._display.panes:
            return None
        camera, pane = self.held_camera, self._own(self._display.panes)
        width_px, height_px = pane.size_px
        xyz_um, center_um, least_um = subject
        if center_um is None:
            along_um = xyz_um @ eye_axes(camera).T
            center_um = (along_um.min(axis=0) + along_um.max(axis=0)) / 2 @ eye_axes(camera)
        field_um = moves.field_for_um(camera, xyz_um, center_um, width_px / height_px)
        field_um *= pane.field_px / height_px
        if subject.center_um is not None:
            field_um = min(field_um, camera.field_um or field_um)
        return center_um, max(field_um, least_um)

    def face(self, view: str) -> None:
        """A standard view: of all the cells or, if a point is selected, of that at the present scale."""
        if (spot := self._selected()) is None:
            self.set_camera(moves.fitted(moves.facing(self.camera, view)))
        else:
            place_um = self._display.drawn.spot_um(spot)
            self._move(lambda camera: moves.swung(camera, moves.facing(camera, view), place_um))

    def project(self, projection: str) -> None:
        self.set_camera(moves.projected(self.camera, projection))

    def take_off(self) -> None:
        """Flying needs perspective, and a centre near the eye, which sets the pace and the nearest depth."""

        def airborne(camera: Camera) -> Camera:
            camera = moves.projected(camera, "perspective")
            wanted_um = _FLYING_DISTANCE_SHARE * self._own(self._display.panes).panel.framing.extent.reach_um
            return moves.zoomed(camera, max((camera.distance_um or 0) / wanted_um, 1), moves.eye_um(camera))

        self._move(airborne)

    def fly(self, right_up_ahead: Floats) -> None:
        """In units of the distance from the eye to the centre."""
        self._move(
            lambda c: moves.shifted(c, (c.distance_um or c.field_um or 0) * right_up_ahead @ eye_axes(c))
        )

    def approach(self, place_um: Floats, field_um: float, share: float) -> None:
        """Go a share of the remaining way to a close view of a place."""

        def nearer(camera: Camera) -> Camera:
            camera = moves.zoomed(camera, ((camera.field_um or 1) / field_um) ** share, place_um)
            return moves.shifted(camera, share * (place_um - np.array(camera.center_um)))

        self._move(nearer)

    def pin_axes(self, place_um: Floats | None) -> None:
        self.set_camera(replace(self.camera, axes_at_um=None if place_um is None else as_vector(place_um)))

    def define_front(self) -> None:
        self._move(lambda camera: moves.with_axes(camera, moves.axes_facing_viewer(camera)))

    def reset_axes(self) -> None:
        def reset(camera: Camera) -> Camera:
            upright = moves.with_axes(camera, np.eye(3)) if any(camera.axes_deg or ()) else camera
            return replace(upright, axes_deg=None, axes_at_um=None)

        self._move(reset)

    def _dragged(self, camera: Camera, step_px: Floats) -> Camera:
        if self._gesture == "pan":
            shares = step_px / self._own(self._display.panes).field_px
            return moves.shifted(
                camera, -moves.across_um(camera, shares, moves.depth_um(camera, self.pivot_um))
            )
        right_deg, down_deg = _DEG_PER_PX[self._gesture] * step_px
        if self._gesture == "turn axes":
            return moves.with_axes(camera, moves.axes_dragged(camera, right_deg, down_deg))
        if self._gesture == "roll":
            rolled = replace(camera, roll_deg=float(camera.roll_deg - right_deg))
            return moves.swung(camera, rolled, self.pivot_um)
        if self._gesture == "look":
            return moves.orbited(camera, right_deg, down_deg, moves.eye_um(camera))
        return moves.orbited(camera, right_deg, down_deg, self.pivot_um)

    def _move(self, move: Callable[[Camera], Camera]) -> None:
        if self._display.panes:
            self.set_camera(move(self.held_camera))

    def _touch(self, place_px: Pixel) -> None:
        if (pane := self._display.pane_at(place_px)) is not None:
            self._number = pane.panel.number

    def _own(self, panes: list[Pane]) -> Pane:
        return next((pane for pane in panes if pane.panel.number == self._number), panes[0])

    def _selected(self) -> Spot | None:
        """If it is in the picture."""
        for spot in self._session.selection.spots[-1:] if self._display.panes else ():
            pane = self._own(self._display.panes)
            if pane.holds(tuple(pane.view.project(self._display.drawn.spot_um(spot))[0])):
                return spot
        return None
