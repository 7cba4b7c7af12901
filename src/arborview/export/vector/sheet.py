"""A layout drawn into matplotlib axes: the cells as an image or as strokes, under vector overlays."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import patches, path
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import Affine2D, Bbox, BboxBase, TransformedBbox

from arborview.compile.animation.frames import FrameState
from arborview.export.vector.artists import QuietText, RampImage, ShadedCells, StrokedCells
from arborview.export.vector.groups import Stack
from arborview.export.vector.strokes import strokes_of
from arborview.layout.display_list import Bar, Item, Placed, Polygon, Ramp, Text
from arborview.layout.figure_layout import FigureLayout
from arborview.layout.fonts import middle_em
from arborview.layout.grid import Rect
from arborview.layout.overlays import figure_overlays, panel_overlays
from arborview.layout.rasterize import PANEL_OPACITY
from arborview.layout.view_panel import PlotPanel, ViewPanel
from arborview.plots.pages import font_families
from arborview.plots.panels import draw_plot
from arborview.render.compositor import Compositor
from arborview.scene.colors import rgb

_ALIGNMENTS: dict[str, Any] = {"l": "left", "m": "center", "r": "right"}
_UNDER_THE_USERS = -1.0
"""A z-order below all that matplotlib gives by default."""


class Sheet:
    """Later artists lie over earlier ones.

    In a user's axes, `to_data` leads from the layout's pixels to their units. Without it, they are a page.
    """

    def __init__(
        self, axes: Axes, layout: FigureLayout, pt_per_px: float, to_data: Affine2D | None = None
    ) -> None:
        self._axes, self._layout, self._pt_per_px = axes, layout, pt_per_px
        self._is_page, to_data = to_data is None, to_data or Affine2D()
        self._from_px, self._stack = to_data + axes.transData, Stack(axes, _UNDER_THE_USERS)
        (left, top), (right, bottom) = to_data.transform([(0, 0), layout.size])
        axes.set(xlim=(left, right), ylim=(bottom, top))
        axes.set_autoscale_on(False)
        axes.set_axis_off()

    def draw(self, state: FrameState, quality: str, vector: bool) -> None:
        layout, theme = self._layout, self._layout.compiled.theme
        with self._stack.group("scene", None if self._is_page else self._axes.bbox):
            self._ground((0, 0, *layout.size), theme.opaque)
            with Compositor(layout, quality) as compositor:
                for panel in layout.views:
                    with self._stack.group(f"{'inset of ' * bool(panel.inset)}panel {panel.number}"):
                        self._add_view(panel, panel.state(state), None if vector else compositor)
            for plot in layout.plots:
                with self._stack.group(plot.kind):
                    self._add_plot(plot, state)
            self._add_overlays(figure_overlays(layout, state), None)

    def _add_view(self, panel: ViewPanel, state: FrameState, compositor: Compositor | None) -> None:
        """As strokes, unless there is a compositor to shade it."""
        layout, theme = self._layout, self._layout.compiled.theme
        left, top, right, bottom = panel.rect.box
        covers = theme.opaque or compositor is None or panel.has_margins
        self._ground(panel.area, panel.inset is not None and covers)
        with self._stack.group("tissue", self._box(panel.rect) if compositor is None else None):
            if compositor is None:
                self._add_meshes(panel, state)
                self._add(cells := StrokedCells(strokes_of(layout, panel, state)))
                cells.set_transform(Affine2D().translate(left, top) + self._from_px)
            else:
                image = ShadedCells(self._axes, origin="upper", extent=(left, right, bottom, top))
                image.set_data(compositor.cells(panel, state)[..., : 3 if theme.opaque else 4])
                self._add(image)
        self._add_overlays(panel_overlays(layout, panel, state), panel)

    def _add_plot(self, plot: PlotPanel, state: FrameState) -> None:
        layout = self._layout
        left, top, width, height = plot.axes
        box = np.array([left, layout.size[1] - top - height, width, height]) / np.tile(layout.size, 2)
        inner = self._axes.inset_axes(tuple(box))
        self._stack.take(inner)
        if draw_plot(inner, layout, plot) and state.time_ms is not None:
            inner.axvline(
                state.time_ms, color=layout.compiled.theme.ink, linewidth=layout.spec.rule_width_pt or 0.6
            )
        data = [x for x in (*inner.collections, *inner.patches, *inner.lines) if x.get_clip_on()]
        stack = Stack(inner, min((artist.get_zorder() for artist in data), default=1))
        with stack.group("data", inner.bbox):
            for artist in sorted(data, key=Artist.get_zorder):
                stack.take(artist)

    def _box(self, rect: Rect) -> BboxBase:
        left, top, right, bottom = rect.box
        return TransformedBbox(Bbox.from_extents(left, bottom, right, top), self._from_px)

    def _add(self, artist: Artist) -> None:
        artist.set_transform(self._from_px)
        self._stack.add(artist)

    def _ground(self, rect: Sequence[float], wanted: bool) -> None:
        if wanted:
            with self._stack.group("background"):
                self._fill(rect, self._layout.compiled.theme.background)

    def _fill(self, rect: Sequence[float], color: Any) -> None:
        self._add(
            patches.Rectangle((rect[0], rect[1]), rect[2], rect[3], facecolor=color, linewidth=0, snap=False)
        )

    def _add_meshes(self, panel: ViewPanel, state: FrameState) -> None:
        """Each as its silhouette, in one path so that no seam shows between triangles."""
        layout, view = self._layout, panel.view(state.pose)
        for mesh in layout.compiled.meshes:
            if mesh.name in (*panel.names, ""):
                places_px, depths_um = view.project(mesh.vertices_um)
                corners = places_px[mesh.faces[(depths_um[mesh.faces] > view.clip_depths_um[0]).all(axis=1)]]
                sides = corners[:, 1:] - corners[:, :1]
                turned = sides[:, 0, 0] * sides[:, 1, 1] < sides[:, 0, 1] * sides[:, 1, 0]
                corners[turned] = corners[turned, ::-1]
                outline = path.Path.make_compound_path_from_polys(corners + np.array(panel.rect[:2]))
                color = layout.compiled.theme.mesh if mesh.color is None else rgb(mesh.color)
                alpha = layout.opacity(mesh.name, state) if mesh.name else mesh.opacity / 2
                with self._stack.group(mesh.name or "slab"):
                    self._add(
                        patches.PathPatch(outline, facecolor=color, alpha=alpha, linewidth=0, snap=False)
                    )

    def _add_overlays(self, overlays: Iterable[Placed], panel: ViewPanel | None) -> None:
        for overlay, left, top in overlays:
            corner, style = np.array([left, top]) + (panel.rect[:2] if panel else 0), overlay.style
            clip, far = None, np.add(corner, (overlay.width, overlay.height)) - 1
            if panel and ((corner < panel.area[:2]).any() or (far > panel.area.box[2:]).any()):
                clip = self._box(panel.area)
            with self._stack.group(overlay.name or "overlay", clip):
                if overlay.backed and style.panels and style.theme.opaque:
                    self._fill(
                        (*corner, overlay.width, overlay.height), (*style.theme.background, PANEL_OPACITY)
                    )
                for item in overlay.items:
                    self._add(self._artist(item, corner))

    def _artist(self, item: Item, corner: Any) -> Artist:
        if isinstance(item, Text):
            (x, y), size_pt = item.place + corner, item.size_px * self._pt_per_px
            return QuietText(
                x,
                y + middle_em(item.font) * item.size_px * (item.anchor[1] == "m"),
                item.text,
                color=item.color,
                fontsize=round(size_pt, 2) if self._layout.style.text_px else round(2 * size_pt) / 2,
                fontfamily=font_families(item.text, item.font),
                fontweight="bold" if item.bold else "normal",
                horizontalalignment=_ALIGNMENTS[item.anchor[0]],
                verticalalignment="baseline",
                parse_math=False,
                usetex=False,
            )
        flat: dict[str, Any] = {"linewidth": 0, "snap": False}
        if isinstance(item, Polygon):
            return patches.Polygon(item.corners + corner, facecolor=item.color, **flat)
        if isinstance(item, Bar):
            place = tuple(np.add((item.left, item.top), corner))
            return patches.Rectangle(place, item.length_px, item.height_px, facecolor=item.color, **flat)
        if isinstance(item, Ramp):
            return RampImage(self._axes, item, corner)
        circle = path.Path.unit_circle()
        rings = [
            path.Path(np.asarray(circle.vertices) * item.radius_px + centre + corner, circle.codes)
            for centre in item.centres
        ]
        width_pt = item.width_px * self._pt_per_px
        return patches.PathPatch(
            path.Path.make_compound_path(*rings), fill=False, color=item.color, linewidth=width_pt
        )
