"""How much of the tissue an array of like cells fills (Burke and Marks)."""

from collections.abc import Sequence

import numpy as np

from arborview.arrays import Floats
from arborview.conduction.data_table import tabular
from arborview.errors import ArborviewError, require_positive, sole_file
from arborview.measure.spheres import volume_fraction
from arborview.measure.tables import Table
from arborview.morphology.arbor import Morphology
from arborview.system.arguments import typed

_SPACINGS_UM = (50.0, 75.0, 100.0, 125.0, 150.0, 200.0, 250.0, 300.0, 400.0, 500.0)
_LEAST_SHELLS_TO_FIT = 4
_DIRECTIONS_A_SIDE = 64


@tabular
@typed
def volume_fraction_fit(morphology: Morphology, *, step_um: float = 100.0, part: str | None = None) -> Table:
    """One row: gamma·(beta/d − 1)^alpha, fitted to the logarithm of the mean cell's volume fraction."""
    fit = _fit(*_mean_shells(morphology, step_um, part))
    if np.isnan(fit[0]):
        cause = f"the fit needs {_LEAST_SHELLS_TO_FIT} shells that hold something; choose a smaller step"
        raise ArborviewError(cause, sole_file(morphology.files))
    names = ("alpha", "beta_um", "gamma", "rms_log10_error")
    return {name: np.array([value]) for name, value in zip(names, fit, strict=True)}


@tabular
@typed
def packing(
    morphology: Morphology,
    *,
    spacings_um: float | Sequence[float] = _SPACINGS_UM,
    cells_per_side: int = 26,
    step_um: float = 100.0,
    part: str | None = None,
) -> Table:
    """For each spacing: the volume fraction at the middle of a cubic array of the mean cell.

    It is given from the measured shells, and from the curve of `volume_fraction_fit` where there is one.
    """
    spacing_um = np.atleast_1d(np.array(spacings_um, float))
    require_positive("a spacing", *spacing_um)
    require_positive("the number of cells a side", cells_per_side)
    edges_um, fraction = _mean_shells(morphology, step_um, part)
    alpha, beta_um, gamma, _ = _fit(edges_um, fraction)
    fitted = gamma * np.maximum(beta_um / (edges_um[1:] - step_um / 2) - 1, 0) ** alpha
    half_side_um = cells_per_side * spacing_um / 2
    return {
        "spacing_um": spacing_um,
        "cells_per_side": np.full(len(spacing_um), cells_per_side),
        "volume_fraction": _volume_in_cubes(edges_um, fraction, half_side_um) / spacing_um**3,
        "fitted_volume_fraction": _volume_in_cubes(edges_um, fitted, half_side_um) / spacing_um**3,
    }


def _mean_shells(morphology: Morphology, step_um: float, part: str | None) -> tuple[Floats, Floats]:
    shells = volume_fraction(morphology, step_um=step_um, part=part)
    by_cell = shells["volume_fraction"].reshape(len(morphology.cell_names), -1)
    return np.arange(by_cell.shape[1] + 1.0) * step_um, by_cell.mean(axis=0)


def _volume_in_cubes(edges_um: Floats, fraction: Floats, half_side_um: Floats) -> Floats:
    """One cell's volume within each cube about its soma.

    The array's central cube meets a different piece of each cell, and those pieces tile a cube as large as
    the array. So this is what all the cells put into the central cube, with no need to sample it.
    """
    within_um3 = np.append(0, np.cumsum(fraction * 4 / 3 * np.pi * np.diff(edges_um**3)))
    across = (np.arange(_DIRECTIONS_A_SIDE) + 0.5) / _DIRECTIONS_A_SIDE
    to_face = np.sqrt(1 + across**2 + across[:, None] ** 2).ravel()
    volumes_um3 = np.interp((half_side_um[:, None] * to_face) ** 3, edges_um**3, within_um3)
    return np.average(volumes_um3, axis=1, weights=to_face**-3)


def _fit(edges_um: Floats, fraction: Floats) -> tuple[float, float, float, float]:
    """Alpha, beta, gamma and the error, or NaN. For a given beta the curve is a straight line in logs."""
    from scipy.optimize import minimize_scalar

    filled = fraction > 0
    if np.count_nonzero(filled) < _LEAST_SHELLS_TO_FIT:
        return np.nan, np.nan, np.nan, np.nan
    distance_um, logs = ((edges_um[1:] + edges_um[:-1]) / 2)[filled], np.log10(fraction[filled])
    # Unweighted, the outer shells that one stray tip reaches would bend the whole curve.
    volumes = (fraction * np.diff(edges_um**3))[filled]

    def fit_at(log_excess: float) -> tuple[float, float, float, float]:
        beta_um = distance_um[-1] * (1 + 10**log_excess)
        x = np.log10(beta_um / distance_um - 1)
        alpha, log_gamma = np.polyfit(x, logs, 1, w=np.sqrt(volumes))
        error = np.sqrt(np.average((alpha * x + log_gamma - logs) ** 2, weights=volumes))
        return alpha, beta_um, 10**log_gamma, error

    return fit_at(minimize_scalar(lambda at: fit_at(at)[3], bounds=(-4, 2), method="bounded").x)
