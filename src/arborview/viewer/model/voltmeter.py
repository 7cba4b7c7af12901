"""Voltmeter: a cable model's voltage at chosen spots. It is simulated in the background."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from arborview.arrays import Floats
from arborview.conduction.activation import Activation
from arborview.conduction.registry import as_cable
from arborview.morphology.compartment_values import CompartmentValues
from arborview.viewer.model.jobs import Jobs, Progress
from arborview.viewer.model.probing import Readings, Spot, shown_spike

MOST_TRACED_SPIKES = 50
_SITE_SPACING_UM = 5.0
_MOST_SAMPLES_A_SPIKE = 2000
# In the times for which a spike shows after its arrival; the undershoot takes longer.
_TAILS = 3


class Trace(NamedTuple):
    times_ms: Floats
    values: Floats


def has_voltage(spot: Spot) -> bool:
    run = shown_spike(spot.layer)
    on_axon = spot.soma is None and bool(spot.layer.measured.structure.conducts[spot.row])
    return run is not None and run.model.has_voltage and on_axon


def has_trace(spot: Spot) -> bool:
    values = spot.layer.values
    if spot.layer.mode == "values" and values is not None:
        return values.times_ms is not None
    return has_voltage(spot)


class Voltmeter:
    """`on_busy` tells that there is something to `poll` for, and `on_ready` that an answer has come."""

    def __init__(self, on_busy: Callable[[], None], on_ready: Callable[[], None]) -> None:
        self._on_ready = on_ready
        self._moments, self._tracing = Jobs(on_busy), Jobs(on_busy)
        self._cell: _CellVoltages | None = None
        self._traced: object = None
        self._traces: list[Trace] | None = None

    @property
    def is_busy(self) -> bool:
        return bool(self._moments.running or self._tracing.running)

    def poll(self) -> None:
        self._moments.poll()
        self._tracing.poll()

    def finish(self) -> None:
        self._moments.finish()
        self._tracing.finish()

    def clear(self) -> None:
        self._moments.cancel()
        self._tracing.cancel()
        self._cell = self._traced = self._traces = None

    def readings(self, spot: Spot, time_ms: float | None) -> Readings:
        """At that time, or else the peak. Until it is known, the last one with its time."""
        run = spot.layer.activation
        if run is None or not has_voltage(spot):
            return []
        if time_ms is None:
            return _peak(run, spot)
        if self._cell is None or (self._cell.run, self._cell.number) != (run, spot.cell):
            self._moments.cancel()
            self._cell = _CellVoltages(run, spot.cell)
        cell = self._cell

        def work(_: Progress) -> Callable[[], None]:
            cell.go_to(time_ms)
            return self._on_ready

        known = cell.known
        if (known is None or known[0] != time_ms) and self._moments.running is None:
            self._moments.add("Voltage", work)
        if known is None:
            return [("Voltage", "…")]
        voltage_mv = cell.at(spot, known[1])
        when = f" at {known[0]:.3f} ms" * (known[0] != time_ms)
        return [("Voltage", "not simulated" if np.isnan(voltage_mv) else f"{voltage_mv:.1f} mV{when}")]

    def traces(self, spots: Sequence[Spot]) -> list[Trace] | None:
        """Of spots that have one; None until they are known."""
        wanted = [(x.layer.activation, x.layer.values, x.layer.mode, x.row, x.fraction) for x in spots]

        def work(progress: Progress) -> Callable[[], None]:
            traces = [_trace(spot, progress) for spot in spots]

            def keep() -> None:
                self._traces = traces
                self._on_ready()

            return keep

        if wanted != self._traced:
            self._traced, self._traces = wanted, None
            self._tracing.cancel()
            self._tracing.add("Trace", work)
        return self._traces


class _CellVoltages:
    """At sites all along one cell's axons, so that one simulation serves wherever the pointer goes."""

    def __init__(self, run: Activation, number: int) -> None:
        self.run, self.number = run, number
        self.known: tuple[float, Floats] | None = None
        self._first, end = run.morphology.cell_offsets[number : number + 2]
        structure, rows = run.morphology.structure, slice(self._first, end)
        steps = np.maximum(np.ceil(structure.length_um[rows] / _SITE_SPACING_UM), 1).astype(np.int64)
        self._counts = (steps + 1) * structure.conducts[rows]
        self._offsets = np.append(0, self._counts.cumsum())
        self._voltages: Iterator[Floats] | None = None
        self._time_ms = -np.inf

    def go_to(self, time_ms: float) -> None:
        if self._voltages is None or time_ms < self._time_ms:
            own = np.repeat(np.arange(len(self._counts)), self._counts)
            fractions = (np.arange(len(own)) - self._offsets[own]) / (self._counts[own] - 1)
            self._voltages = self.run.voltages(
                iter(lambda: self._time_ms, None), self._first + own, fractions
            )
        self._time_ms = time_ms
        self.known = time_ms, next(self._voltages)

    def at(self, spot: Spot, voltages_mv: Floats) -> float:
        along_mv = voltages_mv[slice(*self._offsets[spot.row - self._first :][:2])]
        return float(np.interp(spot.fraction, np.linspace(0, 1, len(along_mv)), along_mv))


def _peak(run: Activation, spot: Spot) -> Readings:
    """Peaks are kept for boutons and traced points alone, so a point that is not close by is named."""
    cells, row = run.morphology, spot.nearest_row
    peak_mv, where = run.measures["peak_mv"].points[row], ""
    if spot.bouton is not None:
        peak_mv = run.measures["peak_mv"].boutons[spot.bouton]
    elif np.linalg.norm(spot.on_axis_um(cells) - cells.xyz_um[row]) > _SITE_SPACING_UM:
        where = f" at point {cells.point_id[row]}"
    return [] if np.isnan(peak_mv) else [("Peak voltage", f"{peak_mv:.1f} mV{where}")]


def _recorded(values: CompartmentValues, compartment: int, progress: Progress) -> Floats:
    """Only this column is kept of each block, since the report may be larger than memory."""
    series, done = np.full(len(values.times_ms), np.nan), 0
    for block in values.blocks() if compartment >= 0 else ():
        series[done : done + len(block)] = block[:, compartment]
        progress(done := done + len(block), len(series))
    return series


def _trace(spot: Spot, progress: Progress) -> Trace:
    run, values = spot.layer.activation, spot.layer.values
    if spot.layer.mode == "values" and values is not None and values.times_ms is not None:
        if isinstance(values, CompartmentValues):
            return Trace(values.times_ms, _recorded(values, spot.compartment_in(values), progress))
        return Trace(values.times_ms, spot.between(values.values))
    assert run is not None
    model, sent_ms = as_cable(run.model), run.starts.train_ms[:MOST_TRACED_SPIKES]
    lead_ms, tail_ms = model.spike_span_ms
    first_ms = min(run.starts.delays_ms.tolist(), default=0.0)
    last_ms = float(np.nanmax(run.arrival_ms - sent_ms[0], initial=first_ms)) + _TAILS * tail_ms
    step_ms = model.step_ms * np.ceil((last_ms - first_ms) / model.step_ms / _MOST_SAMPLES_A_SPIKE)
    one_spike = np.arange((first_ms - lead_ms) // step_ms, last_ms // step_ms + 1)
    times_ms = step_ms * np.unique(np.rint(sent_ms / step_ms)[:, None] + one_spike)
    voltages_mv = np.empty(len(times_ms))
    for sample, frame_mv in enumerate(run.voltages(times_ms, [spot.row], spot.fraction)):
        voltages_mv[sample] = frame_mv[0]
        progress(sample, len(times_ms))
    return Trace(times_ms, voltages_mv)
