"""Movies: frames drawn one at a time and handed straight to a video file or a folder."""

import os
import re
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from pathlib import Path

from arborview.arrays import Pixels
from arborview.errors import ArborviewError, sole_file
from arborview.export.encoder import VIDEO_SUFFIXES, check_video, encode
from arborview.export.figure import write_png
from arborview.export.picture import Picture
from arborview.formats.inputs import PathLike
from arborview.formats.staging import staged_file, staged_folder
from arborview.render.composition import Composition
from arborview.scene.film import Instant, film_of
from arborview.scene.spec import DEFAULT_SIZE, SceneSpec
from arborview.scene.stage import Stage

Progress = Callable[[int, int], None]

_FRAME_NAME = re.compile(r"frame_\d{5,}\.png")


def staged_film(spec: SceneSpec) -> tuple[Stage, list[Instant]]:
    stage = Stage(spec, timed=True, animation=spec.movie.animate)
    return stage, film_of(spec, stage)


def composed_film(spec: SceneSpec) -> tuple[Composition, list[Instant]]:
    stage, instants = staged_film(spec)
    if stage.span is None and not (spec.movie.orbit_deg or spec.keyframes or stage.animation):
        cause = "nothing would move: give an activation that starts on an axon, an orbit or keyframes"
        raise ArborviewError(cause, sole_file(spec.input_files))
    return Composition(spec, stage, spec.output.size or DEFAULT_SIZE, instants), instants


def save_movie(spec: SceneSpec, output: PathLike, progress: Progress | None) -> None:
    if not os.fspath(output):
        raise ArborviewError("the output's name is empty")
    composition, instants = composed_film(spec)
    path, opaque = Path(output), composition.stage.theme.opaque
    with closing(_frames(composition, spec.output.quality, instants, progress)) as frames:
        if os.fspath(output).endswith(("/", os.sep)) or (
            path.suffix.lower() not in VIDEO_SUFFIXES and (path.is_dir() or not path.suffix)
        ):
            _write_folder(path, frames, opaque, spec.input_files)
            return
        with staged_file(path, spec.input_files) as draft:
            if path.suffix.lower() not in VIDEO_SUFFIXES:
                cause = "a movie's name must end in .mp4, .webm or .gif, or in / for a folder of PNGs"
                raise ArborviewError(cause, str(path))
            check_video(path, composition.size, spec.movie.fps, opaque)
            encode(frames, draft, composition.size, spec.movie.fps, opaque, str(path))


def _frames(
    composition: Composition, quality: str, instants: Sequence[Instant], progress: Progress | None
) -> Generator[Pixels, None, None]:
    with Picture(composition, quality) as picture:
        for done, instant in enumerate(instants, 1):
            yield picture.frame(instant)
            if progress is not None:
                progress(done, len(instants))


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
