"""Taper, which cannot be read off a tracing: it is tuned until trial growth matches."""

import math
from dataclasses import replace

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.growth.chance import DENDROGRAMS, streams
from arborview.growth.dendrogram import RunawayError, grow_on_stems
from arborview.growth.estimates import rounded
from arborview.growth.observed import Branches
from arborview.growth.parameters import Trees
from arborview.growth.rules import Records
from arborview.system.jit import jit

_TRIAL_STEPS = 400_000
_FEW_STEMS = 50
_TAPERS = -np.array([0.02, 0.1, 0.2, 0.35, 0.5, 0.7, 1, 1.4, 2, 3, 5])
"""In units of the mean diameter over the tips' mean distance."""
_RIGHT_SIZE = 0.05
_BRANCHING_FACTORS = (0.7, 0.8, 0.9, 1, 1.05, 1.1, 1.15, 1.2, 1.3, 1.4, 1.6)


class Trials:
    """Trees grown on a family's real stems, and set beside the real trees."""

    def __init__(self, branches: Branches, step_um: float, seed: int) -> None:
        self._branches, self._step_um, self._seed = branches, step_um, seed
        stems = np.flatnonzero(branches.parent < 0)
        steps_a_tree = max(branches.length_um.sum() / step_um / len(stems), 100)
        stems = np.resize(
            np.random.default_rng(seed).permutation(stems), math.ceil(_TRIAL_STEPS / steps_a_tree)
        )
        amounts = (branches.daughters == 0, branches.length_um, branches.area_um2)
        self._real = np.array([np.bincount(branches.tree, amount)[stems].sum() for amount in amounts]) + 1e-9
        self._stems_um = branches.start_diameter_um[stems]

    def tuned(self, trees: Trees) -> Trees:
        return self._with_branching_scaled(self._with_taper(trees))

    def _with_taper(self, trees: Trees) -> Trees:
        """With the taper that gives the real number of tips, length and membrane area."""

        def misfits(tapers: Floats) -> Floats:
            return np.array([self._misfit(self._grow(replace(trees, taper=taper))) for taper in tapers])

        mean_diameter_um = self._real[2] / (np.pi * self._real[1])
        coarse = (_TAPERS * mean_diameter_um / reach_um(self._branches, self._step_um)).clip(-1)
        best = int((misfits(coarse) ** 2).sum(axis=1).argmin())
        fine = np.linspace(coarse[max(best - 1, 0)], coarse[min(best + 1, len(coarse) - 1)], 7)
        misfit, taper = misfits(fine), coarse[best]
        kept = np.isfinite(misfit).all(axis=1)
        if kept.sum() >= 4 and fine[0] != fine[-1]:
            # Parabolas through the trials smooth away their noise.
            dense = np.linspace(fine[kept][0], fine[kept][-1], 200)
            smooth = np.vander(dense, 3) @ np.polyfit(fine[kept], misfit[kept], 2)
            taper = dense[(smooth**2).sum(axis=1).argmin()]
        return replace(trees, taper=float(f"{taper:.3g}"))

    def _with_branching_scaled(self, trees: Trees) -> Trees:
        """Where taper cannot make the trees the right size, a common factor on the branching rates does."""
        if np.abs(self._misfit(self._grow(trees))[:2].mean()) < _RIGHT_SIZE:
            return trees
        scaled = (
            replace(
                trees, branching=tuple(replace(r, per_um=rounded(r.per_um * factor)) for r in trees.branching)
            )
            for factor in _BRANCHING_FACTORS
        )
        return min(scaled, key=self.error)

    def error(self, trees: Trees) -> float:
        """The norm of the three log ratios and the two KS distances; infinite if growth runs away."""
        grown = self._grow(trees)
        if grown is None:
            return math.inf
        tip = ~np.isin(np.arange(len(grown)), grown["parent"])
        gaps = np.nan_to_num(ks_distances(self._branches, self._step_um * _steps_from_stem(grown), tip))
        return math.hypot(*self._misfit(grown), *gaps)

    def _grow(self, trees: Trees) -> Records | None:
        """None if growth runs away. A few trees go first, so that it does not get far."""
        numbers = streams(self._seed, DENDROGRAMS, len(self._stems_um))
        try:
            few = grow_on_stems(trees, self._step_um, self._stems_um[:_FEW_STEMS], numbers[:_FEW_STEMS])
            if few["steps"].sum() > 30 * _TRIAL_STEPS * min(1, _FEW_STEMS / len(numbers)):
                return None
            return grow_on_stems(trees, self._step_um, self._stems_um, numbers)
        except RunawayError:
            return None

    def _misfit(self, grown: Records | None) -> Floats:
        if grown is None:
            return np.full(3, np.inf)
        tips, length_um = (len(grown) + len(self._stems_um)) / 2, grown["steps"] * self._step_um
        area_um2 = np.pi * (length_um * (grown["start_um"] + grown["end_um"])).sum() / 2
        return np.log(np.array([tips, length_um.sum(), area_um2]) / self._real)


@jit
def _steps_from_stem(dendrogram: Records) -> Ints:
    steps = np.zeros(len(dendrogram) + 1, np.int64)  # The last is where a stem's parent of -1 points.
    for index in range(len(dendrogram)):
        steps[index] = steps[dendrogram[index].parent] + dendrogram[index].steps
    return steps[:-1]


def ks_distances(real: Branches, distance_um: Floats, is_tip: Mask) -> tuple[float, float]:
    """The widest gaps between the cumulative path distances of branch points, and of tips."""

    def gap(*samples: Floats) -> float:
        if min(map(len, samples)) == 0:
            return math.nan
        one, other = (
            np.searchsorted(np.sort(each), np.hstack(samples), "right") / len(each) for each in samples
        )
        return float(np.abs(one - other).max())

    forks = gap(real.distance_um[real.daughters > 0], distance_um[~is_tip])
    return forks, gap(real.distance_um[real.daughters == 0], distance_um[is_tip])


def reach_um(branches: Branches, step_um: float) -> float:
    """The mean path distance of the ends that nothing in the family continues."""
    return max(float(np.delete(branches.distance_um, branches.parent[branches.parent >= 0]).mean()), step_um)
