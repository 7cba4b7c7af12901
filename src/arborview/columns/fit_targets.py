"""What the model is fitted to: the profiles of measured sections, or values of the measures."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Protocol

import numpy as np

from arborview.arrays import Floats
from arborview.columns.density_map import DensityMap, Sections, density_map
from arborview.columns.fit_model import Model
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
_SHRINKAGE = 0.1
# No tissue is just like the model, so no peak is trusted to better than this share of its height.
_MODEL_ERROR = 0.03


class Target(Protocol):
    def weigh(self, unknowns: Floats) -> None:
        """Find how noisy the target is, if the tissue is like this."""

    def residuals(self, unknowns: Floats, count: int) -> Floats:
        """From `count` model sections, in units of the target's noise."""


class Profiles:
    """The density across the columns and along them, weighted by how they vary between model sections."""

    def __init__(self, model: Model, measured: Sections) -> None:
        self._model = model
        pairs, chance = self._sums(self._map(measured, 1))
        self._usable = chance > 0
        self._chance = chance[self._usable]
        self._measured = pairs[0, self._usable] / self._chance
        self._whitening = np.diag(np.sqrt(self._chance))

    def _map(self, sections: Sections, parts: int) -> DensityMap:
        across_um, along_um = np.multiply(bin_sizes_um(self._model.windows_um), _COARSE_BINS).tolist()
        return density_map(sections, (across_um, along_um), _COARSE_SHAPE, section_parts=parts)

    @staticmethod
    def _sums(density: DensityMap) -> tuple[Floats, Floats]:
        """Each part's pairs, and the pairs by chance, in each bin of the two profiles."""
        both = np.concatenate([density.part_pairs * (density.chance > 0), density.chance[None]])[
            ..., _FIRST_ROW:
        ]
        sums = np.concatenate([both.sum(axis=2), both[:, :_STRIP_BINS].sum(axis=1)], axis=1)
        return sums[:-1], sums[-1]

    def weigh(self, unknowns: Floats) -> None:
        tissue = self._model.tissue(unknowns)
        count = min(_NOISE_SECTIONS, self._model.section_count(unknowns, 1_000_000))
        # The rarest cells give too few pairs to show their noise, which is then that of counting.
        sections = self._model.sections(
            replace(tissue, omitted_fraction=min(tissue.omitted_fraction, 0.9)), count
        )
        density = self._map(sections, count)
        pairs, chance = (sums[..., self._usable] for sums in self._sums(density))
        scatter = (pairs - density.part_shares[:, None] * pairs.sum(axis=0)) / np.sqrt(chance * self._chance)
        covariance = scatter.T @ scatter
        floor = np.maximum(np.diag(covariance), 1 / self._chance)
        floor += (_MODEL_ERROR * (self._measured - np.median(self._measured))) ** 2 / _SHRINKAGE
        self._whitening = np.linalg.inv(
            np.linalg.cholesky((1 - _SHRINKAGE) * covariance + _SHRINKAGE * np.diag(floor))
        )

    def residuals(self, unknowns: Floats, count: int) -> Floats:
        pairs, chance = self._sums(self._map(self._model.full_sections(unknowns, count), 1))
        modelled = self._whitening @ (pairs[0] / chance)[self._usable]
        measured = self._whitening @ self._measured
        # Uneven density raises a whole map, so its level is left free.
        return modelled * (modelled @ measured) / (modelled @ modelled) - measured


class Values:
    """Measures, each with the spread that is to count as a miss of 1."""

    def __init__(self, model: Model, values: Mapping[str, tuple[float, float]]) -> None:
        self._model = model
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
