"""Figures of a printed width, whose text has a fixed size in points."""

import math
from collections.abc import Callable
from dataclasses import replace

from arborview.compile.animation.frames import FrameState
from arborview.compile.compiled_scene import CompiledScene
from arborview.errors import ArborviewError
from arborview.layout.figure_layout import FigureLayout
from arborview.layout.legibility import contents, is_legible, least_factor
from arborview.layout.panel_places import NoRoomForPanels
from arborview.scene.figure_style import PRINT_TEXT_PT
from arborview.scene.settings import MM_PER_INCH, MOST_PIXELS, SMALLEST_SIDE_PX, Output, check_size
from arborview.scene.spec import SceneSpec

# Of the width, where the height follows the cells; and never too low for a colour bar.
_LOWEST_SHARE, _HIGHEST_SHARE, _PLOTS_SHARE, _LOWEST_MM = 0.3, 1.1, 0.55, 45.0
_HEIGHTENINGS = (1.0, 1.15, 1.3, 1.6, 2.0)
_USUAL_INCHES = (1, 50)


def print_layout(
    spec: SceneSpec, compiled: CompiledScene, state: FrameState, usual_dpi: float
) -> tuple[FigureLayout, float]:
    """The layout for the output's `width_mm`, and its resolution."""
    output, width_mm = spec.output, spec.output.width_mm
    assert width_mm is not None
    width_px = width_mm * _dpi(output, usual_dpi) / MM_PER_INCH
    if not max(width_px, width_px * (output.height_mm or 0) / width_mm) <= MOST_PIXELS:
        raise ArborviewError(
            f"that size and resolution give more than the {MOST_PIXELS:,} pixels of a picture"
        )
    if layout := _fitted(spec, compiled, state, output, usual_dpi):
        check_size(layout.size)
        return layout, _dpi(output, usual_dpi)
    if output.dpi and _fitted(spec, compiled, state, replace(output, dpi=usual_dpi), usual_dpi):
        raise ArborviewError(
            f"{output.dpi:g} dots an inch are too few for a figure {_in_words(output)}", spec.file
        )
    usual_bar = replace(spec, color_bar_length_mm=None, color_bar_width_mm=None)
    sides = {"length": spec.color_bar_length_mm, "width": spec.color_bar_width_mm}
    if any(sides.values()) and _fitted(usual_bar, compiled, state, output, usual_dpi):
        chosen = " ".join(f"--color-bar-{side} {mm:g}" for side, mm in sides.items() if mm)
        cause = f"the colour bar does not fit a figure {_in_words(output)}: {chosen} is in mm"
        raise ArborviewError(f"{cause}; make the bar smaller, or the figure larger", spec.file)
    least = _least(output, lambda other: _fitted(spec, compiled, state, other, usual_dpi) is not None)
    remedy = f"it needs at least {_in_words(least)}" if least else "enlarge it greatly, or shorten the text"
    short_mm = output.height_mm if least and least.width_mm == width_mm else width_mm
    if short_mm and _USUAL_INCHES[0] <= short_mm <= _USUAL_INCHES[1]:
        remedy += f"; if {short_mm:g} is in inches, that is {short_mm * MM_PER_INCH:.0f} mm"
    what = (
        ""
        if spec.bare and not spec.title
        else f" for {contents(spec)} at {spec.font_size_pt or PRINT_TEXT_PT:g} pt"
    )
    raise ArborviewError(f"a figure {_in_words(output)} is too small{what}: {remedy}", spec.file)


def _least(output: Output, suffices: Callable[[Output], bool]) -> Output | None:
    """In whole mm: higher, if that is enough, or else larger both ways."""
    width_mm, height_mm = output.width_mm or 0.0, output.height_mm

    def higher(factor: float) -> Output:
        return replace(output, height_mm=height_mm and math.ceil(factor * height_mm))

    def larger(factor: float) -> Output:
        return replace(higher(factor), width_mm=math.ceil(factor * width_mm))

    is_wide_enough = height_mm is not None and suffices(replace(output, height_mm=max(width_mm, height_mm)))
    enlarged = higher if is_wide_enough else larger
    factor = least_factor(lambda factor: suffices(enlarged(factor)))
    return None if factor is None else enlarged(factor)


def _in_words(output: Output) -> str:
    width = f"{output.width_mm:.4g} mm wide"
    return width if output.height_mm is None else f"{width} and {output.height_mm:.4g} mm high"


def _dpi(output: Output, usual_dpi: float) -> float:
    assert output.width_mm is not None
    return output.dpi or (output.size[0] * MM_PER_INCH / output.width_mm if output.size else usual_dpi)


def _fitted(
    spec: SceneSpec, compiled: CompiledScene, state: FrameState, output: Output, usual_dpi: float
) -> FigureLayout | None:
    """None if the text does not fit. A height that is left open grows until it does."""
    assert output.width_mm is not None
    dpi = _dpi(output, usual_dpi)
    px_per_mm = dpi / MM_PER_INCH
    width_px = round(output.width_mm * px_per_mm)

    def at_height(height_px: float) -> FigureLayout:
        if min(width_px, round(height_px)) < SMALLEST_SIDE_PX:
            raise NoRoomForPanels("a side has too few pixels")
        return FigureLayout(spec, compiled, (width_px, round(height_px)), [state], dpi)

    try:
        if output.height_mm is not None:
            heights_px = [output.height_mm * px_per_mm]
        elif output.size is not None:
            heights_px = [width_px * output.size[1] / output.size[0]]
        else:
            tall = at_height(min(_HIGHEST_SHARE * width_px, max(150 * px_per_mm, 0.6 * width_px)))
            lowest_px = max(
                _LOWEST_MM * px_per_mm, (_PLOTS_SHARE if tall.plots else _LOWEST_SHARE) * width_px
            )
            usual_px = max(tall.size[1] - tall.spare_height_px, min(lowest_px, tall.size[1]))
            heights_px = [usual_px * factor for factor in _HEIGHTENINGS]
        return next((layout for layout in map(at_height, heights_px) if is_legible(layout, [state])), None)
    except NoRoomForPanels:
        return None
