"""FigureLayout: a compiled scene laid out in a picture of one size, as views, plots and legends."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase

import numpy as np

from arborview.compile.animation.frames import FrameState
from arborview.compile.camera.framing import Extent, Framing, Pose, best_box, measure_extent
from arborview.compile.camera.view import Box, View
from arborview.compile.color.scales import with_depth
from arborview.compile.compiled_scene import CompiledScene
from arborview.errors import ArborviewError
from arborview.layout import grid, margins
from arborview.layout.axes import AXES_SIZE_EM
from arborview.layout.clock import CLOCK_SIZE_EM
from arborview.layout.display_list import Placed, Point, placed
from arborview.layout.grid import Place, Rect
from arborview.layout.heading import HEADING_HEIGHT_EM, heading
from arborview.layout.labels import in_picture
from arborview.layout.legend import Legends
from arborview.layout.scale_bar import SCALE_BAR_HEIGHT_EM
from arborview.layout.text_size import sizes_for
from arborview.scene.camera import Camera, Size
from arborview.scene.panels import Inset, Panel
from arborview.scene.spec import SceneSpec

_MARGIN_SHARE = 0.04
_TITLE_SCALE, _LINE_EM = 1.2, 1.5
_POSES_FOR_BORDERS = 24
_ALIKE = 1.25


class NoRoomForPanels(ArborviewError):
    """Not even with no text."""


@dataclass(frozen=True, eq=False)
class ViewPanel:
    number: int
    rect: Rect
    """The frame in which the cells are drawn."""
    area: Rect
    """The frame with its margins, in which the scale bar and the axes stand. The plain style has none."""
    names: tuple[str, ...]
    """The layers and meshes that it shows."""
    framing: Framing
    corners: Box
    """From the frame's corner, the box in whose corners the scale bar and the axes stand."""
    inset: Inset | None = None

    @property
    def has_margins(self) -> bool:
        return self.rect != self.area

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
        self.compiled, self.size, self.spec = compiled, size, spec
        self._panels = spec.panels or (Panel(),)
        self._is_alone = len(self._panels) == 1 and self._panels[0].plot is None
        self._is_framed, self._has_axes = spec.look.refined, spec.axes and not spec.bare
        self._poses = list(dict.fromkeys(state.pose for state in states))
        self._opacities = spec.opacities
        self.camera_moves = len(self._poses) > 1
        self.in_print = dpi is not None
        # On screen a still leaves room for the clock too, so that it matches a movie's last frame.
        could_play = bool(spec.activations) or any(
            x.values and x.values.times_ms is not None for x in spec.layers
        )
        self._has_clock = compiled.animation is not None or (
            could_play and (compiled.timed or not self.in_print)
        )
        style, self.picture_scale = sizes_for(spec, compiled.theme, size, dpi, largest_em_px)
        cameras = [panel.camera or spec.camera for panel in self._panels if panel.plot is None]
        self.is_close_up = any(camera.has_own_scale or camera.zoom != 1 for camera in cameras) or any(
            pose.zoom != 1 or pose.center_weight or pose.field_weight for pose in self._poses
        )
        self.style = replace(style, panels=self.is_close_up and not self._is_framed)
        self.margin_px = 0.4 * style.em_px if self.in_print else max(2.0, _MARGIN_SHARE * min(size))

        shown = [name for name in spec.names if any(self.opacity(name, state) > 0 for state in states)]
        names = [tuple(n for n in panel.layers or spec.names if n in shown) for panel in self._panels]
        extents = self._extents(names)
        self.legends = self._make_legends({name for own in names for name in own}, extents)
        self.left_out: str | None = None
        """A warning, where the picture was too small for all that it should have."""
        self.headings: list[Placed] = []
        self.views: list[ViewPanel] = []
        self.plots: list[PlotPanel] = []
        self.clock_px: Point | None = None
        """In the scale bar's strip, the lower right corner of the reading. Else the clock is at the top."""
        self._lay_out(names, extents)
        for inset in spec.insets:
            self.views.append(self._inset_panel(inset))
        self.borders = [
            side
            for panel in self.views
            if panel.has_margins and not (spec.bare or panel.inset) and self._cuts_cells(panel)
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
            return measure_extent(
                camera, *self.compiled.bounding_spheres_um(own), self.compiled.bulk_um(own), self._poses
            )

        cameras = {n: p.camera or self.spec.camera for n, p in enumerate(self._panels) if p.plot is None}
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

    def _make_legends(self, names: set[str], extents: dict[int, Extent]) -> Legends:
        names = set() if self.spec.bare else names
        depth_um = max((float(np.ptp(extent.cell_depths_um)) for extent in extents.values()), default=1.0)
        scales = dict.fromkeys(p.scale for d, p in self.compiled.materials.items() if d.layer.name in names)
        (width, height), em = self.size, self.style.em_px
        if self._is_framed and self._is_alone:  # Below them stand the axes, and below those the clock.
            height -= round((margins.STRIP_EM * self._has_clock + AXES_SIZE_EM * self._has_axes) * em)
        return Legends(
            [with_depth(scale, depth_um) for scale in scales if scale.mode],
            [marks for marks in self.compiled.marks if marks.layer in names],
            self.style,
            (width, height),
            self.margin_px,
            compact=self._is_framed,
        )

    def _lay_out(self, names: Sequence[tuple[str, ...]], extents: dict[int, Extent]) -> None:
        room = self._below_title()
        places = [self._alone(room)] if self._is_alone else self._grid(room, names)
        cameras = {index: self._panels[index].camera or self.spec.camera for index in extents}
        fits = {index: best_box(extent, places[index].boxes) for index, extent in extents.items()}
        shared_um = max((fit[1] for n, fit in fits.items() if not cameras[n].has_own_scale), default=1.0)
        for index, extent in extents.items():
            rect, area, corners, _ = places[index]
            framing = Framing(
                cameras[index], extent, rect.size, fits[index][0], shared_um, self._poses, area.height
            )
            self.views.append(ViewPanel(index + 1, rect, area, names[index], framing, corners))

    def _below_title(self) -> Box:
        """Sets the title, and returns the room that it and the legends leave."""
        style, width, top = self.style, self.size[0], self.margin_px
        title = self.spec.title or (self._panels[0].title if self._is_alone else "")
        clock_px = CLOCK_SIZE_EM[0] * style.em_px * self._has_clock
        framed_px = self.legends.left_px + self.margin_px
        for line in style.wrapped(
            title, max(width - 2 * (self.margin_px + clock_px), width / 2), _TITLE_SCALE
        ):
            overlay = heading(style, "", line, _TITLE_SCALE)
            is_over_frame = self._is_framed and overlay.width < framed_px - 2 * (self.margin_px + clock_px)
            left = ((framed_px if is_over_frame else width) - overlay.width) / 2
            self.headings.append(placed(overlay, left, top))
            top += overlay.height
        return self.margin_px, top, self.legends.left_px, self.size[1] - self.margin_px

    def _grid(self, room: Box, names: Sequence[tuple[str, ...]]) -> list[Place]:
        spec, style, em = self.spec, self.style, self.style.em_px
        top = max(room[1], self.margin_px + CLOCK_SIZE_EM[1] * em * (self._has_clock and not spec.bare))
        areas = grid.panel_rects(self._panels, spec.panel_columns, (room[0], top, *room[2:]), 0.6 * em)
        header, most_lines = HEADING_HEIGHT_EM * em, 0
        for index, (panel, area) in enumerate(zip(self._panels, areas, strict=True)):
            if area.box[2] > self.size[0] or area.box[3] > self.size[1]:
                raise NoRoomForPanels(f"{self.size[0]}x{self.size[1]} is too small for {len(areas)} panels")
            letter = "" if spec.bare or len(areas) == 1 else ascii_uppercase[index % 26]
            first, *more = style.wrapped(panel.title, area.width - 2 * em) or [""]
            if letter or first:
                self.headings.append(placed(heading(style, letter, first), *area[:2]))
                most_lines = max(most_lines, (1 + len(more)) * (panel.plot is None))
            for row, line in enumerate(more, 1):
                self.headings.append(
                    placed(heading(style, "", line), area.left, area.top + _LINE_EM * em * row)
                )
            if panel.plot is not None:
                below = grid.rect_of(area.left, area.top + header, *area.box[2:])
                self.plots.append(PlotPanel(below, panel.plot, names[index]))

        scale_bar, axes = not spec.bare, self._has_axes
        if self._is_framed and most_lines:
            above_px = header + _LINE_EM * em * (most_lines - 1) + style.rule_px + 1
            return [margins.framed_panel(area, above_px, em, scale_bar, axes) for area in areas]
        return [grid.open_panel(area, header, em, scale_bar, axes) for area in areas]

    def _alone(self, room: Box) -> Place:
        spec, em, axes = self.spec, self.style.em_px, self._has_axes
        whole, long_captions = Rect(0, 0, *self.size), self.compiled.animation == "steps"
        if spec.bare and not (self._is_framed and self.headings):
            return Place(whole, whole, room, [room])
        if not self._is_framed:
            boxes = grid.whole_picture_boxes(self.size, room, em, self._has_clock or not self.in_print, axes)
            return Place(whole, whole, room, boxes[-1:] if long_captions else boxes)
        top = room[1] + 0.3 * em if self.headings else 0
        if spec.bare:
            return margins.framed(grid.rect_of(0, top, *self.size), whole, em)
        edge_px = margins.EDGE_SHARE * self.margin_px
        right = min(room[2] if self.legends else math.inf, whole.width - edge_px - AXES_SIZE_EM * em * axes)
        if self._has_clock and not long_captions:
            in_depth = (self._panels[0].camera or spec.camera).projection == "perspective"
            self.clock_px = margins.clock_place(self.size, edge_px, right, em, in_depth)
        if self._has_clock and not self.clock_px:
            top = max(top, self.margin_px + (CLOCK_SIZE_EM[1] + 0.2) * em)
        return margins.framed_picture(self.size, edge_px, top, right, em)

    def _inset_panel(self, inset: Inset) -> ViewPanel:
        host = next(panel for panel in self.views if panel.number == inset.panel)
        view, corner_px, em = host.view(self._poses[0]), np.array(host.rect[:2]), self.style.em_px
        room = margins.fitting_box(host.rect, em) if host.has_margins else host.corners
        left, top, right, bottom = np.array(room) + np.tile(corner_px, 2)
        taken = [panel.area.box for panel in self.views if panel.inset is not None]
        if not (self.spec.bare or host.has_margins):
            bottom -= SCALE_BAR_HEIGHT_EM * em
            if self._has_clock or len(self._panels) > 1:
                taken.append((left, top, left + em, top + em))
        cells_px = view.project(self.compiled.bounding_spheres_um(host.names)[0][:, :3])[0] + corner_px
        source_px = view.project(np.array(inset.center_um))[0] + corner_px
        strip_px = round(margins.STRIP_EM * em) * (self._is_framed and not self.spec.bare)
        area = grid.inset_rect(inset, (left, top, right, bottom), cells_px, source_px, taken, strip_px)
        rect = area._replace(height=max(area.height - strip_px, 1))
        corners = (0.2 * em, 0, area.width, area.height - 0.2 * em)
        return replace(host, rect=rect, area=area, corners=corners, inset=inset)

    def _cuts_cells(self, panel: ViewPanel) -> bool:
        """At any time, so that a movie's border neither comes nor goes."""
        places_um = self.compiled.bounding_spheres_um(panel.names)[0][:, :3]
        poses = [self._poses[-1], *self._poses[: -1 : len(self._poses) // _POSES_FOR_BORDERS + 1]]
        return any(len(in_picture(panel.view(pose), places_um)) < len(places_um) for pose in poses)
