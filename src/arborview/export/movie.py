"""Movies: frames drawn one at a time and handed straight to a video file or a folder."""

import os
import re
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path

from arborview.arrays import Pixels
from arborview.errors import ArborviewError, require_finite, require_interval, require_positive, sole_file
from arborview.export.encoder import VIDEO_SUFFIXES, check_video, encode
from arborview.export.figure import write_png
from arborview.formats.inputs import PathLike
from arborview.formats.staging import staged_file, staged_folder
from arborview.render.quality import Size, check_size
from arborview.scene.spec import SceneSpec
from arborview.scene.theme import theme_for
from arborview.scene.timeline import Moment, arrival_span, movie_moments, wave_for

Progress = Callable[[int, int], None]

_FRAME_NAME = re.compile(r"frame_\d{5,}\.png")
_MOST_FRAMES = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Shot:
    """`Scene.save_movie` describes the fields."""

    size: Size
    quality: str
    frames: int
    fps: float
    orbit_deg: float
    time_range_ms: tuple[float, float] | None

    def __post_init__(self) -> None:
        check_size(self.size)
        require_positive("the frame rate", self.fps)
        require_finite("the orbit", self.orbit_deg)


def moments_of(spec: SceneSpec, frames: int, range_ms: tuple[float, float] | None) -> list[Moment]:
    """Empty where the scene has no spike."""
    if not (isinstance(frames, Integral) and 1 <= int(frames) <= _MOST_FRAMES):
        raise ArborviewError(
            f"the number of frames must be a whole number from 1 to {_MOST_FRAMES:,}, not {frames}"
        )
    require_interval("the time range", range_ms)
    span = arrival_span(spec.activations)
    return [] if span is None else movie_moments(span, wave_for(span, spec.window_ms), frames, range_ms)


def save_movie(spec: SceneSpec, output: PathLike, shot: Shot, progress: Progress | None) -> None:
    path, opaque = Path(output), theme_for(spec.background).opaque
    if not os.fspath(output):
        raise ArborviewError("the output's name is empty")
    moments = moments_of(spec, shot.frames, shot.time_range_ms)
    if not moments and shot.orbit_deg == 0:
        cause = "nothing would move: give an activation that starts on an axon, or an orbit"
        raise ArborviewError(cause, sole_file(spec.input_files))
    with closing(_frames(spec, shot, moments, progress)) as frames:
        if os.fspath(output).endswith(("/", os.sep)) or (
            path.suffix.lower() not in VIDEO_SUFFIXES and (path.is_dir() or not path.suffix)
        ):
            _write_folder(path, frames, opaque, spec.input_files)
            return
        with staged_file(path, spec.input_files) as draft:
            if path.suffix.lower() not in VIDEO_SUFFIXES:
                cause = "a movie's name must end in .mp4, .webm or .gif, or in / for a folder of PNGs"
                raise ArborviewError(cause, str(path))
            check_video(path, shot.size, shot.fps, opaque)
            encode(frames, draft, shot.size, shot.fps, opaque, str(path))


def _frames(
    spec: SceneSpec, shot: Shot, moments: list[Moment], progress: Progress | None
) -> Generator[Pixels, None, None]:
    from arborview.render.renderer import Renderer

    # Whole turns stop one step short, so that the movie loops without a repeated frame.
    steps = shot.frames if shot.orbit_deg % 360 == 0 else max(shot.frames - 1, 1)
    with Renderer(spec, shot.size, shot.quality, shot.orbit_deg) as renderer:
        for index in range(shot.frames):
            yield renderer.frame(moments[index] if moments else None, shot.orbit_deg * index / steps)
            if progress is not None:
                progress(index + 1, shot.frames)


def _write_folder(path: Path, frames: Iterable[Pixels], opaque: bool, inputs: list[str]) -> None:
    written = set()
    with staged_folder(path, inputs) as draft:
        for index, frame in enumerate(frames):
            name = f"frame_{index:05d}.png"
            write_png(draft / name, frame, opaque, compression=2)
            written.add(name)
    # Frames left from an earlier, longer movie would play on after this one's end.
    for entry in path.iterdir():
        if _FRAME_NAME.fullmatch(entry.name) and entry.name not in written and entry.is_file():
            entry.unlink()
