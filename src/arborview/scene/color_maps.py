"""Colour maps by name."""

import sys
from functools import cache
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.errors import ArborviewError, WrongType, suggestion
from arborview.options import items_of
from arborview.scene.colors import as_color_name, rgb

# Lightness rises steadily in the first two, so they read in grey and with colour blindness. The usual maps
# start near black or end near white, where a thin axon vanishes into the ground.
_OWN_MAPS = {
    "dawn": ("#2f62f0", "#8b5cf0", "#d957c0", "#fb7480", "#ffa246", "#f8e13c"),
    "dusk": ("#1b1a80", "#5c1a9e", "#a32388", "#d6455a", "#ec7626", "#e3a812"),
    # For a second quantity, on a dark ground and on a light one. To red-green colour blindness they run from
    # yellowish to blue, which is against the first two.
    "lagoon": ("#4a8014", "#1f9e4c", "#12b88e", "#3fd0d0", "#a5e6ff"),
    "fjord": ("#1d3a05", "#0f5c28", "#067a5c", "#089aa0", "#3db6ea"),
    # For a third and a fourth: one quiet hue each, warm and cool.
    "sand": ("#96602c", "#b8864a", "#d8b47e", "#f5e6c4"),
    "umber": ("#38200c", "#664018", "#966c34", "#c4a36c"),
    "frost": ("#5d6aa6", "#858cc8", "#b2b2e4", "#e6e0fc"),
    "slate": ("#1e2540", "#404c7c", "#6c78b2", "#a0a6dc"),
    # For voltages: rest is close to the ground, and the peak far from it.
    "spark": ("#2f4a9e", "#64589f", "#ab50b0", "#e65a8e", "#ff8355", "#ffbd42", "#fff8d6"),
    "ember": ("#a3bce0", "#a79cd2", "#bd66bd", "#d43380", "#cc1c1c", "#7d0a0a"),
    # For differences: blue below zero and red above, about a sand that shows on the ground.
    "tide": ("#3d7bff", "#62b8ea", "#cfc9a0", "#f59a45", "#ff4040"),
    "shore": ("#123f9e", "#3f95cf", "#cdbf86", "#e3772b", "#a80f26"),
    # A spectrum, as in Maxsim's isochrones. It is not for colour-blind readers.
    "maxsim": ("#7a1fe0", "#1f3cff", "#00c8f0", "#00d23c", "#f0e600", "#ff8c00", "#f01414"),
}
_MOST_LISTED, _MOST_QUALITATIVE = 256, 20
_PREFIX = "arborview."


def as_cmap_name(cmap: Any) -> str:
    """What a scene file can hold: the name of one of matplotlib's maps, or colours joined by commas."""
    if isinstance(cmap, str):
        return _unprefixed(cmap)
    from matplotlib import cm, colors

    listed: Any
    if isinstance(cmap, colors.Colormap):
        if cmap == vars(cm).get(cmap.name):
            return cmap.name
        count = min(cmap.N, _MOST_LISTED)
        listed = cmap((np.arange(count) + 0.5) / count)[:, :3]
    elif hasattr(cmap, "glsl_map"):  # VisPy's.
        listed = cmap[np.linspace(0, 1, _MOST_LISTED)].rgb
    elif isinstance(cmap, list | tuple | np.ndarray) and items_of(cmap):
        listed = items_of(cmap)
    else:
        raise WrongType("a colour map", "must be a name, a Colormap or a list of colours", cmap)
    return ",".join(map(as_color_name, listed)) + "," * (len(listed) == 1)


def _matplotlib_map(name: str) -> Any:
    from matplotlib import colormaps, colors

    if name in colormaps:
        return colormaps[name]
    if "," in name:
        return colors.ListedColormap([rgb(color.strip()) for color in name.removesuffix(",").split(",")])
    raise ArborviewError(f"{name!r} is not a colour map{suggestion(name, [*_OWN_MAPS, *colormaps])}")


def from_oklch(lightness: Floats, chroma: float, hue: Floats) -> Floats:
    """RGB from Ottosson's Oklab, in which equal lightness looks equally light. The hue is in radians."""
    lab = np.column_stack([lightness, chroma * np.cos(hue), chroma * np.sin(hue)])
    cones = (lab @ np.array([[1, 1, 1], [0.39634, -0.10556, -0.08948], [0.21580, -0.06385, -1.29149]])) ** 3
    to_rgb = [[4.07674, -1.26844, -0.00420], [-3.30771, 2.60976, -0.70342], [0.23097, -0.34132, 1.70761]]
    linear = np.clip(cones @ np.array(to_rgb), 0, 1)
    return np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def ramp(name: str, count: int) -> Floats:
    """`count` colours from one end of a colour map to the other."""
    name, shares = _unprefixed(name), np.linspace(0, 1, count)
    if name.removesuffix("_r") in _OWN_MAPS:
        stops = np.array([rgb(stop) for stop in _OWN_MAPS[name.removesuffix("_r")]])
        stops = stops[::-1] if name.endswith("_r") else stops
        return np.column_stack([np.interp(shares, np.linspace(0, 1, len(stops)), own) for own in stops.T])
    return np.asarray(_matplotlib_map(name)(shares))[:, :3]


def category_colors(name: str, count: int) -> Floats:
    """One colour a category: a qualitative map's in turn, or evenly along any other."""
    name = _unprefixed(name)
    if name.removesuffix("_r") not in _OWN_MAPS and (steps := _matplotlib_map(name).N) <= _MOST_QUALITATIVE:
        return np.resize(ramp(name, steps), (count, 3))
    return ramp(name, count)


def _unprefixed(name: str) -> str:
    short = name.removeprefix(_PREFIX)
    return short if short.removesuffix("_r") in _OWN_MAPS else name


@cache
def register_color_maps() -> None:
    """With matplotlib, as `arborview.dawn`, `arborview.dawn_r` and so on."""
    from matplotlib import colormaps, colors

    for name in (f"{_PREFIX}{own}{way}" for own in _OWN_MAPS for way in ("", "_r")):
        if name not in colormaps:
            colormaps.register(colors.ListedColormap(ramp(name, _MOST_LISTED), name))


# Importing matplotlib for this alone would delay the first image.
if "matplotlib" in sys.modules:
    register_color_maps()
