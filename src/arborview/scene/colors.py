"""Colours by name."""

import re

from arborview.errors import ArborviewError, suggestion

Rgb = tuple[float, float, float]


def rgb(name: str) -> Rgb:
    """Any matplotlib colour: 'gold', '#ffd700', '0.5'."""
    # The default look needs no more than this, and importing matplotlib would delay the first image.
    if re.fullmatch("#[0-9a-fA-F]{6}", name):
        red, green, blue = (byte / 255 for byte in bytes.fromhex(name[1:]))
        return red, green, blue
    from matplotlib import colors

    try:
        return colors.to_rgb(name)
    except ValueError:
        raise ArborviewError(f"{name!r} is not a colour{suggestion(name, colors.CSS4_COLORS)}") from None
