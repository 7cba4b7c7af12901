"""Titles, and panels' letters."""

from arborview.layout.display_list import LETTER_SCALE, DisplayList, Overlay, OverlayStyle

HEADING_HEIGHT_EM = 1.9


def heading(style: OverlayStyle, letter: str, title: str, scale: float = 1.0) -> Overlay:
    """A panel's letter, and its title."""
    em = style.em_px
    left = round(0.3 * em)
    title_left = left + (style.text_width(letter, LETTER_SCALE) + 0.7 * em if letter else 0)
    items = DisplayList(style, title_left + style.text_width(title, scale) + left, HEADING_HEIGHT_EM * em)
    if letter:
        items.text((left, 1.3 * em), letter, "ls", LETTER_SCALE, bold=True)
    if title:
        items.text((title_left, 1.3 * em), title, "ls", scale)
    return items.finished("heading")
