"""The raster and the rate plot of a layer's spike trains, in the colours of its cells."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from arborview.arrays import Floats, Ints
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.batches import chosen_cells
from arborview.compile.quantities import table_categories
from arborview.compile.ticks import round_up
from arborview.compile.vertex_colors import cell_colors
from arborview.errors import ArborviewError, counted, sole_file
from arborview.plots.captions import draw_caption
from arborview.plots.colors import MOST_IN_A_LEGEND, shortened, size_in
from arborview.plots.trees import TIME_LABEL
from arborview.scene.layer import TABLE_MODE, Layer

_BINS, _LEAST_BIN_MS = (12, 120), 1.0
_SPIKES_A_BIN, _LEAST_SPIKES_A_KIND = 4, 100
_MOST_NAMED_ROWS, _MOST_STROKES = 12, 30_000
_LEAST_TICK_PT, _FEW_SPIKES = 0.7, 3000


class _Rows(NamedTuple):
    """The cells that are shown, with those of a kind together, and their spikes in the plot's times."""

    names: list[str]
    colors: Floats
    kind: Ints
    row: Ints
    times_ms: Floats


def raster(axes: Axes, compiled: CompiledScene, layers: Sequence[Layer]) -> bool:
    rows = _rows("raster", compiled, layers)
    count = len(rows.colors)
    half = max(0.4, _LEAST_TICK_PT / 2 * count / (72 * size_in(axes)[1]))
    ticks = np.dstack([np.repeat(rows.times_ms[:, None], 2, axis=1), rows.row[:, None] + (-half, half)])
    width_pt = 0.6 if len(ticks) > _FEW_SPIKES else 1.0
    lines = LineCollection(ticks, colors=rows.colors[rows.row], linewidths=width_pt)  # type: ignore[arg-type]
    lines.set_rasterized(len(ticks) > _MOST_STROKES)
    axes.add_collection(lines)
    axes.set(ylim=(count - 0.5, -0.5), xlabel=TIME_LABEL, ylabel="Cell")
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    if len(rows.names) == count <= _MOST_NAMED_ROWS and max(map(len, labels := _ids(rows.names))) <= 4:
        axes.set_yticks(range(count), labels, parse_math=False)
    elif (np.diff(rows.kind) != 0).any():
        axes.set_ylabel("Cells, by kind")
    draw_caption(axes, f"{counted(len(rows.row), 'spike')} of {counted(count, 'cell')}")
    return True


def rate(axes: Axes, compiled: CompiledScene, layers: Sequence[Layer]) -> bool:
    """Each kind's mean, or that of all cells where the kinds are many or the spikes few."""
    (first_ms, last_ms), rows = compiled.timing.plotted_ms, _rows("rate", compiled, layers)
    kinds = len(np.unique(rows.kind))
    are_apart = kinds <= MOST_IN_A_LEGEND and len(rows.row) >= _LEAST_SPIKES_A_KIND * kinds
    bins = np.clip(len(rows.row) / (kinds if are_apart else 1) / _SPIKES_A_BIN, *_BINS)
    bin_ms = max(round_up((last_ms - first_ms) / bins), _LEAST_BIN_MS)
    edges_ms = bin_ms * np.arange(np.floor(first_ms / bin_ms), np.floor(last_ms / bin_ms) + 2)
    rows = _rows("rate", compiled, layers, (edges_ms[0], edges_ms[-1]))
    kind = rows.kind * are_apart
    for own in np.unique(kind):
        cells = np.flatnonzero(kind == own)
        counts = np.histogram(rows.times_ms[kind[rows.row] == own], edges_ms)[0]
        color = rows.colors[cells[0]] if np.ptp(rows.colors[cells], axis=0).max() == 0 else compiled.theme.ink
        axes.plot(edges_ms[1:] - bin_ms / 2, 1000 * counts / bin_ms / len(cells), color=color, linewidth=0.7)
    axes.set(xlabel=TIME_LABEL, ylabel="Rate (Hz)", ylim=(0, None))
    whose = "each kind's cells" if kind.any() else counted(len(kind), "cell")
    draw_caption(axes, f"Mean of {whose}, in bins of {bin_ms:g} ms")
    return True


def _rows(
    plot: str, compiled: CompiledScene, layers: Sequence[Layer], range_ms: tuple[float, float] | None = None
) -> _Rows:
    parts, (first_ms, last_ms) = list[_Rows](), range_ms or compiled.timing.plotted_ms
    for layer, trains in ((x, x.spike_trains) for x in layers if x.spike_trains is not None):
        shown = np.flatnonzero(~chosen_cells(layer, layer.style.hide_cells))
        has_kinds = layer.mode == TABLE_MODE and layer.is_categorical
        kind = np.nan_to_num(table_categories(layer)[1] + 1).astype(int)[shown] if has_kinds else 0 * shown
        order = shown[np.argsort(kind, kind="stable")]
        row = np.full(layer.cell_count, -1)
        row[order] = sum(len(part.colors) for part in parts) + np.arange(len(order))
        kept = (row[trains.cell] >= 0) & (trains.times_ms >= first_ms) & (trains.times_ms <= last_ms)
        names = [] if layer.positions else [layer.morphology.cell_names[cell] for cell in order]
        kind = np.sort(kind) + sum(part.kind.max(initial=0) + 1 for part in parts[-1:])
        parts.append(
            _Rows(
                names,
                cell_colors(compiled, layer)[order],
                kind,
                row[trains.cell[kept]],
                trains.times_ms[kept],
            )
        )
    if not sum(len(part.colors) for part in parts):
        cause = f"a {plot} panel needs the cells' spike times, from a simulation or --spike-times"
        raise ArborviewError(cause, sole_file([file for layer in layers for file in layer.files]))
    return _Rows(
        [x for part in parts for x in part.names],
        *(np.concatenate(x) for x in list(zip(*parts, strict=True))[1:]),
    )


def _ids(names: Sequence[str]) -> list[str]:
    """A circuit's cells have their population's name before their ids."""
    ids = [shortened(name.rpartition(":")[2]) for name in names]
    return ids if len(set(ids)) == len(ids) else list(names)
