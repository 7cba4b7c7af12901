"""The times of a filmstrip's frames."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from arborview.compile.animation.timeline import arrival_span
from arborview.compile.animation.timing import Timing
from arborview.compile.ticks import decimals_for
from arborview.morphology.selection import cell_of_each
from arborview.scene.settings import Output

_FEW_CELLS = 12


def filmstrip_times_ms(output: Output, timing: Timing) -> tuple[float, ...]:
    """Those given, or else even and round steps, the last of which has the bulk of the spike behind it."""
    if output.filmstrip_ms or not output.filmstrip or (span := timing.span) is None:
        return output.filmstrip_ms
    first_ms, bulk_ms = span.first_ms, max([span.bulk_ms, *_bulks_of_few_cells_ms(timing)])
    if timing.stretch is not None:
        bulk_ms = span.last_ms - timing.stretch.window_ms * (
            timing.flashes and span.last_ms - first_ms > 2 * timing.stretch.window_ms
        )
    step_ms = (bulk_ms - first_ms or timing.wave.window_ms) / output.filmstrip
    digit_ms = 10.0 ** -(decimals := decimals_for(step_ms / 10))
    step_ms = math.ceil(step_ms / digit_ms - 1e-9) * digit_ms
    times_ms = [round(first_ms + step_ms * frame, decimals) for frame in range(1, output.filmstrip + 1)]
    # Values end with their last sample, and a spike's trail stays.
    return tuple(
        times_ms
        if timing.shows_wave and not timing.stretch
        else (min(time_ms, span.last_ms) for time_ms in times_ms)
    )


def unlit_times_ms(times_ms: tuple[float, ...], timing: Timing) -> list[float]:
    """Those at which the wave's window holds no part of any arbor."""
    is_lit = np.full(len(times_ms), timing.flashes)  # With spike times, a silent moment is a finding.
    for spike in (spike for x in timing.layers if x.activation is not None for spike in x.activation.spikes):
        from_ms = np.fmin(np.fmin(*spike.segment_ms.T), spike.arrival_ms)
        to_ms = np.fmax(np.fmax(*spike.segment_ms.T), spike.arrival_ms) + timing.wave.window_ms
        is_lit |= [((from_ms <= time_ms) & (time_ms <= to_ms)).any() for time_ms in times_ms]
    return [time_ms for time_ms, lit in zip(times_ms, is_lit, strict=True) if not lit]


def _bulks_of_few_cells_ms(timing: Timing) -> Iterator[float]:
    """A reader follows each of a few cells, however small its share of all terminals."""
    runs = [layer.activation for layer in timing.layers if layer.activation is not None]
    if not 1 < sum(len(run.morphology.cell_names) for run in runs) <= _FEW_CELLS:
        return
    for run in runs:
        cells = cell_of_each(run.morphology)
        for cell in range(len(run.morphology.cell_names)):
            alone = replace(run, arrival_ms=np.where(cells == cell, run.arrival_ms, np.nan))
            if (span := arrival_span([alone])) is not None:
                yield span.bulk_ms
