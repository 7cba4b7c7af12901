"""What a PDF holds, as PDFium reads it. Places are in points from the top left corner."""

from typing import NamedTuple

import pypdfium2
from pypdfium2 import raw

PT_PER_MM = 72 / 25.4


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self):
        return self.right - self.left

    @property
    def height(self):
        return self.bottom - self.top


class Words(NamedTuple):
    text: str
    font: str
    size_pt: float
    box: Box


class Pdf:
    def __init__(self, path):
        self.page = page = pypdfium2.PdfDocument(path)[0]
        self.width, self.height = page.get_size()
        self.words, self.images, self.paths = [], [], []
        text = page.get_textpage()
        for item in page.get_objects(textpage=text):
            left, bottom, right, top = item.get_bounds()
            box = Box(left, self.height - top, right, self.height - bottom)
            if item.type == raw.FPDF_PAGEOBJ_TEXT:
                font = item.get_font().get_base_name().rpartition("+")[2]
                self.words.append(Words(item.extract().strip(), font, item.get_font_size(), box))
            else:
                (self.images if item.type == raw.FPDF_PAGEOBJ_IMAGE else self.paths).append(box)

    def find(self, text):
        return [own for own in self.words if own.text == text]

    def bar_under(self, label):
        """The flat shape just below some text."""
        (bar,) = (
            box
            for box in self.paths
            if 0 < box.top - label.box.bottom < 6 and box.height < 6 and box.left < label.box.right
            if box.right > label.box.left
        )
        return bar
