"""Simulated time in a movie: the span worth watching, the wave's width, and the clock's usual pace."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats, Mask
from arborview.compile.ticks import round_down, round_up
from arborview.conduction.activation import Activation
from arborview.scene.settings import DEFAULT_WINDOW_MS

_BULK_OF_TERMINALS = 0.9
_BULK_OF_LENGTH = 0.7
_TIME_BINS = 100_000
_MOST_POINTS_WEIGHED = 250_000
_TOLERATED_STRETCH = 1.4
_NARROWEST_WINDOW_SHARE = 0.05
_CREST_SHARE = 0.13
# Shares of a movie's frames. The rest, between the bulk and the hold, is for stragglers.
_REST_SHARE, _BULK_SHARE, _HOLD_SHARE = 0.03, 0.73, 0.08
_FAST_FORWARD_SPEED = 1.5
_LONGEST_REST_SHARE = 0.25


@dataclass(frozen=True)
class Span:
    """`bulk_ms` is `last_ms`, unless a few stragglers would take much of the span and are left out."""

    first_ms: float
    bulk_ms: float
    last_ms: float


def arrival_span(activations: Sequence[Activation]) -> Span | None:
    """None where no spike starts."""
    ranges_ms = np.array([time_range_ms(run) for run in activations]).reshape(-1, 2)
    if np.isnan(ranges_ms).all():
        return None
    first_ms, last_ms = float(np.nanmin(ranges_ms)), float(np.nanmax(ranges_ms))
    if last_ms == first_ms:
        return Span(first_ms, last_ms, last_ms)
    # A sample of a large scene tells its bulk as well.
    step = sum(len(run.morphology) for run in activations) // _MOST_POINTS_WEIGHED + 1
    columns = zip(*(_reached_points(run, step) for run in activations), strict=True)
    arrival_ms, middle_ms, length_um, is_terminal = (np.concatenate(column) for column in columns)
    # Terminals alone would drop a long projection with few tips; length alone would drop the fine tufts.
    lit_um, edges_ms = np.histogram(middle_ms, _TIME_BINS, (first_ms, last_ms), weights=length_um)
    by_length_ms = float(edges_ms[np.searchsorted(lit_um.cumsum(), _BULK_OF_LENGTH * lit_um.sum())])
    ends_ms = arrival_ms[is_terminal] if is_terminal.any() else [last_ms]  # A spike can fail before any.
    by_terminals_ms = np.quantile(ends_ms, _BULK_OF_TERMINALS, method="lower")
    bulk_duration_ms = max(by_length_ms, float(by_terminals_ms)) - first_ms
    if bulk_duration_ms <= 0 or last_ms - first_ms <= _TOLERATED_STRETCH * bulk_duration_ms:
        return Span(first_ms, last_ms, last_ms)
    step_ms = round_down(bulk_duration_ms / 8)
    bulk_ms = round(float(np.ceil((first_ms + 1.05 * bulk_duration_ms) / step_ms)) * step_ms, 12)
    return Span(first_ms, bulk_ms, last_ms)


def _reached_points(run: Activation, step: int) -> tuple[Floats, Floats, Floats, Mask]:
    """Their times, the time at the middle of their segments, the segments' lengths, and which are tips."""
    structure, rows = run.morphology.structure, step * np.flatnonzero(~np.isnan(run.arrival_ms[::step]))
    arrival_ms, middle_ms = run.arrival_ms[rows], (run.segment_ms[rows, 0] + run.segment_ms[rows, 1]) / 2
    crossed = ~np.isnan(middle_ms)
    middle_ms = np.where(crossed, middle_ms, arrival_ms)
    return arrival_ms, middle_ms, structure.length_um[rows] * crossed, structure.child_count[rows] == 0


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


def time_range_ms(run: Activation) -> tuple[float, float]:
    """The first and the last arrival of one spike; NaN if it never starts."""
    return float(np.fmin.reduce(run.arrival_ms)), float(np.fmax.reduce(run.arrival_ms))


def default_times_ms(span: Span, wave: Wave, progress: Floats) -> tuple[Floats, Mask]:
    """A short rest, the bulk at an even pace, the end, and a hold; and where the clock is hurried.

    The end lasts until the window has left the last point, and speeds up smoothly if that takes too long.
    """
    total_ms = span.last_ms + 1.001 * wave.window_ms - span.first_ms
    playing_share = 1 - _REST_SHARE - _HOLD_SHARE
    played = np.clip(progress - _REST_SHARE, 0, playing_share)
    pace_ms = min((span.bulk_ms - span.first_ms) / _BULK_SHARE or np.inf, total_ms / playing_share)
    end_share = playing_share - _BULK_SHARE
    ending = np.clip((played - _BULK_SHARE) / end_share, 0, 1)
    excess_ms = total_ms - pace_ms * playing_share
    times_ms = span.first_ms + pace_ms * played + excess_ms * ending**3
    speed = 1 + 3 * excess_ms * ending**2 / (end_share * pace_ms)
    return times_ms, (speed > _FAST_FORWARD_SPEED) & (played < playing_share)


def train_times_ms(busy_ms: Floats, progress: Floats, holds: bool = True) -> tuple[Floats, Mask]:
    """One pace while any spike runs, hurrying through the rests between. `busy_ms` has starts and ends."""
    busy_ms = merged_ms(busy_ms)
    knots_ms, shown_ms = busy_ms.ravel(), shown_lengths_ms(busy_ms)
    lasts_ms = np.diff(knots_ms)
    first, share = (_REST_SHARE, 1 - _REST_SHARE - _HOLD_SHARE) if holds else (0, 1)
    knots = first + share * np.append(0, shown_ms.cumsum()) / shown_ms.sum()
    hurried = np.concatenate([[False], lasts_ms > _FAST_FORWARD_SPEED * shown_ms, [False]])
    return np.interp(progress, knots, knots_ms), hurried[np.searchsorted(knots, progress)]


def merged_ms(busy_ms: Floats) -> Floats:
    """Starts and ends, in order, with those that overlap made one."""
    busy_ms = busy_ms[np.argsort(busy_ms[:, 0])]
    ends_ms = np.maximum.accumulate(busy_ms[:, 1])
    opens = np.append(True, busy_ms[1:, 0] > ends_ms[:-1])
    return np.column_stack([busy_ms[opens, 0], ends_ms[np.append(opens[1:], True)]])


def shown_lengths_ms(merged: Floats) -> Floats:
    """Of each busy spell and of each rest between, which is cut short."""
    shown_ms = np.diff(merged.ravel())
    shown_ms[1::2] = np.minimum(shown_ms[1::2], _LONGEST_REST_SHARE * shown_ms[::2].mean())
    return shown_ms
