"""A layout drawn into matplotlib axes: the cells as an image or as strokes, under vector overlays."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import patches, path
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.text import Text as Words

from arborview.compile.animation.frames import FrameState
from arborview.export.vector.strokes import strokes_of
from arborview.layout.display_list import Bar, Item, Placed, Polygon, Ramp, Text
from arborview.layout.figure_layout import FigureLayout
from arborview.layout.fonts import middle_em
from arborview.layout.grid import Rect
from arborview.layout.overlays import figure_overlays, panel_overlays
from arborview.layout.rasterize import PANEL_OPACITY
from arborview.layout.view_panel import ViewPanel
from arborview.plots.pages import font_families
from arborview.plots.panels import draw_plot
from arborview.render.compositor import Compositor
from arborview.scene.colors import rgb

_ALIGNMENTS: dict[str, Any] = {"l": "left", "m": "center", "r": "right"}
_RAMP_BANDS = 128


class _TrueWidthLines(LineCollection):
    """Widths are in the axes' own units, so they hold however the figure is laid out afterwards."""

    def __init__(self, ends: Any, widths: Any, colors: Any) -> None:
        super().__init__(ends, colors=colors, capstyle="round", joinstyle="round", snap=False)
        self._true_widths = widths

    def draw(self, renderer: Any) -> None:
        assert isinstance(self.axes, Axes)
        self.set_linewidth(
            self._true_widths * abs(self.axes.transData.get_matrix()[0, 0]) * 72 / self.axes.figure.dpi
        )
        super().draw(renderer)


class _QuietWords(Words):
    """Letters that no font has are warned of once, with their text, when the figure is laid out."""

    def draw(self, renderer: Any) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            super().draw(renderer)


class Sheet:
    """Axes whose units are the layout's pixels. Later artists lie over earlier ones."""

    def __init__(self, axes: Axes, layout: FigureLayout, pt_per_px: float) -> None:
        self._axes, self._layout, self._pt_per_px = axes, layout, pt_per_px
        self._drawn = 0
        width, height = layout.size
        axes.set(xlim=(0, width), ylim=(height, 0))
        axes.set_autoscale_on(False)
        axes.set_axis_off()

    def draw(self, state: FrameState, quality: str, vector: bool) -> None:
        layout, theme = self._layout, self._layout.compiled.theme
        self._fill((0, 0, *layout.size), theme.background, theme.opaque)
        with Compositor(layout, quality) as compositor:
            for panel in layout.views:
                left, top, right, bottom = panel.rect.box
                covers = theme.opaque or vector or panel.has_margins
                self._fill(panel.area, theme.background, panel.inset is not None and covers)
                if vector:
                    self._add_meshes(panel, state)
                    strokes = strokes_of(layout, panel, panel.state(state))
                    lines = _TrueWidthLines(
                        strokes.ends_px + np.array([left, top]), strokes.width_px, strokes.colors
                    )
                    self._add(lines, panel.rect)
                else:
                    pixels = compositor.cells(panel, state)[..., : 3 if theme.opaque else 4]
                    place: dict[str, Any] = {
                        "extent": (left, right, bottom, top),
                        "aspect": self._axes.get_aspect(),
                    }
                    self._raise(self._axes.imshow(pixels, interpolation="none", origin="upper", **place))
                self._add_overlays(panel_overlays(layout, panel, state), panel)
        for plot in layout.plots:
            left, top, width, height = plot.axes
            box = np.array([left, layout.size[1] - top - height, width, height]) / np.tile(layout.size, 2)
            inner = self._axes.inset_axes(tuple(box))
            self._raise(inner)
            if draw_plot(inner, layout, plot) and state.time_ms is not None:
                inner.axvline(state.time_ms, color=theme.ink, linewidth=0.6)
        self._add_overlays(figure_overlays(layout, state), None)

    def _raise(self, artist: Artist) -> None:
        self._drawn += 1
        artist.set_zorder(self._drawn)

    def _add(self, artist: Artist, clip: Rect | None = None) -> None:
        self._axes.add_artist(artist)
        self._raise(artist)
        artist.set_in_layout(False)
        artist.set_clip_on(clip is not None)
        if clip is not None:
            artist.set_clip_path(patches.Rectangle(clip[:2], *clip.size, transform=self._axes.transData))

    def _fill(self, rect: Sequence[float], color: Any, wanted: bool = True) -> None:
        if wanted:
            self._add(
                patches.Rectangle(
                    (rect[0], rect[1]), rect[2], rect[3], facecolor=color, linewidth=0, snap=False
                )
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
                self._add(
                    patches.PathPatch(outline, facecolor=color, alpha=alpha, linewidth=0, snap=False),
                    panel.rect,
                )

    def _add_overlays(self, overlays: Iterable[Placed], panel: ViewPanel | None) -> None:
        for overlay, left, top in overlays:
            corner, style = np.array([left, top]) + (panel.rect[:2] if panel else 0), overlay.style
            panelled = overlay.backed and style.panels and style.theme.opaque
            self._fill(
                (*corner, overlay.width, overlay.height), (*style.theme.background, PANEL_OPACITY), panelled
            )
            for item in overlay.items:
                self._add(self._artist(item, corner), panel.area if panel else None)

    def _artist(self, item: Item, corner: Any) -> Artist:
        if isinstance(item, Text):
            (x, y), size_pt = item.place + corner, item.size_px * self._pt_per_px
            return _QuietWords(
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
            colors = np.frombuffer(item.colors, np.uint8).reshape(-1, 3) / 255
            tops = np.linspace(0, len(colors), _RAMP_BANDS, endpoint=False)
            # Each band runs on under the next, so that no viewer shows a seam.
            ends = np.minimum(tops + 2 * len(colors) / _RAMP_BANDS, len(colors))
            bands = [
                [(0, y), (item.width_px, y), (item.width_px, z), (0, z)]
                for y, z in zip(tops, ends, strict=True)
            ]
            shades = colors[np.linspace(0, len(colors) - 1, _RAMP_BANDS).round().astype(int)]
            return PolyCollection(
                np.add(bands, corner + np.array([item.left, item.top])), facecolors=shades, **flat
            )
        circle = path.Path.unit_circle()
        rings = [
            path.Path(np.asarray(circle.vertices) * item.radius_px + centre + corner, circle.codes)
            for centre in item.centres
        ]
        width_pt = item.width_px * self._pt_per_px
        return patches.PathPatch(
            path.Path.make_compound_path(*rings), fill=False, color=item.color, linewidth=width_pt
        )
