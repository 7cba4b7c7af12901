"""What the model is fitted to: the profiles of measured sections, or values of the measures."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Protocol

import numpy as np

from arborview.arrays import Floats
from arborview.columns.density_map import DensityMap, Sections, density_map
from arborview.columns.fit_model import TissueModel
from arborview.columns.measures import NAMES, SHAPE, bin_sizes_um, measures
from arborview.errors import ArborviewError, require_choice, require_positive

TargetValues = Mapping[str, float | tuple[float, float] | None]

# The spread between animals in Table 3's last row, as a share of each value.
_USUAL_SPREAD = {"S": 0.048, "T": 0.029, "W": 0.23, "P": 0.11, "L": 0.59, "Y": 0.065, "density": 0.23}
_MISS_OF_AN_UNDEFINED_MEASURE = 3.0

_COARSE_BINS, _COARSE_SHAPE = (2, 4), (37, 30)
_STRIP_BINS = 4
# Nearer than this, cells hide each other in a real section.
_FIRST_ROW = 3
_NOISE_SECTIONS = 1500
# Sparser sections give too few pairs to show their noise, which by then is that of counting.
_MOST_OMITTED_FOR_NOISE = 0.9
_SHRINKAGE = 0.1
# No tissue is just like the model, so no peak is trusted to better than this share of its height.
_MODEL_ERROR = 0.03


class FitTarget(Protocol):
    cells: int
    """How many were measured, if that is known."""

    def weigh(self, unknowns: Floats) -> None:
        """Find how noisy the target is, if the tissue is like this."""

    def residuals(self, unknowns: Floats, count: int) -> Floats:
        """From `count` model sections, in units of the target's noise."""


class Profiles:
    """The density across the columns and along them, weighted by how they vary between model sections."""

    def __init__(self, model: TissueModel, measured: Sections) -> None:
        self._model = model
        self.cells = len(measured.xy_um)
        density = self._map(measured, 1)
        self._chance = density.chance
        self._usable = _profile_sums(density.chance) > 0
        self._measured = self._profiles(density)[0]
        self._whitening = np.eye(len(self._measured))

    def _map(self, sections: Sections, parts: int) -> DensityMap:
        across_um, along_um = np.multiply(bin_sizes_um(self._model.windows_um), _COARSE_BINS).tolist()
        return density_map(sections, (across_um, along_um), _COARSE_SHAPE, section_parts=parts)

    def _sums(self, counts: Floats) -> Floats:
        return _profile_sums(counts)[..., self._usable]

    def _profiles(self, density: DensityMap) -> Floats:
        """What each part adds to them. Offsets count as much as they do in the measured fields."""
        weights = self._chance / np.where(density.chance > 0, density.chance, np.inf)
        return self._sums(density.part_pairs * weights) / self._sums(self._chance)

    def weigh(self, unknowns: Floats) -> None:
        tissue = self._model.tissue(unknowns)
        tissue = replace(tissue, omitted_fraction=min(tissue.omitted_fraction, _MOST_OMITTED_FOR_NOISE))
        count = min(_NOISE_SECTIONS, self._model.section_count(unknowns, 1_000_000))
        density = self._map(self._model.sections(tissue, count), count)
        parts, chance = self._profiles(density), self._sums(self._chance)
        scatter = parts - density.part_shares[:, None] * parts.sum(axis=0)
        scatter *= np.sqrt(self._sums(density.chance) / chance)
        covariance = scatter.T @ scatter
        own = _SHRINKAGE * np.maximum(np.diag(covariance), 1 / chance)
        own += (_MODEL_ERROR * (self._measured - np.median(self._measured))) ** 2
        self._whitening = np.linalg.inv(np.linalg.cholesky((1 - _SHRINKAGE) * covariance + np.diag(own)))

    def residuals(self, unknowns: Floats, count: int) -> Floats:
        density = self._map(self._model.full_sections(unknowns, count), 1)
        modelled, measured = self._whitening @ self._profiles(density)[0], self._whitening @ self._measured
        # Uneven density raises a whole map, so its level is left free.
        return modelled * (modelled @ measured) / (modelled @ modelled) - measured


def _profile_sums(counts: Floats) -> Floats:
    """From a map, or a stack of them: the bins of the profile across the columns, then of that along them."""
    counts = counts[..., _FIRST_ROW:]
    return np.concatenate([counts.sum(axis=-1), counts[..., :_STRIP_BINS, :].sum(axis=-2)], axis=-1)


class MeasureTargets:
    """Measures, each with the spread that is to count as a miss of 1."""

    def __init__(self, model: TissueModel, values: Mapping[str, tuple[float, float]]) -> None:
        self._model = model
        self.cells = 0
        self._values = {name: value for name, value in values.items() if name != "density"}

    def weigh(self, unknowns: Floats) -> None:
        """The spreads are given."""

    def residuals(self, unknowns: Floats, count: int) -> Floats:
        sections = self._model.full_sections(unknowns, count)
        density = density_map(sections, bin_sizes_um(self._model.windows_um), SHAPE, section_parts=1)
        found = measures(density, columnar=True, test_peaks=False)
        # On a logarithmic scale, since L can be many times too long.
        misses = [
            math.log(max(found[name], 1e-3) / value) * value / sd
            for name, (value, sd) in self._values.items()
        ]
        return np.nan_to_num(misses, nan=_MISS_OF_AN_UNDEFINED_MEASURE)


def values_with_spreads(targets: TargetValues) -> dict[str, tuple[float, float]]:
    values = {}
    for name, target in targets.items():
        require_choice("a target", name, NAMES)
        if target is not None:
            value, sd = target if isinstance(target, tuple | list) else (target, target * _USUAL_SPREAD[name])
            require_positive(f"the target {name}", value)
            require_positive(f"the spread of {name}", sd)
            values[name] = float(value), float(sd)
    if not {"P", "Y"} <= set(values):
        raise ArborviewError("the targets must include P and Y, from which the spacings follow")
    return values
