"""Hodgkin and Huxley's channels: their rest, its stability, and a table that advances their gates."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from arborview.arrays import Floats
from arborview.conduction.cable.kernel import ROWS_PER_MV, TABLE_REACH_MV
from arborview.conduction.cable.models import CableModel
from arborview.errors import ArborviewError

_MEASURED_AT_C = 6.3
_LEAST_MARGIN_MV = 5.0


@dataclass(frozen=True, eq=False)
class Membrane:
    model: CableModel
    rest_mv: float
    resting_gates: Floats
    """m, h and n."""
    resting_ms_per_cm2: float
    gate_table: Floats
    """By voltage: a step takes gate g to `row[g] + row[3 + g] * g`."""

    def length_constant_um(self, diameter_um: Floats | float) -> Floats:
        return np.sqrt(1e7 * diameter_um / (4 * self.model.ri_ohm_cm * self.resting_ms_per_cm2))


def rate_factor(model: CableModel) -> float:
    return model.q10 ** ((model.temperature_c - _MEASURED_AT_C) / 10)


@lru_cache(maxsize=16)
def membrane_of(model: CableModel) -> Membrane:
    rest_mv = _rest_mv(model)
    gates = _steady_gates(np.array(rest_mv))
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
    # The rest falls on a row, so that it is an exact balance of the tabulated membrane too.
    reach = int(TABLE_REACH_MV * ROWS_PER_MV)
    opening, closing = _rates_per_ms(rest_mv + np.arange(-reach, reach + 2) / ROWS_PER_MV)
    kept = np.exp(-model.step_ms * rate_factor(model) * (opening + closing))
    table = np.vstack([(1 - kept) * opening / (opening + closing), kept]).T.copy()
    return Membrane(model, rest_mv, gates, float(_conductances(model, gates).sum()), table)


def _rates_per_ms(mv: Floats) -> tuple[Floats, Floats]:
    """The opening and the closing rates of m, h and n at 6.3 °C."""

    def ramp(x: Floats) -> Floats:
        x = np.where(x == 0, 1e-12, x)
        return -x / np.expm1(-x)

    opening = [ramp((mv + 40) / 10), 0.07 * np.exp(-(mv + 65) / 20), 0.1 * ramp((mv + 55) / 10)]
    closing = [4 * np.exp(-(mv + 65) / 18), 1 / (1 + np.exp(-(mv + 35) / 10)), np.exp(-(mv + 65) / 80) / 8]
    return np.array(opening), np.array(closing)


def _steady_gates(mv: Floats) -> Floats:
    opening, closing = _rates_per_ms(mv)
    return opening / (opening + closing)


def _conductances(model: CableModel, gates: Floats) -> Floats:
    m, h, n = gates
    leak = np.full_like(m, model.g_leak_ms_per_cm2)
    return np.array([model.g_na_ms_per_cm2 * m**3 * h, model.g_k_ms_per_cm2 * n**4, leak])


def _outward_current(model: CableModel, mv: Floats, gates: Floats) -> Floats:
    sodium, potassium, leak = _conductances(model, gates)
    return sodium * (mv - model.e_na_mv) + potassium * (mv - model.e_k_mv) + leak * (mv - model.e_leak_mv)


def _rest_mv(model: CableModel) -> float:
    """The lowest voltage at which the steady currents cancel."""
    low_mv, high_mv = -151.0, 151.0
    for _ in range(6):
        mv = np.linspace(low_mv, high_mv, 500)
        above = max(int((_outward_current(model, mv, _steady_gates(mv)) >= 0).argmax()), 1)
        low_mv, high_mv = mv[above - 1], mv[above]
    return float(high_mv)


def _is_stable(model: CableModel, rest_mv: float, gates: Floats, cm_uf_per_cm2: float) -> bool:
    nudged = np.append(rest_mv, gates)[:, None] + 1e-6 * np.hstack([np.eye(4), -np.eye(4)])
    mv, nudged_gates = nudged[0], nudged[1:]
    opening, closing = _rates_per_ms(mv)
    change = np.vstack(
        [
            -_outward_current(model, mv, nudged_gates) / cm_uf_per_cm2,
            rate_factor(model) * (opening - (opening + closing) * nudged_gates),
        ]
    )
    return bool(np.linalg.eigvals(change[:, :4] - change[:, 4:]).real.max() < 0)
