"""How the current layer is drawn."""

import html
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QComboBox, QWidget

from arborview.compile.geometry.contours import contour_names, listed
from arborview.morphology.compartment_values import CompartmentValues
from arborview.morphology.parts import SOMA
from arborview.options import options_of, values_of
from arborview.scene.color_maps import ramp
from arborview.scene.contour_style import ContourStyle
from arborview.scene.layer import TABLE_MODE, Layer
from arborview.scene.style import ARBOR_MODES, NO_COLORING, POSITION_MODES, LayerStyle
from arborview.viewer.model import changes
from arborview.viewer.model.rows import STYLE_ELSEWHERE
from arborview.viewer.model.session import Session
from arborview.viewer.qt.forms import Form
from arborview.viewer.qt.parts import column
from arborview.viewer.qt.style import swatch

_ONE_COLOR, _FIRST_COLOR = " one colour", "#ffc94a"
_MODE_TITLES = {"arrival": "Arrival time", "depth": "Depth from the viewer", "values": "Your values"}
_OF_TREES = ("arrival", "myelin", "address", "address-rank", "order", "distance", "diameter")


class LayerStylePanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.form = session, Form(self._change)
        self.form.choice("color_by", options_of(LayerStyle)["color_by"].label, {})
        self.form.options(LayerStyle, without=("color_by", *STYLE_ELSEWHERE, *options_of(ContourStyle)))
        self.form.options(ContourStyle)
        maps = self.form.fields["cmap"].widget
        assert isinstance(maps, QComboBox)
        maps.setIconSize(QSize(36, 12))
        for index in range(1, maps.count()):
            maps.setItemIcon(index, swatch(ramp(maps.itemData(index), 72), 36))
        column(self, "Style", self.form)
        session.watch(self._follow, "content", "current")
        self._follow()

    def _change(self, key: str, value: Any) -> None:
        style = {key: value}
        if key == "color_by":
            style = NO_COLORING | ({"color": _FIRST_COLOR} if value == _ONE_COLOR else style)
        if (name := self._session.current_name) is not None:
            title = f"Change “{options_of(LayerStyle)[key].label}”"
            change = changes.restyled(name, self._session.earlier_spikes, **style)
            self._session.change(title, change, drag=self.form.drag)

    def _follow(self) -> None:
        session, layer = self._session, self._session.layer
        self.setVisible(session.current_name is not None)
        if layer is None:
            self.form.show_rows(**{key: key in ("color", "opacity") for key in self.form.fields})
            for mesh in session.spec.meshes:
                if mesh.name == session.current_name:
                    self.form.show_values(values_of(mesh))
            return
        mode, arbors, cells = layer.mode, layer.positions is None, layer.morphology
        has_trains = any(x.spike_trains is not None for x in session.spec.layers)
        has_run = any(x.activation is not None and x.spike_trains is None for x in session.spec.layers)
        beside_spike = layer.activation is None and layer.spike_trains is None and has_run
        self.form.offer("color_by", _modes(layer))
        self.form.show_rows(color_by=True)
        names = f"{options_of(ContourStyle)['contours'].help} The names are {listed(contour_names(layer))}."
        # Tips are read as HTML, and the names come from a file.
        self.form.fields["contours"].widget.setToolTip(f"<p>{html.escape(names)}</p>")
        self.form.show_settings(
            layer.style,
            {
                "color_by": layer.table_column if mode == TABLE_MODE else mode or _ONE_COLOR,
                "opacity": layer.opacity,
            },
            color=mode is None,
            cmap=mode is not None,
            color_range=mode is not None and not layer.is_categorical,
            contact_um=len(cells.somata) > 0 and beside_spike,
            auto_style=beside_spike
            or (has_trains and layer.spike_trains is None)
            or bool(layer.style.faults),
            **dict.fromkeys(("thickness", "exaggeration", "line_width_px", "hide"), arbors),
            **dict.fromkeys(options_of(ContourStyle), bool(cells.contours)),
            spike_lights=arbors and layer.spike_trains is not None,
            bouton_scale=len(cells.boutons) > 0,
            soma_scale=len(cells.somata) > 0,
        )


def _modes(layer: Layer) -> dict[str, str]:
    if layer.positions is None:
        has_trees = bool((layer.morphology.kind != SOMA).any())
        needed = dict.fromkeys(_OF_TREES, has_trees) | {
            "values": layer.values is not None,
            "difference": layer.baseline is not None,
            "voltage": has_trees and layer.spike_trains is None,
        }
        modes = [mode for mode in ARBOR_MODES if needed.get(mode, True) or mode == layer.mode]
        columns = [name for name in layer.columns if name not in ARBOR_MODES]
    else:
        modes = [mode for mode in POSITION_MODES if mode != "arrival" or layer.style.contact_um]
        columns = list(layer.positions.columns)
    titles = {mode: _MODE_TITLES.get(mode, mode.replace("-", " ").capitalize()) for mode in modes}
    if layer.spike_trains is not None and "arrival" in titles:
        titles["arrival"] = "Delay from the soma"
    if isinstance(layer.values, CompartmentValues):
        titles["values"] = layer.values.title
    return {name: name for name in columns} | titles | {_ONE_COLOR: "One colour"}
