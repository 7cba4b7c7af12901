"""Selection: what the user has picked. The 3D view, the dendrogram and the histogram all show it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from arborview.arrays import Floats, Mask
from arborview.compile.camera.view import View, as_vector
from arborview.compile.geometry.batches import chosen_cells
from arborview.scene.layer import Layer
from arborview.viewer.model.probing import Readings, Route, Spot, route_between
from arborview.viewer.model.sites import Corners, Sites

_BOX_MARGIN_PX = 6.0
_CLOSE_UP_DIAMETERS, _CLOSEST_UM = 8.0, 10.0


class ViewTarget(NamedTuple):
    """What a view is to show."""

    xyz_um: Floats
    center_um: Floats | None = None
    """None is their middle."""
    least_field_um: float = _CLOSEST_UM


@dataclass(frozen=True, eq=False)
class Selection:
    sites: Sites
    spots: tuple[Spot, ...] = ()
    """One, or the two ends of a route."""
    box_um: Corners | None = None
    times_ms: tuple[float, float] | None = None

    @cached_property
    def route(self) -> Route | None:
        return route_between(*self.spots) if len(self.spots) == 2 else None

    @cached_property
    def spots_um(self) -> Floats:
        """Where they are drawn."""
        return np.reshape([self.sites.drawn.spot_um(spot) for spot in self.spots], (-1, 3))

    @cached_property
    def line_um(self) -> Floats:
        """The route, or the branch of a lone spot, as it is drawn."""
        if self.route is not None:
            return self.sites.drawn.line_um(self.route.way)
        on_branch = self.spots and self.spots[0].soma is None
        return self.sites.drawn.line_um(self.spots[0].branch) if on_branch else np.empty((0, 3))

    @cached_property
    def chosen(self) -> Mask | None:
        """Which of the sites lie in the box and the time range; None without either."""
        if self.box_um is None and self.times_ms is None:
            return None
        return self.sites.within(self.box_um, self.times_ms)

    @property
    def readings(self) -> Readings:
        """Of the chosen sites."""
        if self.chosen is None:
            return []
        sites = self.sites
        times_ms = sites.arrival_ms[self.chosen & sites.reached]
        found = _rows("Selected", sites.shares(self.chosen, np.ones(len(sites), bool)))
        found += _rows("Reached", sites.shares(sites.reached, self.chosen & sites.fires))
        if (still := self.chosen & ~sites.fires).any():
            found.append(("Without a spike", f"{still.sum():,}"))
        if len(sites.layers) > 1:
            found += _rows("In", sites.names_of(self.chosen))
        if len(times_ms):
            found += [("First", f"{times_ms.min():.3f} ms"), ("Last", f"{times_ms.max():.3f} ms")]
            found.append(("Mean", f"{times_ms.mean():.3f} ms"))
        return found + ([("SD", f"{times_ms.std(ddof=1):.3f} ms")] if len(times_ms) > 1 else [])

    @property
    def subject(self) -> ViewTarget | None:
        """The route, the point with its branch, or else the chosen sites."""
        if not self.spots:
            return (
                ViewTarget(self.sites.drawn_um[self.chosen])
                if self.chosen is not None and self.chosen.any()
                else None
            )
        least_um = max(_CLOSEST_UM, _CLOSE_UP_DIAMETERS * max(map(self.sites.drawn.diameter_um, self.spots)))
        ends_um, spot = self.spots_um, self.spots[0]
        if self.route is not None:
            return ViewTarget(np.vstack([ends_um, self.line_um]), None, least_um)
        on_branch = spot.bouton is None and spot.soma is None
        return ViewTarget(self.line_um if on_branch else ends_um, ends_um[0], least_um)

    def carried_over(self, sites: Sites, layers: list[Layer]) -> "Selection":
        """To a changed scene. A spot stays as long as its place is there, and its cell is shown."""
        spots = (carried(spot, layers) for spot in self.spots)
        return replace(self, sites=sites, spots=tuple(spot for spot in spots if spot is not None))


def carried(spot: Spot, layers: list[Layer]) -> Spot | None:
    """To its layer among these, if that still shows it."""
    found = next((spot.on(layer) for layer in layers if layer.name == spot.layer.name), None)
    return found if found is not None and _shows(found.layer, found) else None


def _rows(label: str, values: list[str]) -> Readings:
    return [("" if index else label, value) for index, value in enumerate(values)]


def _shows(layer: Layer, spot: Spot) -> bool:
    hidden = layer.positions is None and chosen_cells(layer, layer.style.hide_cells)[spot.cell]
    return layer.opacity > 0 and not hidden


def box_around(sites: Sites, view: View, corners_px: Floats) -> Corners | None:
    """Around the sites that a rectangle on the screen holds, at any depth."""
    places_px, depths_um = view.project(sites.drawn_um)
    inside = ((places_px >= corners_px.min(axis=0)) & (places_px <= corners_px.max(axis=0))).all(axis=1)
    xyz_um = sites.xyz_um[inside & (depths_um >= view.clip_depths_um[0])]
    if len(xyz_um) == 0:
        return None
    # The margin keeps the handles apart, but must not take in a neighbour.
    low_um, high_um, others_um = xyz_um.min(axis=0), xyz_um.max(axis=0), sites.xyz_um[~inside]
    gaps_um = np.maximum(low_um - others_um, others_um - high_um).max(axis=1)
    margin_um = np.min(gaps_um[gaps_um > 0] / 2, initial=_BOX_MARGIN_PX * view.um_per_pixel)
    return as_vector(low_um - margin_um), as_vector(high_um + margin_um)


def face_centers_um(box_um: Corners) -> Floats:
    """Face n is at the low end of axis n, and face n + 3 at its high end."""
    middle_um, half_um = np.mean(box_um, axis=0), np.diag(np.ptp(box_um, axis=0) / 2)
    return middle_um + np.vstack([-half_um, half_um])


def with_face_dragged(box_um: Corners, face: int, view: View, step_px: Floats) -> Corners:
    """The face follows the pointer along its own axis, as far as the opposite face."""
    (side, axis), center_um = divmod(face, 3), face_centers_um(box_um)[face]
    ends_px = view.project(np.array([center_um, center_um + view.um_per_pixel * np.eye(3)[axis]]))[0]
    along_px = ends_px[1] - ends_px[0]
    corners_um = np.array(box_um)
    corners_um[side, axis] += view.um_per_pixel * (step_px @ along_px) / max(along_px @ along_px, 0.05)
    corners_um[side, axis] = (min, max)[side](corners_um[:, axis])
    return as_vector(corners_um[0]), as_vector(corners_um[1])
