"""Small cables with changes in diameter, and the delays that they cause."""

from collections.abc import Callable, Sequence

import numpy as np

from arborview.arrays import Floats
from arborview.conduction.cable.membrane import membrane_of
from arborview.conduction.cable.models import HodgkinHuxley, Myelinated
from arborview.conduction.interface import Model
from arborview.conduction.simulation import simulate
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import AXON
from arborview.morphology.tracing import Tracing, assemble

SIDE_LAMBDAS = 5.0
"""The length of cable before and after the changes."""


def tree(length_um: Floats, diameter_um: Floats, parent: Sequence[int] | None = None) -> Morphology:
    """An origin and then these segments, all along x. By default each follows the one before."""
    parents = np.arange(-1, len(length_um)) if parent is None else np.array([-1, *parent])
    xyz_um = np.zeros((len(parents), 3))
    for row, above in enumerate(parents[1:], 1):
        xyz_um[row, 0] = xyz_um[above, 0] + length_um[row - 1]
    return assemble(
        Tracing(
            file="cable",
            xyz_um=xyz_um,
            diameter_um=np.append(diameter_um[0], diameter_um),
            parent=parents,
            kind=np.full(len(parents), AXON),
            point_id=np.arange(1, len(parents) + 1),
        )
    )


def scaled_tree(
    model: HodgkinHuxley, lambdas: Floats, load: Floats, parent: Sequence[int] | None = None
) -> Morphology:
    """Lengths are in length constants. `load` is the diameter to the power 3/2, so its steps are GRs."""
    diameter_um = load ** (2 / 3)
    return tree(lambdas * membrane_of(model).length_constant_um(diameter_um), diameter_um, parent)


def delay_ms(model: HodgkinHuxley, *ratios: float, apart: float = 0.0) -> float:
    """What one or two changes add, 2.5 λ past the last, to the time along a uniform cable. NaN if blocked."""
    lambdas = np.array([SIDE_LAMBDAS, *[apart] * (len(ratios) - 1), SIDE_LAMBDAS / 2, SIDE_LAMBDAS / 2])
    changed, uniform = (
        simulate(scaled_tree(model, lambdas, load), model).arrival_ms[-2]
        for load in (np.cumprod([1.0, *ratios, 1.0]), np.ones(len(lambdas)))
    )
    return float(changed - uniform)


def velocity_m_per_s(model: Model, diameter_um: float, length_um: float = 3000.0) -> float:
    """Over the middle third of a uniform cable."""
    _, near_ms, far_ms, _ = simulate(
        tree(np.full(3, length_um / 3), np.full(3, diameter_um)), model
    ).arrival_ms
    return float(length_um / 3000 / (far_ms - near_ms))


def is_blocked(model: HodgkinHuxley | Myelinated, first_um: float, second_um: float) -> bool:
    cable = tree(np.array([1000.0, 3000.0]), np.array([first_um, second_um]))
    return bool(np.isnan(simulate(cable, model).arrival_ms[-1]))


def limit(blocks: Callable[[float], bool], passing: float, blocking: float) -> float:
    """The value between these two at which the spike begins to fail; NaN unless it does."""
    if blocks(passing) or not blocks(blocking):
        return np.nan
    for _ in range(10):
        middle = (passing + blocking) / 2
        passing, blocking = (passing, middle) if blocks(middle) else (middle, blocking)
    return (passing + blocking) / 2
