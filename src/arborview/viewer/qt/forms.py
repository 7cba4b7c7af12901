"""Forms: rows of controls, each for one key of some settings."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt
from PySide6.QtGui import QColor, QMouseEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QSlider,
    QWidget,
)

from arborview.errors import ArborviewError
from arborview.options import Option, options_of, values_of
from arborview.scene.colors import rgb
from arborview.viewer.qt import parts
from arborview.viewer.qt.dialogs import choose_color, present, reporting
from arborview.viewer.qt.style import swatch

SLIDER_STEPS = 1000
_LABEL_WIDTH_PX = 108
_CHECKS_A_ROW = 3
_LONGEST_UNSET = 12


class _Field(NamedTuple):
    widget: QWidget
    read: Callable[[], Any]
    write: Callable[[Any], object]


class Form(QWidget):
    """`on_change` gets a key and its value whenever the user changes one."""

    def __init__(self, on_change: Callable[[str, Any], None] | None = None) -> None:
        super().__init__()
        self._on_change = on_change
        self.fields: dict[str, _Field] = {}
        self._options: dict[str, Option] = {}
        self.drag: object = None
        """A token that lasts while the mouse holds a slider."""
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setVerticalSpacing(5)
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def values(self) -> dict[str, Any]:
        return {key: field.read() for key, field in self.fields.items()}

    def show_values(self, values: Mapping[str, Any]) -> None:
        for key in self.fields.keys() & values.keys():
            with QSignalBlocker(self.fields[key].widget):
                self.fields[key].write(values[key])

    def show_rows(self, **shown: bool) -> None:
        for key, is_shown in shown.items():
            self._rows.setRowVisible(self.fields[key].widget, is_shown)

    def number(
        self, key: str, label: str, empty: str | None = None, count: int = 1, whole: bool = False
    ) -> None:
        """`empty` says what leaving it empty means, which gives None. A `count` of 0 takes any number."""
        self._line(key, label, empty, lambda text: parse_numbers(text, label, count, whole))

    def choice(self, key: str, label: str, options: Mapping[Any, str]) -> QComboBox:
        box = QComboBox(maxVisibleItems=20)
        box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        box.installEventFilter(self)

        def write(value: Any) -> None:
            if value is not None and box.findData(value) < 0:
                box.addItem(str(value), value)
            box.setCurrentIndex(max(box.findData(value), 0))

        self._add(key, label, _Field(box, box.currentData, write), box.currentIndexChanged)
        self.offer(key, options)
        return box

    def offer(self, key: str, options: Mapping[Any, str]) -> None:
        box = self.fields[key].widget
        assert isinstance(box, QComboBox)
        if [box.itemData(index) for index in range(box.count())] != list(options):
            with QSignalBlocker(box):
                box.clear()
                for value, text in options.items():
                    box.addItem(text, value)

    def flag(self, key: str, label: str) -> None:
        box = QCheckBox(label)
        self._add(
            key, None, _Field(box, box.isChecked, lambda value: box.setChecked(bool(value))), box.toggled
        )

    def slider(self, key: str, label: str) -> None:
        """From 0 to 1."""
        slider = QSlider(Qt.Orientation.Horizontal)
        slider.setMaximum(SLIDER_STEPS)
        slider.setPageStep(SLIDER_STEPS // 10)
        slider.installEventFilter(self)

        def write(share: float) -> None:
            if not slider.isSliderDown():
                slider.setValue(round(share * SLIDER_STEPS))

        self._add(
            key, label, _Field(slider, lambda: slider.value() / SLIDER_STEPS, write), slider.valueChanged
        )

    def color(self, key: str, label: str) -> None:
        chooser = QPushButton()

        def write(name: str | None) -> None:
            chooser.setText(name or "default")
            chooser.setIcon(swatch(np.array([rgb(name or "white")])))

        def chosen(name: str) -> None:
            write(name)
            self._report(key)

        chooser.clicked.connect(lambda: choose_color(self, QColor(chooser.text()), chosen))
        self._add(key, label, _Field(chooser, chooser.text, write), None)

    def checks(self, key: str, label: str, choices: Collection[str]) -> None:
        """Any number of the choices."""
        holder, boxes = QWidget(), {name: QCheckBox(name.capitalize()) for name in choices}
        grid = QGridLayout(holder)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(QLabel(label), 0, 0)
        for index, box in enumerate(boxes.values(), _CHECKS_A_ROW if len(boxes) >= _CHECKS_A_ROW else 1):
            grid.addWidget(box, *divmod(index, _CHECKS_A_ROW))
            box.clicked.connect(lambda: self._report(key))

        def write(names: Collection[str]) -> None:
            for name, box in boxes.items():
                box.setChecked(name in names)

        self._add(key, None, _Field(holder, lambda: [n for n in boxes if boxes[n].isChecked()], write), None)

    def options(
        self,
        settings: type,
        *,
        only: Collection[str] = (),
        without: Collection[str] = (),
        sliders: bool = True,
    ) -> "Form":
        """A row for each option of a dataclass, by its type. Without `sliders`, shares are typed."""
        for key, own in options_of(settings).items():
            if key in without or key not in (only or [key]):
                continue
            empty = (own.unset or "none") if own.default in (None, (), "", {}) else None
            if own.kind == "switch":
                self.flag(key, own.label)
            elif own.kind == "names" and own.choices:
                self.checks(key, own.title, own.choices)
            elif own.choices or own.offers:
                self.choice(key, own.title, _titles(own))
            elif own.check is rgb:
                self.color(key, own.title)
            elif sliders and own.limits == (0, 1) and not own.positive:
                self.slider(key, own.title)
            elif own.kind == "names" and own.metavar == "TEXT":  # Titles have commas of their own.
                self._line(
                    key, own.title, empty, lambda text: [x.strip() for x in text.split(";")], "; ".join
                )
            else:
                self._line(key, own.title, empty, partial(_parsed, own))
            self.fields[key].widget.setToolTip(own.description)
            self._options[key] = own
        return self

    def show_settings(self, settings: object, values: Mapping[str, Any] | None = None, **shown: bool) -> None:
        """With `values` in place of some."""
        self.show_values({**values_of(settings), **(values or {})})
        self.show_rows_for(settings, **shown)

    def show_rows_for(self, settings: object, **shown: bool) -> None:
        """A row shows where its option has an effect and `shown` allows."""
        self.show_rows(
            **{key: own.applies(settings) and shown.get(key, True) for key, own in self._options.items()}
        )

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The wheel scrolls the panel, and must not change whichever control passes under the pointer."""
        if isinstance(watched, QSlider) and isinstance(event, QMouseEvent):
            self.drag = (self.drag or object()) if event.buttons() else None
        if event.type() == QEvent.Type.Wheel:
            event.ignore()
        return event.type() == QEvent.Type.Wheel

    def _line(
        self,
        key: str,
        label: str,
        empty: str | None,
        parse: Callable[[str], Any],
        text_of: Callable[[Any], str] | None = None,
    ) -> None:
        line = QLineEdit(placeholderText=empty or "")
        shown: list[Any] = ["", None]

        def read() -> Any:
            # What is shown is rounded, so an untouched value is given back as it came.
            text = line.text().strip()
            return shown[1] if text == shown[0] and text else parse(text) if text or empty is None else None

        def write(value: Any) -> None:
            if not (line.hasFocus() and line.isModified()):
                shown[:] = (text_of or _text_of)(value), value
                line.setText(shown[0])
                line.setCursorPosition(0)

        def finished() -> None:
            if line.isModified() and self._on_change is not None:
                line.setModified(False)
                if not self._report(key):
                    write(shown[1])

        line.editingFinished.connect(finished)
        if self._on_change is not None:  # So that the keys are shortcuts again.
            line.returnPressed.connect(line.clearFocus)
        self._add(key, label, _Field(line, read, write), None)

    def _add(self, key: str, label: str | None, field: _Field, signal: Any) -> None:
        self.fields[key] = field
        field.widget.setObjectName(key)
        if label is None:
            self._rows.addRow(field.widget)
        else:
            field.widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            field.widget.setMinimumWidth(64)
            title = QLabel(label)
            title.setMinimumWidth(_LABEL_WIDTH_PX)
            self._rows.addRow(title, field.widget)
        if signal is not None:
            signal.connect(lambda *_: self._report(key))

    def _report(self, key: str) -> bool:
        with reporting(self):
            if self._on_change is not None:
                self._on_change(key, self.fields[key].read())
            return True
        return False


def _titles(own: Option) -> dict[str | None, str]:
    words = own.choices or own.offers
    titles = words if isinstance(words, dict) else {word: word for word in words}
    unset = own.unset.capitalize() if own.choices and 0 < len(own.unset) <= _LONGEST_UNSET else "Default"
    return {**dict.fromkeys([None] * (own.default is None), unset), **titles}


def _parsed(own: Option, text: str) -> Any:
    """Semicolons part rows, and commas names."""
    if own.kind == "names":
        return [name.strip() for name in text.split(",")]
    if own.kind == "pairs":
        if not all("=" in pair for pair in text.split(",")):
            raise ArborviewError(f"{own.noun} are written as {own.metavar}, with commas between them")
        pairs = (pair.rpartition("=") for pair in text.split(","))
        return {name.strip(): value.strip() for name, _, value in pairs}
    if own.kind == "rows":
        return [parse_numbers(row.strip(), own.label, own.count) for row in text.split(";")]
    return (
        text
        if own.kind == "text"
        else parse_numbers(text, own.label, own.count + (own.kind == "number"), own.whole)
    )


def _text_of(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name}={_text_of(item)}" for name, item in value.items())
    if isinstance(value, tuple):
        joint = "; " if value and isinstance(value[0], tuple) else ", " if str in map(type, value) else "  "
        return joint.join(map(_text_of, value))
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def parse_numbers(text: str, label: str, count: int = 1, whole: bool = False) -> Any:
    words = [text.replace(",", ".")] if count == 1 else re.split(r"[\s;x×]+", re.sub(r",\s+", " ", text))
    # Among several numbers, a comma without a space after it separates them only if nothing else does.
    words = words[0].split(",") if len(words) == 1 else [word.replace(",", ".") for word in words]
    try:
        numbers = tuple((int if whole else float)(word.replace("−", "-")) for word in words)
    except ValueError:
        numbers = ()
    if (
        not numbers
        or len(numbers) != (count or len(numbers))
        or not np.isfinite(np.array(numbers, float)).all()
    ):
        wanted = {0: "{}numbers", 1: "a {}number"}.get(count, f"{count} {{}}numbers").format("whole " * whole)
        raise ArborviewError(f"“{label}” takes {wanted}, not {text!r}")
    return numbers[0] if count == 1 else numbers


def ask_values(
    parent: QWidget, title: str, note: str, form: Form, then: Callable[[dict[str, Any]], None]
) -> None:
    """The dialog stays open if the values are refused."""
    dialog = QDialog(parent.window())
    dialog.setWindowTitle(title)
    dialog.setMinimumWidth(380)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
    buttons.addButton(title.split()[0], QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
    parts.column(dialog, title, parts.label(note, "note"), form, buttons, margin_px=16).setSpacing(10)

    def accept() -> None:
        with reporting(dialog):
            then(form.values())
            dialog.accept()

    buttons.accepted.connect(accept)
    buttons.rejected.connect(dialog.reject)
    present(dialog)
