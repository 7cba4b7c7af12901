"""How the current layer is drawn."""

from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from arborview.scene.colors import ramp
from arborview.scene.layer import ARBOR_MODES, POSITION_MODES, TABLE_MODE, Layer
from arborview.scene.style import DEPTH_AXES, PARTS
from arborview.viewer.model import changes
from arborview.viewer.model.session import Session
from arborview.viewer.qt.forms import Form, settings_of
from arborview.viewer.qt.parts import column
from arborview.viewer.qt.style import swatch

_ONE_COLOR, _FIRST_COLOR = " one colour", "#ffc94a"
_MODE_TITLES = {"arrival": "Arrival time", "depth": "Depth from the viewer", "values": "Your values"}
_MAPS = (
    "dawn",
    "dusk",
    "maxsim",
    "viridis",
    "plasma",
    "magma",
    "cividis",
    "turbo",
    "coolwarm",
    "gray",
    "tab10",
)
_THICKNESSES = {"data": "As traced", "constant": "Constant", "depth": "Nearer is wider"}


class LayerStylePanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.colors, self.sizes = Form(self._change), Form(self._change)
        self.colors.choice("color_by", "Colour by", {})
        self.colors.color("color", "Colour")
        maps = self.colors.choice("cmap", "Map", {None: "Default"} | {name: name for name in _MAPS})
        maps.setIconSize(QSize(36, 12))
        for index, name in enumerate(_MAPS, 1):
            maps.setItemIcon(index, swatch(ramp(name, 72), 36))
        self.colors.number("color_range", "Range", "automatic", count=2)
        self.colors.text("subtree", "Subtree", "all, or such as 1221")
        self.colors.choice("depth_axis", "Depth along", {axis: axis for axis in DEPTH_AXES})
        self.colors.number("surface_um", "Surface (µm)", "the topmost point")
        self.colors.number("contact_um", "Contact (µm)", "none")
        self.colors.slider("opacity", "Opacity")
        self.sizes.choice("thickness", "Thickness", _THICKNESSES)
        self.sizes.number("exaggeration", "Diameters ×")
        self.sizes.number("line_width_px", "Line width (px)", "automatic")
        self.sizes.number("bouton_scale", "Boutons ×")
        self.sizes.number("soma_scale", "Somata ×")
        self.parts = {part: QCheckBox(part.capitalize()) for part in PARTS}
        self._parts, self._shape = QWidget(), QWidget()
        grid = QGridLayout(self._parts)
        grid.setContentsMargins(0, 2, 0, 0)
        for index, box in enumerate(self.parts.values()):
            grid.addWidget(box, *divmod(index, 3))
            box.clicked.connect(self._change_parts)
        column(self._shape, "Shape", self.sizes, self._parts)
        column(self, "Colour", self.colors, self._shape)
        session.watch(self._follow, "content", "current")
        self._follow()

    def _change(self, key: str, value: Any) -> None:
        style = {key: value}
        if key == "color_by":
            style = {"color_by": value, "color": None, "color_range": None, "subtree": None}
            style |= {"color_by": None, "color": _FIRST_COLOR} if value == _ONE_COLOR else {}
        if (name := self._session.current_name) is not None:
            title = f"Change the {key.removesuffix('_by').replace('color', 'colour').replace('_', ' ')}"
            self._session.change(title, changes.restyled(name, **style), drag=self.colors.drag)

    def _change_parts(self) -> None:
        if (layer := self._session.layer) is not None:
            hidden = [part for part, box in self.parts.items() if not box.isChecked()]
            hidden += [part for part in layer.style.hide if part not in PARTS]
            self._session.change("Show or hide a part", changes.restyled(layer.name, hide=tuple(hidden)))

    def _follow(self) -> None:
        session, layer = self._session, self._session.layer
        self.setVisible(session.current_name is not None)
        self._shape.setVisible(layer is not None)
        if layer is None:
            self.colors.show_rows(**{key: key in ("color", "opacity") for key in self.colors.fields})
            for mesh in session.spec.meshes:
                if mesh.name == session.current_name:
                    self.colors.show_values(settings_of(mesh))
            return
        style, mode, arbors, cells = layer.style, layer.mode, layer.positions is None, layer.morphology
        self.colors.offer("color_by", _modes(layer))
        shown = layer.table_column if mode == TABLE_MODE else mode or _ONE_COLOR
        self.colors.show_values(settings_of(style) | {"color_by": shown})
        self.colors.show_rows(
            color_by=True,
            color=mode is None,
            cmap=mode is not None,
            color_range=mode is not None and not layer.is_categorical,
            subtree=mode in ("address", "address-rank"),
            depth_axis=mode == "tissue-depth",
            surface_um=mode == "tissue-depth",
            contact_um=len(cells.somata) > 0 and layer.activation is None and bool(session.spec.activations),
        )
        self.sizes.show_values(settings_of(style))
        self.sizes.show_rows(
            thickness=arbors,
            exaggeration=arbors and style.thickness == "data",
            line_width_px=arbors,
            bouton_scale=len(cells.boutons) > 0,
            soma_scale=len(cells.somata) > 0,
        )
        self._parts.setVisible(arbors)
        for part, box in self.parts.items():
            box.setChecked(part not in style.hide)


def _modes(layer: Layer) -> dict[str, str]:
    if layer.positions is None:
        modes, columns = [mode for mode in ARBOR_MODES if mode != "values" or layer.values], []
    else:
        modes = [mode for mode in POSITION_MODES if mode != "arrival" or layer.style.contact_um]
        columns = list(layer.positions.columns)
    titles = {mode: _MODE_TITLES.get(mode, mode.replace("-", " ").capitalize()) for mode in modes}
    return {name: name for name in columns} | titles | {_ONE_COLOR: "One colour"}
