"""Stills."""

from pathlib import Path

from PIL import Image

from arborview.arrays import Pixels
from arborview.errors import ArborviewError, require_finite
from arborview.formats.staging import staged_file
from arborview.render.quality import Size
from arborview.scene.spec import SceneSpec
from arborview.scene.theme import theme_for
from arborview.scene.timeline import Moment


def draw_still(spec: SceneSpec, size: Size, quality: str, time_ms: float | None) -> Pixels:
    if time_ms is not None:
        require_finite("the time", time_ms)
        if not spec.activations:
            raise ArborviewError("a time needs a spike: add a cell with its activation")
    from arborview.render.renderer import Renderer

    with Renderer(spec, size, quality) as renderer:
        return renderer.frame(None if time_ms is None else Moment(time_ms))


def save_figure(spec: SceneSpec, path: Path, size: Size, quality: str, time_ms: float | None) -> None:
    with staged_file(path, spec.input_files) as draft:
        if path.suffix.lower() != ".png":
            raise ArborviewError("a figure's name must end in .png", str(path))
        write_png(draft, draw_still(spec, size, quality, time_ms), theme_for(spec.background).opaque)


def write_png(path: Path, pixels: Pixels, opaque: bool, compression: int = 6) -> None:
    image = Image.fromarray(pixels)
    (image.convert("RGB") if opaque else image).save(path, "PNG", compress_level=compression)
