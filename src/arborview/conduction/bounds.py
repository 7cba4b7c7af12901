"""Error bounds: the same run with every diameter thicker and thinner."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from arborview.arrays import Floats
from arborview.conduction.activation import Activation
from arborview.conduction.rules.propagation import propagate
from arborview.morphology.arbor import notices_by_cell

# Stands in for no diameter at all in a cable, where it is as good as a cut.
_THINNEST_UM = 0.01


def with_bounds(
    spikes: list[Activation], error_um: float, conduct: Callable[[Floats], list[Activation]]
) -> list[Activation]:
    first = spikes[0]
    thick, thin_um = conduct(first.diameter_um + error_um), np.maximum(first.diameter_um - error_um, 0.0)
    if not first.model.has_voltage:
        bounds = list(zip(thick, conduct(thin_um), strict=True))
        fault = f"at or past a diameter of {error_um:g} µm or less"
    else:
        thin = conduct(np.maximum(thin_um, _THINNEST_UM))
        # At any velocity in proportion to the diameter, no spike gets past a diameter of zero.
        cut = replace(first, **vars(propagate(first.morphology, thin_um, first.starts)))
        bounds = [_envelope(runs, cut) for runs in zip(spikes, thick, thin, strict=True)]
        fault = f"that the spike can miss if the diameters are {error_um:g} µm off"
    endless = np.flatnonzero(np.isinf(bounds[0][1].arrival_ms))
    notices = notices_by_cell(
        first.morphology, endless, "unbounded", "point", f"{fault}, so with no latest time (inf)"
    )
    spikes = [replace(first, notices=(*first.notices, *notices)), *spikes[1:]]
    return [replace(spike, bounds=pair) for spike, pair in zip(spikes, bounds, strict=True)]


def _envelope(
    runs: tuple[Activation, Activation, Activation], cut: Activation
) -> tuple[Activation, Activation]:
    """In a cable, thicker need not be sooner, and any of the runs may fail."""

    def limits(times_ms: Callable[[Activation], Floats]) -> tuple[Floats, Floats]:
        each_ms = np.array([times_ms(run) for run in runs])
        earliest_ms, latest_ms = np.fmin.reduce(each_ms), each_ms.max(axis=0)
        missed = (np.isnan(latest_ms) | np.isinf(times_ms(cut))) & ~np.isnan(earliest_ms)
        return earliest_ms, np.where(missed, np.inf, latest_ms)

    earliest, latest = (
        replace(run, arrival_ms=arrival_ms, segment_ms=segment_ms, solved_bouton_ms=bouton_ms)
        for run, arrival_ms, segment_ms, bouton_ms in zip(
            runs[1:],
            limits(lambda run: run.arrival_ms),
            limits(lambda run: run.segment_ms),
            limits(lambda run: run.bouton_arrival_ms),
            strict=True,
        )
    )
    return earliest, latest
