"""The density map: how many neighbours a cell has at each offset, over what chance would give."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.columns.fields import Field
from arborview.system.jit import jit

PARTS = 16
_NODES = 33
_LEAST_OVERLAP = 0.1


@dataclass(frozen=True, eq=False)
class Sections:
    """Cells in order of section. No section is empty."""

    xy_um: Floats
    counts: Ints
    fields: Sequence[Field]
    angles_deg: Floats
    """For each section, how far its columns lean from +y towards +x."""

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.counts) - self.counts

    @property
    def density_per_um2(self) -> float:
        return len(self.xy_um) / sum(field.area_um2 for field in self.fields)

    @cached_property
    def upright_um(self) -> tuple[Floats, Floats]:
        """x across the columns and y along them, from each section's least."""
        x, y = self.xy_um.T
        if self.angles_deg.any():
            x, y = _turned(x, y, np.repeat(self.angles_deg, self.counts))
        x, y = (axis - np.repeat(np.minimum.reduceat(axis, self.starts), self.counts) for axis in (x, y))
        return x, y

    def only(self, chosen: Ints) -> "Sections":
        """The sections of these sorted indices."""
        counts = self.counts[chosen]
        rows = np.repeat(self.starts[chosen] - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
        fields = [self.fields[index] for index in chosen.tolist()]
        return Sections(self.xy_um.take(rows, axis=0), counts, fields, self.angles_deg[chosen])

    def leaning(self, angle_deg: float) -> "Sections":
        return replace(self, angles_deg=np.full(len(self.counts), angle_deg))


@dataclass(frozen=True, eq=False)
class DensityMap:
    """Pairs of cells by their offset across (axis 0) and along (axis 1) the columns."""

    bin_um: tuple[float, float]
    part_pairs: Ints
    """Counted apart for scattered parts of the tissue, whose differences show the noise."""
    part_shares: Floats
    """The share of all pairs that chance gives each part."""
    chance: Floats
    """The pairs that cells at random would give. It is 0 where an offset barely fits in the fields."""

    @cached_property
    def pairs(self) -> Floats:
        return self.part_pairs.sum(axis=0) * (self.chance > 0).astype(float)

    @cached_property
    def g(self) -> Floats:
        return np.divide(
            self.pairs, self.chance, out=np.full(self.chance.shape, np.nan), where=self.chance > 0
        )

    def z_scores(self, weights: Floats) -> Floats:
        """How many standard errors a weighted sum of `pairs` is above 0, for each array of weights."""
        weights = (weights * (self.chance > 0)).reshape(-1, self.chance.size)
        by_part = weights @ self.part_pairs.reshape(len(self.part_pairs), -1).T.astype(float)
        total = by_part.sum(axis=1)
        counting = weights**2 @ np.maximum(self.chance, self.pairs / 2 + self.chance / 2).ravel()
        # Clustered cells are noisier than counting alone explains.
        scatter = ((by_part - total[:, None] * self.part_shares) ** 2).sum(axis=1)
        scatter /= max(1 - (self.part_shares**2).sum(), 0.5)
        return total / np.sqrt(np.maximum(np.maximum(counting, scatter), np.finfo(float).tiny))


def pooled(maps: Sequence[DensityMap]) -> DensityMap:
    amounts = np.array([one.chance.sum() for one in maps]) + np.finfo(float).tiny
    return DensityMap(
        maps[0].bin_um,
        np.asarray(sum(one.part_pairs * (one.chance > 0) for one in maps)),
        np.average([one.part_shares for one in maps], axis=0, weights=amounts),
        np.asarray(sum(one.chance for one in maps)),
    )


def density_map(
    sections: Sections,
    bin_um: tuple[float, float],
    shape: tuple[int, int],
    *,
    signed: bool = False,
    section_parts: int | None = None,
) -> DensityMap:
    """Over |Δx| and |Δy|. A `signed` map has twice the bins across: Δx runs from below 0, with Δy ≥ 0.

    The parts are patches of tissue, or with `section_parts`, that many sets of whole sections.
    """
    x, y = sections.upright_um
    section = np.repeat(np.arange(len(sections.counts)), sections.counts)
    reach_x, reach_y = bin_um[0] * shape[0], bin_um[1] * shape[1]
    band = (x / reach_x).astype(np.int64)
    if section_parts is None:
        patch_um = 1.5 * min(reach_x, reach_y)
        part = (section * 7 + (x / patch_um).astype(np.int64) * 4 + (y / patch_um).astype(np.int64)) % PARTS
    else:
        part = section % section_parts
    # One sort puts the cells in vertical bands, and in order of height within each.
    band_height = float(y.max()) + 4 * reach_y
    key = (section * (int(band.max()) + 2) + band) * band_height + y
    order = np.argsort(key)
    parts = section_parts or PARTS
    counted = np.zeros((parts, 1 + signed, shape[0] + 1, shape[1] + 1), np.int32)
    _count_pairs(key[order], x[order], y[order], part[order], band_height, *bin_um, counted)
    sides = counted[..., :-1, :-1]
    pairs = np.concatenate([sides[:, 1, ::-1], sides[:, 0]], axis=1) if signed else sides[:, 0].copy()
    partners = np.bincount(part, np.repeat(sections.counts - 1.0, sections.counts), parts)
    return DensityMap(
        bin_um, pairs, partners / max(partners.sum(), 1), _chance(sections, bin_um, shape, signed)
    )


@jit
def _count_pairs(
    key: Floats,
    x: Floats,
    y: Floats,
    part: Ints,
    band_height: float,
    bin_x: float,
    bin_y: float,
    counted: Ints,
) -> None:
    """By part, side, |Δx| and |Δy|. The last bins take what is too far, which is faster than testing."""
    signed, across, along = counted.shape[1] > 1, counted.shape[2] - 1, counted.shape[3] - 1
    reach_y, per_x, per_y = bin_y * along, 1 / bin_x, 1 / bin_y
    beside = 0
    for cell in range(len(key)):
        while beside < len(key) and key[beside] < key[cell] + band_height - reach_y:
            beside += 1
        for first, last_key in ((cell + 1, key[cell] + reach_y), (beside, key[cell] + band_height + reach_y)):
            for other in range(first, len(key)):
                if key[other] >= last_key:
                    break
                dx, dy = x[other] - x[cell], y[other] - y[cell]
                i, j = min(int(abs(dx) * per_x), across), min(int(abs(dy) * per_y), along)
                counted[part[cell], int(signed & (dx * dy < 0)), i, j] += 1


def _chance(sections: Sections, bin_um: tuple[float, float], shape: tuple[int, int], signed: bool) -> Floats:
    """A field's overlap with itself changes slowly, so it is found at a few offsets and interpolated."""
    amounts: dict[tuple[Field, float], float] = defaultdict(float)
    for field, angle_deg, count in zip(
        sections.fields, sections.angles_deg.tolist(), sections.counts.tolist(), strict=True
    ):
        amounts[field, angle_deg] += count * (count - 1) / field.area_um2
    nodes = np.linspace(0, 1, _NODES)
    dx, dy = np.meshgrid(nodes * bin_um[0] * shape[0], nodes * bin_um[1] * shape[1], indexing="ij")
    dx, dy = np.array([-dx, dx]), np.array([dy, dy])
    at_nodes = sum(
        amount * field.overlap(*_turned(dx, dy, -angle)) for (field, angle), amount in amounts.items()
    )
    across, along = (
        np.maximum(1 - np.abs((np.arange(bins)[:, None] + 0.5) / bins - nodes) * (_NODES - 1), 0)
        for bins in shape
    )
    left, right = across @ at_nodes @ along.T
    per_um2 = np.concatenate([left[::-1], right]) if signed else left + right
    fits = per_um2 > _LEAST_OVERLAP * sum(amounts.values()) * (2 - signed)
    return per_um2 * fits * bin_um[0] * bin_um[1]


def _turned(x: Floats, y: Floats, angle_deg: Floats | float) -> tuple[Floats, Floats]:
    """Anticlockwise, which stands up a line that leans by this angle."""
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    return cos * x - sin * y, sin * x + cos * y
