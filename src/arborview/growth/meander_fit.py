"""The meander that gives grown branches the shape of real ones."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.growth.calibration import reach_um
from arborview.growth.chance import SHAPES, restart, streams
from arborview.growth.embedding import meander
from arborview.growth.estimates import rounded, units
from arborview.growth.observed import Branches
from arborview.growth.parameters import Meander, Trees
from arborview.growth.rules import STEMMED, rules_for_trees, set_meander
from arborview.growth.vectors import across, blend, dot, row, unit
from arborview.morphology.compiled import compiled

_MIXES = 13
_MOST_MEANDER_DEG = 120.0
_MOST_RIPPLE_STEPS = 2.0
_TRIAL_STEPS = 20_000


def chord_ratio(branches: Branches) -> float:
    return float(np.linalg.norm(branches.chord_um, axis=1).sum() / max(branches.traced_um.sum(), 1e-12))


def calibrate_meander(trees: Trees, branches: Branches, step_um: float, seed: int) -> Meander:
    """Drift and jitter match the xy plane, where tracing is surest, and ripple the chords in space."""
    chord_um, to_middle_um = branches.chord_um * (1, 1, 0), branches.middle_um - branches.base_um
    near = branches.distance_um <= np.median(branches.distance_um)
    flat_ratio, near_ratio = (
        np.linalg.norm(chord_um[some], axis=1).sum() / max(branches.flat_um[some].sum(), 1e-12)
        for some in (slice(None), near)
    )
    bow = np.abs(np.cross(to_middle_um, units(chord_um))[:, 2]).sum() / max(branches.flat_um.sum(), 1e-12)
    # Each branch cuts its last run short, and so hides about half a turn.
    run_um = max(branches.traced_um.sum() / (branches.turns.sum() + len(branches) / 2), step_um / 2)
    straight = Meander(run_um=rounded(run_um), reach_um=rounded(reach_um(branches, step_um)))

    steps = np.rint(branches.traced_um / step_um).astype(np.int64).clip(1)
    rows = np.resize(
        np.random.default_rng(seed).permutation(len(steps)), math.ceil(_TRIAL_STEPS / steps.mean())
    )
    sample = (steps[rows], branches.chord_um[rows], (branches.distance_um - branches.traced_um)[rows])
    near_sample = (sample[0][near[rows]], sample[1][near[rows]], sample[2][near[rows]])
    rule, stream = rules_for_trees(trees, step_um)[STEMMED], streams(seed, SHAPES, 1)[0]

    def grown(trial: Meander) -> tuple[float, float, float]:
        set_meander(rule, trial)
        return _grown_shapes(rule, *sample, stream)

    def misfit(trial: Meander) -> float:
        _, our_ratio, our_bow = grown(trial)
        # Drift grows with distance and jitter does not, so the nearer branches tell them apart.
        our_near_ratio = _grown_shapes(rule, *near_sample, stream)[1]
        return 3 * abs(our_ratio - flat_ratio) + abs(our_bow - bow) + abs(our_near_ratio - near_ratio)

    def refined(start: Meander) -> Meander:
        mixes = (partial(_mixed, start, mix) for mix in np.linspace(0, np.pi / 2, _MIXES))
        sized = (_bisect(mix, _MOST_MEANDER_DEG, lambda trial: grown(trial)[1] > flat_ratio) for mix in mixes)
        flat = min(sized, key=misfit)
        return _bisect(
            lambda ripple_um: replace(flat, ripple_um=round(ripple_um, 1)),
            _MOST_RIPPLE_STEPS * step_um,
            lambda trial: grown(trial)[0] > chord_ratio(branches),
        )

    # A large ripple shows a little in the plane too, which a second round allows for.
    first = refined(straight)
    return refined(first) if first.ripple_um > step_um / 4 else first


def _mixed(start: Meander, mix: float, size_deg: float) -> Meander:
    drift_deg, jitter_deg = (round(size_deg * part, 1) for part in (math.cos(mix), math.sin(mix)))
    return replace(start, drift_deg=drift_deg, jitter_deg=jitter_deg)


def _bisect(
    of_size: Callable[[float], Meander], most: float, too_straight: Callable[[Meander], bool]
) -> Meander:
    size = 0.0
    for halving in range(1, 10):
        size += most / 2**halving * bool(too_straight(of_size(size + most / 2**halving)))
    return of_size(size)


@compiled
def _grown_shapes(
    rule: Any, steps: Ints, chords_um: Floats, behind_um: Floats, stream: int
) -> tuple[float, float, float]:
    """Over their length: the chords in space, and in the xy plane the chords and the middles' offsets."""
    restart(stream)
    chords = length = flat_chords = flat_length = bows = 0.0
    for branch, count in enumerate(steps):
        directions, heading = np.empty((count, 3)), unit(row(chords_um, branch))
        meander(rule, heading, across(heading), behind_um[branch], directions)
        chord = middle = (0.0, 0.0, 0.0)
        for step in range(count):
            direction = row(directions, step)
            chord = blend(1.0, chord, 1.0, direction)
            middle = blend(1.0, middle, min(max(count / 2 - step, 0.0), 1.0), direction)
            flat_length += math.sqrt(direction[0] ** 2 + direction[1] ** 2)
        flat_chord = math.sqrt(chord[0] ** 2 + chord[1] ** 2) + 1e-12
        chords, length, flat_chords = (
            chords + math.sqrt(dot(chord, chord)),
            length + count,
            flat_chords + flat_chord,
        )
        bows += abs(middle[0] * chord[1] - middle[1] * chord[0]) / flat_chord
    return chords / length, flat_chords / flat_length, bows / flat_length
