"""Burke and Marks's branching process: the lengths and diameters of branches, with no place in space."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from arborview.arrays import Floats
from arborview.errors import ArborviewError
from arborview.growth.rules import BRANCH, OBLIQUE, STEMMED, TRUNK, TUFT, Records, at
from arborview.morphology.compiled import compiled

MOST_BRANCHES = 50_000
"""In one cell."""
MOST_STEPS = 20_000
"""In one branch."""

_TOO_MANY, _TOO_LONG = -1, -2
_LEAST_CORRECTION = 0.3
_TUFTED_PART = 0.2


class RunawayError(ArborviewError):
    """Growth passed a cap."""


class Workspace:
    """Room for one cell's dendrogram. Each thread needs its own."""

    def __init__(self, rules: Records) -> None:
        self._rules = rules
        self._branches = np.empty(MOST_BRANCHES, BRANCH)
        self._waiting = np.empty((MOST_BRANCHES + 2, 4))

    def cell(self, rng: Generator, trunk_steps: int = 0, trunk_um: float = 0.0, size: float = 0.0) -> Records:
        """In a cell with a trunk, the quantile `size` sets the numbers of stems, and half sets their widths."""
        count = _grow_cell(self._rules, trunk_steps, trunk_um, size, rng, self._branches, self._waiting)
        return self._result(count)

    def trees(self, rng: Generator, stem_diameters_um: Floats) -> Records:
        """One tree on each stem."""
        stems_um = np.array(stem_diameters_um, float)
        return self._result(_grow_trees(self._rules, stems_um, rng, self._branches, self._waiting))

    def _result(self, count: int) -> Records:
        if count >= 0:
            return self._branches[:count].copy()
        cap = (
            f"{MOST_BRANCHES:,} branches in a cell"
            if count == _TOO_MANY
            else f"{MOST_STEPS:,} steps in a branch"
        )
        raise RunawayError(
            f"growth ran away and was stopped at the cap of {cap}; "
            "make the taper more negative, the daughters thinner or termination likelier"
        )


@compiled
def _grow_trees(rules: Records, stems_um: Floats, rng: Generator, branches: Records, waiting: Floats) -> int:
    count = np.int64(0)
    for stem_um in stems_um:
        count = _grow_tree(rules, np.int64(STEMMED), stem_um, np.int64(-1), rng, branches, count, waiting)
    return count


@compiled
def _grow_cell(
    rules: Records,
    trunk_steps: int,
    trunk_um: float,
    size: float,
    rng: Generator,
    branches: Records,
    waiting: Floats,
) -> int:
    stems_um = np.empty(_stem_count(rules[STEMMED], size if trunk_steps else rng.random()))
    for stem in range(len(stems_um)):
        draw = rng.random()
        stems_um[stem] = at(rules[STEMMED].stem_diameter_um, (size + draw) / 2 if trunk_steps else draw)
    count = _grow_trees(rules, stems_um, rng, branches, waiting)
    if trunk_steps == 0:
        return count
    # Two of the tuft's stems leave the trunk's end and any others its last part, so every fork is in two.
    obliques, tuft_stems = _stem_count(rules[OBLIQUE], size), _stem_count(rules[TUFT], size)
    side_family = np.zeros(trunk_steps + 1, np.int64)
    for side in range(obliques + max(tuft_stems - 2, 0)):
        draw = rng.random()
        place = at(rules[OBLIQUE].along_trunk, draw) if side < obliques else 1 - _TUFTED_PART * draw
        step = 1 + int(place * (trunk_steps - 1))
        while step < trunk_steps and side_family[step]:
            step += 1
        side_family[step] = OBLIQUE if side < obliques else TUFT
    below, done = np.int64(-1), 0
    for step in range(1, trunk_steps + 1):
        if count < 0 or not (side_family[step] or step == trunk_steps):
            continue
        if count == len(branches):
            return _TOO_MANY
        section = branches[count]
        section.parent, section.family, section.steps = below, TRUNK, step - done
        section.start_um = trunk_um * at(rules[TRUNK].along_trunk, done / trunk_steps)
        section.end_um = trunk_um * at(rules[TRUNK].along_trunk, (step - 1) / trunk_steps)
        below, done = count, step
        count += 1
        family = TUFT if step == trunk_steps else side_family[step]
        for _ in range(min(tuft_stems, 2) if step == trunk_steps else 1):
            stem_um = at(rules[family].stem_diameter_um, (size + rng.random()) / 2)
            count = _grow_tree(rules, family, stem_um, below, rng, branches, count, waiting)
    return count


@compiled
def _stem_count(rule: Any, quantile: float) -> int:
    return int(at(rule.stem_count, quantile) + 0.5)


@compiled
def _grow_tree(
    rules: Records,
    family: int,
    stem_um: float,
    parent: int,
    rng: Generator,
    branches: Records,
    count: int,
    waiting: Floats,
) -> int:
    """Add a tree after `count` branches, and return the new count. A negative one tells of a cap."""
    rule = rules[family]
    # A waiting branch has a parent, a diameter, a path distance and its daughters' grandparent correction.
    _put(waiting[0], float(parent), stem_um, 0.0, 1.0)
    top = 1
    while top > 0 and count >= 0:
        if count == len(branches):
            return _TOO_MANY
        top -= 1
        start_um, distance_um, correction = waiting[top, 1], waiting[top, 2], waiting[top, 3]
        steps, end_um, forks = _elongate(rule, start_um, distance_um, rng)
        if steps > MOST_STEPS:
            return _TOO_LONG
        branch = branches[count]
        branch.parent, branch.family, branch.steps = int(waiting[top, 0]), family, steps
        branch.start_um, branch.end_um = start_um, end_um
        if forks:
            for ratio in _daughter_ratios(rule, rng):
                daughter_um = max(end_um * ratio * correction, rule.least_diameter_um)
                excess = daughter_um / end_um - rule.grandparent_centre
                onward = max(_LEAST_CORRECTION, 1 - rule.grandparent_slope * excess)
                _put(waiting[top], float(count), daughter_um, distance_um + steps * rule.step_um, onward)
                top += 1
        count += 1
    return count


@compiled
def _put(row: Floats, parent: float, diameter_um: float, distance_um: float, correction: float) -> None:
    row[0], row[1], row[2], row[3] = parent, diameter_um, distance_um, correction


@compiled
def _elongate(rule: Any, diameter_um: float, distance_um: float, rng: Generator) -> tuple[int, float, bool]:
    """The number of segments, the last one's diameter, and whether the branch ends in a fork."""
    for steps in range(1, MOST_STEPS + 1):
        distance_um += rule.step_um
        forks = rng.random() < _chance(rule.branching, diameter_um, distance_um)
        ends = rng.random() < _chance(rule.termination, diameter_um, distance_um)
        if forks or ends:
            return steps, diameter_um, rng.random() < 0.5 if forks and ends else forks
        if diameter_um + rule.taper * rule.step_um < rule.least_diameter_um:
            return steps, diameter_um, False
        diameter_um += rule.taper * rule.step_um
    return MOST_STEPS + 1, diameter_um, False


@compiled
def _chance(terms: Floats, diameter_um: float, distance_um: float) -> float:
    one = terms[0, 0] + terms[0, 1] * diameter_um + terms[0, 2] * distance_um
    other = terms[1, 0] + terms[1, 1] * diameter_um + terms[1, 2] * distance_um
    return math.exp(min(one, other))


@compiled
def _daughter_ratios(rule: Any, rng: Generator) -> tuple[float, float]:
    while True:
        one = rule.daughter_mean + rule.daughter_sd * rng.standard_normal()
        other = rule.daughter_mean + rule.daughter_sd * rng.standard_normal()
        ratios = one + rule.daughter_coupling * other, other + rule.daughter_coupling * one
        within = rule.daughter_low <= min(one, other) and max(one, other) <= rule.daughter_high
        if within and min(ratios[0], ratios[1]) > 0:
            return ratios
