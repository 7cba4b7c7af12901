"""The spike that travels along a uniform cable, which is also what drives an axon's start.

A current pulse would have to suit each axon's load, and would hurry the spike near the electrode. Clamping
the start to this waveform does neither: the spike enters as if it had come a long way. In length constants
it is the same at every diameter.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.conduction.cable.kernel import ACTIVE_MV
from arborview.conduction.cable.membrane import membrane_of, rate_factor
from arborview.conduction.cable.parameters import CableParameters
from arborview.conduction.cable.solver import SETTLED_MV, Circuit, Solver
from arborview.errors import ArborviewError

_CABLE_LAMBDAS = 10
_RECOVERED_MV = 0.02
_KICK_MV, _KICK_MS_AT_6_3_C = 100.0, 6.0
_LONGEST_RECOVERY_KICKS = 200


@dataclass(frozen=True, eq=False)
class TravellingSpike:
    """Times are in steps from the waveform's beginning."""

    mv: Floats
    """Above rest, from the foot until it has recovered."""
    crossing: float
    arrival: float
    lambdas_per_ms: float
    """NaN where the membrane carries no spike, and the waveform is the one that tries to start it."""

    @cached_property
    def peak(self) -> int:
        return int(self.mv.argmax())

    @cached_property
    def width(self) -> int:
        """From the threshold until it is back at rest."""
        return self.peak + int((self.mv[self.peak :] < ACTIVE_MV).argmax()) - int(self.crossing)

    @cached_property
    def _samples(self) -> Floats:
        return np.arange(len(self.mv), dtype=float)

    def train_mv(self, onsets: Floats, steps: Ints) -> Floats:
        """The waveform repeated from each of `onsets`. Each upstroke takes over from the spike before."""
        train_mv = np.zeros(len(steps))
        for onset in onsets[(onsets < steps[-1]) & (onsets + len(self.mv) > steps[0])]:
            own_mv = np.interp(steps - onset, self._samples, self.mv, 0, 0)
            train_mv = own_mv + train_mv * (steps - onset < self.peak) * (1 - own_mv / self.mv[self.peak])
        return train_mv


@lru_cache(maxsize=32)
def travelling_spike(model: CableParameters, cm_uf_per_cm2: float) -> TravellingSpike:
    solver, kick_mv = _kicked_cable(model, cm_uf_per_cm2, front_only=False)
    middle = len(solver.counts) // 2
    pieces = [solver.advance(len(kick_mv))]
    while len(pieces) < _LONGEST_RECOVERY_KICKS and (
        solver.is_active or abs(pieces[-1]).max() > _RECOVERED_MV
    ):
        pieces.append(solver.advance(len(kick_mv)))
        if solver.counts[middle] > 1:
            break
    if solver.counts[middle] > 1 or solver.is_active:
        raise ArborviewError(
            "this membrane does not return to rest after a spike, but fires again or stays depolarised; "
            "raise the potassium conductance, or lower the sodium conductance or the time step"
        )
    if np.isnan(lambdas_per_ms := _lambdas_per_ms(model, solver)):
        threshold_mv = model.threshold_mv - membrane_of(model).rest_mv
        crossing = float((kick_mv > threshold_mv).argmax())
        return TravellingSpike(
            kick_mv, crossing, float(kick_mv.argmax()) if model.arrives_at_peak else crossing, np.nan
        )
    pieces[-1] *= np.linspace(1, 0, len(kick_mv))
    mv = np.concatenate([[0.0], *pieces])
    foot = int((mv > SETTLED_MV).argmax()) - 1
    stay = solver.excursions[middle, 0]
    arrival = stay["peak" if model.arrives_at_peak else "crossing"]
    return TravellingSpike(mv[foot:], stay["crossing"] - foot, arrival - foot, lambdas_per_ms)


@lru_cache(maxsize=32)
def step_error(model: CableParameters, cm_uf_per_cm2: float) -> float:
    """The velocity's relative error, estimated from a run at half the steps. NaN if either has no spike."""
    try:
        finer = replace(
            model, step_ms=model.step_ms / 2, compartments_per_lambda=2 * model.compartments_per_lambda
        )
    except ArborviewError:  # The steps are as fine as they come.
        return 0.0
    solver, kick_mv = _kicked_cable(finer, cm_uf_per_cm2, front_only=True)
    for _ in range(_LONGEST_RECOVERY_KICKS):
        solver.advance(len(kick_mv))
        if not solver.is_active:
            break
    # Halving the steps of a second-order method removes three quarters of its error.
    return (travelling_spike(model, cm_uf_per_cm2).lambdas_per_ms / _lambdas_per_ms(finer, solver) - 1) / 0.75


def _kicked_cable(model: CableParameters, cm_uf_per_cm2: float, *, front_only: bool) -> tuple[Solver, Floats]:
    membrane, per_lambda = membrane_of(model), model.compartments_per_lambda
    rows = np.arange(round(_CABLE_LAMBDAS * per_lambda) + 1)
    axial_ms = membrane.resting_ms_per_cm2 * per_lambda**2 * (rows > 0)
    area = np.ones(len(rows))
    circuit = Circuit(np.maximum(rows - 1, 0), axial_ms, area, cm_uf_per_cm2 * area, rows / per_lambda)
    # Long enough for the channels to open, and too short for them to fire twice.
    kick_ms = _KICK_MS_AT_6_3_C / rate_factor(model)
    kick_mv = _KICK_MV * np.hanning(np.clip(round(kick_ms / model.step_ms), 9, 100_000))
    solver = Solver(
        membrane,
        circuit,
        lambda steps: kick_mv[np.minimum(steps, len(kick_mv) - 1)],
        most_excursions=1,
        front_from=len(kick_mv) / 2 if front_only else None,
    )
    return solver, kick_mv


def _lambdas_per_ms(model: CableParameters, solver: Solver) -> float:
    near, far = len(solver.counts) // 3, 3 * len(solver.counts) // 4
    if not solver.counts[near:].all():
        return np.nan
    near_step, far_step = solver.excursions["crossing"][[near, far], 0]
    return float((far - near) / model.compartments_per_lambda / ((far_step - near_step) * model.step_ms))


def uniform_velocity_um_per_ms(model: CableParameters, diameter_um: Floats) -> Floats:
    """In a long cable of each diameter, without varicosities."""
    width_um, cm_uf_per_cm2 = model.electrical(diameter_um)
    kinds, kind = np.unique(cm_uf_per_cm2, return_inverse=True)
    lambdas_per_ms = np.array([travelling_spike(model, float(cm)).lambdas_per_ms for cm in kinds])
    return membrane_of(model).length_constant_um(width_um) * lambdas_per_ms[kind]
