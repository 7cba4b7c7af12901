"""The direction and the spacings of columns, found before any window is fixed."""

import numpy as np

from arborview.arrays import Floats
from arborview.columns.density_map import DensityMap, Sections, density_map

Z_AFTER_SEARCH = 4.5
"""The standard errors that a finding needs when it is the best of many tries."""

_DIRECTION_BINS_UM = (0.75, 1.5, 3.0, 5.0)
_DIRECTION_BINS = 40
_ANGLES_DEG = np.arange(-89.0, 91.0)
_UPRIGHT_DEG = 2.0
_PERIODS_UM = np.geomspace(7, 110, 70)
_WIDE_SHAPE = (220, 220)
_ROWS_FOR_ACROSS = 160
_Z_OF_A_PERIOD = 3.5


def find_angle_deg(sections: Sections, scale: float | None) -> float:
    """The direction in which cells line up; 0 unless another is clearly better.

    `scale` is the spacings' size over the published ones, if it is known.
    """
    across, along = np.indices((2 * _DIRECTION_BINS, _DIRECTION_BINS)) + 0.5
    across -= _DIRECTION_BINS
    ring = np.hypot(across, along).astype(int)
    angles = np.radians(_ANGLES_DEG)[:, None, None]
    # A ridge between two troughs, so that a broad band, such as a layer, scores nothing.
    aside = ((across * np.cos(angles) - along * np.sin(angles)) / 4.0) ** 2
    ridges = (1 - aside) * np.exp(-aside / 2) * ((ring >= 8) & (ring < _DIRECTION_BINS))
    rings = (ring.reshape(-1, 1) == np.arange(ring.max() + 1)).astype(float)
    trials = []
    for bin_um in _DIRECTION_BINS_UM if scale is None else (1.5 * scale,):
        density = density_map(sections, (bin_um, bin_um), (_DIRECTION_BINS, _DIRECTION_BINS), signed=True)
        # Whatever depends on distance alone must score nothing either.
        chance = density.chance.ravel()
        ring_means = (ridges.reshape(len(angles), -1) * chance) @ rings / np.maximum(chance @ rings, 1e-300)
        weights = ridges - ring_means[:, ring]
        trials.append((density.z_scores(weights), weights, density))
    z, weights, density = max(trials, key=lambda trial: trial[0].max())
    # The rows of a crystal line up as well as its columns, so of the strong directions take the most upright.
    excess = np.tensordot(weights, density.pairs)
    strong = (z >= Z_AFTER_SEARCH) & (excess >= excess.max() / 2)
    peaks = np.flatnonzero(strong & (excess >= np.roll(excess, 1)) & (excess >= np.roll(excess, -1)))
    if len(peaks) == 0:
        return 0.0
    best, upright = peaks[np.abs(_ANGLES_DEG[peaks]).argmin()], np.abs(_ANGLES_DEG).argmin()
    gain = density.z_scores(weights[best] - weights[upright])[0]
    return float(_ANGLES_DEG[best]) if gain >= 2.5 and abs(_ANGLES_DEG[best]) > _UPRIGHT_DEG else 0.0


def find_spacings_um(sections: Sections) -> tuple[float | None, float | None]:
    """Roughly P and Y: the strongest periods across the columns and along them, where there is one."""
    wide = density_map(sections, (1.0, 1.0), _WIDE_SHAPE)
    across_um = _period_um(wide, np.s_[:, :_ROWS_FOR_ACROSS], 1)
    if across_um is None:
        return None, None
    return across_um, _period_um(wide, np.s_[: round(across_um / 4), :], 0)


def _period_um(wide: DensityMap, window: tuple[slice, slice], summed: int) -> float | None:
    chance = wide.chance[window].sum(axis=summed)
    pairs = (wide.part_pairs[:, *window] * (wide.chance[window] > 0)).sum(axis=summed + 1)
    profile = DensityMap(wide.bin_um, pairs, wide.part_shares, chance)
    cycles = (np.arange(len(chance)) + 0.5) / _PERIODS_UM[:, None]
    envelopes = np.exp(-((cycles / 0.9) ** 2) / 2) * (chance > 0.2 * chance.max())
    waves = np.cos(2 * np.pi * cycles)
    waves -= np.average(waves, axis=1, weights=envelopes + 1e-300, keepdims=True)
    weights: Floats = envelopes * waves / np.maximum(chance, 1e-100)
    z, amplitude = profile.z_scores(weights), weights @ profile.pairs
    # Long waves gather more noise, so each is judged by the least that it is sure to be.
    best = int((amplitude * (1 - 2 / np.maximum(z, 2))).argmax())
    return float(_PERIODS_UM[best]) if z[best] >= _Z_OF_A_PERIOD else None
