"""Timing: when things happen on a compiled scene's layers, and how wide the wave is."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from arborview.arrays import Floats, Mask
from arborview.compile.animation.playback import needs_playback, shows_changing_values
from arborview.compile.animation.stretch import FRAMES_A_GLOW, Stretch, usual_stretch
from arborview.compile.animation.timeline import Span, Wave, arrival_span, time_range_ms, wave_for
from arborview.conduction.registry import as_cable
from arborview.scene.layer import Layer

_GROWING_TIP_SHARE = 0.06
_GROWN_BULK, _BULK_PHASE, _SAMPLE = 0.99, 0.85, 20_000
_NO_SPAN = Span(0.0, 0.0, 0.0)


class Timing:
    """Growth is a wave too, which runs on distance: there, all that is named in ms is in µm."""

    def __init__(
        self, layers: Sequence[Layer], timed: bool, animation: str | None, window_ms: float | None
    ) -> None:
        self.layers, self._timed, self.animation, self._window_ms = layers, timed, animation, window_ms
        self._least_window_ms = 0.0
        self._movie_ms: tuple[float, float] | None = None

    @cached_property
    def span(self) -> Span | None:
        """Of the first spike, or of the values over time; None where nothing happens in time."""
        if self.animation == "growth":
            each_um = [layer.measured.structure.distance_um for layer in self.layers]
            longest_um = float(max((own.max(initial=0) for own in each_um), default=0))
            sample_um = np.concatenate([[0], *(own[:: len(own) // _SAMPLE + 1] for own in each_um)])
            bulk_um = np.quantile(sample_um, _GROWN_BULK, method="higher")
            return Span(0.0, float(max(bulk_um, longest_um / 2)), longest_um)
        if (stretch := self.stretch) is not None:
            return Span(
                *map(float, (stretch.whole_ms[0, 0], stretch.busy_ms[-1, 1], stretch.whole_ms[-1, 1]))
            )
        span = arrival_span([layer.activation for layer in self.layers if layer.activation is not None])
        if span is not None or not (given_ms := list(self._given_ranges_ms())):
            return span
        first_ms, last_ms = float(np.min(given_ms)), float(np.max(given_ms))
        return Span(first_ms, last_ms, last_ms)

    @cached_property
    def stretch(self) -> Stretch | None:
        """Where spike trains or a simulator's report play."""
        return None if self.animation else usual_stretch(self.layers, self._window_ms)

    @property
    def flashes(self) -> bool:
        """Whether cells are dim but for their spikes, which leave no trail."""
        return not self.animation and any(layer.spike_trains is not None for layer in self.layers)

    @property
    def runs(self) -> bool:
        """Whether a wave will run, or values will change."""
        return self._timed and self.animation != "steps" and self.span is not None

    @cached_property
    def wave(self) -> Wave:
        if self.animation == "growth":
            tip_um = _GROWING_TIP_SHARE * self._played_span.last_ms or 1.0
            return Wave(tip_um, tip_um)
        if self.flashes and self.stretch is not None:
            usual_ms = float(f"{max(self.stretch.window_ms, self._least_window_ms):.2g}")
            return Wave(window_ms := self._window_ms or usual_ms, window_ms)
        return wave_for(self._played_span, self._window_ms)

    def set_frames(self, times_ms: Floats, hurried: Mask) -> None:
        """A flash must outlast the time from one frame to the next, and plots follow the movie's stretch."""
        steps_ms = np.diff(times_ms)[~hurried[1:]]
        self._least_window_ms = (
            FRAMES_A_GLOW * float(np.median(steps_ms[steps_ms > 0])) if (steps_ms > 0).any() else 0.0
        )
        self._movie_ms = (float(times_ms.min()), float(times_ms.max())) if np.ptp(times_ms) else None
        self.set_window(self._window_ms)

    def set_filmstrip(self, times_ms: Sequence[float]) -> None:
        """A frame shows the spikes since the one before, unless that would light most cells."""
        if self.stretch is not None and len(times_ms) > 1:
            self._least_window_ms = min(
                float(np.diff(sorted(times_ms)).min()), self.stretch.longest_window_ms
            )
            self.set_window(self._window_ms)

    @property
    def plotted_ms(self) -> tuple[float, float]:
        """Of a simulator's run: what the movie shows, or else all of it."""
        return self._movie_ms or ((self.span.first_ms, self.span.last_ms) if self.span else (0.0, 1.0))

    def set_window(self, window_ms: float | None) -> None:
        """The next frame takes it up, with no geometry drawn."""
        self._window_ms = window_ms
        for stale in ("wave", "busy_ms"):
            vars(self).pop(stale, None)

    @property
    def duration_ms(self) -> float:
        """Of the bulk of one spike."""
        return self._played_span.bulk_ms - self._played_span.first_ms or self.wave.window_ms

    @property
    def shows_wave(self) -> bool:
        return self.flashes or any(
            x.activation is not None and not shows_changing_values(x) for x in self.layers
        )

    def grown_um(self, phase: float | None) -> float:
        """How far growth has come; without a phase, how far it goes.

        It runs on while the tips fade, and hurries at the end if a few long paths would keep all waiting.
        """
        span = self._played_span
        if phase is None:
            return span.last_ms
        end_um = span.last_ms + self.wave.window_ms
        bulk_phase = max(_BULK_PHASE, span.bulk_ms / end_um)
        return float(np.interp(phase, (0, bulk_phase, 1), (0, span.bulk_ms, end_um)))

    @cached_property
    def busy_ms(self) -> Floats:
        """Starts and ends of all that plays, if that is more than one passing wave. Otherwise empty."""
        if self.animation or not any(map(needs_playback, self.layers)):
            return np.empty((0, 2))
        if self.stretch is not None:
            return self.stretch.whole_ms
        ranges_ms = list(self._given_ranges_ms())
        for layer in self.layers:
            if layer.activation is not None:
                lead_ms, tail_ms = 0.0, 1.001 * self.wave.window_ms
                if layer.mode == "voltage":
                    lead_ms, tail_ms = as_cable(layer.activation.model).spike_span_ms
                spikes_ms = map(time_range_ms, layer.activation.spikes)
                ranges_ms += [(first_ms - lead_ms, last_ms + tail_ms) for first_ms, last_ms in spikes_ms]
        busy_ms = np.array(ranges_ms).reshape(-1, 2)
        return busy_ms[~np.isnan(busy_ms[:, 0])]

    @property
    def _played_span(self) -> Span:
        """A still need not look for it."""
        return self.span if self._timed and self.span is not None else _NO_SPAN

    def _given_ranges_ms(self) -> Iterator[tuple[float, float]]:
        for layer in self.layers:
            if layer.mode == "values" and layer.values is not None and layer.values.times_ms is not None:
                first_ms, last_ms = layer.values.times_ms[[0, -1]]
                yield first_ms, max(last_ms, first_ms + 1e-6)
