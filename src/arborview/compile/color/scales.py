"""From values to colours. Layers that are coloured alike share one scale, and so one colour bar."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np

from arborview.arrays import Floats
from arborview.compile.animation.timeline import arrival_span
from arborview.compile.color.categories import category_scale, gap_legend, no_data_legend
from arborview.compile.color.color_scale import ColorScale, plain_scale
from arborview.compile.geometry.shapes import Shape
from arborview.compile.quantities import MYELIN_LABELS, TYPE_LABELS, Values, table_categories, values_of
from arborview.compile.shading import RAMP_LENGTH
from arborview.errors import ArborviewError
from arborview.morphology.compartment_values import CompartmentValues
from arborview.scene.color_maps import ramp
from arborview.scene.colors import rgb
from arborview.scene.layer import TABLE_MODE, Layer
from arborview.scene.palettes import usual_cmap
from arborview.scene.style import SIMULATED_MODES
from arborview.scene.theme import Theme

_TITLES = {
    "arrival": "Arrival (ms)",
    "difference": "Change in arrival (ms)",
    "address": "Address",
    "address-rank": "Address rank",
    "depth": "Depth (µm)",
    "tissue-depth": "Tissue depth (µm)",
    "order": "Branch order",
    "distance": "Distance (µm)",
    "diameter": "Diameter (µm)",
    "type": "Type",
    "cell": "Cell",
    "myelin": "Myelin",
}
_BULK_OF_DIAMETERS = 0.98
_UNDERSHOOT_MV = 10.0
_REACH_OF_NO_CHANGE_MS = 0.01


@dataclass(frozen=True, eq=False)
class Coloring:
    values: Values
    scale: ColorScale


def color_layers(
    layers: Sequence[Layer], shapes: Sequence[Sequence[Shape]], theme: Theme, over_time: bool
) -> list[Coloring]:
    """One colouring a layer. Values that change are shown `over_time`, or else at their highest."""
    groups: dict[object, list[int]] = {}
    for index, layer in enumerate(layers):
        style = layer.style
        choice = (
            layer.mode,
            _title(layer, over_time),
            style.color,
            style.cmap,
            style.color_range,
            style.subtree,
        )
        groups.setdefault((choice, style.depth_axis, style.surface_um, layer.is_categorical), []).append(
            index
        )
    colorings: dict[int, Coloring] = {}
    for members in sorted(groups.values(), key=lambda members: layers[members[0]].palette):
        group, parts = [layers[index] for index in members], [shapes[index] for index in members]
        values, labels = _comparable_values(group, parts)
        title, shown = _title(group[0], over_time), _shown(values, parts)
        keyed = [colorings[n].scale for n in colorings if layers[n].palette < group[0].palette]
        scale = (
            category_scale(group[0], title, labels, shown, theme, keyed)
            if group[0].is_categorical
            else _scale(group, title, _with_lows(group, shown, over_time), theme)
        )
        if group[0].mode == "difference":
            scale = replace(scale, gaps=gap_legend(group, theme))
        elif _reports(group):
            scale = replace(scale, gaps=no_data_legend(values, parts, theme))
        colorings.update({index: Coloring(own, scale) for index, own in zip(members, values, strict=True)})
    return [colorings[index] for index in range(len(layers))]


def _title(layer: Layer, over_time: bool) -> str:
    run = layer.activation if layer.mode in SIMULATED_MODES else None
    title = _quantity(layer, over_time) + ", estimated" * bool(run and run.protocol.estimate_diameters)
    if layer.mode == "difference":
        after, before = layer.difference.after.model.name, layer.difference.before.model.name
        title += f",\n{after} − {before}" * (after != before)
    return title


def _quantity(layer: Layer, over_time: bool) -> str:
    if layer.mode == "voltage":
        return "Voltage (mV)" if over_time else "Peak voltage (mV)"
    if layer.values is not None and layer.mode == "values":
        return layer.values.title + ("" if over_time or layer.values.times_ms is None else ", highest")
    if layer.mode == "arrival" and layer.spike_trains is not None:
        return "Delay from the soma (ms)"
    if layer.mode == TABLE_MODE:
        return {"kind": "Kind", "column": "Column"}.get(name := layer.table_column or "", name)
    subtree = layer.style.subtree
    return _TITLES.get(layer.mode or "", "") + (f" in {_shortened(subtree)}" if subtree else "")


def _shown(values: Sequence[Values], shapes: Sequence[Sequence[Shape]]) -> Floats:
    """A value for each visible capsule that has one, and the extremes of those at the capsules' starts."""
    shown: list[Floats] = [np.empty(0, np.float32)]
    for own, parts in zip(values, shapes, strict=True):
        for starts, ends in (shape.pick(own) for shape in parts):
            shown += [ends, np.array([np.fmin.reduce(starts), np.fmax.reduce(starts)])]
    return np.concatenate([part[np.isfinite(part)] for part in shown])


def _with_lows(group: Sequence[Layer], shown: Floats, over_time: bool) -> Floats:
    """`shown` has the highest values; the scale must also hold the lowest that will play."""
    lows = []
    for layer in group:
        if layer.mode == "voltage" and layer.activation is not None:
            lows.append((layer.activation.rest_mv or 0.0) - _UNDERSHOOT_MV * over_time)
        elif layer.mode == "values" and layer.values is not None and over_time and len(shown):
            lows.append(layer.values.lowest)
    return np.append(shown, lows) if lows else shown


def _comparable_values(
    group: Sequence[Layer], shapes: Sequence[Sequence[Shape]]
) -> tuple[list[Values], Sequence[str]]:
    """Values on one footing across the group, such as cells numbered through, and the categories' labels."""
    values, first = [values_of(layer) for layer in group], group[0]
    if first.mode == "cell":
        offsets = np.cumsum([0, *(len(layer.morphology.cell_names) for layer in group)])
        values = [
            _mapped(own, lambda number, offset=offset: (number + offset) % RAMP_LENGTH)  # type: ignore[misc]
            for own, offset in zip(values, offsets, strict=False)
        ]
        return values, [name for layer in group for name in layer.morphology.cell_names]
    if first.mode == TABLE_MODE and first.is_categorical:
        each = [table_categories(layer)[0] for layer in group]
        code_of = {label: code for code, label in enumerate(dict.fromkeys(chain(*each)))}
        for index, labels in enumerate(each):
            codes = np.array([*(code_of[label] % RAMP_LENGTH for label in labels), np.nan])
            values[index] = _mapped(values[index], partial(_looked_up, codes))
        return values, list(code_of)
    if first.mode == "tissue-depth" and first.style.surface_um is None:
        top_um = _shown(values, shapes).min(initial=np.inf)
        values = [_mapped(own, lambda depth_um: depth_um - top_um) for own in values]
    return values, MYELIN_LABELS if first.mode == "myelin" else TYPE_LABELS


def _looked_up(codes: Floats, indices: Floats) -> Floats:
    """No index gets the last."""
    return codes[np.nan_to_num(indices, nan=-1).astype(int)]


def _mapped(values: Values, change: Callable[[Floats], Floats]) -> Values:
    return Values(change(values.segments), change(values.boutons), change(values.somata))


def _scale(group: Sequence[Layer], title: str, shown: Floats, theme: Theme) -> ColorScale:
    mode, style = group[0].mode, group[0].style
    if mode is None:
        return plain_scale(rgb(style.color or ""))
    if len(shown) == 0 and style.subtree:
        raise ArborviewError(f"no branch that is shown has an address starting with {style.subtree}")
    extremes = (float(shown.min()), float(shown.max())) if len(shown) else (0.0, 0.0)
    scale = ColorScale(
        mode=mode if len(shown) else None,
        title=title,
        colors=ramp(style.cmap or usual_cmap(group[0], theme.dark), RAMP_LENGTH),
        limits=extremes,
        extremes=extremes,
        fixed=style.color_range is not None,
    )
    if len(shown) and style.cmap is None and any(own.is_inward for own in _reports(group)):
        scale = replace(scale, colors=scale.colors[::-1], falls=True)
    return replace(scale, limits=style.color_range or _widened(*_default_limits(group, scale, shown)))


def _reports(group: Sequence[Layer]) -> list[CompartmentValues]:
    return [
        x.values
        for x in group
        if x.mode == "values" and isinstance(x.values, CompartmentValues) and x.values.known.any()
    ]


def _shortened(path: str) -> str:
    return path if len(path) <= 10 else f"{path[:4]}…{path[-4:]}"


def _default_limits(group: Sequence[Layer], scale: ColorScale, shown: Floats) -> tuple[float, float]:
    low, high = scale.extremes
    if scale.mode in ("address", "address-rank"):
        return 0.0, 1.0
    if scale.mode == "difference":
        reach = max(-low, high) or _REACH_OF_NO_CHANGE_MS
        return -reach, reach
    if scale.mode and len(reports := _reports(group)) == len(group):
        return min(own.usual_range[0] for own in reports), max(own.usual_range[1] for own in reports)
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
