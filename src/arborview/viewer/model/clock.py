"""Clock: the stretch of time that the sliders cover, and the pace of playing, which is the movie's."""

from dataclasses import replace

import numpy as np

from arborview.arrays import Floats
from arborview.compile.animation.frames import frame_states
from arborview.compile.animation.timeline import shown_lengths_ms
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.ticks import round_down
from arborview.scene.settings import Movie
from arborview.scene.spec import SceneSpec

_STEPS_A_SPIKE = 50


class Clock:
    """The compiled scene must have a span of time. Another simulator's run plays whole, unlike its movie."""

    def __init__(self, spec: SceneSpec, compiled: CompiledScene) -> None:
        movie, timing = Movie(), compiled.timing
        if (stretch := timing.stretch) is not None:
            self._times_ms = stretch.whole_ms.ravel()
            frames = np.append(0, shown_lengths_ms(stretch.whole_ms).cumsum()) / stretch.step_ms
            self.step_ms = round_down(stretch.step_ms)
        else:
            states = frame_states(replace(spec, keyframes=(), movie=movie), timing)
            self._times_ms = np.array([state.time_ms for state in states], float)
            frames = np.arange(len(states), dtype=float)
            self.step_ms = round_down(max(timing.duration_ms, timing.wave.window_ms) / _STEPS_A_SPIKE)
        self._seconds = frames / movie.fps
        self.first_ms, self.last_ms = float(self._times_ms[0]), float(self._times_ms[-1])

    def times_every(self, step_s: float) -> Floats:
        """From the first to the last."""
        seconds = np.linspace(0, self._seconds[-1], int(self._seconds[-1] / step_s) + 2)
        return np.interp(seconds, self._seconds, self._times_ms)

    def time_at(self, seconds: float) -> float:
        """It loops."""
        return float(np.interp(seconds % self._seconds[-1], self._seconds, self._times_ms))

    def seconds_at(self, time_ms: float | None) -> float:
        """Where playing goes on from. From the end it starts again."""
        if time_ms is None or time_ms >= self.last_ms:
            return 0.0
        return float(np.interp(time_ms, self._times_ms, self._seconds))

    def stepped(self, time_ms: float | None, steps: int) -> float:
        if time_ms is None:
            return self.first_ms if steps > 0 else self.last_ms
        return float(
            np.clip((round(time_ms / self.step_ms) + steps) * self.step_ms, self.first_ms, self.last_ms)
        )
