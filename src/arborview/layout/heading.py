"""Titles, and panels' letters."""

from arborview.layout.display_list import LETTER_SCALE, DisplayList, Overlay, OverlayStyle

_HEIGHT_EM, _BASELINE_EM = 1.9, 1.3


def heading_height_px(style: OverlayStyle) -> float:
    return _HEIGHT_EM * style.em_px + _rise_px(style)


def heading(style: OverlayStyle, letter: str, title: str, scale: float = 1.0) -> Overlay:
    """A panel's letter, and its title."""
    em, left = style.em_px, round(0.3 * style.em_px)
    letter_px = style.text_width(letter, LETTER_SCALE)
    if style.letter_px:
        letter_px = letter_px * style.letter_px / style.size_px(LETTER_SCALE)
    title_left, baseline = left + (letter_px + 0.7 * em if letter else 0), _BASELINE_EM * em + _rise_px(style)
    items = DisplayList(style, title_left + style.text_width(title, scale) + left, heading_height_px(style))
    if letter:
        items.letter((left, baseline), letter)
    if title:
        items.text((title_left, baseline), title, "ls", scale)
    return items.finished(f"letter {letter}" if letter else "title")


def _rise_px(style: OverlayStyle) -> float:
    """For letters that are much larger than the text."""
    return max((style.letter_px or 0) - _BASELINE_EM * style.em_px, 0)
