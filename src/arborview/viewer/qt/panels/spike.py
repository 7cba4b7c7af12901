"""The current layer's spike: its model, where it starts, and each axon's delay."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtWidgets import QHeaderView, QTableView, QWidget

from arborview.conduction.activation import Activation
from arborview.conduction.assumptions import describe_model
from arborview.conduction.interface import Model
from arborview.conduction.protocol import RIVALS, Protocol
from arborview.conduction.registry import MODELS
from arborview.morphology.arbor import cell_of
from arborview.viewer.model import changes
from arborview.viewer.model.rows import PROTOCOL_ELSEWHERE
from arborview.viewer.model.session import Session
from arborview.viewer.qt.dialogs import reporting
from arborview.viewer.qt.forms import Form, parse_numbers
from arborview.viewer.qt.panels.layers import Index
from arborview.viewer.qt.parts import button, column, label

_HEADINGS = ("Axon of", "From", "Delay (ms)")
_DELAY = 2
_ROOT = QModelIndex()
_ROW_PX = 25
_WITH_TRAINS = "The cells fire at their spike times. A model tells only how each spike runs down the axon."


class _Starts(QAbstractTableModel):
    def __init__(self, panel: "SpikePanel") -> None:
        super().__init__(panel)
        self._panel = panel
        self.run: Activation | None = None

    def show(self, run: Activation | None) -> None:
        if (
            run is not None
            and self.run is not None
            and np.array_equal(run.start_points, self.run.start_points)
        ):
            self.run = run  # A reset would close the editor, with what is being typed in it.
            self._panel.starts.viewport().update()
        elif run is not self.run:
            self.beginResetModel()
            self.run = run
            self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if self.run is None or parent.isValid() else len(self.run.start_points)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(_HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        return _HEADINGS[section] if (orientation, role) == (Qt.Orientation.Horizontal, 0) else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = Qt.ItemFlag.ItemIsEditable if index.column() == _DELAY else Qt.ItemFlag.NoItemFlags
        return super().flags(index) | editable

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if self.run is None or role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole):
            return None
        cells, point = self.run.morphology, self.run.start_points[index.row()]
        return (
            cells.cell_names[cell_of(cells, np.array([point]))[0]],
            "origin" if cells.structure.tree_parent[point] < 0 else f"point {cells.point_id[point]}",
            f"{self.run.starts.delays_ms[index.row()]:g}",
        )[index.column()]

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        with reporting(self._panel):
            if value != self.data(index):
                delay_ms = parse_numbers(value, _HEADINGS[_DELAY])
                self._panel.simulate("Change a delay", changes.with_delay(index.row(), delay_ms))
        return True


def _models(has_trains: bool) -> dict[str | None, str]:
    return {None: "None" if has_trains else "No spike", **{name: kind.title for name, kind in MODELS.items()}}


class SpikePanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.model, self.protocol = Form(self._choose_model), Form(self._change_protocol)
        self.model.choice("model", "Model", _models(has_trains=False))
        self.parameters = {
            name: Form(self._change_parameter).options(kind, sliders=False) for name, kind in MODELS.items()
        }
        self.protocol.options(Protocol, without=PROTOCOL_ELSEWHERE)
        self.assumed = label(role="note")
        self._starts = _Starts(self)
        self.starts = QTableView(showGrid=False, wordWrap=False)
        self.starts.setEditTriggers(QTableView.EditTrigger.AllEditTriggers)
        self.starts.setModel(self._starts)
        self.starts.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.starts.verticalHeader().hide()
        self.starts.verticalHeader().setDefaultSectionSize(_ROW_PX)
        header = self.starts.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setDefaultSectionSize(76)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._reset = button("Start from the origins again", self._reset_starts)
        self._firing = QWidget()
        hint = label("Click a delay to change it. To move a start, use the Start spike tool.", "note")
        column(self._firing, "Starts", self.starts, hint, self._reset, "Protocol", self.protocol)
        column(
            self,
            "Conduction",
            self.model,
            self.assumed,
            *self.parameters.values(),
            self._firing,
            margin_px=12,
        ).addStretch(1)
        session.watch(self._follow, "content", "current")
        self._follow()

    def simulate(self, title: str, change: changes.LayerChange) -> None:
        if (layer := self._session.layer) is not None:
            self._session.change(title, changes.of_layer(layer.name, change))

    def _choose_model(self, key: str, name: str | None) -> None:
        layer, earlier = self._session.layer, self._session.earlier_spikes
        self.simulate(
            "Change the model", changes.with_model(name, earlier) if name else changes.without_spike
        )
        # At once, or what is typed meanwhile would go into the old model's rows.
        self._show_parameters(earlier.model(layer, name) if layer and name else None)

    def _show_parameters(self, model: Model | None) -> None:
        for name, form in self.parameters.items():
            form.setVisible(model is not None and name == model.name)
        if model is not None:
            self.parameters[model.name].show_settings(model)

    def _change_parameter(self, key: str, value: Any) -> None:
        self.simulate("Change a parameter", changes.with_parameter(key, value))

    def _change_protocol(self, key: str, value: Any) -> None:
        rivals = dict.fromkeys(other for own in RIVALS if key in own for other in own - {key})
        rivals |= {"spike_count": None} if key == "train_ms" or (key == "rate_hz" and not value) else {}
        self.simulate("Change the protocol", changes.with_spike(**{key: value}, **rivals))

    def _reset_starts(self) -> None:
        self.simulate("Reset the starts", changes.with_spike(start=(), start_near_um=()))

    def _follow(self) -> None:
        layer = self._session.layer
        run = None if layer is None else layer.activation
        self.setEnabled(layer is not None and layer.positions is None)
        name = None if run is None else run.model.name
        has_trains = layer is not None and layer.spike_trains is not None
        self.model.offer("model", _models(has_trains))
        self.model.show_values({"model": name})
        self._show_parameters(None if run is None else run.model)
        notes = [_WITH_TRAINS] * has_trains + ([] if run is None else [describe_model(run)])
        self.assumed.setText("\n".join(notes))
        self.assumed.setVisible(bool(notes))
        self._firing.setVisible(run is not None)
        self._starts.show(run)
        if run is not None:
            rows = dict.fromkeys(("trace", "trace_near_um"), run.model.has_voltage and not has_trains)
            rows |= dict.fromkeys(("rate_hz", "train_ms"), not has_trains)
            rows["spike_count"] = bool(run.protocol.rate_hz) and not has_trains
            self.protocol.show_settings(run.protocol, None, **rows)
            self._reset.setVisible(bool(run.protocol.start or run.protocol.start_near_um))
            self.starts.setFixedHeight(_ROW_PX * min(len(run.start_points), 7) + 34)
