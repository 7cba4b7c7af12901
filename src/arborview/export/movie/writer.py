"""Movies: frames handed one at a time to a video file or a folder."""

import os
import re
from contextlib import closing
from pathlib import Path

from arborview.compile.animation.frames import Instant, film_of
from arborview.compile.compiled_scene import Stage
from arborview.errors import ArborviewError, sole_file
from arborview.export.movie.encoder import VIDEO_SUFFIXES, check_video, encode
from arborview.export.movie.frame_source import Notify, Progress, Reel
from arborview.export.movie.kept_frames import discard, unpacked
from arborview.formats.inputs import PathLike
from arborview.layout.figure_layout import Composition
from arborview.scene.spec import DEFAULT_SIZE, SceneSpec
from arborview.system.atomic_write import staged_file, staged_folder

_FRAME_NAME = re.compile(r"frame_\d{5,}\.png")


def staged_film(spec: SceneSpec) -> tuple[Stage, list[Instant]]:
    stage = Stage(spec, timed=True, animation=spec.movie.animate)
    return stage, film_of(spec, stage)


def composed_film(spec: SceneSpec) -> tuple[Composition, list[Instant]]:
    stage, instants = staged_film(spec)
    if stage.timing.span is None and not (spec.movie.orbit_deg or spec.keyframes or stage.animation):
        cause = "nothing would move: give an activation that starts on an axon, an orbit or keyframes"
        raise ArborviewError(cause, sole_file(spec.input_files))
    return Composition(spec, stage, spec.output.size or DEFAULT_SIZE, instants), instants


def save_movie(
    spec: SceneSpec,
    output: PathLike,
    progress: Progress | None,
    *,
    resume: bool | None = None,
    notify: Notify = lambda notices: None,
) -> None:
    """If frames were kept, whatever is raised has a note that says how to go on."""
    if not os.fspath(output):
        raise ArborviewError("the output's name is empty")
    film, path = composed_film(spec), Path(output)
    is_folder = os.fspath(output).endswith(("/", os.sep)) or (
        path.suffix.lower() not in VIDEO_SUFFIXES and (path.is_dir() or not path.suffix)
    )
    # Beside the draft, which for a link is beside its target.
    video = path.resolve() if path.is_symlink() else path
    kept = path / "frames.unfinished" if is_folder else Path(f"{video}.unfinished")
    reel = Reel(spec, film, kept, as_png=is_folder, resume=resume, notify=notify)
    try:
        if is_folder:
            _write_folder(path, reel, progress, spec.input_files)
        else:
            _write_video(path, reel, progress, spec, film[0])
    except BaseException as error:
        if reel.how_to_go_on:
            error.add_note(reel.how_to_go_on)
        raise
    discard(kept)


def _write_video(
    path: Path, reel: Reel, progress: Progress | None, spec: SceneSpec, composition: Composition
) -> None:
    size, opaque = composition.size, composition.stage.theme.opaque
    with staged_file(path, spec.input_files) as draft:
        if path.suffix.lower() not in VIDEO_SUFFIXES:
            cause = "a movie's name must end in .mp4, .webm or .gif, or in / for a folder of PNGs"
            raise ArborviewError(cause, str(path))
        check_video(path, size, spec.movie.fps, opaque)
        with closing(reel.frames(draft.parent, progress)) as frames:
            pixels = (unpacked(frame, size) if isinstance(frame, bytes) else frame for frame in frames)
            encode(pixels, draft, size, spec.movie.fps, opaque, str(path))


def _write_folder(path: Path, reel: Reel, progress: Progress | None, inputs: list[str]) -> None:
    written = set()
    with staged_folder(path, inputs) as draft, closing(reel.frames(draft, progress)) as frames:
        for index, png in enumerate(frames):
            name = f"frame_{index:05d}.png"
            (draft / name).write_bytes(bytes(png))
            written.add(name)
    # Frames left from an earlier, longer movie would play on after this one's end.
    for entry in path.iterdir():
        if _FRAME_NAME.fullmatch(entry.name) and entry.name not in written and entry.is_file():
            entry.unlink()
