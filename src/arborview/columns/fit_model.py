"""The model as the fit sees it: five unknowns in, its sections out."""

import math
from dataclasses import dataclass, replace

import numpy as np

from arborview.arrays import Floats
from arborview.columns.cutting import cut
from arborview.columns.density_map import Sections
from arborview.columns.fields import Rectangle
from arborview.columns.measures import CALIBRATED_UM
from arborview.columns.parameters import FIELD_UM, LAST_STEP, Parameters, site_volume_um3

UNKNOWNS = ("column_spacing_um", "neuron_spacing_um", "spacing_sd_um", "neuron_jitter_um", "column_jitter_um")
"""The fit moves the logarithms of the two spacings, and each of the others as a share of its spacing."""

_SPACING_OF = [1, 0, 0]
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
_SECTION_LIMITS = (50, 20_000)
_MOST_OMITTED = 0.999
# Of the side of a site's volume. Larger neurons would leave interneurons little room.
_LARGEST_RADIUS = 0.25


def lengths_um(unknowns: Floats) -> Floats:
    spacings_um = np.exp(unknowns[:2])
    return np.concatenate([spacings_um, unknowns[2:] * spacings_um[_SPACING_OF]])


def unknowns_of(tissue: Parameters) -> Floats:
    values_um = np.array([getattr(tissue, name) for name in UNKNOWNS])
    return np.concatenate([np.log(values_um[:2]), values_um[2:] / values_um[_SPACING_OF]])


@dataclass(frozen=True, kw_only=True)
class TissueModel:
    """What the fit holds fixed."""

    windows_um: tuple[float, float]
    thickness_um: float
    rotation_deg: tuple[float, float]
    tilt_deg: tuple[float, float]
    radius_um: float
    interneuron_fraction: float
    density_per_um2: float | None
    seed: int

    @property
    def field_um(self) -> Floats:
        return FIELD_UM * np.array(self.windows_um) / CALIBRATED_UM

    def full_density_per_um2(self, tissue: Parameters) -> float:
        """With no neuron omitted."""
        return self.thickness_um / site_volume_um3(tissue) / (1 - self.interneuron_fraction)

    def tissue(self, unknowns: Floats) -> Parameters:
        """The omitted share follows from the density."""
        lengths = dict(zip(UNKNOWNS, lengths_um(unknowns).tolist(), strict=True))
        closest_um = math.exp(unknowns[:2].min())
        tissue = Parameters(
            **lengths, radius_um=0.45 * closest_um, interneuron_fraction=self.interneuron_fraction
        )
        roomy_um = _LARGEST_RADIUS * site_volume_um3(tissue) ** (1 / 3)
        tissue = replace(tissue, radius_um=min(self.radius_um, tissue.radius_um, roomy_um))
        if self.density_per_um2 is None:
            return tissue
        omitted = 1 - self.density_per_um2 / self.full_density_per_um2(tissue)
        return replace(tissue, omitted_fraction=min(max(omitted, 0.0), _MOST_OMITTED))

    def section_count(self, unknowns: Floats, cells: int) -> int:
        """How many sections hold this many cells before any is omitted."""
        each = self.full_density_per_um2(self.tissue(unknowns)) * self.field_um.prod()
        return int(np.clip(cells / each, *_SECTION_LIMITS))

    def sections(self, tissue: Parameters, count: int) -> Sections:
        """The same random numbers serve every trial, and the angles are spread evenly, to keep noise down."""
        steps = np.arange(count) + 0.5
        rotations_deg = np.interp(steps * _GOLDEN_RATIO % 1, (0, 1), self.rotation_deg)
        tilts_deg = np.interp(steps / count, (0, 1), self.tilt_deg)
        size_um = np.append(self.field_um, self.thickness_um)
        # Not the seed itself, with which the measured sections may have been cut.
        cells = cut(tissue, LAST_STEP, size_um, rotations_deg, tilts_deg, self.seed + 2**64)
        counts = np.bincount(cells.section)
        counts = counts[counts > 0]
        field = Rectangle(*self.field_um.tolist())
        return Sections(cells.xy_um, counts, [field] * len(counts), np.zeros(len(counts)))

    def full_sections(self, unknowns: Floats, count: int) -> Sections:
        """Omitting neurons leaves the density map as it is, but for more noise."""
        return self.sections(replace(self.tissue(unknowns), omitted_fraction=0.0), count)
