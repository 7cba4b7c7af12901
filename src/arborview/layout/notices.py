"""Warnings about a picture or a movie: what was asked for and does not show, and missing glyphs."""

from collections.abc import Iterator, Sequence

import numpy as np

from arborview.arrays import Floats
from arborview.compile.activity_notices import activity_notices
from arborview.compile.animation.filmstrip import unlit_times_ms
from arborview.compile.animation.frames import FrameState
from arborview.compile.animation.idle_times import idle_times
from arborview.compile.camera.framing import Pose
from arborview.compile.camera.view import View
from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.capsules import RADIUS, XYZ, cut
from arborview.compile.geometry.shapes import SPHERE_PARTS, TUBE_PARTS
from arborview.compile.idle_styles import idle_slab, idle_styles, shared_color_maps
from arborview.errors import NO_EFFECT, Notice, sole_file
from arborview.layout.contour_labels import contour_notices, contour_texts
from arborview.layout.display_list import NOTE_SCALE, Text
from arborview.layout.figure_layout import FigureLayout
from arborview.layout.fonts import font_notices
from arborview.layout.labels import in_picture, label_overlay
from arborview.layout.legibility import ink_boxes, lies_within
from arborview.layout.overlays import corner_overlays, overlays_over
from arborview.layout.style_notices import idle_figure_style, unlabelled_bars, unmet_sizes
from arborview.layout.tissue_overlays import legend_boxes
from arborview.layout.view_panel import PlotPanel, ViewPanel
from arborview.scene.colors import alpha_of
from arborview.scene.panels import Label
from arborview.scene.placing import placing_notices
from arborview.scene.usual_styles import stub_notices
from arborview.scene.value_traces import shown_spike

_POSES_FOR_PLACES, _POSES_FOR_CELLS = 500, 12
_POINTING_EM = 0.5
_MOST_NAMED_IN_A_PLOT, _LONGEST_NAME = 8, 20
_PLOT_MARGINS_EM = 4.5
_ROOMY_PLOT_EM = (11.0, 9.0)
_ROOMY_FOR_FIXED_TEXT_EM = (12.5, 9.0)


def picture_notices(layout: FigureLayout, states: Sequence[FrameState], is_movie: bool) -> list[Notice]:
    spec, compiled = layout.spec, layout.compiled
    poses = list(dict.fromkeys(state.pose for state in states))
    messages = [
        *_idle_settings(layout, is_movie),
        *idle_figure_style(layout, states),
        *_idle_layers(layout, poses[0]),
        *_idle_spikes(layout),
        *idle_slab(compiled, spec.slab is not None and spec.slab.outside == "hidden"),
        *idle_times(
            spec, compiled.timing, [FrameState(time_ms=x) for x in layout.times_ms] or states, is_movie
        ),
        *_empty_views(layout, _some(poses, _POSES_FOR_CELLS)),
        *_unseen_places(layout, _some(poses, _POSES_FOR_PLACES)),
        *_hidden_axes(layout, poses[0]),
        *contour_notices(layout, overlays_over),
    ]
    file = spec.file or sole_file(spec.input_files)
    notices = [Notice("thumbnail", layout.left_out, file)] if layout.left_out else []
    notices += [Notice(NO_EFFECT, message, file) for message in dict.fromkeys(messages)]
    too_small = [*_cut_off_text(layout, poses[0]), *unmet_sizes(layout, _some(poses, _POSES_FOR_CELLS))]
    notices += [Notice("too-small", message, file) for message in dict.fromkeys(too_small)]
    notices += activity_notices(spec, compiled, is_movie)
    notices += [Notice("unlit-frames", message, file) for message in _unlit_frames(layout)]
    notices += [
        Notice("unlabelled-bar", x, file) for x in unlabelled_bars(layout, _some(poses, _POSES_FOR_CELLS))
    ]
    if spec.look.refined:
        shared = shared_color_maps(compiled, {name for panel in layout.views for name in panel.names})
        notices += [Notice("shared-color-map", message, file) for message in shared]
    notices += placing_notices(spec)
    return [*notices, *stub_notices(spec), *font_notices(_texts(layout), spec.font, file)]


def _some(poses: Sequence[Pose], most: int) -> list[Pose]:
    return list(dict.fromkeys([*poses[:: len(poses) // most + 1], poses[-1]]))


def _texts(layout: FigureLayout) -> Iterator[str]:
    spec = layout.spec
    yield from (spec.title, *(panel.title for panel in spec.panels), *(label.text for label in spec.labels))
    yield spec.scale_bar_label or ""
    yield from contour_texts(layout)
    for shown in layout.legends.overlays(None, highlight=False):
        yield from (item.text for item in shown.overlay.items if isinstance(item, Text))
    yield from (marks.label for marks in layout.compiled.marks if not marks.in_legend)
    yield from (name for plot in layout.plots for name in _cells_named_in(layout, plot))


def _cells_named_in(layout: FigureLayout, plot: PlotPanel) -> list[str]:
    layers = [x for x in layout.spec.layers if x.name in plot.names and x.positions is None]
    names = [name for layer in layers for name in layer.morphology.cell_names]
    return names if plot.kind != "traces" and 1 < len(names) <= _MOST_NAMED_IN_A_PLOT else []


def _cut_off_text(layout: FigureLayout, pose: Pose) -> Iterator[str]:
    for panel in layout.views:
        boxes = ink_boxes(corner_overlays(layout, panel, pose), *panel.rect[:2])
        if not all(lies_within(box, panel.area.box, 1) for box in boxes):
            yield f"{_name_of(layout, panel)} is too small for its scale bar's text or its axes; enlarge it"
    roomy_em = _ROOMY_FOR_FIXED_TEXT_EM if layout.style.text_px else _ROOMY_PLOT_EM
    for plot in layout.plots if layout.in_print else ():
        room_px = plot.rect.width - _PLOT_MARGINS_EM * layout.style.em_px
        if any(
            layout.style.text_width(name[:_LONGEST_NAME], NOTE_SCALE) > room_px
            for name in _cells_named_in(layout, plot)
        ):
            yield f"the {plot.kind} is too narrow for the cells' names; widen the figure"
        elif any(np.less(plot.rect.size, np.multiply(roomy_em, layout.style.em_px))):
            yield "the plots are cramped, and text may overlap; enlarge the figure, or use --panel-columns 1"


def _hidden_axes(layout: FigureLayout, pose: Pose) -> Iterator[str]:
    """Only where views have no frame, as in the plain style, whose stored pictures must not change."""
    for panel in layout.views:
        if (host := panel.host) is not None:
            axes = [x for x in corner_overlays(layout, host, pose) if x.overlay.name == "axes"]
            if any(lies_within(box, panel.area.box, 0) for box in ink_boxes(axes, *host.rect[:2])):
                yield f"{_name_of(layout, panel)} hides the axes; choose another style, or the inset's corner"


def _unlit_frames(layout: FigureLayout) -> Iterator[str]:
    if layout.is_highlighted_strip and (unlit_ms := unlit_times_ms(layout.times_ms, layout.compiled.timing)):
        window_ms = layout.compiled.timing.wave.window_ms
        yield (
            f"nothing is lit at {', '.join(f'{time_ms:g}' for time_ms in unlit_ms)} ms: "
            f"a highlight shows only what the spike reached in the {window_ms:g} ms before"
        )


def _name_of(layout: FigureLayout, panel: ViewPanel) -> str:
    if panel.inset:
        return f"the inset at {_place(panel.inset.center_um)}"
    return f"panel {panel.number}" if len(layout.spec.panels) > 1 else "the picture"


def _idle_settings(layout: FigureLayout, is_movie: bool) -> Iterator[str]:
    spec = layout.spec
    if spec.axes and spec.bare and not layout.left_out:
        yield "the axes are not drawn in a bare picture"
    if spec.title and len(spec.panels) == 1 and spec.panels[0].title and layout.views:
        yield f"the only panel's title, {spec.panels[0].title!r}, gives way to the picture's"
    if spec.fog and spec.look.see_through:
        yield f"fog has no effect in the {spec.style} style"
    if spec.output.vector and not is_movie and (spec.look.photographic or spec.look.see_through):
        yield f"strokes cannot show the {spec.style} style, and are opaque and flat; leave out --vector"
    elif spec.look.photographic and spec.output.quality == "draft":
        yield "a draft has no shadows and no depth of field"
    if alpha_of(spec.background) < 1:
        yield "the alpha of the background has no effect; it is a colour, or transparent"
    if spec.panels and all(panel.layers for panel in spec.panels):
        for name in (name for name in spec.names if not any(name in panel.layers for panel in spec.panels)):
            # Its spike may still light up the somata of another.
            if not any(layer.soma_ms is not None for layer in layout.compiled.layers):
                yield f"{name!r} is in no panel, so it is not drawn"


def _idle_spikes(layout: FigureLayout) -> Iterator[str]:
    compiled = layout.compiled
    if any(layer.soma_ms is not None for layer in compiled.layers):
        return
    plotted = {name for plot in layout.plots for name in plot.names}
    marked = {marks.layer for marks in compiled.marks if marks.from_ms is not None}
    for layer in compiled.layers:
        if layer.activation is None or not isinstance(layer.spike, dict) or layer.spike_trains is not None:
            continue
        plays = compiled.timed or layer.style.needs_simulation or layer.name in plotted | marked
        if shown_spike(layer) is None or not plays:
            yield f"the spike's options have no effect: nothing in the picture of {layer.name!r} shows it"


def _idle_layers(layout: FigureLayout, pose: Pose) -> Iterator[str]:
    if not layout.views:
        return
    compiled, views = layout.compiled, [panel.view(pose) for panel in layout.views]
    pixel_um, names = (
        min(view.finest_um for view in views),
        {x for panel in layout.views for x in panel.names},
    )
    yield from idle_styles(
        compiled,
        [layer for layer in compiled.layers if layer.name in names],
        lambda batch: compiled.thickness(batch, layout.picture_scale, pixel_um, layout.style.px_per_pt),
        pixel_um,
        float(np.ptp(views[0].cell_depths_um)),
    )


def _empty_views(layout: FigureLayout, poses: Sequence[Pose]) -> Iterator[str]:
    """Only a camera that does not fit the cells can miss them."""
    for panel in layout.views:
        batches = [batch for batch in layout.compiled.batches if batch.layer.name in panel.names]
        has_mesh = any(mesh.name in panel.names for mesh in layout.compiled.meshes)
        if has_mesh or not (panel.inset or layout.is_close_up):
            continue
        if not any(_shows(layout, panel.view(pose), batch) for pose in poses for batch in batches):
            places_um = layout.compiled.bounding_spheres_um(panel.names)[0][:, :3]
            cells = (
                f"the cells lie from {_place(places_um.min(axis=0))} to {_place(places_um.max(axis=0))} µm"
            )
            yield f"{_name_of(layout, panel)} shows nothing: {cells}"
        elif panel.inset and not _is_seen(layout, panel.inset.center_um, panel.number, poses):
            yield f"{_name_of(layout, panel)} magnifies a place outside the frame"


def _shows(layout: FigureLayout, view: View, batch: DrawBatch) -> bool:
    origin_um = layout.compiled.origin_um
    is_fixed = layout.compiled.thickness(batch, layout.picture_scale, view.finest_um).fixed_px
    for capsules in batch.chunks(origin_um):
        places_px, depths_um = view.project(capsules[:, :, XYZ] + origin_um)
        radius_px = 0 if is_fixed else capsules[:, :, RADIUS].max() / view.um_per_pixel
        ends = np.dstack([places_px, depths_um])
        ends = cut(ends, ends[:, :, 2], view.clip_depths_um[0], np.inf)
        for axis, side_px in enumerate(view.size):
            ends = cut(ends, ends[:, :, axis], -radius_px, side_px + radius_px)
        if len(ends):
            return True
    return False


def _unseen_places(layout: FigureLayout, poses: Sequence[Pose]) -> Iterator[str]:
    spec = layout.spec
    for label in spec.labels:
        named = f"the label {label.text!r} at {_place(label.at_um)}"
        if not _is_seen(layout, label.at_um, label.panel, poses):
            yield f"{named} is outside the frame, so it is not drawn"
        elif _points_at_hidden(layout, label):
            yield f"{named} points at a part that is hidden"
        elif len(poses) == 1 and _is_cut_off(layout, label, poses[0]):
            yield f"{named} is cut off at the frame's edge; shorten it, or enlarge the picture"
    for panel in _views(layout, None):
        place_um = panel.framing.camera.axes_at_um
        if place_um and not spec.axes:
            yield "the axes' place has no effect: the axes are not shown"
        elif place_um and not _is_seen(layout, place_um, panel.number, poses):
            yield f"the axes at {_place(place_um)} are outside the frame, so they are not drawn"


def _views(layout: FigureLayout, number: int | None) -> list[ViewPanel]:
    return [panel for panel in layout.views if panel.inset is None and number in (None, panel.number)]


def _is_seen(
    layout: FigureLayout, place_um: Sequence[float], number: int | None, poses: Sequence[Pose]
) -> bool:
    views = (panel.view(pose) for panel in _views(layout, number) for pose in poses)
    return any(len(in_picture(view, np.array([place_um]))) for view in views)


def _is_cut_off(layout: FigureLayout, label: Label, pose: Pose) -> bool:
    return any(
        not lies_within(box, (0, 0, *view.size), 1)
        for panel in _views(layout, label.panel)
        for view in [panel.view(pose)]
        for place_px in in_picture(view, np.array([label.at_um]))
        for box in ink_boxes(
            [label_overlay(label.text, place_px, view, layout.style, legend_boxes(layout, panel))]
        )
    )


def _points_at_hidden(layout: FigureLayout, label: Label) -> bool:
    """A traced point lies at the place, and none that is drawn does."""
    compiled, panels = layout.compiled, _views(layout, label.panel)
    reach_um = _POINTING_EM * layout.style.em_px * panels[0].view(Pose()).um_per_pixel

    def near(xyz_um: Floats) -> Floats:
        return xyz_um[np.linalg.norm(xyz_um - label.at_um, axis=1) <= reach_um]

    names = {name for panel in panels for name in panel.names}
    for batch in compiled.batches:
        if batch.layer.name in names and batch.shape.part in (*TUBE_PARTS, *SPHERE_PARTS):
            places_um = near(batch.shape.xyz_um[np.append(batch.shape.start, batch.shape.end)])
            if any(band.holds(places_um).any() for band in batch.bands) if batch.bands else len(places_um):
                return False
    return any(len(near(layer.morphology.xyz_um)) for layer in compiled.layers)


def _place(xyz_um: Sequence[float] | Floats) -> str:
    return f"({', '.join(f'{um:z.6g}' for um in xyz_um)})"
