"""What each frame of a movie shows: its time, the camera's pose and each layer's opacity."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from arborview.arrays import Floats, Mask
from arborview.compile.animation.easing import Key, track
from arborview.compile.animation.following import spike_path_um
from arborview.compile.animation.timeline import default_times_ms, train_times_ms
from arborview.compile.animation.timing import Timing
from arborview.compile.camera.framing import Pose
from arborview.compile.camera.view import as_vector
from arborview.errors import ArborviewError
from arborview.scene.keyframes import Keyframe
from arborview.scene.settings import DEFAULT_FRAMES, MOST_FRAMES
from arborview.scene.spec import SceneSpec

_FRAMES_A_FURTHER_SPIKE, _MOST_DEFAULT_FRAMES = 60, 900
_STEPS_FRAMES = 420
_FOLLOW_ZOOM = 3.0
_FOLLOW_LEAD_SHARE = 0.15
_WARP_SAMPLES = 20_001
# Shares of a growth movie.
_GROWTH_START, _GROWTH_END = 0.02, 0.9


@dataclass(frozen=True, kw_only=True)
class FrameState:
    time_ms: float | None = None
    is_filmstrip: bool = False
    """Then each view has a time of its own."""
    fast_forward: bool = False
    phase: float | None = None
    """How far an animation has come, from 0 to 1."""
    pose: Pose = field(default_factory=Pose)
    opacity: Mapping[str, float] = field(default_factory=dict)
    """By name, in place of the layers' and the meshes' own."""


def frame_states(spec: SceneSpec, timing: Timing) -> list[FrameState]:
    """Each frame is worked out from its own number, so nothing drifts."""
    movie, count = spec.movie, _frame_count(spec, timing)
    progress = np.linspace(0, 1, count) if count > 1 else np.ones(1)
    # Keyframes stretch to a given number of frames.
    seconds = progress * (max((key.at_s for key in spec.keyframes), default=0) or (count - 1) / movie.fps)
    times_ms, hurried = _clock(spec, timing, progress, seconds)
    if timing.stretch is not None and times_ms is not None:
        timing.set_frames(times_ms, hurried)
    poses = _poses(spec, timing, seconds, times_ms)
    opacities = {}
    for name, own in spec.opacities.items():
        if keys := _keys(spec, partial(_opacity_in, name)):
            opacities[name] = track(keys, own, seconds)[:, 0]
    phases = (
        progress if timing.animation == "steps" else np.interp(progress, (_GROWTH_START, _GROWTH_END), (0, 1))
    )
    return [
        FrameState(
            time_ms=None if times_ms is None else float(times_ms[frame]),
            fast_forward=bool(hurried[frame]),
            phase=float(phases[frame]) if timing.animation else None,
            pose=poses[frame],
            opacity={name: float(values[frame]) for name, values in opacities.items()},
        )
        for frame in range(count)
    ]


def _opacity_in(name: str, key: Keyframe) -> float | None:
    return key.opacity.get(name)


def _frame_count(spec: SceneSpec, timing: Timing) -> int:
    movie = spec.movie
    if movie.frames is not None:
        return int(movie.frames)
    if last_s := max((key.at_s for key in spec.keyframes), default=0):
        return _with_seconds(1, last_s, "keyframes", spec)
    if timing.animation == "steps":
        return _STEPS_FRAMES
    spikes = max((len(run.spikes) for run in spec.activations), default=1)
    frames = min(DEFAULT_FRAMES + _FRAMES_A_FURTHER_SPIKE * (spikes - 1), _MOST_DEFAULT_FRAMES)
    if timing.stretch is not None:
        frames = timing.stretch.frames
        if movie.time_range_ms is not None:
            frames = int(
                np.clip(
                    np.ptp(movie.time_range_ms) / timing.stretch.step_ms, DEFAULT_FRAMES, _MOST_DEFAULT_FRAMES
                )
            )
    return _with_seconds(frames, sum(lasts_s for _, lasts_s in movie.holds), "holds", spec)


def _with_seconds(frames: int, lasts_s: float, what: str, spec: SceneSpec) -> int:
    if frames + lasts_s * spec.movie.fps > MOST_FRAMES:
        cause = f"the {what} last {lasts_s:g} s at {spec.movie.fps:g} frames a second"
        raise ArborviewError(f"{cause}, and a movie has at most {MOST_FRAMES:,} frames", spec.file)
    return frames + round(lasts_s * spec.movie.fps)


def _keys(spec: SceneSpec, value_of: Callable[[Keyframe], Any], easing: str = "smooth") -> list[Key]:
    keys = sorted(spec.keyframes, key=lambda key: key.at_s)
    return [(key.at_s, value_of(key), key.easing or easing) for key in keys if value_of(key) is not None]


def _clock(spec: SceneSpec, timing: Timing, progress: Floats, seconds: Floats) -> tuple[Floats | None, Mask]:
    steady, span, movie = np.zeros(len(progress), bool), timing.span, spec.movie
    if span is None or timing.animation:
        return None, steady
    if movie.time_range_ms is None and (keys := _keys(spec, lambda key: key.time_ms, "linear")):
        if movie.slow_motion or movie.holds:
            raise ArborviewError("with times in keyframes, make slow motion and holds there too", spec.file)
        return track(keys, span.first_ms, seconds)[:, 0], steady

    def usual(progress: Floats) -> tuple[Floats, Mask]:
        if movie.time_range_ms is not None:
            return np.interp(progress, (0, 1), movie.time_range_ms), np.zeros(len(progress), bool)
        if timing.stretch is not None:
            return train_times_ms(timing.stretch.busy_ms, progress, holds=False)
        if len(timing.busy_ms):
            return train_times_ms(timing.busy_ms, progress)
        return default_times_ms(span, timing.wave, progress)

    if not (movie.slow_motion or movie.holds):
        return usual(progress)
    return _warped(spec, *usual(np.linspace(0, 1, _WARP_SAMPLES)), progress)


def _warped(spec: SceneSpec, usual_ms: Floats, hurried: Mask, progress: Floats) -> tuple[Floats, Mask]:
    """The usual clock, with slow motion and holds taking their share of the frames."""
    movie = spec.movie
    for time_ms in (*(hold[0] for hold in movie.holds), *(slow[0] for slow in movie.slow_motion)):
        if time_ms > usual_ms[-1] or (time_ms < usual_ms[0] and time_ms in dict(movie.holds)):
            cause = f"the movie runs from {usual_ms[0]:.3g} to {usual_ms[-1]:.3g} ms, so not past {time_ms:g}"
            raise ArborviewError(cause, spec.file)
    cost, middles_ms = np.ones(len(usual_ms) - 1), (usual_ms[1:] + usual_ms[:-1]) / 2
    for first_ms, last_ms, factor in movie.slow_motion:
        cost[(middles_ms > first_ms) & (middles_ms < last_ms)] *= factor
    held_share = sum(lasts_s for _, lasts_s in movie.holds) * movie.fps / max(len(progress) - 1, 1)
    if held_share >= 1 or len(progress) == 1:
        raise ArborviewError("the holds last as long as the whole movie; give it more frames", spec.file)
    knots = np.append(0, cost.cumsum()) / cost.sum() * (1 - held_share)
    for time_ms, lasts_s in movie.holds:
        place, share = int(np.searchsorted(usual_ms, time_ms)), lasts_s * movie.fps / (len(progress) - 1)
        knots = np.concatenate([knots[:place], knots[place] + np.array([0, share]), knots[place:] + share])
        usual_ms, hurried = np.insert(usual_ms, place, [time_ms] * 2), np.insert(hurried, place, [False] * 2)
    return np.interp(progress, knots, usual_ms), np.interp(progress, knots, hurried) > 0.5


def _poses(spec: SceneSpec, timing: Timing, seconds: Floats, times_ms: Floats | None) -> list[Pose]:
    camera, movie, count = spec.camera, spec.movie, len(seconds)

    def follow(value_of: Callable[[Keyframe], Any], first: Any) -> Floats:
        return track(_keys(spec, value_of), first, seconds)

    def pulled(value_of: Callable[[Keyframe], Any], unset: Any) -> tuple[Floats, Floats]:
        """A value that takes over from the camera's own at its first key, and gives way at a "fit"."""
        keys = _keys(spec, lambda key: None if key.center_um == "fit" else value_of(key))
        weight = follow(lambda key: 0 if key.center_um == "fit" else None if value_of(key) is None else 1, 0)
        return track(keys, keys[0][1] if keys else unset, seconds), weight[:, 0]

    # Whole turns stop one step short, so that the movie loops without a repeated frame.
    orbit_deg = (
        movie.orbit_deg * np.arange(count) / (count if movie.orbit_deg % 360 == 0 else max(count - 1, 1))
    )
    turn_deg = follow(lambda key: key.azimuth_deg, camera.azimuth_deg)[:, 0] - camera.azimuth_deg + orbit_deg
    tilt_deg = follow(lambda key: key.elevation_deg, camera.elevation_deg)[:, 0] - camera.elevation_deg
    zoom = np.exp(follow(lambda key: key.zoom and np.log(key.zoom / camera.zoom), 0)[:, 0])
    log_field, field_weight = pulled(lambda key: key.field_um and np.log(key.field_um), 0)
    center_um, center_weight = pulled(lambda key: key.center_um, (0, 0, 0))
    if movie.follow is not None:
        center_um = spike_path_um(timing, movie.follow, times_ms)
        lead = track([(_FOLLOW_LEAD_SHARE, 1, "smooth")], 0, seconds / (seconds[-1] or 1))[:, 0]
        center_weight = lead
        if not (
            camera.has_own_scale or camera.zoom != 1 or any(k.zoom or k.field_um for k in spec.keyframes)
        ):
            zoom = _FOLLOW_ZOOM**lead
    return [
        Pose(
            turn_deg=float(turn_deg[frame]),
            tilt_deg=float(tilt_deg[frame]),
            zoom=float(zoom[frame]),
            center_um=as_vector(center_um[frame]),
            center_weight=float(center_weight[frame]),
            field_um=float(np.exp(log_field[frame, 0])),
            field_weight=float(field_weight[frame]),
        )
        for frame in range(count)
    ]
