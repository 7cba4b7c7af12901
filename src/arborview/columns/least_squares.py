"""Gauss-Newton for the fit's five unknowns, with differences wide enough to see past a simulation's noise."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from arborview.arrays import Floats
from arborview.columns.fit_model import TissueModel
from arborview.columns.fit_targets import FitTarget
from arborview.system.workers.session import spread

PRIOR_SD = np.array([0.5, 0.5, 0.25, 0.25, 0.25])
"""A weak pull towards the start, which decides only what the data leave open."""

_SPACING_SCAN = np.log([0.55, 0.65, 0.75, 0.87, 1.0, 1.15, 1.32, 1.52, 1.75, 2.0])
_SHARE_SCAN = np.array([0.1, 0.5, 1.0, 1.5])
# Jittering the columns would hide a wrong spacing, so it comes last.
_SCAN_ORDER = (3, 2, 0, 1, 4)
_REACH = np.log(3)
_LARGEST_SHARE = 1.0
_LONGEST_STEP = 0.12
_ROUNDS = 6
_SCAN_CELLS, _SLOPE_CELLS = 50_000, 150_000
_FINAL_CELL_LIMITS, _FINAL_CELLS_A_MEASURED_CELL = (400_000, 2_000_000), 15


@dataclass(frozen=True)
class Solution:
    unknowns: Floats
    covariance: Floats
    misfit: float
    """The root mean square of the residuals."""
    residual_count: int


def solve(
    model: TissueModel,
    target: FitTarget,
    start: Floats,
    differences: Floats,
    progress: Callable[[int, int], None],
) -> Solution:
    from scipy.optimize import lsq_linear

    low = np.concatenate([start[:2] - _REACH, np.zeros(3)])
    high = np.concatenate([start[:2] + _REACH, np.full(3, _LARGEST_SHARE)])

    def with_prior(residuals: Floats, unknowns: Floats) -> Floats:
        return np.concatenate([residuals, (unknowns - start) / PRIOR_SD])

    def step_from(unknowns: Floats, misses: Floats, slopes: Floats) -> Floats:
        limits = np.maximum(low - unknowns, -_LONGEST_STEP), np.minimum(high - unknowns, _LONGEST_STEP)
        return np.clip(unknowns + lsq_linear(slopes, -misses, limits).x, low, high) - unknowns

    def misses_at(unknowns: Floats, count: int) -> Floats:
        return with_prior(target.residuals(unknowns, count), unknowns)

    def misses_of_each(trials: Floats, count: int) -> Floats:
        residuals = list(spread(partial(target.residuals, count=count), trials))
        return np.array(list(map(with_prior, residuals, trials)))

    def slopes_at(unknowns: Floats, count: int) -> Floats:
        below, above = np.maximum(unknowns - np.diag(differences), low), unknowns + np.diag(differences)
        lower, upper = np.split(misses_of_each(np.vstack([below, above]), count), 2)
        return np.column_stack(list(upper - lower)) / (above - below).sum(axis=1)

    progress(0, _ROUNDS + 2)
    unknowns, count = start, model.section_count(start, _SCAN_CELLS)
    target.weigh(start)
    # A lattice at a wrong spacing can match some of the peaks, so each unknown is first tried far and wide.
    for index in _SCAN_ORDER:
        values = start[index] + _SPACING_SCAN if index < 2 else start[index] * _SHARE_SCAN
        trials = np.where(np.arange(len(start)) == index, values[:, None], unknowns)
        unknowns = min(zip(trials, misses_of_each(trials, count), strict=True), key=lambda x: _size(x[1]))[0]
    for done in range(_ROUNDS):
        progress(done + 1, _ROUNDS + 2)
        target.weigh(unknowns)
        count, before = model.section_count(unknowns, _SLOPE_CELLS), unknowns
        slopes, misses = slopes_at(unknowns, count), misses_at(unknowns, count)
        size_before = _size(misses)
        for damping in (1.0, 1.0, 0.4):
            trial = unknowns + damping * step_from(unknowns, misses, slopes)
            if _size(trial_misses := misses_at(trial, count)) < _size(misses):
                unknowns, misses = trial, trial_misses
        if (np.abs(unknowns - before) < differences / 2).all() or _size(misses) > 0.9 * size_before:
            break
    # A last step on many more sections takes out most of the model's own noise.
    progress(_ROUNDS + 1, _ROUNDS + 2)
    count = model.section_count(
        unknowns, np.clip(_FINAL_CELLS_A_MEASURED_CELL * target.cells, *_FINAL_CELL_LIMITS)
    )
    misses = misses_at(unknowns, count)
    trial = unknowns + step_from(unknowns, misses, slopes)
    if _size(trial_misses := misses_at(trial, count)) < _size(misses):
        unknowns, misses = trial, trial_misses
    progress(_ROUNDS + 2, _ROUNDS + 2)
    misfit = float(np.sqrt(np.mean(misses[: -len(start)] ** 2)))
    # Where the model misses by more than the noise, the data count for less.
    slopes[: -len(start)] /= max(misfit, 1)
    return Solution(unknowns, np.linalg.inv(slopes.T @ slopes), misfit, len(misses) - len(start))


def _size(misses: Floats) -> float:
    return float(misses @ misses)
