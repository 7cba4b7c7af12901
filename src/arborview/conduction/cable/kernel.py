"""Crank–Nicolson steps on a tree, by Hines's elimination, with the gates half a step out of phase.

Compartments are sorted by electrical distance from the start, which is compartment 0. That puts parents
before children, lets the processor work on several branches at once, and makes a spike's front one run of
rows. Voltages are in mV above rest, conductances in mS, and times in steps.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats, Ints
from arborview.morphology.compiled import compiled

TABLE_REACH_MV = 200.0
ROWS_PER_MV = 4.0
ACTIVE_MV = 1.0
_WAKING_MV = 0.001

Records = NDArray[Any]

COMPARTMENT = np.dtype(
    [
        *((name, float) for name in ("mv", "midstep_mv", "m", "h", "n", "diagonal", "source")),
        ("axial", float),  # To the parent.
        ("area_cm2", float),
        ("capacitive", float),  # The capacitance over half a step.
        ("passive", float),  # The part of the diagonal that never changes.
        ("parent", np.uint64),
    ]
)
EXCURSION = np.dtype([(name, float) for name in ("crossing", "peak", "peak_mv", "last_rise_mv")])
"""One stay above the threshold."""


@compiled
def advance(
    cable: Records,
    gate_table: Floats,
    channels: tuple[float, float, float, float, float],
    threshold_mv: float,
    first_step: int,
    drive_mv: Floats,
    distance: Floats,
    front: Ints,
    margins: tuple[float, float, float],
    excursions: Records,
    counts: Ints,
    probe_mv: Floats,
) -> None:
    """Take a step for each of `drive_mv`, to which compartment 0 is clamped.

    channels: the sodium and potassium conductances, their reversal potentials, and the leak's current.
    front: the first row that is integrated, the first that is active, the last that is awake, and the end.
    margins: the distance kept behind the first active row and ahead of the last awake one, and the step
        from which rows may retire.
    probe_mv: receives the middle compartment's voltage.
    """
    g_na, g_k, e_na, e_k, leak_current = channels
    behind, ahead, retiring_from = margins
    low, active, awake, high = front[0], front[1], front[2], front[3]
    for step in range(len(drive_mv)):
        now = first_step + step
        cable[0]["midstep_mv"] = (cable[0]["mv"] + drive_mv[step]) / 2
        cable[0]["mv"] = drive_mv[step]
        while high < len(cable) and distance[high] <= distance[awake] + ahead:
            high += 1
        # Rows outside the front keep their voltages, which so become the boundary values.
        for row in range(high - 1, low - 1, -1):
            here = cable[np.uint64(row)]
            parent = cable[here["parent"]]
            inverse = 1 / here["diagonal"]
            share, source = here["axial"] * inverse, here["source"]
            here["diagonal"], here["source"] = share, source * inverse
            parent["diagonal"] -= share * here["axial"]
            parent["source"] += share * source
        for row in range(low, high):
            here = cable[np.uint64(row)]
            midstep_mv = here["source"] + here["diagonal"] * cable[here["parent"]]["midstep_mv"]
            old_mv = here["mv"]
            mv = 2 * midstep_mv - old_mv
            here["mv"], here["midstep_mv"] = mv, midstep_mv

            place = (min(TABLE_REACH_MV, max(-TABLE_REACH_MV, mv)) + TABLE_REACH_MV) * ROWS_PER_MV
            below = np.uint32(place)
            above, upper = below + np.uint32(1), place - below
            lower = 1 - upper
            m, h, n = here["m"], here["h"], here["n"]
            m = lower * (gate_table[below, 0] + gate_table[below, 3] * m) + upper * (
                gate_table[above, 0] + gate_table[above, 3] * m
            )
            h = lower * (gate_table[below, 1] + gate_table[below, 4] * h) + upper * (
                gate_table[above, 1] + gate_table[above, 4] * h
            )
            n = lower * (gate_table[below, 2] + gate_table[below, 5] * n) + upper * (
                gate_table[above, 2] + gate_table[above, 5] * n
            )
            here["m"], here["h"], here["n"] = m, h, n
            sodium, potassium = (g_na * m) * (m * m) * h, g_k * (n * n) * (n * n)
            here["diagonal"] = here["passive"] + here["area_cm2"] * (sodium + potassium)
            current = sodium * e_na + potassium * e_k + leak_current
            here["source"] = here["capacitive"] * mv + here["area_cm2"] * current

            if max(mv, old_mv) > threshold_mv:
                rise_mv = mv - old_mv
                counts[row] += old_mv <= threshold_mv
                if counts[row] <= excursions.shape[1]:
                    stay = excursions[row, counts[row] - 1]
                    if old_mv <= threshold_mv:
                        stay["crossing"] = now + (threshold_mv - old_mv) / rise_mv
                    elif rise_mv <= 0 < stay["last_rise_mv"] and old_mv > stay["peak_mv"]:
                        # The top of the parabola through the last three voltages.
                        slope_mv = (stay["last_rise_mv"] + rise_mv) / 2
                        offset = slope_mv / (stay["last_rise_mv"] - rise_mv)
                        stay["peak"], stay["peak_mv"] = now + offset, old_mv + slope_mv * offset / 2
                    stay["last_rise_mv"] = rise_mv
        probe_mv[step] = cable[len(cable) // 2]["mv"]
        for row in range(high - 1, awake, -1):
            if cable[row]["mv"] > _WAKING_MV:
                awake = row
                break
        if now >= retiring_from:
            while active < high - 1 and cable[active]["mv"] < ACTIVE_MV:
                active += 1
            while distance[low] < distance[active] - behind:
                low += 1
    front[0], front[1], front[2], front[3] = low, active, awake, high
