"""Painter: a movie's frames as bytes, drawn on a worker."""

import io
import re
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from arborview.arrays import Pixels
from arborview.compile.animation.frames import Instant
from arborview.errors import ArborviewError
from arborview.export.movie.kept_frames import packed
from arborview.export.still import write_png
from arborview.render.compositor import Picture
from arborview.render.context import driver
from arborview.scene.spec import SceneSpec
from arborview.system.workers.remote import UnfitWorker

_LIBRARIES = ("vispy", "pillow", "matplotlib", "numpy", "scipy", "numba")


def drawing_software() -> str:
    """What decides a frame's pixels besides the scene and Arborview itself."""
    # The software renderer also names the processor's vector width, in which a cluster's nodes may differ.
    renderer = re.sub(r", \d+ bits", "", driver()["renderer"])
    return ", ".join([renderer, driver()["version"], *(f"{name} {version(name)}" for name in _LIBRARIES)])


def workers_software(_: object = None) -> str:
    try:
        return drawing_software()
    except ArborviewError as error:
        raise UnfitWorker(f"cannot draw: {error}") from None


def frame_bytes(pixels: Pixels, as_png: bool, opaque: bool) -> bytes:
    if not as_png:
        return packed(pixels)
    stream: Any = io.BytesIO()
    write_png(stream, pixels, opaque, compression=2)
    return stream.getvalue()


class Painter:
    """It keeps its geometry on the GPU from one run of frames to the next."""

    def __init__(self, spec: SceneSpec, as_png: bool, software: str) -> None:
        self._spec, self._as_png, self._software = spec, as_png, software
        self._picture: Picture | None = None
        self._instants: Sequence[Instant] = ()

    def __call__(self, numbers: Sequence[int]) -> list[bytes]:
        picture = self._picture or self._prepare()
        opaque = picture.composition.stage.theme.opaque
        return [frame_bytes(picture.frame(self._instants[n]), self._as_png, opaque) for n in numbers]

    def release(self) -> None:
        if self._picture is not None:
            self._picture.release()

    def _prepare(self) -> Picture:
        from arborview.export.movie.writer import composed_film

        for own, other in zip(workers_software().split(", "), self._software.split(", "), strict=False):
            if own != other:
                raise UnfitWorker(f"draws with {own} and another with {other}, so the movie would flicker")
        composition, self._instants = composed_film(self._spec)
        self._picture = Picture(composition, self._spec.output.quality)
        return self._picture
