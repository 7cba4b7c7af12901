"""Composition: a stage laid out in a picture of one size, as views, plots and overlays. It draws nothing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase

import numpy as np

from arborview.errors import ArborviewError
from arborview.render import annotations, gauges, layout
from arborview.render.cards import Placed, Style, placed
from arborview.render.keys import Keys
from arborview.render.layout import Rect
from arborview.scene.camera import Camera, reference_axes
from arborview.scene.coloring import with_depth
from arborview.scene.film import Instant
from arborview.scene.framing import Extent, Framing, Pose, best_box, measure_extent
from arborview.scene.morph import step_caption
from arborview.scene.panels import Inset, Panel
from arborview.scene.spec import SceneSpec
from arborview.scene.stage import Stage
from arborview.scene.ticks import decimals_for, number_label
from arborview.scene.view import Box, Size, View

_EM_AT_FULL_HD_PX = 27
# Ink on paper carries finer lines than video does.
_PRINT_WEIGHT = 0.75
_FULL_HD_PIXELS = 1920 * 1080
_SMALLEST_EM_PX = 11
_MARGIN_SHARE = 0.04
_PANEL_BAR_SHARE = 0.28
_CLOCK_STEPS = 50
_TITLE_SCALE = 1.2
_ALIKE = 1.25


@dataclass(frozen=True, eq=False)
class ViewPanel:
    number: int
    rect: Rect
    names: tuple[str, ...]
    """The layers and meshes that it shows."""
    framing: Framing
    corners: Box
    """Within the panel, the box in whose corners the gauges stand."""
    inset: Inset | None = None

    def view(self, pose: Pose) -> View:
        whole = self.framing.view(pose)
        if self.inset is None:
            return whole
        um_per_pixel = self.inset.width_um / self.rect.width
        deeper_um = float(whole.project(np.array(self.inset.center_um))[1])
        near_um, far_um = (depth_um - deeper_um for depth_um in whole.clip_depths_um)
        # The same eye would see a detail at the picture's edge askew, and a nearer one would pass the cells.
        return replace(
            whole,
            size=self.rect.size,
            target_um=self.inset.center_um,
            target_px=(self.rect.width / 2, self.rect.height / 2),
            um_per_pixel=um_per_pixel,
            spread_per_um=0.0,
            cell_depths_um=(whole.cell_depths_um[0] - deeper_um, whole.cell_depths_um[1] - deeper_um),
            clip_depths_um=(near_um, far_um),
            finest_um=um_per_pixel,
        )


@dataclass(frozen=True, eq=False)
class PlotPanel:
    rect: Rect
    kind: str
    names: tuple[str, ...]


class Composition:
    """`instants` are all that will be drawn. `em_px` is the size of text in print; else it follows `size`."""

    def __init__(
        self, spec: SceneSpec, stage: Stage, size: Size, instants: Sequence[Instant], em_px: int | None = None
    ) -> None:
        self.stage, self.size, self._spec = stage, size, spec
        self._panels = spec.panels or (Panel(),)
        self._poses = list(dict.fromkeys(instant.pose for instant in instants))
        self._opacity = {x.name: x.look.opacity for x in spec.layers} | {
            m.name: m.opacity for m in stage.meshes
        }
        self._moves = len(self._poses) > 1
        self._in_print, self._has_clock = em_px is not None, stage.timed or stage.animation is not None
        on_screen = math.sqrt(size[0] * size[1] / _FULL_HD_PIXELS)
        self.picture_scale = on_screen if em_px is None else _PRINT_WEIGHT * em_px / _EM_AT_FULL_HD_PX
        em_px = em_px or max(_SMALLEST_EM_PX, round(_EM_AT_FULL_HD_PX * on_screen))
        cameras = [panel.camera or spec.camera for panel in self._panels if panel.plot is None]
        close_up = any(camera.has_own_scale or camera.zoom != 1 for camera in cameras) or any(
            pose.zoom != 1 or pose.center_weight or pose.field_weight for pose in self._poses
        )
        self.style = Style(stage.theme, em_px, panels=close_up)
        self._margin_px = 0.4 * em_px if self._in_print else max(2.0, _MARGIN_SHARE * min(size))

        shown = [name for name in spec.names if any(self.opacity(name, instant) > 0 for instant in instants)]
        names = [tuple(n for n in panel.layers or spec.names if n in shown) for panel in self._panels]
        extents = self._extents(names)
        self._keys = self._make_keys({name for own in names for name in own}, extents)
        self._headings: list[Placed] = []
        self.views: list[ViewPanel] = []
        self.plots: list[PlotPanel] = []
        self._lay_out(names, extents)
        for inset in spec.insets:
            self.views.append(self._inset_panel(inset))

    def opacity(self, name: str, instant: Instant) -> float:
        return instant.opacity.get(name, self._opacity.get(name, 1.0))

    @property
    def spare_height_px(self) -> float:
        """By how much the picture could be lower without showing the cells smaller."""
        spare_px = [
            (f.box[3] - f.box[1]) - f.extent.size_um[1] / f.view(Pose()).um_per_pixel
            for f in (panel.framing for panel in self.views)
        ]
        rows = len({panel.rect.top for panel in self.views if panel.inset is None})
        return rows * float(max(min(spare_px, default=0), 0))

    def _extents(self, names: Sequence[Sequence[str]]) -> dict[int, Extent]:
        """By the panel's index. All reach equally deep, so that one colour bar serves for depth."""

        def extent_of(camera: Camera, own: Sequence[str]) -> Extent:
            return measure_extent(camera, *self.stage.outline_um(own), self.stage.bulk_um(own), self._poses)

        cameras = {n: p.camera or self._spec.camera for n, p in enumerate(self._panels) if p.plot is None}
        extents = {index: extent_of(camera, names[index]) for index, camera in cameras.items()}
        # Panels that see much the same place alike, such as before and after an edit, frame it alike.
        for camera in set(cameras.values()):
            if len(group := [index for index in cameras if cameras[index] == camera]) > 1:
                joint = extent_of(camera, [name for index in group for name in names[index]])
                if (joint.size_um <= _ALIKE * np.max([extents[n].size_um for n in group], axis=0)).all():
                    extents.update(dict.fromkeys(group, joint))
        depth_um = max((np.ptp(extent.cell_depths_um) for extent in extents.values()), default=1.0)
        return {
            index: replace(extent, cell_depths_um=(near_um := extent.cell_depths_um[0], near_um + depth_um))
            for index, extent in extents.items()
        }

    def _make_keys(self, names: set[str], extents: dict[int, Extent]) -> Keys:
        names = set() if self._spec.bare else names
        depth_um = max((float(np.ptp(extent.cell_depths_um)) for extent in extents.values()), default=1.0)
        scales = dict.fromkeys(p.scale for d, p in self.stage.paints.items() if d.layer.name in names)
        return Keys(
            [with_depth(scale, depth_um) for scale in scales if scale.mode],
            [marks for marks in self.stage.marks if marks.layer in names],
            self.style,
            self.size,
            self._margin_px,
        )

    def _lay_out(self, names: Sequence[tuple[str, ...]], extents: dict[int, Extent]) -> None:
        spec, style, em, margin = self._spec, self.style, self.style.em_px, self._margin_px
        room: Box = (margin, margin, self._keys.left_px, self.size[1] - margin)
        alone = len(self._panels) == 1 and 0 in extents
        if title := spec.title or (self._panels[0].title if alone else ""):
            card = gauges.heading(style, "", title, _TITLE_SCALE)
            self._headings.append(placed(card, (self.size[0] - card.width) / 2, margin))
            room = (room[0], room[1] + card.height, *room[2:])
        axes = spec.axes and not spec.bare
        if alone:
            # On screen a still leaves the clock's corner free too, so that it matches a movie's last frame.
            clock = self._has_clock or not self._in_print
            rects, corners = [Rect(0, 0, *self.size)], [room]
            boxes = [[room] if spec.bare else layout.whole_picture_boxes(self.size, room, em, clock, axes)]
        else:
            top = max(room[1], margin + gauges.CLOCK_SIZE_EM[1] * em * (self._has_clock and not spec.bare))
            rects = layout.panel_rects(self._panels, spec.panel_columns, (room[0], top, *room[2:]), 0.6 * em)
            corners = [(0, 0, *rect.size) for rect in rects]
            header, footer = (gauges.HEADING_HEIGHT_EM * em, layout.footer_px(em, axes) * (not spec.bare))
            inner = [(0.3 * em, header, rect.width - 0.3 * em, rect.height - footer - 2) for rect in rects]
            boxes = [[layout.roomy(box, rect.size)] for box, rect in zip(inner, rects, strict=True)]
            for index, (panel, rect) in enumerate(zip(self._panels, rects, strict=True)):
                if rect.box[2] > self.size[0] or rect.box[3] > self.size[1]:
                    raise ArborviewError(
                        f"{self.size[0]}x{self.size[1]} is too small for {len(rects)} panels"
                    )
                letter = "" if spec.bare or len(rects) == 1 else ascii_uppercase[index % 26]
                if letter or panel.title:
                    self._headings.append(placed(gauges.heading(style, letter, panel.title), *rect[:2]))
                if panel.plot is not None:
                    below = layout.rect_of(rect.left, rect.top + header, *rect.box[2:])
                    self.plots.append(PlotPanel(below, panel.plot, names[index]))
        cameras = {index: self._panels[index].camera or spec.camera for index in extents}
        fits = {index: best_box(extent, boxes[index]) for index, extent in extents.items()}
        shared_um = max((fit[1] for n, fit in fits.items() if not cameras[n].has_own_scale), default=1.0)
        for index, extent in extents.items():
            framing = Framing(
                cameras[index], extent, rects[index].size, fits[index][0], shared_um, self._poses
            )
            self.views.append(ViewPanel(index + 1, rects[index], names[index], framing, corners[index]))

    def _inset_panel(self, inset: Inset) -> ViewPanel:
        host = next(panel for panel in self.views if panel.number == inset.panel)
        view, corner_px, em = host.view(self._poses[0]), np.array(host.rect[:2]), self.style.em_px
        left, top, right, bottom = np.array(host.corners) + np.tile(corner_px, 2)
        taken = [panel.rect.box for panel in self.views if panel.inset is not None]
        if not self._spec.bare:
            bottom -= gauges.SCALE_BAR_HEIGHT_EM * em
            if self._has_clock or len(self._panels) > 1:
                taken.append((left, top, left + em, top + em))
        cells_px = view.project(self.stage.outline_um(host.names)[0][:, :3])[0] + corner_px
        source_px = view.project(np.array(inset.center_um))[0] + corner_px
        rect = layout.inset_rect(inset, (left, top, right, bottom), cells_px, source_px, taken)
        return replace(
            host, rect=rect, corners=(0.2 * em, 0, rect.width, rect.height - 0.2 * em), inset=inset
        )

    def panel_cards(self, panel: ViewPanel, instant: Instant) -> Iterator[Placed]:
        """Overlays of one view, placed within it. They are clipped at its edges."""
        spec, stage, style, view = self._spec, self.stage, self.style, panel.view(instant.pose)
        marks = [m for m in stage.marks if m.layer in panel.names and self.opacity(m.layer, instant) > 0]
        yield from annotations.mark_cards(marks, view, stage.band, instant.time_ms, style)
        for label in spec.labels:
            if panel.inset is None and label.panel in (None, panel.number):
                for place_px in annotations.in_picture(view, np.array([label.at_um])):
                    yield annotations.label_card(label.text, place_px, view, style)
        if spec.bare:
            return
        left, _, _, bottom = panel.corners
        if self._needs_scale_bar(panel, instant.pose):
            share = gauges.SCALE_BAR_SHARE if panel.rect.size == self.size else _PANEL_BAR_SHARE
            bar_style = replace(style, panels=True) if panel.inset else style
            bar = gauges.scale_bar(bar_style, view, share * panel.rect.width, self._moves)
            yield placed(bar, left, bottom - bar.height)
        if spec.axes and panel.inset is None:
            camera = panel.framing.camera
            pinned = camera.axes_at_um is not None
            triad = gauges.axes(
                replace(style, panels=False) if pinned else style, view.axes @ reference_axes(camera)
            )
            if not pinned:
                yield placed(triad, left, bottom - gauges.SCALE_BAR_HEIGHT_EM * style.em_px - triad.height)
            for place_px in annotations.in_picture(
                view, np.array([camera.axes_at_um] * pinned).reshape(-1, 3)
            ):
                yield annotations.centred(triad, place_px)

    def _needs_scale_bar(self, panel: ViewPanel, pose: Pose) -> bool:
        """Panels that all share one scale share one bar, at the lower left."""
        views = [other for other in self.views if other.inset is None]
        scales = {(other.view(pose).um_per_pixel, other.view(pose).spread_per_um) for other in views}
        if panel.inset is not None or len(scales) > 1 or next(iter(scales))[1]:
            return True
        return panel is min(views, key=lambda other: (-other.rect.top, other.rect.left))

    def picture_cards(self, instant: Instant) -> Iterator[Placed]:
        """Overlays of the whole picture."""
        for panel in self.views:
            if panel.inset is not None:
                host = next(other for other in self.views if other.number == panel.number)
                view = host.view(instant.pose)
                middle_px, depth_um = view.project(np.array(panel.inset.center_um))
                half_px = np.array(panel.rect.size) / panel.rect.width * panel.inset.width_um / 2
                half_px /= view.um_per_pixel * view.spread_at(depth_um)
                source = np.append(middle_px - half_px, middle_px + half_px) + np.tile(host.rect[:2], 2)
                source = np.clip(source, host.rect.box[:2] * 2, host.rect.box[2:] * 2)
                yield annotations.inset_frame(tuple(source), panel.rect.box, self.style)
        yield from self._headings
        yield from self._keys.cards(instant.time_ms, self.stage.wave_style == "highlight")
        if not self._spec.bare and (face := self._clock_face(instant)):
            yield placed(
                gauges.clock(self.style, *face, large=not self._in_print), self._margin_px, self._margin_px
            )

    def _clock_face(self, instant: Instant) -> tuple[str, str] | None:
        stage = self.stage
        if instant.phase is not None and stage.animation == "steps":
            return step_caption(instant.phase)
        if instant.phase is not None:
            return f"{min(stage.grown_um(instant.phase), stage.grown_um(None)):,.0f} µm", "along the path"
        if instant.time_ms is None:
            return None
        reading = f"{number_label(instant.time_ms, decimals_for(stage.duration_ms / _CLOCK_STEPS))} ms"
        window = f"window {stage.wave.window_ms:g} ms" if stage.shows_wave else ""
        return reading, "fast forward" if instant.fast_forward else window
