"""Diagrams of the whole arbor: the dendrogram, Maxsim's binary tree, and the space-time diagram."""

from typing import Unpack

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from arborview.arrays import Floats
from arborview.conduction.activation import Activation
from arborview.errors import ArborviewError, counted, require_choice
from arborview.measure.tables import Groups, part_or_default
from arborview.morphology.arbor import Morphology
from arborview.morphology.selection import cell_of_each
from arborview.plots.captions import caption_spike, draw_caption, which_parts, which_spikes, whose
from arborview.plots.colors import Colors, SegmentColors, draw_key, draw_lines, shortened, size_in
from arborview.plots.diagrams import (
    Diagram,
    binary_tree_diagram,
    dendrogram_diagram,
    space_time_layout,
    terminals_beyond,
)
from arborview.system.arguments import of_type

DISTANCE_LABEL, TIME_LABEL = "Distance along the arbor (µm)", "Time (ms)"

MOST_CELLS_NAMED = 24
_TIMED = ("arrival", "difference")
_MOST_ADDRESSES_SHOWN = 15
_THINNEST_PT, _WIDEST_PT = 0.25, 1.0
_MOST_VECTOR_DOTS = 20_000


def dendrogram(
    axes: Axes,
    morphology: Morphology,
    activation: Activation | None = None,
    *,
    against: str = "distance",
    part: str | None = None,
    boutons: bool = True,
    key: bool = True,
    **colors: Unpack[Colors],
) -> None:
    """Each branch as a horizontal line against `distance` in µm or `time` in ms, with its boutons as dots."""
    of_type("axes", axes, Axes)
    require_choice("a dendrogram's axis", against, ("distance", "time"))
    if against == "time" and activation is None:
        raise ArborviewError("a dendrogram against time needs an activation")
    coloring = SegmentColors.of(morphology, activation, **colors)
    timing = activation if against == "time" else None
    draw_dendrogram(axes, morphology, timing, dendrogram_diagram(morphology, timing, part), coloring, boutons)
    if key:
        draw_key(axes, coloring.scale)
        _caption(
            axes,
            morphology,
            part,
            activation if coloring.scale.mode in _TIMED else timing,
            colors.get("baseline"),
        )


def _caption(
    axes: Axes,
    morphology: Morphology,
    part: str | None,
    shown: Activation | None,
    baseline: Activation | None,
) -> None:
    parts = which_parts(list(part_or_default(morphology, part, "axon")[1]))
    if baseline is not None:
        names, spikes = baseline.morphology.cell_names, which_spikes([baseline], first_only=True)
        differences = [whose(names)] * (names != morphology.cell_names)
        differences += [spikes] * (shown is None or spikes != which_spikes([shown], first_only=True))
        parts += f" (baseline: {', '.join(differences) or whose(names)})"
    if shown is None:
        draw_caption(axes, f"{whose(morphology.cell_names)}, {parts}")
    else:
        caption_spike(axes, shown, parts, first_only=True)


def draw_dendrogram(
    axes: Axes,
    morphology: Morphology,
    timing: Activation | None,
    diagram: Diagram,
    coloring: SegmentColors,
    boutons: bool,
    last_row: float = 0.0,
) -> None:
    """last_row: of all the diagrams that share the axes."""
    width_pt = _draw_tree(axes, morphology, diagram, coloring, across=1, last=last_row)
    if boutons:
        x = _bouton_places_um(morphology, "distance") if timing is None else timing.bouton_arrival_ms
        _draw_boutons(
            axes, morphology, coloring, x, diagram.xy[morphology.boutons.point, 1], 0.6 + 1.5 * width_pt
        )
    axes.set_xlabel(DISTANCE_LABEL if timing is None else TIME_LABEL)
    axes.margins(0.015)
    axes.yaxis.set_inverted(True)
    axes.spines["left"].set_visible(False)
    _name_cells(axes.yaxis, morphology, diagram.xy[:, 1])


def binary_tree(
    axes: Axes,
    morphology: Morphology,
    activation: Activation | None = None,
    *,
    part: str | None = None,
    key: bool = True,
    **colors: Unpack[Colors],
) -> None:
    """The branching alone, with first children on the left. A small tree shows its addresses."""
    of_type("axes", axes, Axes)
    coloring = SegmentColors.of(morphology, activation, **colors)
    diagram = binary_tree_diagram(morphology, part)
    _draw_tree(axes, morphology, diagram, coloring, across=0)
    _label_addresses(axes, morphology, diagram)
    axes.set_ylabel("Branch order")
    axes.yaxis.set_major_locator(ticker.MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.margins(0.02)
    axes.yaxis.set_inverted(True)
    axes.spines["bottom"].set_visible(False)
    _name_cells(axes.xaxis, morphology, diagram.xy[:, 0])
    if len(morphology.cell_names) > 4:
        axes.tick_params("x", labelrotation=90)
    if key:
        draw_key(axes, coloring.scale)
        _caption(
            axes,
            morphology,
            part,
            activation if coloring.scale.mode in _TIMED else None,
            colors.get("baseline"),
        )


def space_time(
    axes: Axes,
    activation: Activation,
    *,
    against: str = "distance",
    boutons: bool = True,
    key: bool = True,
    **colors: Unpack[Colors],
) -> None:
    """Where each spike is at each time: in `distance` along the arbor, or in x, y or z."""
    require_choice("a space-time diagram's axis", against, ("distance", "x", "y", "z"))
    of_type("axes", axes, Axes)
    cells = of_type("activation", activation, Activation).morphology
    coloring, bouton_um = SegmentColors.of(cells, activation, **colors), _bouton_places_um(cells, against)
    for spike in activation.spikes:
        draw_lines(axes, space_time_layout(spike, against), coloring, 0.4)
        if boutons:
            _draw_boutons(axes, cells, coloring, spike.bouton_arrival_ms, bouton_um, 1.1)
    axes.set(xlabel=TIME_LABEL, ylabel=DISTANCE_LABEL if against == "distance" else f"{against} (µm)")
    axes.margins(0.02)
    if key:
        draw_key(axes, coloring.scale)
        caption_spike(axes, activation)


def draw_dots(axes: Axes, x: Floats, y: Floats, rgb: Floats, diameter_pt: float) -> None:
    many = len(x) > _MOST_VECTOR_DOTS
    axes.scatter(x, y, s=diameter_pt**2, c=rgb, linewidths=0, zorder=3, rasterized=many)


def _bouton_places_um(cells: Morphology, along: str) -> Floats:
    on, structure = cells.boutons, cells.structure
    if along != "distance":
        return on.xyz_um[:, "xyz".index(along)]
    return structure.distance_um[on.point] - (1 - on.fraction) * structure.length_um[on.point]


def _draw_boutons(
    axes: Axes, cells: Morphology, coloring: SegmentColors, x: Floats, y: Floats, size_pt: float
) -> None:
    shown = np.isfinite(x) & np.isfinite(y)
    if shown.any():
        rgb = coloring.bouton_color(cells.boutons)[shown]
        draw_dots(axes, x[shown], y[shown], rgb, size_pt)


def _draw_tree(
    axes: Axes,
    morphology: Morphology,
    diagram: Diagram,
    coloring: SegmentColors,
    across: int,
    last: float = 0.0,
) -> float:
    """Return the terminals' width, at which they stay apart if print allows. Limbs with room are wider."""
    room_pt = 72 * size_in(axes)[across] / (np.fmax.reduce(diagram.xy[:, across], initial=last) + 1)
    thinnest_pt = float(np.clip(0.45 * room_pt, _THINNEST_PT, _WIDEST_PT))
    served = terminals_beyond(morphology.structure.tree_parent)[diagram.line_row]
    draw_lines(axes, diagram, coloring, np.minimum(thinnest_pt * 1.5 ** (np.log2(served) // 2), _WIDEST_PT))
    return thinnest_pt


def _name_cells(axis: Axis, morphology: Morphology, places: Floats) -> None:
    names, drawn = morphology.cell_names, np.isfinite(places)
    axis.set_tick_params(length=0)
    if not 1 < len(names) <= MOST_CELLS_NAMED:
        axis.set_ticks([])
        terminals = np.count_nonzero(drawn & (morphology.structure.child_count == 0))
        axis.set_label_text(f"{whose(names)}, {counted(int(terminals), 'terminal')}", parse_math=False)
        return
    cells = Groups(cell_of_each(morphology), len(names))
    middle = (cells.least(places) + cells.greatest(places)) / 2
    shown = np.flatnonzero(np.isfinite(middle))
    axis.set_ticks(middle[shown], [shortened(names[cell]) for cell in shown], parse_math=False)


def _label_addresses(axes: Axes, morphology: Morphology, diagram: Diagram) -> None:
    structure = morphology.structure
    shown = np.flatnonzero(np.isfinite(diagram.xy[structure.branch_end, 0]))
    if len(shown) > _MOST_ADDRESSES_SHOWN:
        return
    for branch in shown:
        end, mother = diagram.xy[structure.branch_end[branch]], structure.branch_parent[branch]
        base = end - [0, 1] if mother < 0 else diagram.xy[structure.branch_end[mother]]
        side = -1 if end[0] < base[0] else 1
        axes.annotate(
            f"{structure.branch_address[branch]:.3g}",
            tuple((base + end) / 2),
            xytext=(3 * side, 1),
            textcoords="offset points",
            horizontalalignment="right" if side < 0 else "left",
        )
