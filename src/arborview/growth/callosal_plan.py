"""The random choices that make one callosal axon what it is, before any of it is traced."""

from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.growth.callosal_tables import (
    ARCHITECTURES,
    MOST_TUFTS,
    TERMINAL_DIAMETER_UM,
    TRUNK_LENGTH_UM,
    Rearing,
)

# The table gives no geometry, so these are choices of ours.
_COLUMN_SPACING_UM = (420.0, 700.0)
_COLUMN_SCATTER_UM = 170.0
_ARBOR_SCATTER_UM = 1600.0
_LEAST_TERMINALS_A_TUFT = 3
_FEWEST_TUFTS = {"simple": 1, "parallel": 2, "serial": 3, "mixed": 4}


@dataclass(frozen=True, eq=False)
class Plan:
    rearing: Rearing
    architecture: str
    trunk_length_um: float
    diameters_um: Floats
    """By order; the last is the terminals'."""
    column_along_um: Floats
    column_z_um: Floats
    terminals: Ints
    """In each column's tuft."""
    boutons: int


def gamma(rng: np.random.Generator, mean: float, relative_sd: float) -> float:
    return float(rng.gamma(relative_sd**-2, mean * relative_sd**2))


def draw_plan(rng: np.random.Generator, rearing: Rearing, architecture: str | None) -> Plan:
    shares = np.array(rearing.architecture_counts) / sum(rearing.architecture_counts)
    architecture = architecture or str(rng.choice(ARCHITECTURES, p=shares))
    mean, sd = rearing.terminals
    wanted = gamma(rng, mean, sd / mean)
    # Richer arbors have more columns.
    tufts = round(1 + 3 * wanted / mean + rng.normal(0, 0.8))
    tufts = 1 if architecture == "simple" else int(np.clip(tufts, _FEWEST_TUFTS[architecture], MOST_TUFTS))
    spare = max(round(wanted) - _LEAST_TERMINALS_A_TUFT * tufts, 0)
    terminals = _LEAST_TERMINALS_A_TUFT + rng.multinomial(spare, rng.dirichlet(np.full(tufts, 4.0)))
    along_um = np.cumsum(rng.uniform(*_COLUMN_SPACING_UM, tufts))
    along_um += rng.normal(0, _ARBOR_SCATTER_UM) - along_um.mean()

    trunk_um = rearing.diameters_um[0]
    calibre = gamma(rng, 1.0, rearing.trunk_diameter_sd_um / trunk_um)
    tip_um = rng.uniform(*TERMINAL_DIAMETER_UM)
    diameters_um = calibre * np.array(rearing.diameters_um)
    thinning_um = np.linspace(diameters_um[-1], tip_um, 5)[1:]
    return Plan(
        rearing=rearing,
        architecture=architecture,
        trunk_length_um=rng.uniform(*TRUNK_LENGTH_UM),
        diameters_um=np.maximum(np.append(diameters_um, thinning_um), tip_um),
        column_along_um=along_um,
        column_z_um=rng.normal(0, _COLUMN_SCATTER_UM, tufts),
        terminals=terminals,
        boutons=max(1, round(gamma(rng, terminals.sum() * rearing.boutons / mean, 0.25))),
    )
