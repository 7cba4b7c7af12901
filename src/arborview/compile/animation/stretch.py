"""The stretch of another simulator's run that a movie shows by default, and its pace."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from arborview.arrays import Floats
from arborview.compile.animation.timeline import arrival_span, merged_ms, shown_lengths_ms
from arborview.morphology.compartment_values import CompartmentValues
from arborview.scene.layer import Layer
from arborview.scene.settings import DEFAULT_FRAMES

FRAMES_A_GLOW = 8

_MOST_FRAMES = 720
# A frame's longest step: for spikes, for voltages, and as a share of the run down a traced axon.
_SPIKES_STEP_MS, _VALUES_STEP_MS, _AXON_STEP_SHARE = 2.5, 1.0, 1 / 14
_MOST_LIT_SHARE, _LEAST_BUSY_STEP_MS = 0.35, 0.5


class Stretch(NamedTuple):
    busy_ms: Floats
    """The starts and ends of what happens in it."""
    whole_ms: Floats
    """The same for all of the run."""
    step_ms: float
    frames: int

    @property
    def is_cut(self) -> bool:
        return bool(self.busy_ms[-1, 1] < self.whole_ms[-1, 1])


def usual_stretch(layers: Sequence[Layer], window_ms: float | None) -> Stretch | None:
    """From the start, as much as fits at a pace that the eye can follow. None without such a run."""
    trains = [layer for layer in layers if layer.spike_trains]
    reports = [x.values for x in layers if x.mode == "values" and isinstance(x.values, CompartmentValues)]
    if not (trains or reports):
        return None
    travel = arrival_span([layer.activation for layer in trains if layer.activation is not None])
    steps_ms = [_SPIKES_STEP_MS] * (not reports)
    steps_ms += [_uncrowded_step_ms(layer) for layer in trains]
    steps_ms += [_AXON_STEP_SHARE * travel.last_ms] if travel and travel.last_ms > 0 else []
    steps_ms += [max(_VALUES_STEP_MS, float(np.diff(x.times_ms[:2]).sum())) for x in reports]

    def busy_at(step_ms: float) -> Floats:
        # A report is what was asked for, so spikes before and after it do not count.
        if reports:
            return merged_ms(np.array([(x.times_ms[0], x.times_ms[-1] + 1e-6) for x in reports]))
        spikes_ms = np.concatenate([x.spike_trains.times_ms for x in trains if x.spike_trains])
        tail_ms = (travel.last_ms if travel else 0) + (window_ms or FRAMES_A_GLOW * step_ms)
        return merged_ms(spikes_ms[:, None] + (-step_ms, tail_ms))

    step_ms = min(steps_ms)
    whole_ms = busy_at(step_ms)
    played_ms = shown_lengths_ms(whole_ms).cumsum()
    frames = math.ceil(played_ms[-1] / step_ms)
    if frames <= _MOST_FRAMES:
        frames = max(frames, DEFAULT_FRAMES)
        if reports or played_ms[-1] < 2 * np.ptp(whole_ms[0]):  # Else shorter glows would only make gaps.
            step_ms = min(step_ms, played_ms[-1] / frames)
        return Stretch(busy_at(step_ms), busy_at(step_ms), step_ms, frames)
    end_ms = np.interp(_MOST_FRAMES * step_ms, np.append(0, played_ms), whole_ms.ravel())
    return Stretch(np.minimum(whole_ms[whole_ms[:, 0] < end_ms], end_ms), whole_ms, step_ms, _MOST_FRAMES)


def _uncrowded_step_ms(layer: Layer) -> float:
    """At which few enough cells glow at once for each to be seen."""
    trains = layer.spike_trains
    assert trains is not None
    interval_ms = (
        float(np.ptp(trains.times_ms)) * len(layer.positions or layer.morphology.cell_names) / len(trains)
    )
    return max(_MOST_LIT_SHARE * interval_ms / FRAMES_A_GLOW, _LEAST_BUSY_STEP_MS)
