"""Colours and legends for kinds of things, and for what has no value."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arborview.arrays import Floats
from arborview.compile.color.color_scale import ColorScale, plain_scale
from arborview.compile.gaps import gap_colors
from arborview.compile.geometry.shapes import SPHERE_PARTS, TUBE_PARTS, Shape
from arborview.compile.quantities import Values
from arborview.compile.shading import RAMP_LENGTH
from arborview.conduction.difference import STATUSES
from arborview.scene.color_maps import category_colors, from_oklch
from arborview.scene.colors import rgb
from arborview.scene.layer import Layer
from arborview.scene.theme import Theme

_MOST_CATEGORIES_KEYED = 40
# For cells that flash. A yellow would fade through olive.
_GLOWING = ("#ff9433", "#2ee6ff", "#5cff9d", "#ff4d94", "#7d8cff", "#d070ff", "#ff5540", "#e8e8f0")


def gap_legend(group: Sequence[Layer], theme: Theme) -> ColorScale | None:
    if not (colors := gap_colors(np.concatenate([layer.difference.segments[1] for layer in group]), theme)):
        return None
    return ColorScale(
        mode="difference",
        title="Not compared",
        colors=np.array(list(colors.values())),
        limits=(0, 1),
        extremes=(0, 0),
        legend=tuple((STATUSES[status], index) for index, status in enumerate(colors)),
    )


def no_data_legend(
    values: Sequence[Values], shapes: Sequence[Sequence[Shape]], theme: Theme
) -> ColorScale | None:
    parts = (
        x for own, each in zip(values, shapes, strict=True) for x in each if np.isnan(x.pick(own)[1]).any()
    )
    if not any(shape.part in (*TUBE_PARTS, *SPHERE_PARTS) for shape in parts):
        return None
    return replace(plain_scale(theme.unreached), mode="values", legend=(("no data", 0),))


def category_scale(
    first: Layer,
    title: str,
    labels: Sequence[str],
    shown: Floats,
    theme: Theme,
    earlier: Sequence[ColorScale],
) -> ColorScale:
    """It avoids the colours in the legends of `earlier` quantities."""
    if first.spike_trains is not None and theme.dark:
        theme = replace(theme, categories=_GLOWING)
    if first.style.cmap is not None:
        colors = category_colors(first.style.cmap, min(len(labels), RAMP_LENGTH))
    else:
        colors = _distinct_colors(theme, len(labels))
    present = np.bincount(shown.astype(np.int64), minlength=RAMP_LENGTH) > 0
    if (
        first.style.focus
        and first.style.cmap is None
        and present.sum() <= len(theme.categories) < len(labels)
    ):
        colors[present[: len(colors)]] = _distinct_colors(theme, 1)[: present.sum()]
    taken = {tuple(scale.colors[index]) for scale in earlier for _, index in scale.legend}
    if taken and first.style.cmap is None:
        spare = np.vstack([_distinct_colors(theme, 1), _distinct_colors(theme, RAMP_LENGTH)])
        spare = spare[[tuple(color) not in taken for color in spare]]
        colors[present[: len(colors)]] = np.resize(spare, (present[: len(colors)].sum(), 3))
    legend = [(label, n % RAMP_LENGTH) for n, label in enumerate(labels) if present[n % RAMP_LENGTH]]
    # Nobody can tell so many colours apart, so they get no key.
    keyed = 0 < len(legend) <= _MOST_CATEGORIES_KEYED
    return ColorScale(
        mode=first.mode if keyed else None,
        title=title,
        colors=np.resize(colors, (RAMP_LENGTH, 3)),
        limits=(0, RAMP_LENGTH - 1),
        extremes=(0, 0),
        legend=tuple(legend) if keyed else (),
    )


def _distinct_colors(theme: Theme, count: int) -> Floats:
    if count <= len(theme.categories):
        return np.array([rgb(name) for name in theme.categories])
    # Steps of the golden ratio keep neighbours in the list far apart in hue.
    index = np.arange(min(count, RAMP_LENGTH))
    lightness = (0.76 if theme.dark else 0.6) + 0.06 * (index % 3 - 1)
    return from_oklch(lightness, 0.125, 1.2 + 2 * np.pi * 0.618034 * index)
