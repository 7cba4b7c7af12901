"""The current layer's tracing faults. Choosing one flies to it."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QModelIndex, QStringListModel, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QListView, QWidget

from arborview import edit
from arborview.compile.placing import unplaced
from arborview.edit.checks import FAULT_TITLES, Fault, check
from arborview.edit.fault_groups import group_faults
from arborview.errors import counted
from arborview.morphology.arbor import Morphology
from arborview.morphology.selection import row_with_id
from arborview.viewer.model import changes
from arborview.viewer.model.jobs import Progress
from arborview.viewer.model.probing import Spot
from arborview.viewer.model.session import Session
from arborview.viewer.qt.forms import Form
from arborview.viewer.qt.parts import button, column, label
from arborview.viewer.qt.tools import Tools

_CLOSE_UP_UM = 80.0


class FaultsPanel(QWidget):
    def __init__(self, session: Session, tools: Tools) -> None:
        super().__init__()
        self._session, self._tools = session, tools
        self._checked: Morphology | None = None
        self._waiting = False
        self._faults: list[Fault] = []
        self.listed: list[Fault] = []
        self.form = Form(self._change)
        self.form.choice("code", "Kind", {})
        self.form.flag("ringed", "Ring them in the view")
        self._lines = QStringListModel(self)
        self.list = QListView(uniformItemSizes=True)
        self.list.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setModel(self._lines)
        self.list.selectionModel().currentChanged.connect(self._visit)
        self._note = label(role="note")
        tip = "Join fragments that touch the arbor, fill in zero diameters, and drop repeated points"
        self._repair = button("Repair", self._mend, tip)
        column(self, "Tracing faults", self.form, self.list, self._note, self._repair, margin_px=12)
        session.watch(self._follow, "content", "current")

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        """Cells are checked only while the list is in view."""
        layer = self._session.layer
        cells = None if layer is None or layer.positions is not None else layer.measured
        self.setEnabled(cells is not None)
        self.form.show_values({"ringed": layer is not None and bool(layer.style.faults)})
        cancelled = self._waiting and self._session.jobs.running is None
        if (cells is self._checked and not cancelled) or not self.isVisible():
            return
        self._checked = cells
        self._show(cells, [])
        self._waiting = True
        self._note.setText("Checking…")

        def work(progress: Progress) -> Callable[[], None]:
            groups = [] if cells is None else group_faults(cells, check(cells))
            faults = [fault for group in groups for fault in group.faults]
            return lambda: self._show(cells, faults)

        self._session.jobs.add("Check the tracing", work, supersedes=True)

    def _show(self, cells: Morphology | None, faults: list[Fault]) -> None:
        if cells is self._checked:
            self._waiting = False
            self._faults, counts = faults, Counter(fault.code for fault in faults)
            kinds = {code: f"{FAULT_TITLES[code]} ({count:,})" for code, count in counts.items()}
            self.form.offer("code", {})
            self.form.offer("code", {None: f"All ({len(faults):,})"} | kinds)
            repairable = sum(fault.repairable for fault in faults)
            self._repair.setText(
                f"Repair {counted(repairable, 'fault')}" if repairable else "Nothing to repair"
            )
            self._repair.setEnabled(repairable > 0)
            self._list(None)

    def _list(self, code: str | None) -> None:
        self.listed = [fault for fault in self._faults if code in (None, fault.code)]
        self._lines.setStringList(
            [f"{fault.point_id}: {fault.message.removeprefix('the ')}" for fault in self.listed]
        )
        hint = "Those that could change a time most come first. Choose one to fly to it."
        self._note.setText(hint if self.listed else "No fault was found.")

    def _change(self, key: str, value: Any) -> None:
        code, ringed = self.form.values().values()
        if key == "code":
            self._list(code)
        if (layer := self._session.layer) is not None and (ringed or key == "ringed"):
            self._session.change(
                "Ring the faults", changes.restyled(layer.name, faults=(code or "all",) * ringed)
            )

    def _visit(self, index: QModelIndex) -> None:
        prepared = self._session.prepared
        for layer in prepared.compiled.layers if prepared and index.isValid() else ():
            if unplaced(layer).measured is self._checked and layer.name == self._session.current_name:
                fault = self.listed[index.row()]
                spot = Spot(layer, row_with_id(layer.measured, {fault.cell: fault.point_id}))
                self._note.setText(f"{fault.cell}, point {fault.point_id}: {fault.message}")
                self._session.select(spots=(spot,))
                place_um = np.array(fault.xyz_um) if layer.morphology is self._checked else spot.xyz_um
                self._tools.flight.travel_to(place_um, _CLOSE_UP_UM)

    def _mend(self) -> None:
        if (layer := self._session.layer) is not None:
            self._session.change("Repair", changes.of_layer(layer.name, changes.edited(edit.repair)))
