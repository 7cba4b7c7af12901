"""The menus, with their shortcuts, and the tool bar."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolButton, QWidget

from arborview.scene.camera import VIEWS
from arborview.scene.settings import QUALITY_NAMES
from arborview.viewer.model import activity
from arborview.viewer.qt.dialogs import reporting
from arborview.viewer.qt.help_sheet import HelpSheet
from arborview.viewer.qt.style import ICON_SIZE, icon
from arborview.viewer.qt.tools import TOOLS
from arborview.viewer.qt.window import Window

Test = Callable[[], object]
Waits = Literal["never", "if need be", "always"]

_BAR_MARGINS_PX = 24


class Menus(QObject):
    """`actions` are by their first text, without the dots."""

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._window = window
        self.menus: dict[str, QMenu] = {}
        self.actions: dict[str, QAction] = {}
        self._captioned: list[QToolButton] = []
        self._states: list[tuple[Callable[[bool], None], Test]] = []
        self._waiting: list[Callable[[], None]] = []
        """Commands that were given during a job, and need its result."""
        for title, fill in (
            ("File", self._file),
            ("Edit", self._edit),
            ("Layer", self._layer),
            ("View", self._view),
            ("Time", self._time),
            ("Tools", self._tools),
            ("Help", lambda: self._add("Shortcuts", "F1; ?", lambda: self.help.toggle())),
        ):
            self._menu = self.menus[title] = window.menuBar().addMenu(title)
            fill()
        self._tool_bar()
        self.help = HelpSheet(window, self.menus)
        window.rearranged.connect(self.follow)
        window.resized.connect(self._fit_tool_bar)
        window.session.watch(self.follow, "content", "selection", "current", "view", "work")
        window.session.watch(self._catch_up, "work")
        window.status.cancel.pressed.connect(self._waiting.clear)
        window.canvas.drawn.connect(self._catch_up)
        window.preview.toggled.connect(lambda _: self.follow())
        window.tools.chosen.connect(lambda _: self.follow())
        self.follow()

    def follow(self) -> None:
        for setter, test in self._states:
            setter(bool(test()))
        for name, step in (("Undo", self._window.session.undoable), ("Redo", self._window.session.redoable)):
            self.actions[name].setText(f"{name}: {step}" if step else name)

    def _fit_tool_bar(self, width_px: int) -> None:
        """In a narrow window, the buttons lose their captions one by one, from the last."""
        for button in self._captioned:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for button in reversed(self._captioned):
            needed_px = sum(self._bar.widgetForAction(a).sizeHint().width() + 2 for a in self._bar.actions())
            if needed_px + _BAR_MARGINS_PX > width_px:
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)

    def _add(
        self,
        text: str,
        keys: str,
        act: Callable[[], object],
        needs: Test | None = None,
        on: Test | None = None,
        waits: Waits = "if need be",
    ) -> None:
        """During a job, a command whose `needs` are not met yet `waits` for it, rather than being lost."""
        action = self.actions[text.rstrip("…")] = self._menu.addAction(text)
        action.setShortcuts(QKeySequence.listFromString(keys))
        action.setToolTip(text.rstrip("…") + (keys and f" ({keys.split(';')[0]})"))
        action.setIconVisibleInMenu(False)
        action.setCheckable(on is not None)
        jobs = self._window.session.jobs

        def may_wait() -> bool:
            return waits != "never" and (jobs.running is not None or bool(self._waiting))

        def run() -> None:
            with reporting(self._window):
                if needs is None or needs():
                    act()

        def triggered() -> None:
            if needs is not None and may_wait() and (waits == "always" or self._waiting or not needs()):
                self._waiting.append(run)
                self._window.status.hint.setText(f"“{text.rstrip('…')}” will follow when the work is done.")
            else:
                run()
            self.follow()

        action.triggered.connect(triggered)
        if needs is not None:
            self._states.append((action.setEnabled, lambda: needs() or may_wait()))
        if on is not None:
            self._states.append((action.setChecked, on))

    def _catch_up(self) -> None:
        """Moves of the camera start from a frame, so they wait for that too."""
        window = self._window
        while self._waiting and window.session.jobs.running is None and not window.canvas.is_behind:
            window.show_hint()
            self._waiting.pop(0)()
            self.follow()

    def _has_cells(self) -> bool:
        return self._window.session.prepared is not None

    def _has_arbors(self) -> bool:
        layer = self._window.session.layer
        return layer is not None and layer.positions is None

    def _file(self) -> None:
        window, files, add = self._window, self._window.files, partial(self._add)
        add("Open…", "Ctrl+O", files.choose)
        add("Open a folder…", "Ctrl+Shift+O", partial(files.choose, folder=True))
        self.recent = self._menu.addMenu("Open recent")
        self.recent.aboutToShow.connect(lambda: files.list_recent(self.recent))
        for title, change, needs in (
            ("Open spike times", activity.with_spike_times, lambda: window.session.layer),
            ("Open a report", activity.with_report, self._has_arbors),
        ):
            add(f"{title}…", "", partial(files.choose_for_layer, title, change), needs)
        add("Open the synthetic examples", "", files.open_examples)
        add("Generate a block…", "Ctrl+B", files.generate_block)
        add("Generate a forest…", "Ctrl+G", files.generate_forest)
        self._menu.addSeparator()
        # What is written must hold the changes that were asked for before.
        add = partial(self._add, waits="always")
        add("Save the scene", "Ctrl+S", files.save, self._has_cells)
        add("Save the scene as…", "Ctrl+Shift+S", files.save_as, self._has_cells)
        add("Save the layer's cells…", "", files.save_cells, self._has_arbors)
        add("Save the table…", "Ctrl+T", window.selection.save_table, lambda: window.session.selection.sites)
        self._menu.addSeparator()
        add("Export a figure…", "Ctrl+E", window.exports.figure, self._has_cells)
        add("Export a movie…", "Ctrl+Shift+E", window.exports.movie, self._has_cells)
        self._menu.addSeparator()
        add("Quit", "Ctrl+Q", window.close)

    def _edit(self) -> None:
        window, session, add = self._window, self._window.session, partial(self._add, waits="never")
        add("Undo", "Ctrl+Z", session.undo, lambda: session.undoable or session.jobs.running)
        add("Redo", "Ctrl+Shift+Z; Ctrl+Y", session.redo, lambda: session.redoable or session.jobs.running)
        self._menu.addSeparator()
        add("Change the diameter", "D", window.edit_diameter, lambda: window.selection.spot)
        add("Prune", "Del; Backspace", window.selection.prune, lambda: window.selection.spot)
        self._menu.addSeparator()
        add(
            "Leave the tool, or deselect",
            "Esc",
            lambda: self.help.hide() if self.help.isVisible() else window.escape(),
        )

    def _layer(self) -> None:
        panel, add = self._window.layers, self._add
        add("Find a cell", "Ctrl+F", self._window.find_cell, self._has_arbors)
        add("Isolate the selected cells", "I", panel.isolate, self._has_arbors)
        add("Hide the selected cells", "H", partial(panel.show_cells, False), self._has_arbors)
        add("Show all cells", "Shift+H", panel.show_all, self._has_arbors)
        add("Clear the cells' own colours", "", panel.clear_colors, self._has_arbors)
        self._menu.addSeparator()
        session, change = self._window.session, self._window.spike.simulate
        add(
            title := "Remove the spike times",
            "",
            partial(change, title, activity.without_spike_times),
            lambda: session.layer and session.layer.spike_trains is not None,
        )
        add(
            title := "Remove the report",
            "",
            partial(change, title, activity.without_report),
            lambda: session.layer and activity.has_report(session.layer),
        )
        add("Remove the layer", "", panel.remove, self._has_cells)

    def _view(self) -> None:
        window, session, navigator = self._window, self._window.session, self._window.tools.navigator
        add = partial(self._add, needs=self._has_cells)

        def in_perspective() -> bool:
            return navigator.camera.projection == "perspective"

        def set_quality(name: str) -> None:
            session.set_view(output=replace(session.spec.output, quality=name))

        def add_side(text: str, key: str, side: QWidget) -> None:
            self._add(
                text, key, lambda: window.show_side(side, side.isHidden()), on=lambda: not side.isHidden()
            )

        add("Fit", "F", navigator.fit)
        add("Fit the selection", "Z", window.fit_selection)
        for number, view in enumerate(VIEWS, 1):
            add(view.capitalize(), str(number), partial(navigator.face, view))
        add("Zoom in", "+; =", partial(navigator.zoom, 2))
        add("Zoom out", "-", partial(navigator.zoom, -2))
        add(
            "Perspective",
            "P",
            lambda: navigator.project("parallel" if in_perspective() else "perspective"),
            on=in_perspective,
        )
        self._menu.addSeparator()
        add("Clipping slab", "C", window.scene.toggle_slab, on=lambda: session.spec.slab)
        add(
            "Show the axes",
            "A",
            lambda: session.toggle("Show or hide the axes", "axes"),
            on=lambda: session.spec.axes,
        )
        add("Make this view the front", "Shift+A", navigator.define_front)
        add(
            "Scale bar and keys",
            "L",
            lambda: session.toggle("Show or hide the keys", "bare"),
            on=lambda: not session.spec.bare,
        )
        add("Add a keyframe", "K", window.scene.add_keyframe)
        add(
            "Preview the keyframes",
            "Shift+K",
            window.preview.toggle,
            needs=lambda: session.spec.keyframes,
            on=lambda: window.preview.is_playing,
        )
        self._menu.addSeparator()
        for name in QUALITY_NAMES:
            is_chosen = partial(lambda name: session.spec.output.quality == name, name)
            add(f"{name.capitalize()} quality", "", partial(set_quality, name), on=is_chosen)
        self._menu.addSeparator()
        plots = window.plots
        self._add("Plots", "F2", lambda: plots.setVisible(plots.isHidden()), on=lambda: not plots.isHidden())
        add_side("Left panel", "F3", window.sides[0])
        add_side("Right panel", "F4", window.sides[1])
        self._add(
            "Full screen",
            "F11",
            lambda: window.setWindowState(window.windowState() ^ Qt.WindowState.WindowFullScreen),
        )

    def _time(self) -> None:
        bar = self._window.time
        add = partial(self._add, needs=lambda: bar.clock)
        add("Play or pause", "Space", bar.toggle)
        add("Step on", "Right", partial(bar.step, 1))
        add("Step back", "Left", partial(bar.step, -1))
        add("Go to the start", "Home", bar.rewind)
        add("Show the whole", "T", partial(bar.show_time, None))

    def _tools(self) -> None:
        tools = self._window.tools
        for name, tool in TOOLS.items():
            self._add(
                tool.title, tool.key, partial(tools.choose, name), on=partial(lambda n: tools.name == n, name)
            )
            self.actions[tool.title].setToolTip(f"{tool.hint} ({tool.key})")

    def _tool_bar(self) -> None:
        bar = self._bar = self._window.addToolBar("Tools")
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        bar.setIconSize(ICON_SIZE)
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

        def place(name: str, picture: str | None = None, text: str | None = None) -> None:
            action = self.actions[name]
            bar.addAction(action)
            action.setIconText(text or name)
            if picture is not None:
                action.setIcon(icon(picture))
            if isinstance(widget := bar.widgetForAction(action), QToolButton) and picture is not None:
                widget.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
                self._captioned += [widget] * (text != "")

        place("Open", "open")
        place("Undo", "undo", "")
        place("Redo", "redo", "")
        bar.addSeparator()
        for name, tool in TOOLS.items():
            place(tool.title, name)
        bar.addSeparator()
        place("Fit", "fit")
        for name in (*map(str.capitalize, VIEWS), "Perspective"):
            place(name)
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        bar.addWidget(gap)
        place("Export a figure", "figure", "Figure")
        place("Export a movie", "movie", "Movie")
        place("Shortcuts", "help", "")
        # Qt's own arrow to the buttons that do not fit is black.
        if (more := bar.findChild(QToolButton, "qt_toolbar_ext_button")) is not None:
            more.setIcon(icon("down"))
