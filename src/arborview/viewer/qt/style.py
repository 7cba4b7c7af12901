"""The window's colours, type and icons. They are set on the window, so a host application keeps its own."""

from pathlib import Path
from string import Template

import numpy as np
from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QFontDatabase, QIcon, QImage, QPainter, QPalette, QPixmap
from PySide6.QtWidgets import QWidget

from arborview.arrays import Floats, Pixels
from arborview.layout.fonts import typeface

COLORS = {
    "panel": "#181b24",
    "plot": "#10131b",
    "field": "#11141c",
    "edge": "#2a2f3d",
    "button": "#292e3d",
    "hover": "#3a4155",
    "chosen": "#2c4a8f",
    "accent": "#6b9bff",
    "ink": "#dfe4ee",
    "faint": "#949db1",
    "dim": "#5b6378",
    "mark": "#4df0d2",
}
ICON_SIZE = QSize(18, 18)
_FOLDER = Path(__file__).parent
_FONT_PX = 13


def color(name: str, opacity: float = 1.0) -> QColor:
    chosen = QColor(COLORS[name])
    chosen.setAlphaF(opacity)
    return chosen


def icon(name: str) -> QIcon:
    batch, picture = QIcon(str(_FOLDER / "icons" / f"{name}.svg")), QIcon()
    for ratio in (1, 2, 3):
        pixmap = batch.pixmap(ICON_SIZE * ratio, 1.0)
        picture.addPixmap(pixmap.copy())
        with QPainter(pixmap) as painter:
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
            painter.fillRect(pixmap.rect(), color("dim"))
        picture.addPixmap(pixmap, QIcon.Mode.Disabled)
    return picture


def pixmap_of(pixels: Pixels) -> QPixmap:
    height, width = pixels.shape[:2]
    rows = np.ascontiguousarray(pixels)
    image = QImage(rows.data, width, height, 4 * width, QImage.Format.Format_RGBA8888)
    return QPixmap.fromImage(image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied))


def swatch(colors: Floats, width_px: int = 12) -> QIcon:
    """Rows of RGB, side by side."""
    strip = np.rint(255 * np.column_stack([colors, np.ones(len(colors))])).astype(np.uint8)
    return QIcon(pixmap_of(strip[None]).scaled(2 * width_px, 24))


def dress(window: QWidget) -> None:
    for path in (typeface(None).regular, typeface(None).bold):
        QFontDatabase.addApplicationFont(str(path))
    role, palette = QPalette.ColorRole, QPalette(color("button"), color("panel"))
    palette.setColor(role.Base, color("field"))
    palette.setColor(role.Highlight, color("chosen"))
    palette.setColor(role.PlaceholderText, color("dim"))
    window.setPalette(palette)
    common = (
        f'QWidget {{ font-family: "Open Sans"; font-size: {_FONT_PX}px; color: $ink; background: $panel; '
        "selection-background-color: $chosen; }\nQWidget:disabled { color: $dim; }\n"
    )
    sheet = Template(common + (_FOLDER / "style.qss").read_text(encoding="utf-8"))
    window.setStyleSheet(sheet.substitute(COLORS, icons=(_FOLDER / "icons").as_posix()))
