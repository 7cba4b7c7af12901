"""Crank–Nicolson steps on a tree, by Hines's elimination, with the gates half a step out of phase.

Compartments are sorted by electrical distance from the start, which is compartment 0. That puts parents
before children, lets the processor work on several branches at once, and makes a spike's front one run of
rows. Voltages are in mV above rest, conductances in mS, and times in steps.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats, Ints
from arborview.conduction.cable.gates import rates_per_ms, relaxed
from arborview.system.jit import jit

ACTIVE_MV = 1.0
# Ten times more would do on most axons, but costs microseconds near a block.
_WAKING_MV = 1e-4

Records = NDArray[Any]

EXCURSION = np.dtype([(name, float) for name in ("crossing", "peak", "peak_mv", "last_rise_mv")])
"""One stay above the threshold."""


@jit
def advance(
    state: Floats,
    circuit: Floats,
    parent: Ints,
    membrane: Floats,
    front: Ints,
    margins: Floats,
    first_step: int,
    drive_mv: Floats,
    excursions: Records,
    counts: Ints,
    probe_mv: Floats,
) -> None:
    """Take a step for each of `drive_mv`, to which compartment 0 is clamped.

    The first six arrays bundle what is unpacked below. Rows from `low` up to `high` are integrated, and
    those outside keep their voltages, which so become the boundary values. `probe_mv` receives the middle
    compartment's voltages.
    """
    mv, midstep_mv, m, h, n = state[0], state[1], state[2], state[3], state[4]
    diagonal, source = state[5], state[6]
    axial = circuit[0]
    area_cm2 = circuit[1]
    capacitive = circuit[2]
    passive = circuit[3]
    distance = circuit[4]
    g_na, g_k, e_na, e_k, leak_current, rest_mv, threshold_mv, gate_step_ms = membrane
    low, first_active, last_awake, high = front
    kept_behind, kept_ahead, retiring_from = margins
    for step in range(len(drive_mv)):
        now = first_step + step
        midstep_mv[0], mv[0] = (mv[0] + drive_mv[step]) / 2, drive_mv[step]
        while high < len(mv) and distance[high] <= distance[last_awake] + kept_ahead:
            high += 1
        # Unsigned rows spare the test for negative indices, which would keep the loops from vectorising.
        first, end = np.uint64(low), np.uint64(high)
        for row in range(first, end):
            rates = rates_per_ms(rest_mv + mv[row])
            m[row] = relaxed(m[row], rates[0], rates[1], gate_step_ms)
            h[row] = relaxed(h[row], rates[2], rates[3], gate_step_ms)
            n[row] = relaxed(n[row], rates[4], rates[5], gate_step_ms)
        for row in range(first, end):
            sodium = g_na * m[row] * m[row] * m[row] * h[row]
            potassium = g_k * (n[row] * n[row]) * (n[row] * n[row])
            diagonal[row] = passive[row] + area_cm2[row] * (sodium + potassium)
            current = sodium * e_na + potassium * e_k + leak_current
            source[row] = capacitive[row] * mv[row] + area_cm2[row] * current
        for signed_row in range(high - 1, low - 1, -1):
            child = np.uint64(signed_row)
            inverse, inflow = 1 / diagonal[child], source[child]
            diagonal[parent[child]] -= axial[child] * axial[child] * inverse
            source[parent[child]] += axial[child] * inflow * inverse
            diagonal[child], source[child] = axial[child] * inverse, inflow * inverse
        for row in range(first, end):
            midstep_mv[row] = source[row] + diagonal[row] * midstep_mv[parent[row]]
            old_mv = mv[row]
            new_mv = mv[row] = 2 * midstep_mv[row] - old_mv
            if max(new_mv, old_mv) > threshold_mv:
                counts[row] += old_mv <= threshold_mv
                if counts[row] <= excursions.shape[1]:
                    _note(excursions[row, counts[row] - 1], now, old_mv, new_mv - old_mv, threshold_mv)
        probe_mv[step] = mv[len(mv) // 2]
        for row in range(high - 1, last_awake, -1):
            if mv[row] > _WAKING_MV:
                last_awake = row
                break
        if now >= retiring_from:
            while first_active < high - 1 and mv[first_active] < ACTIVE_MV:
                first_active += 1
            while distance[low] < distance[first_active] - kept_behind:
                low += 1
    front[0], front[1], front[2], front[3] = low, first_active, last_awake, high


@jit
def _note(stay: Any, now: int, old_mv: float, rise_mv: float, threshold_mv: float) -> None:
    if old_mv <= threshold_mv:
        stay["crossing"] = now + (threshold_mv - old_mv) / rise_mv
    elif rise_mv <= 0 < stay["last_rise_mv"] and old_mv > stay["peak_mv"]:
        # The top of the parabola through the last three voltages.
        slope_mv = (stay["last_rise_mv"] + rise_mv) / 2
        offset = slope_mv / (stay["last_rise_mv"] - rise_mv)
        stay["peak"], stay["peak_mv"] = now + offset, old_mv + slope_mv * offset / 2
    stay["last_rise_mv"] = rise_mv
