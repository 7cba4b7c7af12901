"""Times that were asked for, at which nothing happens."""

from collections.abc import Iterator, Sequence

from arborview.compile.animation.frames import FrameState
from arborview.compile.animation.timing import Timing
from arborview.scene.spec import SceneSpec


def idle_times(
    spec: SceneSpec, timing: Timing, states: Sequence[FrameState], is_movie: bool
) -> Iterator[str]:
    movie, times_ms = spec.movie, [state.time_ms for state in states if state.time_ms is not None]
    keyed = any(key.time_ms is not None for key in spec.keyframes)
    asked: dict[str, object] = {}
    if is_movie and not times_ms:
        asked |= {"the time range": movie.time_range_ms, "slow motion": movie.slow_motion}
        asked |= {"a hold": movie.holds, "a keyframe's time": keyed}
    # A scene file serves for its still and its movie alike.
    if not (times_ms and timing.shows_wave) and (is_movie or spec.file is None):
        asked |= {"the wave's window": spec.window_ms, "the highlight": spec.wave_style == "highlight"}
    lack = "no wave runs in this movie" if is_movie else "this still shows no wave at one time"
    yield from (f"{name} has no effect: {lack}" for name, given in asked.items() if given)
    if timing.animation == "growth" and timing.grown_um(None) == 0:
        yield "there are no arbors to grow"
    if not times_ms or timing.span is None:
        return
    first_ms, last_ms = timing.span.first_ms, timing.span.last_ms
    end_ms = last_ms + timing.wave.window_ms
    if len(timing.busy_ms):
        first_ms, last_ms = timing.busy_ms.min(), timing.busy_ms.max()
        end_ms = last_ms
    chosen = not is_movie or movie.time_range_ms or keyed
    if chosen and (max(times_ms) < first_ms or min(times_ms) > end_ms):
        when = (
            f"from {min(times_ms):g} to {max(times_ms):g} ms"
            if is_movie or times_ms[1:]
            else f"at {times_ms[0]:g} ms"
        )
        is_report = timing.stretch is not None and any(x.mode == "values" for x in timing.layers)
        what = "the spikes run" if timing.flashes else "the spike runs"
        what = what if (spec.activations or timing.flashes) and not is_report else "the values run"
        yield f"nothing happens {when}: {what} from {first_ms:.3g} to {last_ms:.3g} ms"
    if is_movie and keyed and movie.time_range_ms:
        yield "the keyframes' times have no effect beside a time range"
    for from_ms, to_ms, _ in movie.slow_motion if is_movie else ():
        if to_ms <= min(times_ms):
            slow = f"slow motion from {from_ms:g} to {to_ms:g} ms"
            yield f"{slow} has no effect: the movie starts at {min(times_ms):.3g} ms"
