"""The small parts that panels are made of."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget


def label(text: str = "", role: str = "") -> QLabel:
    """Plain text, since it may come from the user's files."""
    widget = QLabel(text.upper() if role == "heading" else text, wordWrap=True)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setProperty("role", role)
    widget.setIndent(0)
    return widget


def button(text: str, action: Callable[[], object], tip: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setToolTip(tip)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.clicked.connect(lambda: action())
    return widget


def row(*widgets: QWidget) -> QWidget:
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget)
    return holder


def column(holder: QWidget, *parts: QWidget | str, margin_px: int = 0) -> QVBoxLayout:
    """A text among the parts is a heading."""
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(margin_px, margin_px // 3, margin_px, margin_px)
    layout.setSpacing(6)
    for part in parts:
        layout.addWidget(label(part, "heading") if isinstance(part, str) else part)
    return layout
