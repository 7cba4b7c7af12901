"""From values to colours. Layers that are coloured alike share one scale, and so one colour bar."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from arborview.arrays import Floats
from arborview.errors import ArborviewError
from arborview.scene.colors import category_colors, ramp, rgb
from arborview.scene.layer import CATEGORY_MODES, Layer
from arborview.scene.quantities import TYPE_LABELS, Values, values_of
from arborview.scene.shapes import Shape
from arborview.scene.theme import Theme
from arborview.scene.timeline import arrival_span

RAMP_LENGTH = 1023

_TITLES = {
    "arrival": "Arrival (ms)",
    "address": "Address",
    "address-rank": "Address rank",
    "depth": "Depth (µm)",
    "tissue-depth": "Tissue depth (µm)",
    "order": "Branch order",
    "distance": "Distance (µm)",
    "diameter": "Diameter (µm)",
    "type": "Type",
    "cell": "Cell",
}
_BULK_OF_DIAMETERS = 0.98


@dataclass(frozen=True, eq=False, kw_only=True)
class ColorScale:
    """`colors` run evenly from the lower limit to the upper. Values beyond take the colour at the end."""

    mode: str | None
    title: str
    colors: Floats
    limits: tuple[float, float]
    extremes: tuple[float, float]
    """The least and the greatest value shown."""
    legend: tuple[tuple[str, int], ...] = ()
    """For categories: each label and its index into `colors`."""

    @property
    def clipped(self) -> tuple[bool, bool]:
        slack = 1e-6 * (self.limits[1] - self.limits[0])
        return self.extremes[0] < self.limits[0] - slack, self.extremes[1] > self.limits[1] + slack


@dataclass(frozen=True, eq=False)
class Coloring:
    values: Values
    scale: ColorScale


def color_layers(
    layers: Sequence[Layer], shapes: Sequence[Sequence[Shape]], theme: Theme, depth_um: float
) -> list[Coloring]:
    """One colouring a layer. `depth_um` is how far the cells reach along the line of sight."""
    groups: dict[object, list[int]] = {}
    for index, layer in enumerate(layers):
        choice = (layer.color_by, layer.color, layer.cmap, layer.color_range, layer.subtree)
        groups.setdefault((choice, layer.depth_axis, layer.surface_um), []).append(index)
    colorings = {}
    for members in groups.values():
        group = [layers[index] for index in members]
        values = _comparable_values(group, [shapes[index] for index in members])
        shown = _shown(values, [shapes[index] for index in members])
        if group[0].color_by == "depth":
            shown = np.array([0.0, depth_um])
        scale = _scale(group, shown, theme)
        colorings.update({index: Coloring(own, scale) for index, own in zip(members, values, strict=True)})
    return [colorings[index] for index in range(len(layers))]


def _shown(values: Sequence[Values], shapes: Sequence[Sequence[Shape]]) -> Floats:
    """A value for each visible capsule that has one, and the extremes of those at the capsules' starts."""
    shown: list[Floats] = [np.empty(0)]
    for own, parts in zip(values, shapes, strict=True):
        for starts, ends in (shape.pick(own).T for shape in parts):
            shown += [ends, np.array([np.fmin.reduce(starts), np.fmax.reduce(starts)])]
    return np.concatenate([part[~np.isnan(part)] for part in shown])


def _comparable_values(group: Sequence[Layer], shapes: Sequence[Sequence[Shape]]) -> list[Values]:
    """Values on one footing across the group: cells numbered through, depth from the topmost point."""
    values, first = [values_of(layer) for layer in group], group[0]
    if first.color_by == "cell":
        offsets = np.cumsum([0, *(len(layer.morphology.cell_names) for layer in group)])
        return [
            Values(*((array + offset) % RAMP_LENGTH for array in vars(own).values()))
            for own, offset in zip(values, offsets, strict=False)
        ]
    if first.color_by == "tissue-depth" and first.surface_um is None:
        top_um = _shown(values, shapes).min(initial=np.inf)
        return [Values(*(array - top_um for array in vars(own).values())) for own in values]
    return values


def _scale(group: Sequence[Layer], shown: Floats, theme: Theme) -> ColorScale:
    first = group[0]
    mode = first.color_by
    if mode is None:
        colors = np.tile(rgb(first.color or ""), (RAMP_LENGTH, 1))
        return ColorScale(mode=None, title="", colors=colors, limits=(0, 1), extremes=(0, 0))
    if mode in CATEGORY_MODES:
        return _category_scale(group, mode, shown, theme)
    if len(shown) == 0 and first.subtree:
        raise ArborviewError(f"no branch that is shown has an address starting with {first.subtree}")
    extremes = (float(shown.min()), float(shown.max())) if len(shown) else (0.0, 0.0)
    scale = ColorScale(
        mode=mode if len(shown) else None,
        title=_TITLES[mode] + (f" in {_shortened(first.subtree)}" if first.subtree else ""),
        colors=ramp(first.cmap or (theme.depth_cmap if mode == "depth" else theme.cmap), RAMP_LENGTH),
        limits=extremes,
        extremes=extremes,
    )
    return replace(scale, limits=first.color_range or _widened(*_default_limits(group, scale, shown)))


def _shortened(path: str) -> str:
    return path if len(path) <= 10 else f"{path[:4]}…{path[-4:]}"


def _default_limits(group: Sequence[Layer], scale: ColorScale, shown: Floats) -> tuple[float, float]:
    low, high = scale.extremes
    if scale.mode in ("address", "address-rank"):
        return 0.0, 1.0
    if scale.mode == "diameter":
        # The few thick stems would otherwise leave one colour for all the rest.
        bulk = float(np.quantile(shown, _BULK_OF_DIAMETERS))
        return low, bulk if bulk > low else high
    if scale.mode == "arrival":
        span = arrival_span([layer.activation for layer in group if layer.activation is not None])
        if span is not None and low < span.bulk_ms < span.last_ms:
            return low, min(high, span.bulk_ms)
    return low, high


def _widened(low: float, high: float) -> tuple[float, float]:
    """A constant still needs a range to be drawn."""
    if high - low > 1e-6 * abs(high):
        return low, high
    return (0.0, 1.0) if low == 0 else (low - abs(low) / 2, low + abs(low) / 2)


def _category_scale(group: Sequence[Layer], mode: str, shown: Floats, theme: Theme) -> ColorScale:
    labels = (
        TYPE_LABELS if mode == "type" else [name for layer in group for name in layer.morphology.cell_names]
    )
    if group[0].cmap is not None:
        colors = category_colors(group[0].cmap, min(len(labels), RAMP_LENGTH))
    else:
        colors = _distinct_colors(theme, len(labels))
    present = np.flatnonzero(np.bincount(shown.astype(np.int64), minlength=RAMP_LENGTH))
    return ColorScale(
        mode=mode,
        title=_TITLES[mode],
        colors=np.resize(colors, (RAMP_LENGTH, 3)),
        limits=(0, RAMP_LENGTH - 1),
        extremes=(0, 0),
        legend=tuple(
            (label, index % RAMP_LENGTH)
            for index, label in enumerate(labels)
            if index % RAMP_LENGTH in present
        ),
    )


def _distinct_colors(theme: Theme, count: int) -> Floats:
    if count <= len(theme.categories):
        return np.array([rgb(name) for name in theme.categories])
    from matplotlib.colors import hsv_to_rgb

    # Steps of the golden ratio keep neighbours in the list far apart in hue.
    index = np.arange(min(count, RAMP_LENGTH))
    brightness = max(theme.ink) * 0.25 + 0.72
    hsv = np.column_stack([index * 0.618034 % 1, 0.55 + 0.2 * (index % 2), np.full(len(index), brightness)])
    return np.asarray(hsv_to_rgb(hsv))
