"""A membrane's rest, and whether it is stable."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from arborview.arrays import Floats
from arborview.conduction.cable.gates import rates_per_ms
from arborview.conduction.cable.parameters import CableParameters
from arborview.errors import ArborviewError

_MEASURED_AT_C = 6.3
_LEAST_MARGIN_MV = 5.0
_SEARCH_STEP_MV = 0.5


@dataclass(frozen=True, eq=False)
class Membrane:
    model: CableParameters
    rest_mv: float
    resting_gates: Floats
    """m, h and n."""
    resting_ms_per_cm2: float

    def length_constant_um(self, diameter_um: Floats | float) -> Floats:
        return np.sqrt(1e7 * diameter_um / (4 * self.model.ri_ohm_cm * self.resting_ms_per_cm2))


def rate_factor(model: CableParameters) -> float:
    return model.q10 ** ((model.temperature_c - _MEASURED_AT_C) / 10)


@lru_cache(maxsize=16)
def membrane_of(model: CableParameters) -> Membrane:
    rest_mv = _rest_mv(model)
    gates = _steady_gates(rest_mv)
    if not all(_is_stable(model, rest_mv, gates, cm) for cm in model.capacitances_uf_per_cm2):
        raise ArborviewError(
            f"this membrane fires at rest, because its balance at {rest_mv:.1f} mV is unstable; "
            "lower the sodium conductance or the leak's reversal potential"
        )
    if rest_mv > model.threshold_mv - _LEAST_MARGIN_MV:
        raise ArborviewError(
            f"this membrane rests at {rest_mv:.1f} mV, so it fires at rest or cannot fire: "
            f"it must rest {_LEAST_MARGIN_MV:g} mV or more below the threshold of {model.threshold_mv:g} mV"
        )
    return Membrane(model, rest_mv, gates, sum(_conductances(model, gates)))


def _steady_gates(mv: float) -> Floats:
    rates = np.array(rates_per_ms(mv))
    return rates[::2] / (rates[::2] + rates[1::2])


def _conductances(model: CableParameters, gates: Floats) -> tuple[float, float, float]:
    m, h, n = gates.tolist()
    return model.g_na_ms_per_cm2 * m**3 * h, model.g_k_ms_per_cm2 * n**4, model.g_leak_ms_per_cm2


def _outward_current(model: CableParameters, mv: float, gates: Floats) -> float:
    sodium, potassium, leak = _conductances(model, gates)
    return sodium * (mv - model.e_na_mv) + potassium * (mv - model.e_k_mv) + leak * (mv - model.e_leak_mv)


def _rest_mv(model: CableParameters) -> float:
    """The lowest voltage at which the steady currents cancel."""

    def is_past(mv: float) -> bool:
        return _outward_current(model, mv, _steady_gates(mv)) >= 0

    high_mv = float(min(model.e_k_mv, model.e_leak_mv))
    while not is_past(high_mv):
        high_mv += _SEARCH_STEP_MV
    for halving in range(1, 50):
        if is_past(lower_mv := high_mv - _SEARCH_STEP_MV / 2**halving):
            high_mv = lower_mv
    return high_mv


def _is_stable(model: CableParameters, rest_mv: float, gates: Floats, cm_uf_per_cm2: float) -> bool:
    def change(state: Floats) -> Floats:
        rates = rate_factor(model) * np.array(rates_per_ms(state[0]))
        charging = -_outward_current(model, state[0], state[1:]) / cm_uf_per_cm2
        return np.append(charging, rates[::2] - (rates[::2] + rates[1::2]) * state[1:])

    rest = np.append(rest_mv, gates)
    slopes = [change(rest + nudge) - change(rest - nudge) for nudge in 1e-6 * np.eye(4)]
    return bool(np.linalg.eigvals(slopes).real.max() < 0)
