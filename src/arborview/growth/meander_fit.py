"""The meander that gives grown branches the shape of real ones."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from arborview.arrays import Floats, Ints, unit_vectors
from arborview.growth.calibration import reach_um
from arborview.growth.chance import SHAPES, restart, streams
from arborview.growth.embedding import meander
from arborview.growth.estimates import rounded
from arborview.growth.observed import Branches
from arborview.growth.parameters import Meander, Trees
from arborview.growth.rules import STEMMED, rules_for_trees, set_meander
from arborview.growth.vectors import across, blend, dot, row, unit
from arborview.system.jit import jit

_MIXES = 13
_MOST_MEANDER_DEG = 120.0
_LEAST_RUN_SHARE = 0.5
_TRIAL_STEPS = (15_000, 100_000)
"""To choose the mix of drift and jitter, and then to settle their size."""


def chord_ratio(branches: Branches) -> float:
    return float(np.linalg.norm(branches.chord_um, axis=1).sum() / max(branches.traced_um.sum(), 1e-12))


def calibrate_meander(trees: Trees, branches: Branches, step_um: float, seed: int) -> Meander:
    """Its shape matches the xy plane, where tracing is surest, and its size the chords in space."""
    chord_um, to_middle_um = branches.chord_um * (1, 1, 0), branches.middle_um - branches.base_um
    headings, whole_ratio = branches.chord_um, chord_ratio(branches)
    near = branches.distance_um <= np.median(branches.distance_um)
    flat_ratio, near_ratio = (
        np.linalg.norm(chord_um[some], axis=1).sum() / max(branches.flat_um[some].sum(), 1e-12)
        for some in (slice(None), near)
    )
    bow = np.abs(np.cross(to_middle_um, unit_vectors(chord_um))[:, 2]).sum() / max(
        branches.flat_um.sum(), 1e-12
    )
    # Each branch cuts its last run short, and so hides about half a turn.
    run_um = max(branches.traced_um.sum() / (branches.turns.sum() + len(branches) / 2), step_um / 2)
    straight = Meander(run_um=rounded(run_um), reach_um=rounded(reach_um(branches, step_um)))

    steps = np.rint(branches.traced_um / step_um).astype(np.int64).clip(1)
    shuffled = np.random.default_rng(seed).permutation(len(steps))
    behind_um = branches.distance_um - branches.traced_um
    few, many = (np.resize(shuffled, math.ceil(total / steps.mean())) for total in _TRIAL_STEPS)
    rule, stream = rules_for_trees(trees, step_um)[STEMMED], streams(seed, SHAPES, 1)[0]

    def grown(trial: Meander, rows: Ints) -> tuple[float, float, float]:
        set_meander(rule, trial)
        return _grown_shapes(rule, steps[rows], headings[rows], behind_um[rows], stream)

    def sized_in_plane(mix: float) -> Meander:
        return _bisect(straight, mix, lambda each: grown(each, few)[1] > flat_ratio)

    def misfit(mix: float) -> float:
        trial = sized_in_plane(mix)
        _, our_ratio, our_bow = grown(trial, few)
        # Drift grows with distance and jitter does not, so the nearer branches tell them apart.
        our_near_ratio = grown(trial, few[near[few]])[1]
        return 3 * abs(our_ratio - flat_ratio) + abs(our_bow - bow) + abs(our_near_ratio - near_ratio)

    mix = min(np.linspace(0, np.pi / 2, _MIXES).tolist(), key=misfit)
    # Length that the plane does not show went into turns that it does not show: more of them, not sharper.
    shown = (1 - grown(sized_in_plane(mix), few)[0]) / max(1 - whole_ratio, 1e-9)
    start = replace(straight, run_um=rounded(max(run_um * np.clip(shown, _LEAST_RUN_SHARE, 1), step_um / 2)))
    return _bisect(start, mix, lambda each: grown(each, many)[0] > whole_ratio)


def _mixed(start: Meander, mix: float, size_deg: float) -> Meander:
    drift_deg, jitter_deg = (round(size_deg * part, 1) for part in (math.cos(mix), math.sin(mix)))
    return replace(start, drift_deg=drift_deg, jitter_deg=jitter_deg)


def _bisect(start: Meander, mix: float, too_straight: Callable[[Meander], bool]) -> Meander:
    size_deg = 0.0
    for halving in range(1, 10):
        more_deg = _MOST_MEANDER_DEG / 2**halving
        size_deg += more_deg * bool(too_straight(_mixed(start, mix, size_deg + more_deg)))
    return _mixed(start, mix, size_deg)


@jit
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
        chords = chords + math.sqrt(dot(chord, chord))
        length = length + count
        flat_chords = flat_chords + flat_chord
        bows += abs(middle[0] * chord[1] - middle[1] * chord[0]) / flat_chord
    return chords / length, flat_chords / flat_length, bows / flat_length
