"""When the spike reaches boutons or terminals: histograms, profiles by cluster, and time against distance."""

from typing import Any, Unpack

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from arborview import measure
from arborview.arrays import Floats, Ints
from arborview.conduction.activation import Activation
from arborview.conduction.coverage import of_every_cell
from arborview.conduction.sites import site_rows
from arborview.errors import ArborviewError, require_positive, sole_file
from arborview.measure.sites import FOUBERTS_BIN_MS, Box, bin_of, in_box, sites_in_box
from arborview.measure.spheres import round_step
from arborview.measure.tables import Table, select
from arborview.plots.captions import draw_caption, fits_along, how_many_reached, which_spikes, whose
from arborview.plots.colors import MOST_IN_A_LEGEND, Colors, SegmentColors, draw_key, draw_legend, shortened
from arborview.plots.trees import DISTANCE_LABEL, draw_dots
from arborview.system.arguments import of_type, typed

ARRIVAL_LABEL = "Arrival (ms)"

_MOST_BINS_BY_DEFAULT = 150
_MOST_BINS = 100_000
_MOST_PROFILES = 60
_ROW_HEIGHT = 0.88


@typed
def histogram(
    axes: Axes,
    activation: Activation,
    *,
    bin_ms: float | None = None,
    at: str | None = None,
    box_um: Box | None = None,
    key: bool = True,
) -> None:
    """Arrivals by time, for up to eight cells apart. Bins are 0.01 ms wide, or wider for a long span."""
    cells = activation.morphology
    sites = of_every_cell(cells, at, lambda kind: sites_in_box(activation, kind, box_um)[0])
    reached = _reached(sites, activation)
    colors: dict[str, Any] = {name: f"C{index}" for index, name in enumerate(cells.cell_names)}
    draw_histogram(axes, reached, colors, bin_ms)
    if key:
        draw_legend(axes, legend_of(sites, colors))
        _caption(axes, activation, sites, box_um)


def legend_of(sites: Table, colors: dict[str, Any]) -> list[tuple[str, Any]]:
    """Where the cells differ in their kind of site, each says which it has."""
    kinds = dict(zip(sites["cell"], sites["site"], strict=True))
    if len(set(kinds.values())) == 1:
        return list(colors.items())
    return [(f"{name} ({kinds.get(name, 'none')})", color) for name, color in colors.items()]


def draw_histogram(axes: Axes, sites: Table, colors: dict[str, Any], bin_ms: float | None) -> None:
    """`sites` are rows `of_every_cell` that were reached. `colors` has one for each of their cells."""
    edges_ms, bins = _binned(sites["arrival_ms"], bin_ms)
    apart = 1 < len(colors) <= MOST_IN_A_LEGEND
    for name, color in list(colors.items())[: None if apart else 1]:
        counts = np.bincount(bins[sites["cell"] == name] if apart else bins, minlength=len(edges_ms) - 1)
        axes.stairs(counts, edges_ms, fill=True, color=color, alpha=0.3 if apart else 1, linewidth=0)
        if apart:
            axes.stairs(counts, edges_ms, color=color, linewidth=0.6)
    width = f"{edges_ms[1] - edges_ms[0]:.4g} ms"
    if fits_along(axes, "y", label := f"{_kinds(sites)} per {width}"):
        axes.set(xlabel=ARRIVAL_LABEL, ylabel=label)
    else:
        axes.set(xlabel=f"Arrival ({width} bins)", ylabel=_kinds(sites))
    axes.set_ylim(bottom=0)
    axes.use_sticky_edges = False
    axes.margins(x=0.04)
    axes.yaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


@typed
def profiles(
    axes: Axes,
    activation: Activation,
    *,
    bin_ms: float | None = None,
    at: str | None = None,
    box_um: Box | None = None,
    clustering: measure.Clustering | None = None,
    key: bool = True,
) -> None:
    """Each axon's activation profile, and beneath it those of its clusters, each scaled to its own peak."""
    every = of_every_cell(
        activation.morphology,
        at,
        lambda kind: measure.boutons(activation, at=kind, box_um=box_um, clustering=clustering),
    )
    sites = _reached(every, activation)
    edges_ms, bins = _binned(sites["arrival_ms"], bin_ms)
    rows = _profile_rows(sites, activation.morphology.cell_names)
    ink = mpl.rcParams["text.color"]
    base = np.cumsum([1.0 if cluster else 1.5 for _, _, cluster, _ in rows])
    for (_, cell, cluster, own), level in zip(rows, base, strict=True):
        counts = np.bincount(bins[own], minlength=len(edges_ms) - 1)
        color = f"C{cell}" if cluster else ink
        heights = level - _ROW_HEIGHT * counts / counts.max()
        axes.stairs(heights, edges_ms, baseline=level, fill=True, color=color, linewidth=0)
        axes.axhline(level, color=ink, linewidth=0.25, alpha=0.35)
    axes.set(xlabel=ARRIVAL_LABEL, ylim=(base[-1] + 0.3, base[0] - 1))
    axes.use_sticky_edges = False
    axes.margins(x=0.03)
    named = slice(None, None, -(-len(rows) // _MOST_PROFILES))
    middle = (base - _ROW_HEIGHT / 2)[named]
    axes.set_yticks(middle, [label for label, *_ in rows[named]], parse_math=False)
    totals = axes.secondary_yaxis("right")
    totals.set_ticks(middle, [f"{len(own):,}" for *_, own in rows[named]])
    totals.set_ylabel(f"{_kinds(sites)} reached" + ", summed over spikes" * (len(activation.spikes) > 1))
    for owner, side in ((axes, "left"), (totals, "right")):
        owner.tick_params("y", length=0)
        owner.spines[side].set_visible(False)
    if key:
        _caption(axes, activation, every, box_um)


def _profile_rows(sites: Table, names: tuple[str, ...]) -> list[tuple[str, int, int, Ints]]:
    """Each row's label, cell, cluster (0 for the axon) and sites. Past a limit, small clusters go."""
    place = {name: index for index, name in enumerate(names)}
    cell = np.array([place[name] for name in sites["cell"]])
    key = cell * (sites["tree"].max() + 1) + sites["tree"]
    ranked = np.argsort(key, kind="stable")
    axons = np.split(ranked, np.flatnonzero(np.diff(key[ranked])) + 1)
    axons_in_cell = np.bincount([cell[own[0]] for own in axons])
    rows: list[tuple[str, int, int, Ints]] = []
    for own in axons:
        index, cluster = int(cell[own[0]]), sites["cluster"][own]
        tree = f", tree {sites['tree'][own[0]]}" if axons_in_cell[index] > 1 else ""
        rows.append((shortened(names[index]) + tree, index, 0, own))
        for number in np.unique(cluster[(cluster > 0) & (cluster < _MOST_PROFILES // len(axons))]):
            rows.append((f"cluster {number}", index, number, own[cluster == number]))
    return rows


def arrival_distance(
    axes: Axes,
    activation: Activation,
    *,
    at: str | None = None,
    box_um: Box | None = None,
    key: bool = True,
    **colors: Unpack[Colors],
) -> None:
    """A dot for each bouton or terminal; by default coloured by cell or, for one cell, by order."""
    of_type("axes", axes, Axes)
    cells = of_type("activation", activation, Activation).morphology
    if not (colors.get("color_by") or colors.get("color")):
        colors["color_by"] = "cell" if len(cells.cell_names) > 1 else "order"
    coloring = SegmentColors.of(cells, activation, **colors)

    def colored(kind: str) -> Table:
        table = sites_in_box(activation, kind, None)[0]
        is_bouton = kind == "boutons"
        rgb = (
            coloring.bouton_color(cells.boutons) if is_bouton else coloring.color(site_rows(cells, kind), 1.0)
        )
        return select(table | {"rgb": np.tile(rgb, (len(activation.spikes), 1))}, in_box(table, box_um))

    every = of_every_cell(cells, at, colored)
    sites = _reached(every, activation)
    size_pt = float(np.clip(60 / np.sqrt(len(sites["rgb"])), 1.2, 3.5))
    draw_dots(axes, sites["distance_um"], sites["arrival_ms"], sites["rgb"], size_pt)
    axes.set(xlabel=DISTANCE_LABEL, ylabel=ARRIVAL_LABEL)
    if key:
        draw_key(axes, coloring.scale)
        _caption(axes, activation, every, box_um)


def _caption(axes: Axes, activation: Activation, sites: Table, box_um: Box | None) -> None:
    names = activation.morphology.cell_names
    shown = set(sites["cell"])
    cells = whose(names) if len(shown) == len(names) else f"{len(shown):,} of {len(names):,} cells"
    reached = how_many_reached([sites], " in the box" * (box_um is not None))
    draw_caption(axes, f"{cells}, {which_spikes([activation])}", reached)


def _kinds(sites: Table) -> str:
    kinds = set(sites["site"])
    return "Sites" if len(kinds) > 1 else str(kinds.pop()).capitalize()


def _reached(sites: Table, activation: Activation) -> Table:
    reached = np.isfinite(sites["arrival_ms"])
    if not reached.any():
        cause = "the spike reaches no bouton or terminal here, so there is nothing to plot"
        raise ArborviewError(cause, sole_file(activation.morphology.files))
    return select(sites, reached)


def usual_bin_ms(times_ms: Floats) -> float:
    return max(FOUBERTS_BIN_MS, round_step(float(np.ptp(times_ms) + 1e-9) / _MOST_BINS_BY_DEFAULT))


def _binned(arrival_ms: Floats, bin_ms: float | None) -> tuple[Floats, Ints]:
    """The bins' edges, and each arrival's bin."""
    require_positive("the width of a bin", bin_ms)
    bin_ms = bin_ms or usual_bin_ms(arrival_ms)
    bins = bin_of(arrival_ms, bin_ms)
    if np.ptp(bins) > _MOST_BINS:
        raise ArborviewError(f"bins of {bin_ms:g} ms would number over {_MOST_BINS:,}; choose wider ones")
    return np.arange(bins.min(), bins.max() + 2) * bin_ms, (bins - bins.min()).astype(np.int64)
