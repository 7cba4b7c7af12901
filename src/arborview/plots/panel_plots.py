"""What the plot panels draw: the data that the views show, for all of the panel's layers."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from arborview.arrays import Mask
from arborview.compile.animation.playback import shows_changing_values
from arborview.compile.color.color_scale import plain_scale
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.batches import chosen_cells
from arborview.compile.geometry.marks import trace_color
from arborview.compile.geometry.slab import Band
from arborview.compile.values_at import shows_values_in_time
from arborview.compile.vertex_colors import layer_colors
from arborview.conduction.activation import Activation
from arborview.conduction.coverage import latencies, of_every_cell
from arborview.conduction.sites import Table, site_rows
from arborview.errors import ArborviewError, counted, sole_file
from arborview.measure.tables import part_or_default, select
from arborview.morphology.combine import distinct_names
from arborview.morphology.compartment_values import CompartmentValues
from arborview.morphology.selection import cell_of_each
from arborview.plots.arrivals import draw_histogram, legend_of
from arborview.plots.captions import (
    draw_caption,
    fits_along,
    fitting_size_pt,
    how_many_reached,
    smaller_size_pt,
    which_parts,
    which_spikes,
    whose,
)
from arborview.plots.colors import MOST_IN_A_LEGEND, SegmentColors, shortened, size_in
from arborview.plots.diagrams import Diagram, dendrogram_diagram
from arborview.plots.trees import MOST_CELLS_NAMED, TIME_LABEL, draw_dendrogram
from arborview.plots.value_trees import MomentColors, ValueTree, cut_by_compartments
from arborview.plots.voltages import VOLTAGE_LABEL
from arborview.scene.layer import Layer
from arborview.scene.value_traces import shown_spike, value_traces

_LINE_STYLES = ("-", "--", ":", "-.")
_GAP_SHARE = 0.06
_LETTERS_A_HANDLE = 5
_NOT_CUT = " (not only the slab)"
_DELAY_LABEL = "Delay from the soma (ms)"


def dendrogram(
    axes: Axes, compiled: CompiledScene, layers: Sequence[Layer], time_ms: float | None = None
) -> bool:
    """Against time for the layers that show a spike or, if none does, of all against distance.

    Values that change have their colours at `time_ms`.
    """
    runs = _runs(layers)
    drawn = list(runs) or layers
    parts = {layer: "all" if layer.mode == "values" and not runs else None for layer in drawn}
    diagrams = [dendrogram_diagram(layer.measured, runs.get(layer), parts[layer]) for layer in drawn]
    heights = np.array([np.nanmax(diagram.xy[:, 1], initial=0) + 1 for diagram in diagrams])
    ends = np.cumsum(heights + (gap := _GAP_SHARE * heights.sum())) - gap
    tops, terminals = [], 0
    for layer, whole, top in zip(drawn, diagrams, ends - heights, strict=True):
        cells, shown = layer.measured, _shown(layer)
        diagram = _lowered(whole, shown[cell_of_each(cells)], top)
        boutons = "boutons" not in layer.style.hide
        coloring, before = _coloring(compiled, layer, time_ms), set(axes.get_children())
        follows = compiled.timed and _colors_values(compiled, layer)
        lines = cut_by_compartments(diagram, layer) if follows else diagram
        draw_dendrogram(axes, cells, runs.get(layer), lines, coloring, boutons, ends[-1] - 1)
        if follows:
            own = [artist for artist in axes.get_children() if artist not in before]
            axes.add_artist(ValueTree(layer, diagram, coloring, compiled.theme.unreached, own))
        tops += list(np.fmin.reduceat(diagram.xy[:, 1], cells.cell_offsets[:-1])[shown])
        terminals += int(np.count_nonzero(np.isfinite(diagram.xy[:, 1]) & (cells.structure.child_count == 0)))
    names = _cell_names(drawn)
    axes.set_yticks([])
    if 1 < len(names) <= MOST_CELLS_NAMED:
        # The cells' names would not fit in the margin. There is room above their trunks.
        place: dict[str, Any] = {"horizontalalignment": "left", "verticalalignment": "top"}
        if compiled.theme.opaque:
            place["bbox"] = {"facecolor": compiled.theme.background, "alpha": 0.7, "linewidth": 0, "pad": 0.5}
        axes.yaxis.set_zorder(4)
        named = np.flatnonzero(np.isfinite(tops))
        axes.set_yticks(
            np.array(tops)[named], [shortened(names[n]) for n in named], parse_math=False, **place
        )
        axes.tick_params("y", pad=-4)
    axes.set_ylabel(counted(terminals, "terminal") * fits_along(axes, "y", "terminals"))
    subject = _subject(drawn, layers) + _NOT_CUT * bool(compiled.band)
    if runs:
        _label_delays(axes, list(runs))
        reached = how_many_reached([_in_view(layer, latencies(run, None)) for layer, run in runs.items()])
        draw_caption(axes, f"{subject}, {which_spikes(list(runs.values()), first_only=True)}", reached)
    else:
        shown_parts = [x for own in drawn for x in part_or_default(own.measured, parts[own], "axon")[1]]
        draw_caption(axes, f"{subject}, {which_parts(shown_parts)}")
    return bool(runs)


def histogram(axes: Axes, compiled: CompiledScene, layers: Sequence[Layer]) -> bool:
    if not (runs := _runs(layers)):
        raise _refusal(
            "a histogram panel counts a spike's arrivals", layers, "a traces panel shows values over time"
        )
    names, colors, tables = iter(_cell_names(list(runs))), dict[str, Any](), []
    band = compiled.band
    if band and not any(np.isfinite(_within(band, *own)["arrival_ms"]).any() for own in runs.items()):
        band = None
    for layer, run in runs.items():
        cells = layer.measured
        rgb = layer_colors(compiled, layer.name)[0][cells.cell_offsets[1:] - 1, 1]
        own, labels = chosen_cells(layer, layer.style.cell_colors) | (layer.mode in (None, "cell")), {}
        for cell in map(int, np.flatnonzero(_shown(layer))):
            spare = trace_color(compiled.theme, cell if len(runs) == 1 else len(colors))
            color = tuple(rgb[cell]) if own[cell] and tuple(rgb[cell]) not in colors.values() else spare
            labels[cells.cell_names[cell]] = label = next(names)
            colors[label] = color
        table = _within(band, layer, run)
        tables.append(table | {"cell": np.array([labels[name] for name in table["cell"]], object)})
    sites = {
        name: np.concatenate([table[name] for table in tables]) for name in ("cell", "site", "arrival_ms")
    }
    if not (reached := np.isfinite(sites["arrival_ms"])).any():
        raise ArborviewError("the spike reaches no bouton or terminal, so there is no histogram")
    draw_histogram(axes, select(sites, reached), colors, None)
    _label_delays(axes, list(runs))
    _legend(
        axes, {name: Line2D([], [], color=color, linewidth=2.5) for name, color in legend_of(sites, colors)}
    )
    subject = f"{_subject(list(runs), layers)}, {which_spikes(list(runs.values()))}"
    where = " in the slab" if band else _NOT_CUT * bool(compiled.band)
    draw_caption(axes, subject, how_many_reached(tables, where))
    return True


def traces(axes: Axes, compiled: CompiledScene, layers: Sequence[Layer]) -> bool:
    """A layer's own values over time, or else its voltages, each in the colour of its ring in the view."""
    # With spike times, a model's voltages count from each spike, and have no place on the clock.
    runs = {x: run for x, run in _runs(layers).items() if x.mode != "values" and x.spike_trains is None}
    recorded = {
        layer: own
        for layer in layers
        if (own := runs[layer].traces if layer in runs else value_traces(layer))
    }
    if not recorded and any(layer.spike_trains is not None for layer in layers):
        raise ArborviewError("spike times have no voltage to trace; --report shows a simulator's own")
    if not recorded:
        need = "a traces panel needs values over time, or a cable model and points to trace"
        raise _refusal(need, layers, "give the values a column time_ms")
    quantities = {VOLTAGE_LABEL if x in runs or x.values is None else x.values.title for x in recorded}
    if len(quantities) > 1:
        mixed = " and ".join(map(repr, sorted(quantities)))
        raise ArborviewError(f"a traces panel has one scale, and its layers show {mixed}; name its layers")
    lines = {}
    for (layer, own), style in zip(recorded.items(), cycle(_LINE_STYLES)):
        for index, (label, values) in enumerate(zip(own.labels, own.voltages_mv, strict=True)):
            name = f"{layer.name}: {label}" if len(recorded) > 1 else f"point {label}"
            (lines[name],) = axes.plot(own.times_ms, values, style, color=trace_color(compiled.theme, index))
    axes.set_xlabel(TIME_LABEL)
    axes.set_ylabel(quantities.pop(), parse_math=False)
    _legend(axes, lines)
    simulated = [runs[layer] for layer in recorded if layer in runs]
    sources = [which_spikes(simulated)] if simulated else []
    sources += dict.fromkeys(source_of_values(layer) for layer in recorded if layer not in runs)
    points = next(iter(lines)) if len(lines) == 1 else counted(len(lines), "point")
    draw_caption(axes, ", ".join([_subject(list(recorded), layers), *sources]), points)
    return True


def source_of_values(layer: Layer) -> str:
    """For a caption."""
    return "as the simulator recorded" if isinstance(layer.values, CompartmentValues) else "values as given"


def _label_delays(axes: Axes, layers: Sequence[Layer]) -> None:
    if any(layer.spike_trains is not None for layer in layers):
        axes.set_xlabel(_DELAY_LABEL)


def _runs(layers: Sequence[Layer]) -> dict[Layer, Activation]:
    return {layer: run for layer in layers if (run := shown_spike(layer)) is not None}


def _refusal(need: str, layers: Sequence[Layer], remedy: str) -> ArborviewError:
    for layer in layers:
        if layer.mode == "values" and layer.values is not None:
            still = "still " * (layer.values.times_ms is None)
            cause = f"{need}, and {layer.name!r} shows {still}values of yours; {remedy}"
            return ArborviewError(cause, layer.values.file)
    return ArborviewError(
        f"{need}, and no layer of it has a spike", sole_file([f for x in layers for f in x.files])
    )


def _shown(layer: Layer) -> Mask:
    return ~chosen_cells(layer, layer.style.hide_cells)


def _in_view(layer: Layer, sites: Table) -> Table:
    shown = set(np.array(layer.measured.cell_names, object)[_shown(layer)])
    return select(sites, np.array([name in shown for name in sites["cell"]], bool))


def _within(band: Band | None, layer: Layer, run: Activation) -> Table:
    """The arrivals at the sites that are in view."""

    def table_at(kind: str) -> Table:
        drawn, table = layer.morphology, run.table(kind)
        xyz_um = drawn.boutons.xyz_um if kind == "boutons" else drawn.xyz_um[site_rows(drawn, kind)]
        return select(table, np.tile(band.holds(xyz_um), len(run.spikes))) if band else table

    return _in_view(layer, of_every_cell(run.morphology, None, table_at))


def _cell_names(layers: Sequence[Layer]) -> tuple[str, ...]:
    """Of those in view. Among several layers, a layer of one cell gives it its own name."""
    names = []
    for layer in layers:
        own = layer.measured.cell_names
        own = (layer.name,) if len(own) == 1 and len(layers) > 1 else own
        names += [name for name, is_shown in zip(own, _shown(layer), strict=True) if is_shown]
    return distinct_names(names)


def _subject(drawn: Sequence[Layer], layers: Sequence[Layer]) -> str:
    others = [layer.name for layer in layers if layer not in drawn]
    without = shortened(others[0]) if len(others) == 1 else counted(len(others), "layer")
    return whose(_cell_names(drawn)) + f" (without {without})" * bool(others)


def _colors_values(compiled: CompiledScene, layer: Layer) -> bool:
    """The plain style keeps a table's changing values grey, as stored scenes have them."""
    is_report = isinstance(layer.values, CompartmentValues)
    return shows_values_in_time(layer) and (is_report or compiled.look.refined)


def _coloring(compiled: CompiledScene, layer: Layer, time_ms: float | None) -> SegmentColors:
    coloring = SegmentColors(*layer_colors(compiled, layer.name))
    if _colors_values(compiled, layer):
        if not compiled.timed:
            return coloring
        no_data = np.broadcast_to(compiled.theme.unreached, coloring.rgb.shape)
        if time_ms is None:  # A movie's frames colour it, and a filmstrip has no one time.
            return SegmentColors(no_data, coloring.scale, np.full_like(coloring.values, np.nan))
        return MomentColors(no_data, coloring.scale, coloring.values, layer, time_ms)
    if layer.mode == "depth" or shows_changing_values(
        layer
    ):  # These have no one colour for a place on a plot.
        grey = np.full_like(coloring.rgb, 0.6)
        return SegmentColors(grey, plain_scale(compiled.theme.faint_ink), coloring.values)
    return coloring


def _lowered(whole: Diagram, in_view: Mask, by: float) -> Diagram:
    kept, shift = in_view[whole.line_row], np.array([0, by])
    xy = np.where(in_view[:, None], whole.xy + shift, np.nan)
    return Diagram(xy, whole.lines[kept] + shift, whole.line_row[kept], whole.line_span[kept])


def _legend(axes: Axes, lines: dict[str, Line2D]) -> None:
    """Inside the plot, which makes room for it at the top."""
    if not 1 < len(lines) <= MOST_IN_A_LEGEND:
        return
    labels = [shortened(name) for name in lines]
    letters, (width_pt, height_pt) = max(map(len, labels)) + _LETTERS_A_HANDLE, 72 * size_in(axes)
    size_pt = fitting_size_pt(axes, letters)
    # Text of a chosen size cannot shrink, so a cell's kind of site goes under its name.
    if smaller_size_pt() == smaller_size_pt(1) and width_pt < 0.5 * size_pt * letters:
        labels = [label.replace(" (", "\n(") for label in labels]
    columns = int(np.clip(width_pt // (0.6 * size_pt * letters), 1, len(labels)))
    spacing: dict[str, Any] = {
        "handlelength": 1.2,
        "handletextpad": 0.5,
        "labelspacing": 0.2,
        "columnspacing": 1,
    }
    legend = axes.legend(
        lines.values(),
        ["."] * len(lines),
        loc="upper left",
        ncols=columns,
        fontsize=size_pt,
        borderpad=0,
        **spacing,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)
    (low, high), rows = axes.get_ylim(), -(-sum(len(x.split("\n")) for x in labels) // columns)
    axes.set_ylim(low, low + (high - low) / max(1 - (1.35 * rows + 0.6) * size_pt / height_pt, 0.5))
