"""Taper and meander, which cannot be read off a tracing: they are tuned until trial growth matches it."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from arborview.arrays import Floats, Ints
from arborview.growth.dendrogram import RunawayError, Workspace
from arborview.growth.embedding import meander
from arborview.growth.estimates import rounded, units
from arborview.growth.observed import Branches
from arborview.growth.parameters import Meander, Trees
from arborview.growth.rules import STEMMED, rules_for_trees, set_meander
from arborview.growth.vectors import UP
from arborview.morphology.compiled import compiled

_TRIAL_STEPS = 400_000
_STEMS_AT_ONCE = 16
_TAPERS = -np.array([0.02, 0.1, 0.2, 0.35, 0.5, 0.7, 1, 1.4, 2, 3, 5])
"""In units of the mean diameter over the tips' mean distance."""
_MIXES = 13
_MOST_MEANDER_DEG = 120.0
_MEANDER_STEPS = 20_000


def calibrate_taper(trees: Trees, branches: Branches, step_um: float, seed: int) -> float:
    """The taper at which the real stems grow the real number of tips, length and membrane area."""
    stems = np.flatnonzero(branches.parent < 0)
    amounts = (branches.daughters == 0, branches.length_um, branches.area_um2)
    count = math.ceil(_TRIAL_STEPS * len(stems) / max(branches.length_um.sum() / step_um, 10 * len(stems)))
    stems = np.resize(np.random.default_rng(seed).permutation(stems), count)
    real = np.array([np.bincount(branches.tree, amount)[stems].sum() for amount in amounts]) + 1e-9
    stems_um = branches.start_diameter_um[stems].clip(trees.least_diameter_um)

    def misfits(tapers: Floats) -> Floats:
        grown = [
            _grown_amounts(replace(trees, taper=taper), stems_um, step_um, seed, real[0]) for taper in tapers
        ]
        return np.log(np.array(grown) / real)

    coarse = (_TAPERS * real[2] / (np.pi * real[1]) / _reach_um(branches, step_um)).clip(-1)
    errors = (misfits(coarse) ** 2).sum(axis=1)
    if not np.isfinite(errors).any():
        raise RunawayError("with the fitted rates, growth runs away at any taper; fit more cells")
    best = int(errors.argmin())
    fine = np.linspace(coarse[max(best - 1, 0)], coarse[min(best + 1, len(coarse) - 1)], 7)
    misfit = misfits(fine)
    kept = np.isfinite(misfit).all(axis=1)
    if kept.sum() < 4 or fine[0] == fine[-1]:
        return rounded(coarse[best])
    # Parabolas through the trials smooth away their noise.
    dense = np.linspace(fine[kept][0], fine[kept][-1], 200)
    smooth = np.vander(dense, 3) @ np.polyfit(fine[kept], misfit[kept], 2)
    return float(f"{dense[(smooth**2).sum(axis=1).argmin()]:.3g}")


def _grown_amounts(trees: Trees, stems_um: Floats, step_um: float, seed: int, real_tips: float) -> Floats:
    workspace, rng = Workspace(rules_for_trees(trees, step_um)), np.random.default_rng(seed)
    amounts = np.zeros(3)
    for start in range(0, len(stems_um), _STEMS_AT_ONCE):
        batch_um = stems_um[start : start + _STEMS_AT_ONCE]
        try:
            grown = workspace.trees(rng, batch_um)
        except RunawayError:
            return np.full(3, np.inf)
        length_um = grown["steps"] * step_um
        area_um2 = np.pi * length_um @ (grown["start_um"] + grown["end_um"]) / 2
        amounts += (len(grown) + len(batch_um)) / 2, length_um.sum(), area_um2
        if amounts[0] > 10 * real_tips:
            return np.full(3, np.inf)
    return amounts


def _reach_um(branches: Branches, step_um: float) -> float:
    """The mean path distance of the ends that nothing in the family continues."""
    return max(float(np.delete(branches.distance_um, branches.parent[branches.parent >= 0]).mean()), step_um)


def straightness(branches: Branches) -> tuple[float, float]:
    """Over the branches' length: their chords, and how far their middles lie from those."""
    chord_um, length_um = branches.chord_um, max(branches.traced_um.sum(), 1e-12)
    bow_um = np.linalg.norm(np.cross(branches.middle_um - branches.base_um, units(chord_um)), axis=1)
    return float(np.linalg.norm(chord_um, axis=1).sum() / length_um), float(bow_um.sum() / length_um)


def calibrate_meander(trees: Trees, branches: Branches, step_um: float, seed: int) -> Meander:
    """Of the mixes of drift and jitter that give the real ratio of chord to length, the one with the real bow."""
    chord_ratio, bow = straightness(branches)
    # Each branch cuts its last run short, and so hides about half a turn.
    run_um = rounded(max(branches.traced_um.sum() / (branches.turns.sum() + len(branches) / 2), step_um / 2))
    reach_um = rounded(_reach_um(branches, step_um))
    steps = np.rint(branches.traced_um / step_um).astype(np.int64).clip(1)
    rows = np.resize(
        np.random.default_rng(seed).permutation(len(steps)), math.ceil(_MEANDER_STEPS / steps.mean())
    )
    steps, behind_um = steps[rows], (branches.distance_um - branches.traced_um)[rows]
    rules = rules_for_trees(trees, step_um)

    def tuned(mix: float, target: float) -> tuple[Meander, float, float]:
        size_deg = _MOST_MEANDER_DEG / 2
        for halving in range(2, 12):
            drift_deg, jitter_deg = (round(size_deg * part, 1) for part in (math.cos(mix), math.sin(mix)))
            trial = Meander(run_um=run_um, reach_um=reach_um, drift_deg=drift_deg, jitter_deg=jitter_deg)
            set_meander(rules[STEMMED], trial)
            ours = _grown_straightness(rules[STEMMED], steps, behind_um, np.random.default_rng(seed))
            size_deg += math.copysign(_MOST_MEANDER_DEG / 2**halving, ours[0] - target)
        return trial, *ours

    # Length that a conversion lost has no shape, so the mix is judged on the branches as the file has them.
    stretch = branches.traced_um.sum() / max((branches.traced_um / branches.stretch).sum(), 1e-12)

    def misfit(mix: float) -> float:
        _, our_ratio, our_bow = tuned(mix, chord_ratio * stretch)
        return 3 * abs(our_ratio - chord_ratio * stretch) + abs(our_bow - bow * stretch)

    return tuned(min(np.linspace(0, np.pi / 2, _MIXES).tolist(), key=misfit), chord_ratio)[0]


@compiled
def _grown_straightness(rule: Any, steps: Ints, behind_um: Floats, rng: Generator) -> tuple[float, float]:
    chord = bow = length = 0.0
    for branch, count in enumerate(steps):
        directions = np.empty((count, 3))
        meander(rule, UP, UP, behind_um[branch], directions, rng)
        x = z = 0.0
        for step in range(count):
            before_middle = min(max(count / 2 - step, 0.0), 1.0)
            x, z = x + before_middle * directions[step, 0], z + before_middle * directions[step, 2]
            chord += directions[step, 1]
        bow, length = bow + math.sqrt(x * x + z * z), length + count
    return chord / length, bow / length
