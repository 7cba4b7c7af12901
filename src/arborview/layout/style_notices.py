"""Warnings about a figure's type, bars and panels: what was asked for and could not be done."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from arborview.compile.animation.frames import FrameState
from arborview.compile.camera.framing import Pose
from arborview.compile.ticks import length_label
from arborview.errors import ArborviewError
from arborview.layout.clock import clock_face
from arborview.layout.color_bar import ticks_on
from arborview.layout.figure_layout import FigureLayout
from arborview.layout.overlays import bar_length_um, chosen_bar_um, needs_scale_bar
from arborview.options import options_of
from arborview.scene.figure_style import read_figure_style
from arborview.scene.settings import Settings

_OF_SCALE_BAR = ("scale_bar_um", "scale_bar_label", "scale_bar_place", "scale_bar_width_pt")
_OF_COLOR_BAR = ("color_bar_ticks", "color_bar_length_mm", "color_bar_width_mm")
_OF_PANELS = ("panel_columns", "width_ratios", "height_ratios")


def idle_figure_style(layout: FigureLayout, states: Sequence[FrameState]) -> Iterator[str]:
    """A lab's file serves all its figures, so what it sets may go unused."""
    spec, legends, shared = layout.spec, layout.legends, {}
    with suppress(ArborviewError):  # It has gone since it was read.
        shared = read_figure_style(spec.figure_style)
    has_bar = bool(layout.views) and spec.show_scale_bar and not spec.bare
    is_alone = len(spec.panels) < 2
    lacks = {
        "there is no scale bar": _OF_SCALE_BAR * (not has_bar),
        "give the bar's length with --scale-bar, so that the label is true": ("scale_bar_label",)
        * (has_bar and not (spec.scale_bar_um or spec.hides_bar_label)),
        "there is no colour bar": (
            *_OF_COLOR_BAR,
            *["color_bar"] * (spec.color_bar != "none" and legends.bottom_px == layout.size[1]),
        )
        * (not legends.bars),
        "there is no colour bar or legend": ("color_bar_title",) * (not legends.scales),
        "there is only one panel": ("panel_letters", "letter_size_pt", *_OF_PANELS * (not layout.times_ms))
        * is_alone,
        "the panels have no letters": ("letter_size_pt",) * (not is_alone and spec.panel_letters == "none"),
        "there are not two views": ("panel_scales",) * (len({view.number for view in layout.views}) < 2),
        "the mosaic places the panels": ("panel_columns",) * bool(spec.mosaic and not layout.times_ms),
        "a filmstrip has rows of its own": ("mosaic",) * bool(layout.times_ms),
        "there is no plot": ("show_captions",) * (not layout.plots),
        "the picture shows no time": ("show_clock",)
        * (not (layout.times_ms or spec.file or clock_face(layout.compiled, states[-1]))),
    }
    for lack, names in lacks.items() if not layout.left_out else ():
        for own in (options_of(Settings)[name] for name in names):
            if getattr(spec, own.name) not in (own.default, shared.get(own.name, own.default)):
                yield f"{own.flag.split('/')[-1]} ({own.name}) has no effect: {lack}"
    if 0 < len(legends.scales) < len(spec.color_bar_title):
        yield f"there is no colour bar or legend for the title {spec.color_bar_title[len(legends.scales)]!r}"
    for bar in legends.bars[:1]:
        if beyond := sorted(set(spec.color_bar_ticks) - set(ticks_on(bar, spec.color_bar_ticks))):
            yield (
                f"the colour bar runs from {bar.limits[0]:.3g} to {bar.limits[1]:.3g}, so it has no tick at "
                f"{', '.join(f'{value:g}' for value in beyond)}; widen the colour range with --range"
            )
    if layout.times_ms and spec.output.time_ms is not None:
        yield "one time has no effect on a filmstrip"
    if layout.times_ms and spec.output.filmstrip not in (None, len(layout.times_ms)):
        yield "the filmstrip's number of frames has no effect beside its times"


def unmet_sizes(layout: FigureLayout, poses: Sequence[Pose]) -> Iterator[str]:
    spec, style = layout.spec, layout.style
    if spec.font_size_pt and style.text_px and style.text_px < spec.font_size_pt * style.px_per_pt:
        size_pt = style.text_px / style.px_per_pt
        yield f"text of {spec.font_size_pt:g} pt does not fit this picture, so it has {size_pt:.1f} pt"
    for panel in (panel for panel in layout.views if spec.scale_bar_um and panel.inset is None):
        for pose in (pose for pose in poses if needs_scale_bar(layout, panel, pose)):
            if spec.scale_bar_um and not chosen_bar_um(layout, panel, view := panel.view(pose)):
                where = f"panel {panel.number}" if len(spec.panels) > 1 else "the picture"
                yield (
                    f"a scale bar of {length_label(spec.scale_bar_um)} does not suit {where}, which is "
                    f"{view.um_per_pixel * panel.rect.width:,.0f} µm wide, so it has another length there"
                )
                break


def unlabelled_bars(layout: FigureLayout, poses: Sequence[Pose]) -> Iterator[str]:
    """The figure's legend must give a length that the user has neither chosen nor can read."""
    spec = layout.spec
    for panel in layout.views if spec.hides_bar_label and not spec.scale_bar_um else ():
        shown = [pose for pose in poses if panel.inset is None and needs_scale_bar(layout, panel, pose)]
        if lengths_um := sorted({bar_length_um(layout, panel, panel.view(pose)) for pose in shown}):
            where = f" of panel {panel.number}" * (len(spec.panels) > 1)
            lengths = " or ".join(map(length_label, lengths_um))
            yield f"the scale bar{where} has no label, and is {lengths} long"
