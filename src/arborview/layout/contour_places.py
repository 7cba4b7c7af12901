"""Where contours' labels stand: at a point of the contour, and to one side of it on the screen.

A label keeps its point and its side while the camera moves, so it travels with the tissue. Both are chosen
for a few key views of the whole movie at once, so that any frame can be drawn without those before it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.compile.camera.view import View
from arborview.layout.clearance import Clearance, in_frame
from arborview.layout.regions import Regions

# Above the point, below it, beside it and, for a region, on it, with their costs. On the screen y runs down.
_SIDES = np.array([(0, -1), (-1, -1), (1, -1), (0, 1), (-1, 1), (1, 1), (-1, 0), (1, 0), (0, 0)])
_SIDE_COSTS = np.array([0, 0, 0, 0.25, 0.25, 0.25, 0.3, 0.3, 0.5])
_EDGE_EM, _CELL_GAP_EM, _NEAR_EM, _LABEL_GAP_EM = 0.3, 0.2, 0.6, (0.5, 0.1)
_LINE_GAP_EM = 0.1
_MOST_POINTS, _FEWEST_POINTS, _MOST_ENDS = 240, 12, 16
# What a place costs in one view. The way across the whole frame from the preferred edge costs 1.
_BEYOND_LINE, _NEAR_CELLS, _OUTSIDE_REGION, _NEAR_OTHER_LINE = 0.15, 0.15, 0.6, 1.0
_CROSSED, _ON_CELLS, _LEFT_OUT = 2.0, 5.0, 12.0
_MOVE, _MOVE_AN_EM = 14.0, 0.5


@dataclass(frozen=True, eq=False)
class Request:
    """A label to place."""

    line: int
    """Its contour's number among the lines of the `Clearance`."""
    segments_um: Floats
    half_px: Floats
    """Half its width and height."""
    gap_px: float
    region_um: Floats | None
    """The middle of a closed contour, whose name belongs inside it."""


@dataclass(frozen=True, eq=False)
class Track:
    """For each key view, a label's point and the way from there to its middle. NaN leaves it out."""

    points_um: Floats
    offsets_px: Floats
    is_in_view: bool
    """Whether any of them shows its contour."""

    @property
    def is_placed(self) -> bool:
        return not np.isnan(self.points_um).all()


@dataclass(frozen=True, eq=False)
class _Places:
    points_um: Floats
    offsets_px: Floats
    middles_px: Floats
    """By view and place, as the costs are."""
    costs: Floats


def tracks_of(
    requests: Sequence[Request],
    views: Sequence[View],
    clearances: Iterable[Clearance],
    outlines_um: Sequence[Sequence[Floats]],
    em_px: float,
) -> list[Track]:
    """They line up towards the right or the left edge, whichever suits them better.

    `outlines_um` has each contour's closed lines.
    """
    places = [_places(request, views, em_px) for request in requests]
    for key, clearance in enumerate(clearances):
        regions = Regions(views[key], outlines_um)
        for request, own in zip(requests, places, strict=True):
            own.costs[key] += _crowding(request, own.middles_px[key], clearance, em_px, len(views) > 1)
            if outlines_um[request.line]:
                is_astray = regions.is_in_another(request.line, np.nan_to_num(own.middles_px[key]))
                own.costs[key, is_astray & own.offsets_px.any(axis=1)] += _LEFT_OUT + 1
    plans = [_plan(requests, places, edge, views[0].size[0], em_px) for edge in (1, 0)]
    return min(plans, key=lambda plan: plan[0])[1]


def _places(request: Request, views: Sequence[View], em_px: float) -> _Places:
    count = max(_MOST_POINTS // len(views), _FEWEST_POINTS)
    along_um = np.vstack([_points_um(request.segments_um, view, count, _EDGE_EM * em_px) for view in views])
    ways = len(_SIDES) - (request.region_um is None)
    points_um, sides = np.repeat(along_um, ways, axis=0), np.tile(_SIDES[:ways], (len(along_um), 1))
    # At a corner the text ends level with the point, and is no further from the line than in the middle.
    gaps_px = request.gap_px * np.column_stack([2 * (sides[:, 1] == 0), np.ones(len(sides))])
    offsets_px = sides * (request.half_px + gaps_px)
    middles_px, costs = [], []
    for view in views:
        points_px, depths_um = view.project(points_um)
        middles_px.append(points_px + offsets_px)
        reach_px = np.abs(middles_px[-1] - np.divide(view.size, 2)) + request.half_px
        fits = (reach_px <= np.divide(view.size, 2) - _EDGE_EM * em_px / 2).all(axis=1)
        fits &= ((points_px >= 0) & (points_px <= view.size)).all(axis=1) & (
            depths_um > view.clip_depths_um[0]
        )
        cost = np.tile(_SIDE_COSTS[:ways], len(along_um))
        if request.region_um is not None:
            inwards_px = view.project(request.region_um)[0] - points_px
            cost = cost + _OUTSIDE_REGION * ((inwards_px * sides).sum(axis=1) <= 0)
        costs.append(np.where(fits, cost, np.inf))
    return _Places(points_um, offsets_px, np.array(middles_px), np.array(costs))


def _points_um(segments_um: Floats, view: View, count: int, margin_px: float) -> Floats:
    """Evenly along the stretches that are in view, and at their ends."""
    seen_um = in_frame(segments_um, view, margin_px)
    if len(seen_um) == 0:
        return np.empty((0, 3))
    length_px = np.linalg.norm(np.diff(view.project(seen_um)[0], axis=1)[:, 0], axis=1) + 1e-9
    ends_px = np.cumsum(length_px)
    along_px = (np.arange(count) + 0.5) / count * ends_px[-1]
    rows = np.searchsorted(ends_px, along_px)
    short = ((ends_px[rows] - along_px) / length_px[rows])[:, None]
    breaks = (seen_um[1:, 0] != seen_um[:-1, 1]).any(axis=1)
    tips_um = np.vstack([seen_um[np.append(True, breaks), 0], seen_um[np.append(breaks, True), 1]])
    between_um = short * seen_um[rows, 0] + (1 - short) * seen_um[rows, 1]
    return np.vstack([between_um, tips_um[:: len(tips_um) // _MOST_ENDS + 1]])


def _crowding(
    request: Request, middles_px: Floats, clearance: Clearance, em_px: float, moves: bool
) -> Floats:
    """While the camera moves, a label lets a branch pass behind it rather than blink."""

    def boxes(margin_em: float) -> Floats:
        half_px = request.half_px + margin_em * em_px
        return np.hstack([middles_px - half_px, middles_px + half_px])

    def follows_line(side: int) -> Mask:
        end_px = middles_px + np.array([side * (request.half_px[0] - em_px / 4), 0])
        reach_px = np.array([em_px / 4, request.half_px[1] + _NEAR_EM * em_px])
        return clearance.has_line(np.hstack([end_px - reach_px, end_px + reach_px]))

    covered = clearance.cell_share(boxes(_CELL_GAP_EM))
    costs = (
        np.where(covered > 0, _ON_CELLS * (1 + covered) if moves else np.inf, 0)
        + _NEAR_CELLS * (clearance.cell_share(boxes(_NEAR_EM)) > 0)
        + _BEYOND_LINE * ~(follows_line(-1) & follows_line(1))
        + _CROSSED * clearance.has_line(boxes(_LINE_GAP_EM))
        + _NEAR_OTHER_LINE * clearance.has_other_line(boxes(_NEAR_EM), request.line)
    )
    return np.where(clearance.has_overlay(boxes(_CELL_GAP_EM)), np.inf, costs)


def _plan(
    requests: Sequence[Request], places: Sequence[_Places], edge: int, width_px: int, em_px: float
) -> tuple[float, list[Track]]:
    """Its cost, and the tracks. Those with the least choice go first."""
    total, tracks, keys = 0.0, {}, np.arange(len(places[0].costs))
    taken: list[tuple[Floats, Floats]] = []
    for index in sorted(range(len(places)), key=lambda index: np.isfinite(places[index].costs).sum()):
        own, half_px = places[index], requests[index].half_px
        costs = own.costs + (np.abs(edge * width_px - own.middles_px[:, :, 0]) - half_px[0]) / width_px
        for middles_px, reach_px in taken:
            costs[(np.abs(own.middles_px - middles_px[:, None]) < half_px + reach_px).all(axis=2)] = np.inf
        # One more place stands for leaving it out.
        middles_px = np.pad(own.middles_px, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        cost, path = _cheapest_path(
            np.pad(costs, ((0, 0), (0, 1)), constant_values=_LEFT_OUT), middles_px / em_px
        )
        total += cost
        if (path < len(own.points_um)).any():
            taken.append((middles_px[keys, path], half_px + np.multiply(_LABEL_GAP_EM, em_px)))
        points_um, offsets_px = (
            np.pad(rows, ((0, 1), (0, 0)), constant_values=np.nan)[path]
            for rows in (own.points_um, own.offsets_px)
        )
        tracks[index] = Track(points_um, offsets_px, len(own.points_um) > 0)
    return total, [tracks[index] for index in range(len(places))]


def _cheapest_path(costs: Floats, middles_em: Floats) -> tuple[float, Ints]:
    """A place for each view, by Viterbi's algorithm. It moves only from the best place so far."""
    totals, sources = costs[0], []
    for key in range(1, len(costs)):
        best = totals.argmin()
        way_em = np.nan_to_num(np.linalg.norm(middles_em[key] - middles_em[key - 1, best], axis=1))
        moved = totals[best] + _MOVE + _MOVE_AN_EM * way_em
        sources.append(np.where(totals <= moved, np.arange(len(totals)), best))
        totals = np.minimum(totals, moved) + costs[key]
    path = [totals.argmin()]
    for source in reversed(sources):
        path.append(source[path[-1]])
    return float(totals.min()), np.array(path[::-1])
