"""The overlays that a composition shows at one instant."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from arborview.compile.animation.frames import Instant
from arborview.compile.animation.morph import step_caption
from arborview.compile.camera.framing import Pose
from arborview.compile.camera.view import Box, View
from arborview.compile.compiled_scene import Stage
from arborview.compile.ticks import decimals_for, number_label
from arborview.layout import labels, scale_bar
from arborview.layout.display_list import Placed, placed
from arborview.layout.figure_layout import Composition, ViewPanel
from arborview.scene.camera import reference_axes

_PANEL_BAR_SHARE = 0.28
_CLOCK_STEPS = 50


def panel_cards(composition: Composition, panel: ViewPanel, instant: Instant) -> Iterator[Placed]:
    """Those of one view, placed within it. They are clipped at its edges."""
    spec, stage, style, view = (
        composition.spec,
        composition.stage,
        composition.style,
        panel.view(instant.pose),
    )
    marks = [
        own for own in stage.marks if own.layer in panel.names and composition.opacity(own.layer, instant)
    ]
    taken: list[Box] = []
    yield from labels.mark_cards(marks, view, stage.band, instant.time_ms, style, taken)
    for label in spec.labels:
        if panel.inset is None and label.panel in (None, panel.number):
            for place_px in labels.in_picture(view, np.array([label.at_um])):
                yield labels.label_card(label.text, place_px, view, style, taken)
    if spec.bare:
        return
    if _needs_scale_bar(composition, panel, instant.pose):
        share = scale_bar.SCALE_BAR_SHARE if panel.rect.size == composition.size else _PANEL_BAR_SHARE
        bar_style = replace(style, panels=True) if panel.inset else style
        bar = scale_bar.scale_bar(bar_style, view, share * panel.rect.width, composition.camera_moves)
        yield placed(bar, panel.corners[0], panel.corners[3] - bar.height)
    if spec.axes and panel.inset is None:
        yield from _axes(composition, panel, view)


def picture_cards(composition: Composition, instant: Instant) -> Iterator[Placed]:
    """Those of the whole picture."""
    stage, margin_px = composition.stage, composition.margin_px
    yield from (_inset_frame(composition, panel, instant.pose) for panel in composition.views if panel.inset)
    yield from composition.headings
    yield from composition.keys.cards(instant.time_ms, stage.wave_style == "highlight")
    if not composition.spec.bare and (face := _clock_face(stage, instant)):
        yield placed(
            scale_bar.clock(composition.style, *face, large=not composition.in_print), margin_px, margin_px
        )


def _needs_scale_bar(composition: Composition, panel: ViewPanel, pose: Pose) -> bool:
    """Parallel views that all share one scale share one bar, at the lower left."""
    panels = [other for other in composition.views if other.inset is None]
    views = [other.view(pose) for other in panels]
    if panel.inset is not None or any(
        v.spread_per_um or v.um_per_pixel != views[0].um_per_pixel for v in views
    ):
        return True
    return panel is min(panels, key=lambda other: (-other.rect.top, other.rect.left))


def _axes(composition: Composition, panel: ViewPanel, view: View) -> Iterator[Placed]:
    camera, style = panel.framing.camera, composition.style
    directions = view.axes @ reference_axes(camera)
    if camera.axes_at_um is None:
        triad, (left, _, _, bottom) = scale_bar.axes(style, directions), panel.corners
        yield placed(triad, left, bottom - scale_bar.SCALE_BAR_HEIGHT_EM * style.em_px - triad.height)
        return
    for place_px in labels.in_picture(view, np.array([camera.axes_at_um])):
        yield labels.centred(scale_bar.axes(replace(style, panels=False), directions), place_px)


def _inset_frame(composition: Composition, panel: ViewPanel, pose: Pose) -> Placed:
    assert panel.inset is not None
    host = next(other for other in composition.views if other.number == panel.number)
    view = host.view(pose)
    middle_px, depth_um = view.project(np.array(panel.inset.center_um))
    half_um = np.array(panel.rect.size) / panel.rect.width * panel.inset.width_um / 2
    half_px = half_um / (view.um_per_pixel * view.spread_at(depth_um))
    source = np.append(middle_px - half_px, middle_px + half_px) + np.tile(host.rect[:2], 2)
    source = np.clip(source, host.rect.box[:2] * 2, host.rect.box[2:] * 2)
    return labels.inset_frame(tuple(source), panel.rect.box, composition.style)


def _clock_face(stage: Stage, instant: Instant) -> tuple[str, str] | None:
    timing = stage.timing
    if instant.phase is not None and stage.animation == "steps":
        return step_caption(instant.phase)
    if instant.phase is not None:
        return f"{min(timing.grown_um(instant.phase), timing.grown_um(None)):,.0f} µm", "along the path"
    if instant.time_ms is None:
        return None
    reading = f"{number_label(instant.time_ms, decimals_for(timing.duration_ms / _CLOCK_STEPS))} ms"
    window = f"window {timing.wave.window_ms:g} ms" if timing.shows_wave else ""
    return reading, "fast forward" if instant.fast_forward else window
