"""A dendrogram set out in space: stems spread around the soma, the branching rule, and meander."""

import math
from typing import Any

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.growth.chance import gamma, restart, uniform
from arborview.growth.rules import STEMMED, TRUNK, Records, at
from arborview.growth.vectors import UP, Vector, across, blend, deflected, dot, frame, row, set_row, unit
from arborview.morphology.parts import APICAL_DENDRITE, BASAL_DENDRITE, SOMA
from arborview.system.jit import jit, jit_inner

_STEM_TRIES = 8
_STEMS_AVOIDED = 32
_UNDER_PIA_UM = 40.0
_MOST_REMOTE = 1.25

Points = tuple[Floats, Floats, Ints, Ints, Ints]
"""A morphology's xyz, diameter, parent, kind and id."""


@jit
def embed(
    branches: Records, offsets: Ints, rules: Records, plans: Records, firsts: Ints, points: Points
) -> None:
    """Fill each cell's rows of `points`, from its row in `firsts`."""
    for cell in range(len(plans)):
        _embed_cell(branches[offsets[cell] : offsets[cell + 1]], rules, plans[cell], firsts[cell], points)


@jit_inner
def _embed_cell(branches: Records, rules: Records, plan: Any, first: int, points: Points) -> None:
    restart(plan.shape_stream)
    xyz_um, diameter_um, parent, kind, point_id = points
    soma_um, soma_diameter_um = (plan.xyz_um[0], plan.xyz_um[1], plan.xyz_um[2]), plan.soma_um
    point_id[first] = 1
    _place(xyz_um, first, soma_um)
    diameter_um[first], parent[first], kind[first] = np.rint(soma_diameter_um * 1000) / 1000, -1, SOMA
    headings, stems = np.empty((len(branches), 3)), np.empty((len(branches), 3))
    last_point, distance_um = np.empty(len(branches), np.int64), np.empty(len(branches))
    point, stem_count, stem_family = first + 1, 0, STEMMED
    for index in range(len(branches)):
        branch = branches[index]
        rule, mother = rules[branch.family], branch.parent
        start, above = point, first if mother < 0 else last_point[mother]
        place_um = row(xyz_um, above)
        if branch.family == TRUNK:
            axis = UP if mother < 0 else unit(blend(1.0, UP, 1.0, row(headings, mother)))
            heading = unit(blend(1.0, axis, math.radians(rule.lean_deg), across(axis)))
        elif mother < 0 or branches[mother].family == TRUNK:
            if branch.family != stem_family:
                stem_count, stem_family = 0, branch.family
            heading = _stem_heading(rule, stems, stem_count)
            axis = across(heading)
            set_row(stems, stem_count, heading)
            stem_count += 1
        else:
            outward = unit(blend(1.0, place_um, -1.0, soma_um))
            axis = unit(blend(1 - rule.parent_weight, outward, rule.parent_weight, row(headings, mother)))
            heading = deflected(axis, _daughter_angle_deg(rule))
        if mother < 0:
            place_um = blend(1.0, soma_um, soma_diameter_um / 2, heading)
            _place(xyz_um, point, place_um)
            point += 1
        behind_um = distance_um[mother] if mother >= 0 and branches[mother].family == branch.family else 0.0
        distance_um[index] = behind_um + branch.steps * rule.step_um
        meander(rule, heading, axis, behind_um, xyz_um[point : point + branch.steps])
        # Branches that meet the pia run on at their own depths, or a tuft would be a sheet.
        ceiling_um = plan.pia_um - _UNDER_PIA_UM * uniform()
        first_step = point
        for _ in range(branch.steps):
            direction = _under(row(xyz_um, point), heading, ceiling_um - place_um[1], rule.step_um)
            place_um = blend(1.0, place_um, rule.step_um, direction)
            _place(xyz_um, point, place_um)
            point += 1
        change_um = (branch.end_um - branch.start_um) / max(branch.steps - 1, 1)
        for new in range(start, point):
            own_um = branch.start_um + change_um * max(new - first_step, 0)
            diameter_um[new] = np.rint(own_um * 1000) / 1000
            parent[new] = above if new == start else new - 1
            point_id[new] = new - first + 1
            kind[new] = BASAL_DENDRITE if branch.family == STEMMED else APICAL_DENDRITE
        set_row(headings, index, heading)
        last_point[index] = point - 1


@jit_inner
def _daughter_angle_deg(rule: Any) -> float:
    angle_deg = np.inf
    while angle_deg > 180:
        angle_deg = rule.angle_scale_deg * gamma(rule.angle_shape)
    return angle_deg


@jit_inner
def meander(rule: Any, heading: Vector, axis: Vector, behind_um: float, directions: Floats) -> None:
    """Fill in a unit vector a step, with their sum along `heading`.

    The course drifts ever more with path distance, which is `behind_um` at the start, and each straight run
    strays from it afresh. The whole is then rolled about its chord, to start as near to `axis` as it can.
    """
    drift = math.radians(rule.drift_deg)
    jitter, run_steps = math.radians(rule.jitter_deg), rule.run_um / rule.step_um
    course, direction, chord, next_turn = heading, heading, (0.0, 0.0, 0.0), 0.0
    for step in range(len(directions)):
        if step + 0.5 >= next_turn:
            remoteness = min((behind_um + step * rule.step_um) / rule.reach_um, _MOST_REMOTE)
            course = unit(blend(1.0, course, drift * remoteness**2, across(course)))
            direction = unit(blend(1.0, course, jitter, across(course)))
            next_turn = step + run_steps * (0.5 + uniform())
        set_row(directions, step, direction)
        chord = blend(1.0, chord, 1.0, direction)
    old, new = frame(unit(chord), row(directions, 0)), frame(heading, axis)
    for step in range(len(directions)):
        direction = row(directions, step)
        in_plane = blend(dot(direction, old[0]), new[0], dot(direction, old[1]), new[1])
        set_row(directions, step, blend(1.0, in_plane, dot(direction, old[2]), new[2]))


@jit_inner
def _stem_heading(rule: Any, stems: Floats, count: int) -> Vector:
    """Of a few tries, the farthest from the earlier stems. With given angles, only azimuths are tried."""
    angle_deg = at(rule.stem_angle_deg, uniform())
    any_angle, best, best_nearness = math.isnan(angle_deg), UP, np.inf
    for _ in range(_STEM_TRIES):
        heading = deflected(UP, math.degrees(math.acos(2 * uniform() - 1)) if any_angle else angle_deg)
        nearness = -1.0
        for stem in range(max(0, count - _STEMS_AVOIDED), count):
            nearness = max(nearness, dot(heading, row(stems, stem)))
        if nearness < best_nearness:
            best, best_nearness = heading, nearness
    return best


@jit_inner
def _under(direction: Vector, heading: Vector, room_um: float, step_um: float) -> Vector:
    """A unit vector that levels off to the side that its branch heads for, as the room above runs out."""
    zone_um = max(_UNDER_PIA_UM, step_um)
    if direction[1] <= 0 or room_um >= zone_um:
        return direction
    # The part of the meander that points down is kept, or the branch would run dead level.
    rise = direction[1] * max(room_um, 0.0) / zone_um + min(direction[1] - heading[1], 0.0)
    rise = max(rise, -1.0)
    aside = blend(1.0, direction, direction[1] - rise, unit((heading[0] + 1e-9, 0.0, heading[2])))
    return blend(math.sqrt(1 - rise**2), unit((aside[0] + 1e-9, 0.0, aside[2])), rise, UP)


@jit_inner
def _place(xyz_um: Floats, point: int, place_um: Vector) -> None:
    """To 0.01 µm, so that files are small and hold the cell exactly."""
    x, y, z = place_um
    set_row(xyz_um, point, (np.rint(x * 100) / 100, np.rint(y * 100) / 100, np.rint(z * 100) / 100))
