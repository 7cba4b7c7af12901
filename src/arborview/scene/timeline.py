"""Simulated time in a movie: the span worth watching, the wave's width, and each frame's moment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats, Mask
from arborview.conduction.activation import Activation
from arborview.scene.ticks import round_down, round_up

WAVE_STYLES = ("trail", "highlight")
DEFAULT_WINDOW_MS = 0.3

_BULK_OF_TERMINALS = 0.9
_BULK_OF_LENGTH = 0.7
_TIME_BINS = 100_000
_TOLERATED_STRETCH = 1.4
_NARROWEST_WINDOW_SHARE = 0.05
_CREST_SHARE = 0.13
# Shares of a movie's frames. The rest, between the bulk and the hold, is for stragglers.
_REST_SHARE, _BULK_SHARE, _HOLD_SHARE = 0.03, 0.73, 0.08
_FAST_FORWARD_SPEED = 1.5


@dataclass(frozen=True)
class Span:
    """`bulk_ms` is `last_ms`, unless a few stragglers would take much of the span and are left out."""

    first_ms: float
    bulk_ms: float
    last_ms: float


def arrival_span(activations: Sequence[Activation]) -> Span | None:
    """None where no spike starts."""
    if not any(len(run.start_points) for run in activations):
        return None
    columns = zip(*map(_reached_points, activations), strict=True)
    arrival_ms, middle_ms, length_um, is_terminal = (np.concatenate(column) for column in columns)
    first_ms, last_ms = float(arrival_ms.min()), float(arrival_ms.max())
    if last_ms == first_ms:
        return Span(first_ms, last_ms, last_ms)
    # Terminals alone would drop a long projection with few tips; length alone would drop the fine tufts.
    lit_um, edges_ms = np.histogram(middle_ms, _TIME_BINS, (first_ms, last_ms), weights=length_um)
    by_length_ms = float(edges_ms[np.searchsorted(lit_um.cumsum(), _BULK_OF_LENGTH * lit_um.sum())])
    by_terminals_ms = np.quantile(arrival_ms[is_terminal], _BULK_OF_TERMINALS, method="lower")
    bulk_duration_ms = max(by_length_ms, float(by_terminals_ms)) - first_ms
    if bulk_duration_ms <= 0 or last_ms - first_ms <= _TOLERATED_STRETCH * bulk_duration_ms:
        return Span(first_ms, last_ms, last_ms)
    step_ms = round_down(bulk_duration_ms / 8)
    bulk_ms = round(float(np.ceil((first_ms + 1.05 * bulk_duration_ms) / step_ms)) * step_ms, 12)
    return Span(first_ms, bulk_ms, last_ms)


def _reached_points(run: Activation) -> tuple[Floats, Floats, Floats, Mask]:
    """Their times, the time at the middle of their segments, the segments' lengths, and which are tips."""
    structure, reached = run.morphology.structure, ~np.isnan(run.arrival_ms)
    arrival_ms, middle_ms = run.arrival_ms[reached], run.segment_ms[reached].mean(axis=1)
    crossed = ~np.isnan(middle_ms)
    length_um = structure.length_um[reached] * crossed
    return (
        arrival_ms,
        np.where(crossed, middle_ms, arrival_ms),
        length_um,
        structure.child_count[reached] == 0,
    )


@dataclass(frozen=True)
class Wave:
    """A point is lit from its arrival time until `window_ms` later, most brightly for `crest_ms`."""

    window_ms: float
    crest_ms: float


def wave_for(span: Span, window_ms: float | None) -> Wave:
    """The default window widens only on spans so long that the wave would be a speck that skips along."""
    duration_ms = span.bulk_ms - span.first_ms or DEFAULT_WINDOW_MS
    if window_ms is None:
        window_ms = DEFAULT_WINDOW_MS
        if window_ms < _NARROWEST_WINDOW_SHARE * duration_ms / 2:
            window_ms = round_up(_NARROWEST_WINDOW_SHARE * duration_ms)
    return Wave(window_ms, min(window_ms, _CREST_SHARE * duration_ms))


@dataclass(frozen=True)
class Moment:
    time_ms: float
    fast_forward: bool = False


def movie_moments(span: Span, wave: Wave, frames: int, range_ms: tuple[float, float] | None) -> list[Moment]:
    """Even steps over `range_ms`. Without one: a short rest, the bulk at an even pace, the end, and a hold.

    The end lasts until the window has left the last point, and speeds up smoothly if that takes too long.
    """
    progress = np.linspace(0, 1, frames) if frames > 1 else np.ones(1)
    if range_ms is not None:
        return [Moment(float(time_ms)) for time_ms in np.interp(progress, (0, 1), range_ms)]
    total_ms = span.last_ms + 1.001 * wave.window_ms - span.first_ms
    playing_share = 1 - _REST_SHARE - _HOLD_SHARE
    played = np.clip(progress - _REST_SHARE, 0, playing_share)
    pace_ms = min((span.bulk_ms - span.first_ms) / _BULK_SHARE or np.inf, total_ms / playing_share)
    end_share = playing_share - _BULK_SHARE
    ending = np.clip((played - _BULK_SHARE) / end_share, 0, 1)
    excess_ms = total_ms - pace_ms * playing_share
    times_ms = span.first_ms + pace_ms * played + excess_ms * ending**3
    speed = 1 + 3 * excess_ms * ending**2 / (end_share * pace_ms)
    hurried = (speed > _FAST_FORWARD_SPEED) & (played < playing_share)
    return [Moment(float(time_ms), bool(fast)) for time_ms, fast in zip(times_ms, hurried, strict=True)]
