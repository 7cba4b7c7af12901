"""Window: the panels around the 3D view."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import (
    QLineEdit,
    QMainWindow,
    QScrollArea,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QWidget,
)

from arborview.viewer.model.session import Session
from arborview.viewer.qt.canvas import Canvas
from arborview.viewer.qt.exports import Exports
from arborview.viewer.qt.files import Files
from arborview.viewer.qt.keyframe_preview import KeyframePreview
from arborview.viewer.qt.panels.dendrogram import DendrogramPlot
from arborview.viewer.qt.panels.faults import FaultsPanel
from arborview.viewer.qt.panels.histogram import HistogramPlot
from arborview.viewer.qt.panels.layer_style import LayerStylePanel
from arborview.viewer.qt.panels.layers import LayersPanel
from arborview.viewer.qt.panels.raster import RasterPlot
from arborview.viewer.qt.panels.scene import ScenePanel
from arborview.viewer.qt.panels.selection import SelectionPanel
from arborview.viewer.qt.panels.spike import SpikePanel
from arborview.viewer.qt.panels.trace import TracePlot
from arborview.viewer.qt.parts import column
from arborview.viewer.qt.status import Status
from arborview.viewer.qt.style import dress, icon
from arborview.viewer.qt.timebar import TimeBar
from arborview.viewer.qt.tools import Tools

_USUAL_SIZE = QSize(1500, 940)
_SIDE_PX, _PLOTS_PX = 296, 204
_ROOM_FOR_BOTH_SIDES_PX, _ROOM_FOR_PLOTS_PX = 1100, 640
_NARROW_PX = 1000
"""Between both sides, the time bar no longer fits."""


class Window(QMainWindow):
    closed, rearranged, resized = Signal(), Signal(), Signal(int)

    def __init__(self, session: Session, run_hoc: bool = False) -> None:
        super().__init__()
        dress(self)
        self.setWindowIcon(icon("graft"))
        self.setAcceptDrops(True)
        self.session, self._may_close = session, False
        self.canvas, self.status = Canvas(session), Status(session)
        self.time, self.preview = TimeBar(session, self.canvas), KeyframePreview(session, self.canvas)
        self.tools = tools = Tools(session, self.canvas)
        self.layers, self.layer_style = LayersPanel(session, tools), LayerStylePanel(session)
        self.spike, self.selection = SpikePanel(session), SelectionPanel(session, tools)
        self.faults = FaultsPanel(session, tools)
        self.scene = ScenePanel(session, tools.navigator, self.preview)
        self.dendrogram = DendrogramPlot(session, self.time.show_time, tools)
        self.histogram = HistogramPlot(session, self.time.show_time)
        self.raster = RasterPlot(session, self.time.show_time)
        self.trace = TracePlot(session, self.time.show_time)
        self.files = Files(self, session, run_hoc)
        self.exports = Exports(session, self.canvas, self.status.hint.setText)
        self._lay_out()
        tools.spike_started.connect(self.time.replay)
        tools.hint_changed.connect(self.show_hint)
        tools.pointed.connect(self.status.place.setText)
        tools.touched.connect(self.preview.stop)
        self.preview.toggled.connect(lambda plays: self.time.pause() if plays else self.show_hint())
        self.preview.reached.connect(
            lambda at_s, last_s: self.status.hint.setText(
                f"Preview: {at_s:.1f} of {last_s:.1f} s. Escape stops."
            )
        )
        tools.choose("select")
        self._selected: object = None
        session.watch(self._show_selection, "selection")
        session.watch(self.show_hint, "content")
        session.watch(self._entitle, "content", "work")
        self._entitle()
        self.fit_screen(self.screen().availableSize())

    def fit_screen(self, screen: QSize) -> None:
        """On a small one, the tabs and the plots start folded away."""
        self._has_room = screen.width() >= _ROOM_FOR_BOTH_SIDES_PX
        self.tabs.setHidden(not self._has_room)
        self.plots.setHidden(screen.height() < _ROOM_FOR_PLOTS_PX)
        self.rearranged.emit()
        self.resize(_USUAL_SIZE.boundedTo(screen * 0.95))

    def show_side(self, side: QWidget, shown: bool = True) -> None:
        """Where the screen has room for only one, it takes the other's place."""
        for other in self.sides:
            if shown and not self._has_room and other is not side:
                other.hide()
        side.setVisible(shown)
        self.rearranged.emit()

    def fit_canvas(self, size: tuple[int, int]) -> None:
        """Once shown, make the 3D view so many of the screen's pixels, or as near as the screen allows."""
        for _ in range(2):  # Panels that were squeezed take the first gain for themselves.
            around, wanted = self.size() - self.canvas.size(), QSize(*size) / self.devicePixelRatioF()
            room = (self.screen().availableSize() - around).boundedTo(wanted)
            self.resize(around + wanted.scaled(room, Qt.AspectRatioMode.KeepAspectRatio))

    def show_hint(self) -> None:
        """In place of any message, which a change or its undoing would leave untrue."""
        self.status.hint.setText(self.tools.hint)

    def fit_selection(self) -> None:
        """What is selected in the view, or else in the list of cells, or else all."""
        self.tools.fit(self.session.selection.subject or self.layers.subject)

    def find_cell(self) -> None:
        self.show_side(self.sides[0])
        self.layers.search.setFocus()

    def edit_diameter(self) -> None:
        self.show_side(self.tabs)
        self.tabs.setCurrentIndex(self._selection_tab)
        self.selection.edits.fields["diameter_um"].widget.setFocus(Qt.FocusReason.TabFocusReason)

    def escape(self) -> None:
        if isinstance(line := self.focusWidget(), QLineEdit) and line.isModified():
            while line.isUndoAvailable():
                line.undo()
            line.setModified(False)
        if self.preview.is_playing:
            self.preview.stop()
        elif self.tools.name != "select" or not (self.canvas.hasFocus() or self.layers.cells.hasFocus()):
            self.tools.choose("select")
        else:
            self.session.select(spots=(), box_um=None, times_ms=None)
            self.layers.cells.clearSelection()
            self.canvas.setFocus()

    def close_anyway(self) -> None:
        self._may_close = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.session.is_modified and not self._may_close:
            event.ignore()
            self.files.unless_unsaved(self.close_anyway)
            return
        self.preview.stop()
        self.time.pause()
        self.session.voltmeter.clear()
        self.tools.flight.stop()
        self.session.jobs.cancel()
        self.canvas.release()
        self.closed.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.oldSize().width() >= _NARROW_PX > self.width() and self.sides[0].isVisible():
            self.show_side(self.tabs, False)
        self.resized.emit(self.width())

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.files.open([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def _lay_out(self) -> None:
        left, self.tabs, above = QWidget(), QTabWidget(), QWidget()
        column(left, self.layers, self.layer_style, margin_px=12).addStretch(1)
        self.tabs.addTab(_scrolling(self.spike), "Spike")
        self._selection_tab = self.tabs.addTab(_scrolling(self.selection), "Selection")
        self.tabs.addTab(self.faults, "Faults")
        self.tabs.addTab(_scrolling(self.scene), "Scene")
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        column(above, self.canvas, self.time).setSpacing(0)
        self.plots = QSplitter()
        self.plots.addWidget(self.dendrogram)
        self._timed_plots = QStackedWidget()
        self._timed_plots.addWidget(self.histogram)
        self._timed_plots.addWidget(self.raster)
        self._timed_plots.addWidget(self.trace)
        self.plots.addWidget(self._timed_plots)
        self.plots.setSizes([1000, 800])
        self.sides = (_scrolling(left), self.tabs)
        for side in self.sides:
            side.setMinimumWidth(_SIDE_PX)
        middle = _split(Qt.Orientation.Vertical, {above: None, self.plots: _PLOTS_PX})
        parts = {self.sides[0]: _SIDE_PX, middle: None, self.tabs: _SIDE_PX}
        self.setCentralWidget(_split(Qt.Orientation.Horizontal, parts))
        self.setStatusBar(self.status)

    def _show_selection(self) -> None:
        """Bring its panel forward for a new selection, unless it comes from the list of faults."""
        selection, before = self.session.selection, self._selected
        self._selected = (
            [spot.xyz_um.tolist() for spot in selection.spots],
            selection.box_um,
            selection.times_ms,
        )
        is_new = self._selected != before and (selection.spots or selection.chosen is not None)
        traced = self.trace.spots and selection.chosen is None
        overview = self.raster if self.raster.layers and not selection.sites.fires.any() else self.histogram
        self._timed_plots.setCurrentWidget(self.trace if traced else overview)
        if is_new and self.tabs.currentWidget() is not self.faults and self.tools.name != "start":
            self.tabs.setCurrentIndex(self._selection_tab)

    def _entitle(self) -> None:
        spec = self.session.spec
        name = Path(spec.file).name if spec.file else ", ".join(spec.names[:3])
        self.setWindowTitle(f"{name}[*] – Arborview" if name else "Arborview[*]")
        self.setWindowModified(self.session.is_modified)


def _scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


def _split(direction: Qt.Orientation, sizes_px: dict[QWidget, int | None]) -> QSplitter:
    """The part without a size takes what is left."""
    splitter = QSplitter(direction, childrenCollapsible=False)
    for index, (widget, size_px) in enumerate(sizes_px.items()):
        splitter.addWidget(widget)
        splitter.setStretchFactor(index, size_px is None)
    splitter.setSizes([size_px or 1 for size_px in sizes_px.values()])
    return splitter
