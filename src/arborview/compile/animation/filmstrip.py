"""The times of a filmstrip's frames."""

import math

from arborview.compile.animation.timing import Timing
from arborview.compile.ticks import decimals_for
from arborview.scene.settings import Output


def filmstrip_times_ms(output: Output, timing: Timing) -> tuple[float, ...]:
    """Those given, or else even and round steps, the last of which has the bulk of the spike behind it."""
    if output.filmstrip_ms or not output.filmstrip or (span := timing.span) is None:
        return output.filmstrip_ms
    first_ms = span.first_ms
    step_ms = (span.bulk_ms - first_ms or timing.wave.window_ms) / output.filmstrip
    digit_ms = 10.0 ** -(decimals := decimals_for(step_ms / 10))
    step_ms = math.ceil(step_ms / digit_ms - 1e-9) * digit_ms
    times_ms = [round(first_ms + step_ms * frame, decimals) for frame in range(1, output.filmstrip + 1)]
    # Values end with their last sample, and a spike's trail stays.
    return tuple(times_ms if timing.shows_wave else (min(time_ms, span.last_ms) for time_ms in times_ms))
