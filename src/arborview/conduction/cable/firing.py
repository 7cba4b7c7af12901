"""One axon, driven by a train of spikes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.conduction.cable.compartments import Compartments, compartments_of
from arborview.conduction.cable.cylinders import MOST_PIECES, Axon
from arborview.conduction.cable.kernel import Records
from arborview.conduction.cable.membrane import membrane_of
from arborview.conduction.cable.models import CableModel
from arborview.conduction.cable.solver import Solver
from arborview.conduction.cable.travelling import travelling_spike
from arborview.errors import ArborviewError
from arborview.morphology.compiled import compiled

# A batch of steps takes some tens of milliseconds, so that a run can be cancelled between two.
_BATCH_COMPARTMENT_STEPS = 5_000_000
# Near a block the spike can sink below the threshold and rise again, but not for longer than this.
_LONGEST_DIP_LAMBDAS = 1.0
_PATIENCE = 20


@dataclass(frozen=True, eq=False)
class Arrivals:
    """Of shape (compartments, spikes), and NaN where a spike failed."""

    time_ms: Floats
    peak_mv: Floats
    echoed: bool
    """Whether the axon also fired spikes that were not sent."""


class Firing:
    """`front_only` serves for the arrival of a single spike alone."""

    def __init__(
        self,
        model: CableModel,
        axon: Axon,
        diameter_um: Floats,
        train_ms: Floats,
        *,
        front_only: bool = False,
    ) -> None:
        self._model, self._membrane, self._front_only = model, membrane_of(model), front_only
        self.compartments: Compartments = compartments_of(self._membrane, axon, diameter_um)
        circuit = self.compartments.circuit
        nearby = circuit.distance <= 1 / model.compartments_per_lambda
        cm_nearby = circuit.capacitance_uf[nearby].sum() / circuit.area_cm2[nearby].sum()
        self.spike = travelling_spike(
            model, min(model.capacitances_uf_per_cm2, key=lambda cm: abs(cm - cm_nearby))
        )
        self._onsets = (train_ms - train_ms[0]) / model.step_ms
        self._sent_ms = axon.delay_ms + train_ms
        self._step_0_ms = self._sent_ms[0] - self.spike.arrival * model.step_ms
        self._batch = int(np.clip(_BATCH_COMPARTMENT_STEPS // len(circuit), 1, max(self.spike.width, 50)))
        self._player: Solver | None = None
        self._rests = False

    def arrivals(self, report: Callable[[float], None]) -> Arrivals:
        """Step until the last spike has died out. `report` is told the share that is done."""
        circuit, spike, step_ms = self.compartments.circuit, self.spike, self._model.step_ms
        if len(circuit) * len(self._onsets) > MOST_PIECES:
            sizes = f"{len(self._onsets):,} spikes in {len(circuit):,} compartments"
            cause = f"the times of {sizes} would not fit in memory; use fewer spikes"
            raise ArborviewError(cause, self.compartments.axon.file)
        solver = self._solver(most_excursions=2 * len(self._onsets))
        last_peak = self._onsets[-1] + spike.peak
        bare = travelling_spike(self._model, max(self._model.capacitances_uf_per_cm2))
        speed = np.nan_to_num(np.fmin(bare.lambdas_per_ms, spike.lambdas_per_ms), nan=1.0)
        journey = circuit.distance[-1] / (speed * step_ms) + bare.width
        while solver.step <= last_peak or solver.is_active:
            if solver.step > last_peak + _PATIENCE * journey:
                cause = (
                    "the axon keeps firing by itself; raise the potassium conductance or lower the sodium's"
                )
                raise ArborviewError(cause, self.compartments.axon.file)
            self._move_on(solver, max(solver.step + self._batch, int(last_peak)))
            report(min(solver.step / (last_peak + journey), 1.0))
        chosen = _follow_spikes(
            circuit.parent,
            circuit.distance,
            solver.excursions,
            solver.counts,
            self._onsets + spike.crossing,
            4.0 * bare.width,
        )
        stays = np.take_along_axis(solver.excursions, np.maximum(chosen, 0), axis=1)
        steps = stays["peak" if self._model.arrives_at_peak else "crossing"]
        # A sealed end close to the start can peak some microseconds before it, but nothing arrives unsent.
        time_ms = np.where(chosen < 0, np.nan, np.maximum(self._step_0_ms + steps * step_ms, self._sent_ms))
        peak_mv = np.where(chosen < 0, np.nan, stays["peak_mv"] + self._membrane.rest_mv)
        time_ms[0], peak_mv[0] = self._sent_ms, spike.mv[spike.peak] + self._membrane.rest_mv
        _bridge_dips(circuit.parent, time_ms, peak_mv, float(self._model.threshold_mv))
        tips = np.bincount(circuit.parent, minlength=len(circuit)) == 0
        return Arrivals(time_ms, peak_mv, bool((solver.counts > (chosen >= 0).sum(axis=1))[tips].any()))

    def voltages_mv(self, time_ms: float, compartments: Ints) -> Floats:
        """Times must not decrease from one call to the next."""
        solver = self._player = self._player or self._solver(most_excursions=0)
        step = max((time_ms - self._step_0_ms) / self._model.step_ms, 0.0)
        while solver.step < step:
            self._play_on(solver, int(np.ceil(step)))
        return solver.voltages_mv(compartments, step) + self._membrane.rest_mv

    def _solver(self, most_excursions: int) -> Solver:
        return Solver(
            self._membrane,
            self.compartments.circuit,
            partial(self.spike.train_mv, self._onsets),
            most_excursions=most_excursions,
            front_from=self.spike.peak if self._front_only else None,
        )

    def _move_on(self, solver: Solver, goal: int) -> None:
        """Take a batch of steps towards the goal, or leap over a spell of rest."""
        next_onset = self._next_onset(solver, goal)
        if next_onset > solver.step and solver.is_settled:
            solver.step = next_onset
        else:
            solver.advance(min(self._batch, goal - solver.step))

    def _play_on(self, solver: Solver, goal: int) -> None:
        """The same, but rest begins only at fixed steps, so no voltage depends on the times asked before."""
        next_onset, into_batch = self._next_onset(solver, goal), solver.step % self._batch
        self._rests = next_onset > solver.step and (self._rests or (into_batch == 0 and solver.is_settled))
        if self._rests:
            solver.step = next_onset
        else:
            solver.advance(min(self._batch - into_batch, goal - solver.step))

    def _next_onset(self, solver: Solver, goal: int) -> int:
        coming = self._onsets[self._onsets + len(self.spike.mv) > solver.step]
        return min(int(coming[0]), goal) if len(coming) else goal


@compiled
def _follow_spikes(
    parent: Ints, distance: Floats, excursions: Records, counts: Ints, sent: Floats, longest_wait: float
) -> Ints:
    """For each compartment and spike, which excursion it was, or -1.

    Counting would go wrong after the first failure, so each excursion belongs to the spike that passed the
    parent nearest in time.
    """
    chosen = np.full((len(parent), len(sent)), -1)
    seen = np.empty((len(parent), len(sent)))
    seen_at = np.zeros((len(parent), len(sent)))
    for spike in range(len(sent)):
        seen[0, spike] = sent[spike]
    for row in range(1, len(parent)):
        above, stay, stays = parent[row], 0, min(counts[row], excursions.shape[1])
        holder, holder_wait = -1, 0.0
        for spike in range(len(sent)):
            when = seen[row, spike] = seen[above, spike]
            seen_at[row, spike] = seen_at[above, spike]
            if stays == 0 or distance[above] - seen_at[above, spike] > _LONGEST_DIP_LAMBDAS:
                continue
            wait = abs(excursions[row, stay]["crossing"] - when)
            while stay + 1 < stays and abs(excursions[row, stay + 1]["crossing"] - when) < wait:
                stay, holder = stay + 1, -1
                wait = abs(excursions[row, stay]["crossing"] - when)
            if wait > longest_wait or (holder >= 0 and holder_wait <= wait):
                continue
            if holder >= 0:
                chosen[row, holder] = -1
                seen[row, holder], seen_at[row, holder] = seen[above, holder], seen_at[above, holder]
            holder, holder_wait, chosen[row, spike] = spike, wait, stay
            seen[row, spike], seen_at[row, spike] = excursions[row, stay]["crossing"], distance[row]
    return chosen


@compiled
def _bridge_dips(parent: Ints, time_ms: Floats, peak_mv: Floats, threshold_mv: float) -> None:
    """A spike that is seen further on has passed: give it the time at which it reappears."""
    for row in range(len(parent) - 1, 0, -1):
        for spike in range(time_ms.shape[1]):
            if np.isnan(time_ms[parent[row], spike]) and not np.isnan(time_ms[row, spike]):
                time_ms[parent[row], spike], peak_mv[parent[row], spike] = time_ms[row, spike], threshold_mv
