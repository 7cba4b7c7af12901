"""S, T, W, P, L and Y of a density map, with windows calibrated to Table 3 of Cruz et al. 2008.

Windows are counted in bins, which are 0.8 µm at the published spacings and scale with others.
"""

import math

import numpy as np

from arborview.arrays import Floats
from arborview.columns.density_map import DensityMap

MEANINGS = {
    "S": "strength of columns",
    "T": "strength of neighbouring columns",
    "W": "column width (µm)",
    "P": "distance between columns (µm)",
    "L": "column length (µm)",
    "Y": "distance between neurons (µm)",
    "density": "cells per µm²",
}
NAMES = tuple(MEANINGS)
CALIBRATED_UM = (26.0, 21.0)
"""The P and Y that the windows suit as they stand."""
SHAPE = (75, 225)
LEAST_STRENGTH = 1.05
FEWEST_PAIRS = 20

H_ROWS, V_STRIP = slice(15, 40), slice(0, 8)
S_WINDOW = (slice(0, 5), slice(15, 50))
_BIN_UM = 0.8
_P_EDGES, _Y_EDGES = (18, 50), (13, 40)
_T_REACH, _T_ROWS = 12, slice(23, 33)
_FLANK = slice(10, 23)
_MOST_PEAKS = 7
_Z_OF_A_PEAK = 2.0


def bin_sizes_um(expected_um: tuple[float, float]) -> tuple[float, float]:
    return _BIN_UM * expected_um[0] / CALIBRATED_UM[0], _BIN_UM * expected_um[1] / CALIBRATED_UM[1]


def across_profile(density: DensityMap) -> Floats:
    """h(x), for each bin."""
    return density.g[:, H_ROWS].mean(axis=1)


def along_profile(density: DensityMap) -> Floats:
    """v(y), for each bin."""
    return density.g[V_STRIP].mean(axis=0)


def smoothed(profile: Floats, bins: int) -> Floats:
    """The mean over `bins` about each bin's lower edge, mirrored at 0."""
    return np.convolve(np.concatenate([profile[: bins // 2][::-1], profile]), np.ones(bins) / bins, "valid")


def chance_pairs(density: DensityMap) -> float:
    """How many pairs S rests on. 0 if its window does not fit in the fields."""
    window = density.chance[S_WINDOW]
    return float(window.sum()) if window.all() else 0.0


def column_z(density: DensityMap) -> float:
    """By how many standard errors S exceeds both its flanks and other directions at the same distances.

    Uneven density and round clusters raise S, but not above these.
    """
    near = _within(density, _FLANK.stop * 2, S_WINDOW[1].stop + 2)
    strip = _mask(near, *S_WINDOW)
    across, along = np.indices(near.chance.shape) + 0.5
    ring = (np.hypot(across * near.bin_um[0], along * near.bin_um[1]) / (2 * near.bin_um[1])).astype(int)
    inside, outside = (np.bincount(ring.ravel(), (near.chance * part).ravel()) for part in (strip, 1 - strip))
    around = np.divide(inside, outside, out=np.zeros_like(inside), where=outside > 0)[ring] * (1 - strip)
    weights = [strip * (outside > 0)[ring] - around, _contrast(near, strip, _mask(near, _FLANK, S_WINDOW[1]))]
    return float(near.z_scores(np.array(weights)).min())


def measures(density: DensityMap, *, columnar: bool, test_peaks: bool = True) -> dict[str, float]:
    """NaN for what is undefined. With `test_peaks`, P and Y need a peak that stands out from the noise."""
    values = dict.fromkeys("STWPLY", math.nan)
    if chance_pairs(density) < FEWEST_PAIRS:
        return values
    values["S"] = density.g[S_WINDOW].mean()
    neighbour = round(CALIBRATED_UM[0] / _BIN_UM)
    if columnar:
        h, v = across_profile(density), along_profile(density)
        values["W"] = 2 * _first_fall(smoothed(h, 2)) * density.bin_um[0]
        p, y = _peak(smoothed(h, 6), *_P_EDGES), _peak(smoothed(v, 2), *_Y_EDGES)
        if not test_peaks or (_P_EDGES[0] < p < _P_EDGES[1] and _neighbours_stand_out(density, p)):
            values["P"], neighbour = p * density.bin_um[0], p
        if not test_peaks or (_Y_EDGES[0] < y < _Y_EDGES[1] and _next_cell_stands_out(density, y)):
            values["Y"] = y * density.bin_um[1]
            values["L"] = _decay_bins(smoothed(v, 6) - 1, y) * density.bin_um[1]
    values["T"] = density.g[neighbour - _T_REACH : neighbour + _T_REACH, _T_ROWS].mean()
    return {name: float(value) for name, value in values.items()}


def is_a_summit(density: DensityMap, edge: int) -> bool:
    """Whether h is higher about this bin than it is half a period further out."""
    return _exceeds(density, (_about(edge, 0.8, 1.2), H_ROWS), (_about(edge, 1.35, 1.65), H_ROWS))


def _about(edge: int, low: float, high: float) -> slice:
    return slice(round(low * edge), round(high * edge))


def _first_fall(profile: Floats) -> float:
    """Where it first falls below 1, short of the neighbouring columns."""
    edge = int(np.argmax(profile[: _P_EDGES[1]] < 1))
    if edge == 0:
        return math.nan
    return edge - (1 - profile[edge]) / (profile[edge - 1] - profile[edge])


def _peak(profile: Floats, first: int, last: int) -> int:
    return first + int(np.nan_to_num(profile[first : last + 1], nan=-np.inf).argmax())


def _neighbours_stand_out(density: DensityMap, edge: int) -> bool:
    return _exceeds(density, (_about(edge, 0.8, 1.2), H_ROWS), (_about(edge, 0.35, 0.65), H_ROWS))


def _next_cell_stands_out(density: DensityMap, edge: int) -> bool:
    return _exceeds(density, (V_STRIP, _about(edge, 0.75, 1.25)), (V_STRIP, _about(edge, 0, 0.5)))


def _exceeds(density: DensityMap, high: tuple[slice, slice], low: tuple[slice, slice]) -> bool:
    near = _within(density, max(high[0].stop, low[0].stop), max(high[1].stop, low[1].stop))
    return bool(near.z_scores(_contrast(near, _mask(near, *high), _mask(near, *low)))[0] >= _Z_OF_A_PEAK)


def _decay_bins(excess: Floats, period: int) -> float:
    edges = [0]
    while len(edges) <= _MOST_PEAKS and (last := edges[-1] + period + period // 4) < len(excess):
        edge = _peak(excess, edges[-1] + period - period // 4, last)
        if not excess[edge] > 0 or (len(edges) > 2 and excess[edge] < excess[edges[1]] / 4):
            break
        edges.append(edge)
    if len(edges) < 3:
        return math.nan
    slope = np.polyfit(edges[1:], np.log(excess[edges[1:]]), 1)[0]
    return -1 / slope if slope < 0 else math.nan


def _within(density: DensityMap, across: int, along: int) -> DensityMap:
    corner = density.part_pairs[:, :across, :along]
    return DensityMap(density.bin_um, corner, density.part_shares, density.chance[:across, :along])


def _mask(density: DensityMap, across: slice, along: slice) -> Floats:
    mask = np.zeros(density.chance.shape)
    mask[across, along] = 1
    return mask


def _contrast(density: DensityMap, high: Floats, low: Floats) -> Floats:
    """Weights whose sum over the pairs is 0 where both windows have the same density."""
    below = (density.chance * low).sum()
    return high - low * (density.chance * high).sum() / below if below > 0 else 0 * high
