"""FigureLayout: a compiled scene laid out in a picture of one size, as views, plots and legends."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arborview.compile.animation.filmstrip import filmstrip_times_ms
from arborview.compile.animation.frames import FrameState
from arborview.compile.camera.framing import Extent, Framing, Pose, best_box
from arborview.compile.camera.view import Box
from arborview.compile.color.cell_key import cell_keys
from arborview.compile.color.color_scale import ColorScale, with_depth
from arborview.compile.compiled_scene import CompiledScene
from arborview.layout import margins
from arborview.layout.axes import AXES_SIZE_EM
from arborview.layout.clock import CLOCK_SIZE_EM, window_note
from arborview.layout.display_list import Overlay, Placed, Point, placed
from arborview.layout.extents import view_extents
from arborview.layout.grid import Place
from arborview.layout.heading import heading
from arborview.layout.insets import inset_panel
from arborview.layout.labels import in_picture
from arborview.layout.legend import Legends
from arborview.layout.lone_view import lone_view
from arborview.layout.panel_places import panel_places
from arborview.layout.slots import slot_grid
from arborview.layout.text_size import sizes_for
from arborview.layout.view_panel import PlotPanel, ViewPanel
from arborview.scene.camera import Size
from arborview.scene.spec import SceneSpec

_MARGIN_SHARE = 0.04
_TITLE_SCALE = 1.2
_POSES_FOR_BORDERS = 24


class FigureLayout:
    """`states` are all that will be drawn.

    `dpi` is the resolution in print; else the size of text follows `size`, up to `largest_em_px`.
    """

    def __init__(
        self,
        spec: SceneSpec,
        compiled: CompiledScene,
        size: Size,
        states: Sequence[FrameState],
        dpi: float | None = None,
        *,
        largest_em_px: float = math.inf,
    ) -> None:
        self.compiled, self.size, self.spec, self.in_print = compiled, size, spec, dpi is not None
        self.times_ms = filmstrip_times_ms(spec.output, compiled.timing) if states[0].is_filmstrip else ()
        """Of a filmstrip's frames."""
        compiled.timing.set_filmstrip(self.times_ms)
        self._grid = slot_grid(spec, self.times_ms)
        self._slots = slots = self._grid.slots
        self._is_alone = len(slots) == 1 and not (slots[0].panel.plot or self.times_ms or spec.mosaic)
        self.poses = list(dict.fromkeys(state.pose for state in states))
        self._opacities = spec.opacities
        self.camera_moves = len(self.poses) > 1
        cameras = [slot.panel.camera or spec.camera for slot in slots if slot.panel.plot is None]
        self.is_close_up = any(camera.has_own_scale or camera.zoom != 1 for camera in cameras) or any(
            pose.zoom != 1 or pose.center_weight or pose.field_weight for pose in self.poses
        )
        style, self.picture_scale = sizes_for(spec, compiled.theme, size, dpi, largest_em_px)
        self.margin_px = 0.4 * style.em_px if self.in_print else max(2.0, _MARGIN_SHARE * min(size))
        page = margins.EmptyPage(spec, size, style, self.margin_px, self.in_print, self._has_clock())
        self.style = replace(style, panels=self.is_close_up and not page.is_framed)
        self._page = replace(page, style=self.style)

        shown = [name for name in spec.names if any(self.opacity(name, state) > 0 for state in states)]
        self._names = [tuple(n for n in slot.panel.layers or spec.names if n in shown) for slot in slots]
        extents = view_extents(compiled, slots, self._names, spec.camera, self.poses)
        self.legends = self._make_legends({name for own in self._names for name in own}, extents)
        self.left_out: str | None = None
        """A warning, where the picture was too small for all that it should have."""
        self.headings: list[Placed] = []
        self.plots: list[PlotPanel] = []
        self.clock_px: Point | None = None
        """In the scale bar's strip, the lower right corner of the reading. Else the clock is at the top."""
        self.bar_note: Overlay | None = None
        """To stand beside a filmstrip's scale bar."""
        self.views = self._lay_out(extents)
        self._add_insets()
        self.borders = [
            side
            for panel in self.views
            if spec.show_border and panel.has_margins and not (spec.bare or panel.inset)
            if self._cuts_cells(panel)
            for side in margins.border(panel.rect, self.style)
        ]
        """A branch that ended at an unseen edge would look traced no further."""

    def opacity(self, name: str, state: FrameState) -> float:
        return state.opacity.get(name, self._opacities[name])

    def centre_as(self, other: "FigureLayout") -> None:
        """Text does not scale exactly with the picture, so a smaller copy would show the cells shifted."""
        for own, model in zip(self.views, other.views, strict=True):
            if own.has_margins and own.inset is None:
                box = np.add(model.framing.box, model.rect[:2] * 2) * self.size[1] / other.size[1]
                own.framing.box = tuple(box - own.rect[:2] * 2)

    @property
    def is_highlighted_strip(self) -> bool:
        return bool(self.times_ms) and self.spec.wave_style == "highlight" and self.compiled.timing.shows_wave

    @property
    def spare_height_px(self) -> float:
        """By how much the picture could be lower without showing the cells smaller."""
        spare_px = [
            (f.box[3] - f.box[1]) - f.extent.size_um[1] / f.view(Pose()).um_per_pixel
            for f in (panel.framing for panel in self.views)
        ]
        if self.spec.mosaic or self.spec.height_ratios or self.times_ms:
            shares = (self._grid.share(slot)[1] for slot in self._slots if slot.panel.plot is None)
            return float(
                max(min((px / share for px, share in zip(spare_px, shares, strict=False)), default=0), 0)
            )
        rows = len({panel.rect.top for panel in self.views if panel.inset is None})
        return rows * float(max(min(spare_px, default=0), 0))

    def _has_clock(self) -> bool:
        """On screen a still leaves room for it too, so that it matches a movie's last frame."""
        spec, compiled = self.spec, self.compiled
        if self.times_ms or not spec.show_clock:
            return False
        return compiled.animation is not None or (spec.could_play and (compiled.timed or not self.in_print))

    def _make_legends(self, names: set[str], extents: dict[int, Extent]) -> Legends:
        page, names = self._page, set() if self.spec.bare else names
        depth_um = max((float(np.ptp(extent.cell_depths_um)) for extent in extents.values()), default=1.0)
        scales = dict.fromkeys(p.scale for d, p in self.compiled.materials.items() if d.layer.name in names)
        if self.times_ms and self.spec.wave_style == "highlight":
            scales = {scale: None for scale in scales if scale.mode != "arrival"}
        if self.compiled.look.refined:
            scales |= dict.fromkeys(cell_keys(x for x in self.compiled.layers if x.name in names))
        # Below them stand the axes, and below those the clock.
        reserved_em = (margins.STRIP_EM * page.has_clock + AXES_SIZE_EM * page.has_axes) * self._is_alone
        return Legends(
            {with_depth(scale, depth_um): self._middle_under(scale) for scale in scales if scale.mode}
            | {x.gaps: self._middle_under(x) for x in scales if x.gaps},
            [marks for marks in self.compiled.marks if marks.layer in names],
            self.style,
            self.spec,
            self.size,
            self.margin_px,
            round(reserved_em * self.style.em_px) if page.is_framed else None,
        )

    def _middle_under(self, scale: ColorScale) -> float:
        """Of the panels that show its colours."""
        users = {batch.layer.name for batch, own in self.compiled.materials.items() if own.scale is scale}
        named = zip(self._slots, self._names, strict=True)
        return self._grid.middle_of(
            [x for x, own in named if x.panel.plot in (None, "dendrogram") and users & set(own)]
        )

    def _lay_out(self, extents: dict[int, Extent]) -> list[ViewPanel]:
        page, room = self._page, self._below_title()
        if not self._is_alone:
            places, self.plots, headings = panel_places(page, self._grid, room, self._names)
            self.headings += headings
            return self._views(places, extents)
        in_depth = (self._slots[0].panel.camera or self.spec.camera).projection == "perspective"
        for clock_on_top in (self.compiled.animation == "steps", True):
            place, self.clock_px = lone_view(page, room, self.legends.bottom_px, in_depth, clock_on_top)
            views = self._views([place], extents)
            if not self._bar_reaches_clock(views[0]):
                break
        return views

    def _bar_reaches_clock(self, panel: ViewPanel) -> bool:
        if not (self.clock_px and self.spec.scale_bar_um and self._page.bar_strips_px[1]):
            return False
        finest_um = min(panel.view(pose).um_per_pixel for pose in self.poses)
        label_px = self.style.text_width(self.spec.scale_bar_label or "")
        end_px = panel.rect.left + max(self.spec.scale_bar_um / finest_um, label_px)
        return end_px > self.clock_px[0] - CLOCK_SIZE_EM[0] * self.style.em_px

    def _views(self, places: Sequence[Place], extents: dict[int, Extent]) -> list[ViewPanel]:
        slots, views = self._slots, []
        cameras = {index: slots[index].panel.camera or self.spec.camera for index in extents}
        fits = {index: best_box(extent, places[index].boxes) for index, extent in extents.items()}
        fitted = [(slots[n].scale_group, fit[1]) for n, fit in fits.items() if not cameras[n].has_own_scale]
        for index, extent in extents.items():
            (rect, area, corners, _), slot = places[index], slots[index]
            shared_um = max((um for group, um in fitted if group == slot.scale_group), default=1.0)
            framing = Framing(
                cameras[index], extent, rect.size, fits[index][0], shared_um, self.poses, area.height
            )
            views.append(
                ViewPanel(slot.number, rect, area, self._names[index], framing, corners, time_ms=slot.time_ms)
            )
        return views

    def _below_title(self) -> Box:
        """Sets the title, and returns the room that it and the legends leave."""
        style, width, top, panels = self.style, self.size[0], self.margin_px, self.spec.panels
        stands_for_all = len(panels) == 1 and (self._is_alone or self.times_ms)
        title = self.spec.title or (panels[0].title if stands_for_all else "")
        clock_px = CLOCK_SIZE_EM[0] * style.em_px * self._page.has_clock
        framed_px = self.legends.left_px + self.margin_px
        for line in style.wrapped(
            title, max(width - 2 * (self.margin_px + clock_px), width / 2), _TITLE_SCALE
        ):
            overlay = heading(style, "", line, _TITLE_SCALE)
            is_over_frame = self._page.is_framed and overlay.width < framed_px - 2 * (
                self.margin_px + clock_px
            )
            left = ((framed_px if is_over_frame else width) - overlay.width) / 2
            self.headings.append(placed(overlay, left, top))
            top += overlay.height
        is_windowed = self.is_highlighted_strip or (self.times_ms and self.compiled.timing.flashes)
        if is_windowed and self.spec.show_clock and not self.spec.bare:
            note = window_note(style, self.compiled.timing.wave.window_ms)
            if self.spec.show_scale_bar and not self.spec.axes and len(self._grid.width_ratios) > 1:
                self.bar_note = note
            else:  # The frames have no strip with room for it.
                self.headings.append(placed(note, self.margin_px, top))
                top += note.height
        return self.margin_px, top, self.legends.left_px, self.legends.bottom_px - self.margin_px

    def _add_insets(self) -> None:
        hosts = list(self.views)
        for inset in self.spec.insets:
            for host in (panel for panel in hosts if panel.number == inset.panel):
                taken = [panel.area.box for panel in self.views if panel.inset is not None]
                cells_um = self.compiled.bounding_spheres_um(host.names)[0][:, :3]
                self.views.append(
                    inset_panel(inset, host, host.view(self.poses[0]), cells_um, taken, self._page)
                )

    def _cuts_cells(self, panel: ViewPanel) -> bool:
        """At any time, so that a movie's border neither comes nor goes."""
        places_um = self.compiled.bounding_spheres_um(panel.names)[0][:, :3]
        poses = [self.poses[-1], *self.poses[: -1 : len(self.poses) // _POSES_FOR_BORDERS + 1]]
        return any(len(in_picture(panel.view(pose), places_um)) < len(places_um) for pose in poses)
