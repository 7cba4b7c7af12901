"""Zoom: towards what the pointer means, and never so far that the view is left empty."""

from typing import NamedTuple

import numpy as np

from arborview.arrays import Floats
from arborview.scene.camera import Camera
from arborview.scene.orientation import eye_axes
from arborview.viewer.model import moves
from arborview.viewer.model.display import Display, Pane, Pixel
from arborview.viewer.model.probing import Spot

_STEADY_PX = 3.0
_BOUTON_REACH_PX, _WIDER_REACH_PX = 4.0, 64.0
_INNER_SHARE = 0.6
_CLOSEST_DIAMETERS, _WIDEST_SCENES = 3.0, 20.0


class _Target(NamedTuple):
    xyz_um: Floats
    diameter_um: float
    is_aimed_at: bool


class Zoom:
    """A pointer a few pixels beside a thin branch means the branch, which would soon leave the view."""

    def __init__(self, display: Display) -> None:
        self._display = display
        self._last: tuple[Camera, Pixel, _Target] | None = None

    def zoomed(self, camera: Camera, pane: Pane, factor: float, aim: Pixel | Spot) -> Camera:
        """`camera` must be held."""
        assert camera.field_um is not None
        target: _Target | None
        if isinstance(aim, Spot):
            place_px, target = pane.middle_px, self._target_at(aim, True)
        else:
            place_px, target = aim, self._target_near(camera, aim, pane)
        depth_um = 0.0 if target is None else moves.depth_um(camera, target.xyz_um)
        shares = np.subtract(place_px, pane.middle_px) / pane.field_px
        fixed_um = (
            np.array(camera.center_um)
            + moves.across_um(camera, shares, depth_um)
            + depth_um * eye_axes(camera)[2]
        )
        if factor < 1:
            factor = max(factor, min(camera.field_um / (_WIDEST_SCENES * self._display.breadth_um(pane)), 1))
        elif target is not None and target.diameter_um > 0:
            field_um = camera.field_um * moves.spread_at(camera, depth_um)
            factor = min(factor, max(field_um / (_CLOSEST_DIAMETERS * target.diameter_um), 1))
        if target is not None:
            before = moves.shares_of(camera, target.xyz_um)
            after = np.abs(shares + factor * (before - shares))
            leaves = (
                after > np.maximum(np.abs(before), _INNER_SHARE * pane.size_px / pane.field_px / 2)
            ).any()
            fixed_um = target.xyz_um if target.is_aimed_at or (leaves and factor > 1) else fixed_um
        camera = moves.zoomed(camera, factor, fixed_um)
        self._last = target and (camera, place_px, target)
        return camera

    def _target_near(self, camera: Camera, place_px: Pixel, pane: Pane) -> _Target | None:
        """One turn of the wheel keeps its target, since the frames may lag behind it."""
        if self._last is not None:
            last_camera, last_px, target = self._last
            if last_camera == camera and np.abs(np.subtract(place_px, last_px)).max() <= _STEADY_PX:
                return target
        if (spot := self._display.spot_at(place_px, insist=True)) is not None:
            depth_um = pane.view.project(spot.xyz_um)[1]
            pixel_um = pane.view.um_per_pixel * float(pane.view.spread_at(depth_um))
            return self._target_at(_bouton_near(spot, _BOUTON_REACH_PX * pixel_um) or spot, True)
        for reach_px in (_WIDER_REACH_PX, float(pane.size_px.max())):
            if (spot := self._display.spot_at(place_px, insist=True, reach_px=reach_px)) is not None:
                return self._target_at(spot, False)
        return None

    def _target_at(self, spot: Spot, is_aimed_at: bool) -> _Target:
        drawn = self._display.drawn
        return _Target(drawn.spot_um(spot).copy(), drawn.diameter_um(spot), is_aimed_at)


def _bouton_near(spot: Spot, reach_um: float) -> Spot | None:
    """From afar a bouton is hardly wider than its axon, and the likelier aim."""
    boutons = spot.layer.morphology.boutons
    if (
        spot.bouton is not None
        or spot.soma is not None
        or "boutons" in spot.layer.style.hide
        or not len(boutons)
    ):
        return None
    gaps_um = np.linalg.norm(boutons.xyz_um - spot.xyz_um, axis=1)
    n = int(gaps_um.argmin())
    near = Spot(spot.layer, int(boutons.point[n]), float(boutons.fraction[n]), n)
    return near if gaps_um[n] <= reach_um and near.cell == spot.cell else None
