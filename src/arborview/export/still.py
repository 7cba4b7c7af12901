"""Stills: images, and pages whose text stays text."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from arborview.arrays import Pixels
from arborview.compile.animation.frames import FrameState
from arborview.compile.compiled_scene import CompiledScene
from arborview.errors import ArborviewError
from arborview.export.images import write_image
from arborview.layout.figure_layout import FigureLayout
from arborview.render.compositor import Compositor
from arborview.scene.defaults import PRINT_BACKGROUND
from arborview.scene.file.writing import scene_text
from arborview.scene.settings import DEFAULT_SIZE, IMAGE_DPI, MM_PER_INCH, PAGE_DPI, PAGE_WIDTH_MM, check_size
from arborview.scene.spec import SceneSpec
from arborview.system.atomic_write import atomic_file
from arborview.system.output_checks import check_output

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PAGE_SUFFIXES = (".pdf", ".svg")

_PT_PER_INCH = 72
_EM_PT, _SMALLEST_EM_PX = 8.0, 4
# Of the width, where the height follows the cells; and never too low for a colour bar.
_LOWEST_SHARE, _HIGHEST_SHARE, _PLOTS_SHARE, _LOWEST_MM = 0.3, 1.1, 0.55, 45.0


def draw_still(spec: SceneSpec) -> Pixels:
    layout, state, _ = _laid_out(spec, IMAGE_DPI)
    with Compositor(layout, spec.output.quality) as compositor:
        return compositor.frame(state)


def save_figure(spec: SceneSpec, path: Path, description: str | None = None) -> None:
    """The file's metadata hold the `description`, by default the text of the scene."""
    check_output(path, spec.input_files, "figure")
    description = description or scene_text(spec, path.parent)
    if path.suffix.lower() in _PAGE_SUFFIXES:
        _save_page(spec, path, description)
        return
    with atomic_file(path, spec.input_files) as draft:
        layout, state, dpi = _laid_out(spec, IMAGE_DPI)
        with Compositor(layout, spec.output.quality) as compositor:
            pixels = compositor.frame(state)
        write_image(draft, pixels, layout.compiled.theme.opaque, dpi, description)


def draw_into(spec: SceneSpec, axes: "Axes") -> None:
    """At the size that the axes have now."""
    from arborview.export.vector.sheet import Sheet
    from arborview.plots.pages import print_style

    box = axes.get_position().transformed(axes.figure.transSubfigure)
    width_mm, height_mm = (side_px / axes.figure.dpi * MM_PER_INCH for side_px in (box.width, box.height))
    sized = replace(spec, output=replace(spec.output, width_mm=width_mm, height_mm=height_mm))
    layout, state, dpi = _laid_out(sized, IMAGE_DPI)
    axes.set_aspect("equal")
    with print_style(layout.compiled.background):
        Sheet(axes, layout, _PT_PER_INCH / dpi).draw(state, spec.output.quality, spec.output.vector)


def _save_page(spec: SceneSpec, path: Path, description: str) -> None:
    from arborview.export.vector.sheet import Sheet
    from arborview.plots.pages import page

    width_mm = spec.output.width_mm or PAGE_WIDTH_MM
    layout, state, dpi = _laid_out(replace(spec, output=replace(spec.output, width_mm=width_mm)), PAGE_DPI)
    width_px, height_px = layout.size
    options = {
        "background": layout.compiled.background,
        "inputs": spec.input_files,
        "description": description,
    }
    with page(path, width_mm, width_mm * height_px / width_px, dpi=dpi, **options) as figure:  # type: ignore[arg-type]
        figure.set_layout_engine("none")
        sheet = Sheet(figure.add_axes((0, 0, 1, 1)), layout, _PT_PER_INCH / dpi)
        sheet.draw(state, spec.output.quality, spec.output.vector)


def _laid_out(spec: SceneSpec, usual_dpi: float) -> tuple[FigureLayout, FrameState, float]:
    """With a width in mm the picture is for print: white by default, with text of a fixed point size."""
    output, state = spec.output, FrameState(time_ms=spec.output.time_ms)
    if output.width_mm is not None:
        spec = replace(spec, background=spec.background or PRINT_BACKGROUND)
    elif output.height_mm is not None:
        raise ArborviewError("a height in mm needs a width in mm too")
    compiled = CompiledScene(spec, timed=output.time_ms is not None)
    if compiled.timed and compiled.timing.span is None:
        raise ArborviewError("a time needs a spike: add a cell with its activation")
    if output.width_mm is None:
        return (
            FigureLayout(spec, compiled, output.size or DEFAULT_SIZE, [state]),
            state,
            output.dpi or usual_dpi,
        )
    dpi = output.dpi or (output.size[0] * MM_PER_INCH / output.width_mm if output.size else usual_dpi)
    px_per_mm = dpi / MM_PER_INCH
    width_px = round(output.width_mm * px_per_mm)
    em_px = max(round(_EM_PT * dpi / _PT_PER_INCH), _SMALLEST_EM_PX)

    def at_height(height_px: float) -> FigureLayout:
        check_size(size := (width_px, round(height_px)))
        return FigureLayout(spec, compiled, size, [state], em_px)

    if output.height_mm is not None:
        return at_height(output.height_mm * px_per_mm), state, dpi
    if output.size is not None:
        return at_height(width_px * output.size[1] / output.size[0]), state, dpi
    tall = at_height(min(_HIGHEST_SHARE * width_px, max(150 * px_per_mm, 0.6 * width_px)))
    lowest_px = max(_LOWEST_MM * px_per_mm, (_PLOTS_SHARE if tall.plots else _LOWEST_SHARE) * width_px)
    return at_height(max(tall.size[1] - tall.spare_height_px, min(lowest_px, tall.size[1]))), state, dpi
