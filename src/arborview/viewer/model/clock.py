"""Clock: the stretch of time that the sliders cover, and the pace of playing, which is the movie's."""

from dataclasses import replace

import numpy as np

from arborview.compile.animation.frames import frame_states
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.ticks import round_down
from arborview.scene.settings import Movie
from arborview.scene.spec import SceneSpec

_STEPS_A_SPIKE = 50


class Clock:
    """The compiled scene must have a span of time."""

    def __init__(self, spec: SceneSpec, compiled: CompiledScene) -> None:
        movie = Movie()
        states = frame_states(replace(spec, keyframes=(), movie=movie), compiled.timing)
        self._times_ms = np.array([state.time_ms for state in states], float)
        self._seconds = np.arange(len(states)) / movie.fps
        self.first_ms, self.last_ms = float(self._times_ms[0]), float(self._times_ms[-1])
        self.step_ms = round_down(
            max(compiled.timing.duration_ms, compiled.timing.wave.window_ms) / _STEPS_A_SPIKE
        )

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
