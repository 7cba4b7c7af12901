"""The dendrogram beside the 3D view. A click on a branch uses the tool; one beside the tree sets the time."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QWheelEvent

from arborview.arrays import Floats
from arborview.errors import ArborviewError
from arborview.scene.colors import rgb
from arborview.viewer.model.dendrogram import Dendrogram, cells_to_show, is_about_whole_cells
from arborview.viewer.model.navigator import ZOOM_PER_NOTCH
from arborview.viewer.model.session import Session
from arborview.viewer.qt import marks
from arborview.viewer.qt.panels.plot import Plot
from arborview.viewer.qt.style import COLORS, color, pixmap_of
from arborview.viewer.qt.tools import Tools

_REACH_PX = 5
_FEWEST_TERMINALS = 4


class DendrogramPlot(Plot):
    def __init__(self, session: Session, show_time: Callable[[float], None], tools: Tools) -> None:
        tip = "Click a branch to select it, or beside the tree to set the time. Scroll to zoom."
        super().__init__(session, show_time, tip)
        self._tools = tools
        self.tree: Dendrogram | None = None
        self._y_limits = (0.0, 1.0)
        self._scrubbing = False
        session.watch(self._let_go, "content")
        session.watch(lambda: self.redraw() if self.tree and self.tree.follows_time else None, "time")

    def pixels_of(self, places: Floats) -> Floats:
        low, high = np.transpose([self.x_limits, self._y_limits])
        area = self.area
        places_px = (places - low) / (high - low) * (area.width(), area.height()) + (area.left(), area.top())
        return places_px[~np.isnan(places_px).any(axis=1)]

    def draw(self, painter: QPainter) -> None:
        self._follow_session()
        tree, selection, area, ratio = self.tree, self.session.selection, self.area, self.devicePixelRatioF()
        self.in_time = tree is not None and tree.in_time
        if tree is None:
            self.draw_heading(painter, "Dendrogram", "no tree is chosen")
            return
        self.draw_heading(painter, "Dendrogram", tree.subject, tree.coverage)
        self.draw_x_axis(painter, "ms" if tree.in_time else "µm")
        assert self.session.prepared is not None
        # The tree has the colours of the 3D view, which are chosen for that view's ground.
        theme = self.session.prepared.compiled.theme
        self.cursor_ink = "ink" if theme.dark else "plot"
        if not theme.dark:
            painter.fillRect(area.adjusted(-4, -4, 4, 2), QColor.fromRgbF(*theme.background))
        size = (round(area.width() * ratio), round(area.height() * ratio))
        roomy = size[1] > 6 * np.ptp(self._y_limits)
        width_px = max(round(ratio), 1) + roomy
        pixels = tree.draw(
            size, (*self.x_limits, *self._y_limits), width_px, theme.faint_ink, self.session.time_ms
        )
        spots = [spot for spot in selection.spots if spot.layer is tree.layer]
        if selection.route is not None and spots:
            pixels[tree.covering(selection.route.way.rows)] = np.rint(
                255 * np.array([*rgb(COLORS["mark"]), 1])
            )
        painter.drawPixmap(area, pixmap_of(pixels))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setClipRect(QRectF(area).adjusted(-8, -8, 8, 8))
        sites = selection.sites
        if selection.chosen is not None and tree.layer in sites.layers:
            own = selection.chosen & (sites.layer == sites.layers.index(tree.layer))
            marks.dots(
                painter, self.pixels_of(tree.places(sites.point[own], sites.fraction[own])), 2.5 + 2 * roomy
            )
        for spot in spots:
            marks.rings(
                painter, self.pixels_of(tree.places(np.array([spot.row]), spot.fraction)), color("mark"), 5
            )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place, ratio = event.position() - self.area.topLeft().toPointF(), self.devicePixelRatioF()
        spot = (
            self.tree.spot_near(place.x() * ratio, place.y() * ratio, _REACH_PX * ratio)
            if self.tree
            else None
        )
        self._scrubbing = spot is None
        if spot is None:
            self.scrub_to(event.position().x())
        else:
            self._tools.use_on(spot)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if not self._scrubbing:
            self._tools.double_click()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._scrubbing:
            self.scrub_to(event.position().x())

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.tree is not None:
            (top, bottom), area = self.tree.limits[2:], self.area
            share = min(max((event.position().y() - area.top()) / area.height(), 0), 1)
            height = float(np.ptp(self._y_limits)) / ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120)
            height = min(max(height, _FEWEST_TERMINALS), bottom - top)
            first = np.clip(np.interp(share, (0, 1), self._y_limits) - share * height, top, bottom - height)
            self._y_limits = (float(first), float(first + height))
            self.redraw()

    def _let_go(self) -> None:
        """A plot that is folded away is not drawn, and would keep cells that are gone."""
        if not self.isVisible():
            self.tree = None

    def _follow_session(self) -> None:
        session, old, self.tree = self.session, self.tree, None
        compiled = session.prepared and session.prepared.compiled
        for layer in compiled.layers if compiled else ():
            if compiled and layer.name == session.current_name and layer.positions is None:
                cells = cells_to_show(layer, session.current_cell)
                spots, conducts = session.selection.spots, layer.measured.structure.conducts
                whole = any(spot.layer is layer and not conducts[spot.row] for spot in spots)
                whole |= is_about_whole_cells(layer)
                if old is not None and old.shows(compiled, layer, cells, whole):
                    self.tree = old
                    return
                with suppress(ArborviewError):  # A cell may be a soma alone.
                    self.tree = Dendrogram(compiled, layer, cells, whole)
                    self.x_limits, self._y_limits = self.tree.limits[:2], self.tree.limits[2:]
