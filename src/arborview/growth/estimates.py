"""What can be read straight from a family of branches: rates, daughters' diameters and angles."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from arborview.arrays import Floats, Ints, Mask, unit_vectors
from arborview.growth.observed import Branches, ObservedCylinders
from arborview.growth.parameters import Quantiles, Rate
from arborview.growth.rules import STEMMED
from arborview.measure.tables import angles_deg

PARENT_WEIGHTS = np.linspace(0, 1, 21)
DIAMETER, DISTANCE = 1, 2
"""Columns of an Exposure."""
_MOST_QUANTILES = 21
_SLOPE_PRIOR_SD = 5.0
"""For each standard deviation of diameter or distance. It matters only where there are few events."""
_LEAST_ANGLE_DEG = 0.5


def rounded(value: float) -> float:
    return float(f"{value:.4g}")


def quantiles(values: Floats | Ints) -> Quantiles:
    """Hazen's, in which the least and the greatest of a few values weigh as much as the others."""
    knots = 1 if np.ptp(values) == 0 else min(2 * len(values) + 1, _MOST_QUANTILES)
    return tuple(map(rounded, np.quantile(values, np.linspace(0, 1, knots), method="hazen")))


@dataclass(frozen=True, eq=False)
class Exposure:
    """Lengths of dendrite, and the ends of branches, each as a row of 1, diameter and distance in mm."""

    length_um: Floats
    along: Floats
    ends: Floats


def exposure(branches: Branches, cylinders: ObservedCylinders, step_um: float) -> Exposure:
    """Cylinders are cut into pieces of at most a step, and distance is taken where growth takes it."""
    pieces = np.ceil(cylinders.length_um / step_um - 0.05).clip(1).astype(int)
    cylinder = np.repeat(np.arange(len(pieces)), pieces)
    piece_um = (cylinders.length_um / pieces)[cylinder]
    back_um = (np.cumsum(pieces)[cylinder] - np.arange(len(cylinder)) - 0.5) * piece_um
    branch = cylinders.branch[cylinder]
    distance_um = branches.distance_um[branch] - cylinders.to_end_um[cylinder] - back_um + step_um / 2
    terms = np.column_stack([np.ones(len(cylinder)), cylinders.diameter_um[cylinder], distance_um / 1000])
    # Narrow bins make the cost of fitting independent of the amount of data.
    key = np.rint(50 * np.log(terms[:, 1] + 1e-3)) * 1e7 + np.rint(distance_um / step_um)
    bins, weight = np.unique(key, return_inverse=True)[1], piece_um + 1e-12
    length_um = np.bincount(bins, weight).astype(float)
    along = np.column_stack([np.bincount(bins, weight * column) / length_um for column in terms.T])
    return Exposure(
        length_um, along, terms[np.searchsorted(branch, np.arange(len(branches)), side="right") - 1]
    )


def fit_rates(
    seen: Exposure, events: Ints | Mask, causes: list[int], *, may_bend: bool, rising: bool = False
) -> tuple[Rate, ...]:
    """By maximum likelihood, from DIAMETER, DISTANCE or both. A second rate must pass Akaike's criterion.

    A `rising` rate may not fall with distance: if termination did, a few branches would hardly ever end.
    """
    from scipy.optimize import minimize

    used, size = [0, *causes], 1 + len(causes)
    mean = np.average(seen.along[:, used], axis=0, weights=seen.length_um)
    spread = np.sqrt(np.average((seen.along[:, used] - mean) ** 2, axis=0, weights=seen.length_um)) + 1e-6
    mean[0], spread[0] = 0, 1
    along, ends = (seen.along[:, used] - mean) / spread, (seen.ends[events > 0][:, used] - mean) / spread
    counts = events[events > 0].astype(float)
    if len(counts) == 0:
        return (Rate(per_um=0.0),)
    rows, precision = np.vstack([along, ends]), np.array([0, 1, 1][:size]) / _SLOPE_PRIOR_SD**2

    def cost(flat: Floats) -> tuple[float, Floats]:
        lines = flat.reshape(-1, size)
        each = rows @ lines.T
        log_rate = each.min(axis=1)
        expected = seen.length_um * np.exp(log_rate[: len(along)].clip(max=30))
        pull = np.append(expected, -counts)[:, None] * (each.argmin(axis=1)[:, None] == np.arange(len(lines)))
        value = expected.sum() - counts @ log_rate[len(along) :] + (precision * lines**2).sum() / 2
        return value, (pull.T @ rows + precision * lines).ravel()

    bounds = [(0 if rising and column == DISTANCE else None, None) for column in used]

    def best_from(*lines: Floats) -> Any:
        return minimize(
            cost, np.hstack(lines), jac=True, method="L-BFGS-B", bounds=bounds * len(lines), tol=1e-12
        )

    level = np.array([math.log(counts.sum() / seen.length_um.sum()), 0, 0][:size])
    best = single = best_from(level)
    for knee in np.quantile(ends[:, 1], (0.15, 0.35, 0.6)) if may_bend else ():
        bend = np.array([-knee, 1, 0][:size])
        double = best_from(single.x + 2 * bend, single.x - 0.2 * bend)
        if double.fun < min(best.fun, single.fun - size):
            best = double
    lines = np.zeros((len(best.x) // size, 3))
    lines[:, used] = best.x.reshape(-1, size) / spread
    lines[:, 0] -= lines[:, causes] @ mean[1:]
    return tuple(
        Rate(
            per_um=rounded(math.exp(min(log_rate, 25))),
            diameter=rounded(diameter),
            distance=rounded(distance),
        )
        for log_rate, diameter, distance in lines[np.argsort(-lines[:, causes[0]])].clip(-1e4, 1e4)
    )


def pairs(branches: Branches) -> Ints:
    """The two daughters of each bifurcation."""
    by_parent = np.argsort(branches.parent, kind="stable")
    twins = np.append(np.bincount(branches.parent + 1, minlength=len(branches) + 1)[1:] == 2, False)
    return by_parent[twins[branches.parent[by_parent]]].reshape(-1, 2)


def relative_diameters(branches: Branches) -> Floats:
    """Each branch's diameter at its start, over its parent's at the end."""
    return branches.start_diameter_um / np.maximum(branches.end_diameter_um[branches.parent], 1e-3)


def correlation(twins: Floats) -> float:
    """Between two columns whose order means nothing."""
    return float(((twins - twins.mean()).prod(axis=1)).mean() / max(twins.var(), 1e-12))


def fit_daughters(branches: Branches, *, grandparent: bool) -> dict[str, float]:
    daughters, relative = pairs(branches), relative_diameters(branches)
    mother = branches.parent[daughters[:, 0]]
    ratios, inner = relative[daughters], branches.parent[mother] >= 0
    slope = centre = 0.0
    if grandparent and inner.sum() > 5 and np.ptp(relative[mother][inner]) > 0:
        earlier, mean_ratio = relative[mother][inner], ratios[inner].mean(axis=1)
        centre = min(earlier.mean(), 10)
        slope = np.clip(-np.polyfit(earlier, mean_ratio, 1)[0] / mean_ratio.mean(), -1, 1)
        ratios[inner] /= np.maximum(0.3, 1 - slope * (earlier - centre))[:, None]
    rho = float(np.clip(correlation(ratios), -0.9, 0.95))
    coupling = rho / (1 + math.sqrt(1 - rho**2))
    return {
        "daughter_mean": rounded(np.clip(ratios.mean() / (1 + coupling), 0.25, 4)),
        "daughter_sd": rounded(min(ratios.std() / math.hypot(1, coupling), 1)),
        "daughter_coupling": rounded(coupling),
        "grandparent_slope": rounded(slope),
        "grandparent_centre": rounded(centre),
    }


def fit_angles(branches: Branches) -> Floats | None:
    """For each of PARENT_WEIGHTS: the gamma's shape and scale, and the log likelihood of the directions."""
    chord_um = branches.chord_um
    has_chord = np.linalg.norm(chord_um, axis=1) > 1e-6
    daughters = np.flatnonzero((branches.parent >= 0) & has_chord)
    if len(daughters) < 4:
        return None
    mother = branches.parent[daughters]
    outward = unit_vectors(branches.end_um[mother])
    # A stem's direction counts from the soma, since its first point may lie far out.
    from_soma = (branches.parent[mother] < 0) & (branches.family[mother] == STEMMED)
    onward = np.where((from_soma | ~has_chord[mother])[:, None], outward, unit_vectors(chord_um[mother]))
    table = []
    for weight in PARENT_WEIGHTS:
        angle_deg = np.nan_to_num(angles_deg((1 - weight) * outward + weight * onward, chord_um[daughters]))
        angle_deg = angle_deg.clip(_LEAST_ANGLE_DEG, 180 - _LEAST_ANGLE_DEG)
        # Minka's closed form is within 1.5% of the likeliest shape.
        gap = max(math.log(angle_deg.mean()) - np.log(angle_deg).mean(), 1e-3)
        shape = (3 - gap + math.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
        scale_deg = angle_deg.mean() / shape
        density = (shape - 1) * np.log(angle_deg) - angle_deg / scale_deg - shape * math.log(scale_deg)
        on_sphere = density - math.lgamma(shape) - np.log(np.sin(np.radians(angle_deg)))
        table.append((shape, scale_deg, on_sphere.sum()))
    return np.array(table)
