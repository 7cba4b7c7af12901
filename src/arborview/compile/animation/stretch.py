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

_MOST_FRAMES, _MOST_FRAMES_A_GLOW = 720, 24
_SPIKES_STEP_MS, _VALUES_STEP_MS = 2.5, 1.0
_LIT_SHARE, _LEAST_BUSY_STEP_MS = 0.35, 0.5
# A spike takes so many frames down the axon: at best, and at least, unless the steps would get too short.
_TRAVEL_FRAMES, _LEAST_HURRIED_STEP_MS = (14, 3), 0.3


class Stretch(NamedTuple):
    busy_ms: Floats
    """The starts and ends of what happens in it."""
    whole_ms: Floats
    """The same for all of the run."""
    step_ms: float
    frames: int
    window_ms: float
    longest_window_ms: float
    """Any longer, and too many cells would glow at once for each to be seen."""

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
    travel_ms, longest_ms = (
        travel.last_ms if travel else 0.0,
        min(map(_uncrowded_ms, trains), default=math.inf),
    )
    spikes_ms = np.concatenate([np.empty(0), *(x.spike_trains.times_ms for x in trains if x.spike_trains)])

    def glow_ms(step_ms: float) -> float:
        return window_ms or max(
            FRAMES_A_GLOW * step_ms, min(longest_ms, _MOST_FRAMES_A_GLOW * step_ms * bool(travel_ms))
        )

    def busy_at(step_ms: float) -> Floats:
        # A report is what was asked for, so spikes before and after it do not count.
        if reports:
            return merged_ms(np.array([(x.times_ms[0], x.times_ms[-1] + 1e-6) for x in reports]))
        return merged_ms(spikes_ms[:, None] + (-step_ms, travel_ms + glow_ms(step_ms)))

    def frames_at(step_ms: float) -> int:
        return math.ceil(shown_lengths_ms(busy_at(step_ms)).sum() / step_ms)

    steps_ms = [max(_VALUES_STEP_MS, float(np.diff(x.times_ms[:2]).sum())) for x in reports] or [
        _SPIKES_STEP_MS
    ]
    step_ms = min(*steps_ms, max(longest_ms / FRAMES_A_GLOW, _LEAST_BUSY_STEP_MS))
    if travel_ms:
        slowest_ms, fastest_ms = (travel_ms / frames for frames in _TRAVEL_FRAMES)
        paces_ms = np.geomspace(slowest_ms, max(fastest_ms, _LEAST_HURRIED_STEP_MS), 6)
        step_ms = min(
            step_ms, float(next((x for x in paces_ms if frames_at(x) <= _MOST_FRAMES), paces_ms[-1]))
        )
    frames = frames_at(step_ms)
    if (
        frames < DEFAULT_FRAMES and len(busy_at(step_ms)) == 1
    ):  # Among rests, shorter glows would only add more.
        step_ms *= frames / DEFAULT_FRAMES
    busy_ms = whole_ms = busy_at(step_ms)
    if frames > _MOST_FRAMES:
        played_ms = np.append(0, shown_lengths_ms(whole_ms).cumsum())
        end_ms = np.interp(_MOST_FRAMES * step_ms, played_ms, whole_ms.ravel())
        busy_ms = np.minimum(whole_ms[whole_ms[:, 0] < end_ms], end_ms)
    frames = min(max(frames, DEFAULT_FRAMES), _MOST_FRAMES)
    return Stretch(busy_ms, whole_ms, step_ms, frames, glow_ms(step_ms), longest_ms)


def _uncrowded_ms(layer: Layer) -> float:
    trains, cells = layer.spike_trains, layer.cell_count
    assert trains is not None
    return _LIT_SHARE * float(np.ptp(trains.times_ms)) * cells / len(trains)
