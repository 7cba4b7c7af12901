"""Maxsim's rule (Tettoni et al.): velocity in proportion to diameter, with optional delays at nodes."""

from dataclasses import dataclass, replace

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.conduction.activation import Activation
from arborview.conduction.starts import Starts
from arborview.errors import ArborviewError, Notice
from arborview.morphology.arbor import Morphology, notices_by_cell
from arborview.system.jit import jit

_M_PER_S_PER_UM_OF_FIBRE = 5.5
_NODE_DELAY_MS = 0.06
_LOWEST_GR, _HIGHEST_GR = 0.5, 2.0


@dataclass(frozen=True, kw_only=True)
class Maxsim:
    """A segment of diameter d µm conducts at (5.5 / `g_ratio`)·d m/s.

    With `node_delays`, a node adds 0.06·(GR − 1) ms, for a geometric ratio GR clamped to 0.5–2.
    """

    g_ratio: float = 0.77
    node_delays: bool = False

    def __post_init__(self) -> None:
        if not 0 < self.g_ratio <= 1:
            raise ArborviewError(f"the g-ratio must be above 0 and at most 1, not {self.g_ratio:g}")


def um_per_ms_per_um(model: Maxsim) -> float:
    return 1000 * _M_PER_S_PER_UM_OF_FIBRE / model.g_ratio


def conduct(model: Maxsim, morphology: Morphology, diameter_um: Floats, starts: Starts) -> list[Activation]:
    """One activation a spike; the first holds the notices. The rule has no memory: all are alike."""
    structure, backward = morphology.structure, starts.backward
    delay_ms = np.zeros(len(morphology))
    clamped: Ints = np.empty(0, np.int64)
    if model.node_delays:
        nodes, ratio = _geometric_ratios(morphology, diameter_um, backward, starts.points)
        delay_ms[nodes] = _NODE_DELAY_MS * (np.clip(ratio, _LOWEST_GR, _HIGHEST_GR) - 1)
        # Rounding keeps a ratio of exactly 2, the commonest of all, from counting as outside.
        clamped = nodes[(ratio.round(9) < _LOWEST_GR) | (ratio.round(9) > _HIGHEST_GR)]
    arrival_ms = np.full(len(morphology), np.nan)
    arrival_ms[starts.points] = starts.delays_ms + starts.train_ms[0]
    segment_ms = np.empty((len(morphology), 2))
    _propagate(
        structure.tree_parent,
        structure.length_um,
        diameter_um,
        um_per_ms_per_um(model),
        delay_ms,
        backward,
        arrival_ms,
        segment_ms,
    )
    fault = f"with a geometric ratio outside {_LOWEST_GR:g}–{_HIGHEST_GR:g}, clamped to that range"
    notices: list[Notice] = notices_by_cell(
        morphology, clamped[~np.isnan(arrival_ms[clamped])], "clamped-ratio", "node", fault
    )
    first = Activation(
        morphology=morphology,
        model=model,
        starts=starts,
        diameter_um=diameter_um,
        arrival_ms=arrival_ms,
        segment_ms=segment_ms,
        notices=tuple(notices),
    )
    return [first] + [
        replace(first, arrival_ms=arrival_ms + later_ms, segment_ms=segment_ms + later_ms, notices=())
        for later_ms in starts.train_ms[1:] - starts.train_ms[0]
    ]


def _geometric_ratios(
    morphology: Morphology, diameter_um: Floats, backward: Mask, start_points: Ints
) -> tuple[Ints, Floats]:
    """The nodes that a spike passes, and for each the branches it enters over the one it comes by."""
    structure = morphology.structure
    parent, load = structure.tree_parent, diameter_um**1.5
    is_node = structure.conducts & (structure.child_count > 1)
    is_node[start_points] = False
    nodes = np.flatnonzero(is_node)
    has_parent = parent >= 0
    total = np.bincount(parent[has_parent], load[has_parent], len(parent)) + np.where(has_parent, load, 0)
    incoming = load.copy()
    incoming[parent[backward]] = load[backward]
    with np.errstate(divide="ignore", invalid="ignore"):
        # Zero over zero arises only in an error bound's thinnest case, past a segment that never ends.
        return nodes, np.nan_to_num((total - incoming)[nodes] / incoming[nodes], nan=1.0, posinf=1e9)


@jit
def _propagate(
    parent: Ints,
    length_um: Floats,
    diameter_um: Floats,
    um_per_ms_per_um: float,
    node_delay_ms: Floats,
    backward: Mask,
    arrival_ms: Floats,
    segment_ms: Floats,
) -> None:
    """Fill in `arrival_ms`, which holds the starts, and `segment_ms`: first towards the origin, then away."""

    def crossing_ms(point: int) -> float:
        if length_um[point] == 0:
            return 0.0
        return float(length_um[point] / (um_per_ms_per_um * diameter_um[point]))

    for point in range(len(parent) - 1, -1, -1):
        if backward[point]:
            segment_ms[point, 1] = arrival_ms[point] + node_delay_ms[point]
            segment_ms[point, 0] = segment_ms[point, 1] + crossing_ms(point)
            arrival_ms[parent[point]] = segment_ms[point, 0]
    for point in range(len(parent)):
        above = parent[point]
        if above < 0:
            segment_ms[point, 0] = segment_ms[point, 1] = arrival_ms[point]
        elif not backward[point]:
            segment_ms[point, 0] = arrival_ms[above] + node_delay_ms[above]
            segment_ms[point, 1] = segment_ms[point, 0] + crossing_ms(point)
            if np.isnan(arrival_ms[point]):
                arrival_ms[point] = segment_ms[point, 1]
