"""The direction and the spacings of columns, found before any window is fixed."""

import numpy as np

from arborview.arrays import Floats
from arborview.columns.density_map import DensityMap, Sections, density_map
from arborview.columns.measures import CALIBRATED_UM

Z_AFTER_SEARCH = 4.5
"""The standard errors that a finding needs when it is the best of many tries."""

_DIRECTION_BINS_UM = (0.75, 1.5, 3.0, 5.0)
_DIRECTION_BINS = 40
_ANGLES_DEG = np.arange(-89.0, 91.0)
_UPRIGHT_DEG = 2.0
_PERIODS_UM = np.geomspace(6, 120, 76)
_WIDE_BINS = 220
_CYCLES = (np.arange(_WIDE_BINS) + 0.5) / _PERIODS_UM[:, None]
_ROWS_FOR_ACROSS = 160
_Z_OF_A_PERIOD = 3.5
_Z_OF_A_GAIN = 2.5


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
    return float(_ANGLES_DEG[best]) if gain >= _Z_OF_A_GAIN and abs(_ANGLES_DEG[best]) > _UPRIGHT_DEG else 0.0


def find_spacings_um(sections: Sections) -> tuple[float | None, list[float]]:
    """Roughly P, the strongest period across the columns, and the periods along them that may be Y."""
    wide = density_map(sections, (1.0, 1.0), (_WIDE_BINS, _WIDE_BINS))
    waves, envelopes = np.cos(2 * np.pi * _CYCLES), np.exp(-((_CYCLES / 0.9) ** 2) / 2)
    across = _profile(wide, np.s_[:, :_ROWS_FOR_ACROSS], 1)
    if (across_um := _best_period_um(across, waves, envelopes, CALIBRATED_UM[0])) is None:
        return None, []
    along = _profile(wide, np.s_[: round(across_um / 4), :], 0)
    # Tilted columns leave the section, so the profile along them falls slowly, which is no period.
    wave_um = _best_period_um(along, _without_trend(waves, envelopes), envelopes, CALIBRATED_UM[1])
    # Where order along a column soon fades, the gap beside a cell and its first neighbour still show.
    gap_and_peak = np.where(_CYCLES < 0.5, -1, waves), (_CYCLES < 1.25) / _PERIODS_UM[:, None]
    gap_um = _best_period_um(along, *gap_and_peak, CALIBRATED_UM[1])
    return across_um, [period_um for period_um in (wave_um, gap_um) if period_um is not None]


def _without_trend(shapes: Floats, envelopes: Floats) -> Floats:
    """Each row less its best parabola."""
    powers = _CYCLES[..., None] ** np.arange(3)
    weighted = (powers * envelopes[..., None]).transpose(0, 2, 1)
    return shapes - (powers @ np.linalg.solve(weighted @ powers, weighted @ shapes[..., None]))[..., 0]


def _profile(wide: DensityMap, window: tuple[slice, slice], summed: int) -> DensityMap:
    pairs = (wide.part_pairs[:, *window] * (wide.chance[window] > 0)).sum(axis=summed + 1)
    return DensityMap(wide.bin_um, pairs, wide.part_shares, wide.chance[window].sum(axis=summed))


def _best_period_um(profile: DensityMap, shapes: Floats, envelopes: Floats, usual_um: float) -> float | None:
    """The period whose row of `shapes` is most strongly there; `usual_um` unless that is clearly worse."""
    envelopes = envelopes * (profile.chance > 0.2 * profile.chance.max())
    shapes = shapes - np.average(shapes, axis=1, weights=envelopes + 1e-300, keepdims=True)
    weights = envelopes * shapes / np.maximum(profile.chance, 1e-100)
    z = profile.z_scores(weights)
    # Long waves gather more noise, so each is judged by the least that it is sure to be.
    least = weights @ profile.pairs - 2 * np.sqrt(weights**2 @ profile.chance)
    # What still rises at either end of the range is a trend.
    summits = 1 + np.flatnonzero((least[1:-1] >= np.maximum(least[:-2], least[2:])) & (z[1:-1] >= 2))
    if len(summits) == 0 or z.max() < _Z_OF_A_PERIOD:
        return None
    best, usual = summits[least[summits].argmax()], np.abs(_PERIODS_UM - usual_um).argmin()
    gain = profile.z_scores(weights[best] - weights[usual])[0]
    return float(_PERIODS_UM[best]) if gain >= _Z_OF_A_GAIN else usual_um
