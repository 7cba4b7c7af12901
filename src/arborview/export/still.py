"""Stills: images, and pages whose text stays text."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from arborview.arrays import Pixels
from arborview.compile.animation.frames import FrameState
from arborview.compile.compiled_scene import CompiledScene
from arborview.errors import NO_EFFECT, ArborviewError, Notice, Notify, unheard
from arborview.export.images import write_image
from arborview.layout.figure_layout import FigureLayout
from arborview.layout.legibility import LEGIBLE_EM_PX, screen_layout
from arborview.layout.notices import picture_notices
from arborview.layout.print_layout import print_layout
from arborview.render.compositor import Compositor
from arborview.scene.defaults import PRINT_BACKGROUND
from arborview.scene.figure_style import PRINT_TEXT_PT, PT_PER_INCH
from arborview.scene.file.writing import scene_text
from arborview.scene.settings import DEFAULT_SIZE, IMAGE_DPI, MM_PER_INCH, PAGE_DPI, PAGE_WIDTH_MM, Output
from arborview.scene.spec import SceneSpec
from arborview.scene.theme import Theme
from arborview.system.atomic_write import atomic_file
from arborview.system.output_checks import check_output

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable

_PAGE_SUFFIXES = (".pdf", ".svg")


def draw_still(spec: SceneSpec, notify: Notify = unheard) -> Pixels:
    layout, state, _ = _laid_out(spec, IMAGE_DPI, notify)
    with Compositor(layout, spec.output.quality) as compositor:
        return compositor.frame(state)


def save_figure(
    spec: SceneSpec, path: Path, description: str | None = None, *, notify: Notify = unheard
) -> None:
    """The file's metadata hold the `description`, by default the text of the scene."""
    check_output(path, spec.input_files, "figure")
    description = description or scene_text(spec, path.parent)
    if path.suffix.lower() in _PAGE_SUFFIXES:
        _save_page(spec, path, description, notify)
        return
    with atomic_file(path, spec.input_files) as draft:
        layout, state, dpi = _laid_out(spec, IMAGE_DPI, notify)
        with Compositor(layout, spec.output.quality) as compositor:
            pixels = compositor.frame(state)
        write_image(draft, pixels, layout.compiled.theme.opaque, dpi, description)


def draw_into(spec: SceneSpec, axes: "Axes", notify: Notify) -> None:
    """At the size that the axes have now, and in their style wherever the scene has none of its own."""
    from arborview.export.color_mapping import offer_color_mapping
    from arborview.export.users_axes import in_users_style, to_micrometres, with_users_ink
    from arborview.export.vector.sheet import Sheet
    from arborview.plots.pages import print_style

    box = axes.get_position().transformed(axes.figure.transSubfigure)
    width_mm, height_mm = (side_px / axes.figure.dpi * MM_PER_INCH for side_px in (box.width, box.height))
    sized = replace(spec, output=replace(spec.output, width_mm=width_mm, height_mm=height_mm))
    styled = in_users_style(sized, axes)
    try:
        layout, state, dpi = _laid_out(styled, IMAGE_DPI, notify, False, with_users_ink)
    except ArborviewError:
        if spec.font_size_pt:
            raise
        remark = f"text of {styled.font_size_pt:g} pt does not fit the axes, so it is {PRINT_TEXT_PT:g} pt"
        styled = replace(styled, font_size_pt=None)
        layout, state, dpi = _laid_out(styled, IMAGE_DPI, notify, False, with_users_ink)
        notify([Notice("too-small", remark, spec.file)])
    axes.set_aspect("equal")
    to_data = to_micrometres(axes, layout, state)
    with print_style(layout.compiled.background, styled, layout.compiled.theme.ink):
        Sheet(axes, layout, PT_PER_INCH / dpi, to_data).draw(state, spec.output.quality, spec.output.vector)
    offer_color_mapping(axes, layout)


def color_mapping(spec: SceneSpec, layer: str | None, axes: "Axes | None") -> "ScalarMappable":
    """The usual colours depend on the ground, which is that of `axes` unless the scene has its own."""
    from arborview.export.color_mapping import mapping_of
    from arborview.export.users_axes import ground_of

    spec = replace(spec, background=spec.background or ground_of(axes))
    # Limits do not depend on the picture's size, nor on its text.
    output = replace(spec.output, width_mm=None, height_mm=None, size=None)
    return mapping_of(_laid_out(replace(spec, output=output, bare=True), IMAGE_DPI)[0], layer)


def _save_page(spec: SceneSpec, path: Path, description: str, notify: Notify) -> None:
    from arborview.export.vector.sheet import Sheet
    from arborview.plots.pages import page

    width_mm = spec.output.width_mm or PAGE_WIDTH_MM
    sized = replace(spec, output=replace(spec.output, width_mm=width_mm))
    layout, state, dpi = _laid_out(sized, PAGE_DPI, notify, as_pixels=False)
    width_px, height_px = layout.size
    options = {
        "background": layout.compiled.background,
        "inputs": spec.input_files,
        "description": description,
        "style": spec,
    }
    with page(path, width_mm, width_mm * height_px / width_px, dpi=dpi, **options) as figure:  # type: ignore[arg-type]
        figure.set_layout_engine("none")
        sheet = Sheet(figure.add_axes((0, 0, 1, 1)), layout, PT_PER_INCH / dpi)
        sheet.draw(state, spec.output.quality, spec.output.vector)


def _laid_out(
    spec: SceneSpec,
    usual_dpi: float,
    notify: Notify = unheard,
    as_pixels: bool = True,
    restyled: Callable[[Theme], Theme] = lambda theme: theme,
) -> tuple[FigureLayout, FrameState, float]:
    """With a width in mm the picture is for print: white by default, with text of a fixed point size."""
    output = spec.output
    state = FrameState(is_filmstrip=True) if output.is_filmstrip else FrameState(time_ms=output.time_ms)
    if output.width_mm is not None:
        spec = replace(spec, background=spec.background or PRINT_BACKGROUND)
    elif output.height_mm is not None:
        raise ArborviewError("a height in mm needs a width in mm too")
    compiled = CompiledScene(spec, timed=output.is_timed)
    compiled.theme = restyled(compiled.theme)
    if compiled.timed and compiled.timing.span is None:
        raise ArborviewError(
            f"a {'filmstrip' if state.is_filmstrip else 'time'} needs a spike: add a cell with its activation"
        )
    if output.width_mm is None:
        layout, dpi = (
            screen_layout(spec, compiled, output.size or DEFAULT_SIZE, [state]),
            output.dpi or usual_dpi,
        )
    else:
        layout, dpi = print_layout(spec, compiled, state, usual_dpi)
    notify([*picture_notices(layout, [state], is_movie=False), *_output_notices(layout, dpi, as_pixels)])
    return layout, state, dpi


def _output_notices(layout: FigureLayout, dpi: float, as_pixels: bool) -> Iterator[Notice]:
    output, file = layout.spec.output, layout.spec.file
    if output.vector and as_pixels:
        yield Notice(NO_EFFECT, "only PDF and SVG hold strokes, so the cells are drawn as pixels", file)
    elif output.vector and output.quality != Output.quality:
        yield Notice(NO_EFFECT, "the quality has no effect on strokes", file)
    if output.size and output.width_mm and output.height_mm and output.dpi:
        yield Notice(
            NO_EFFECT, "the size in pixels has no effect beside a width, a height and a resolution", file
        )
    if as_pixels and layout.style.em_px < LEGIBLE_EM_PX and not layout.spec.bare:
        yield Notice(
            "too-small", f"at {dpi:.3g} dots an inch the text is too coarse to read; raise --dpi", file
        )
