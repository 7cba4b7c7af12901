"""Grown cells beside real ones: their statistics after Burke and Marks's figures, and their portraits."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from arborview.arrays import Floats
from arborview.growth.comparison import Curves
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import AXON, SOMA
from arborview.plots.pages import DOUBLE_COLUMN_MM, TEXT_PT, page

BLUE, ORANGE, INK = "#0072B2", "#D55E00", "#222222"
OPEN_MARKERS: dict[str, Any] = {"markerfacecolor": "white", "markeredgewidth": 0.7}
BY_ORDER = ("count.order", "length_um.order", "diameter_um.order")
BY_DISTANCE = ("share.distance", "length_um.distance", "diameter_um.distance")
ANGLES = ("weight_error", "percent.axis", "percent.daughters")

_SERIES = {
    "parents": (BLUE, "s", "Parent branches"),
    "tips": (ORANGE, "^", "Terminal branches"),
    "forks": (INK, "o", ""),
}
_LABELS = {
    "count": "Branches a tree",
    "length_um": "Mean length (µm)",
    "diameter_um": "Mean diameter (µm)",
    "share": "Cumulative fraction",
    "percent": "Branch points (%)",
    "order": "Branch order",
    "distance": "Path distance of the branch's end (µm)",
    "axis": "Angle from the tree's axis (°)",
    "daughters": "Angle between daughters (°)",
}
_ROW_MM = 47.0
_MOST_PORTRAITS = 4
_LEAST_LINE_PT = 0.22


def save_curves(
    path: Path,
    title: str,
    rows: Sequence[Sequence[str]],
    real: Curves,
    grown: Curves,
    *,
    width_mm: float = DOUBLE_COLUMN_MM,
) -> None:
    """Real cells are lines and grown ones symbols, as in the chapter."""
    with page(path, width_mm, _ROW_MM * len(rows) + 14) as figure:
        grid = figure.subplots(len(rows), len(rows[0]), squeeze=False)
        names = [name for row in rows for name in row if name != "weight_error" or name in grown]
        for axes, name, letter in zip(grid.flat, names, "ABCDEFGHI", strict=False):
            _draw_curves(axes, name, real, grown)
            axes.set_title(letter, fontweight="bold")
        for axes in grid.flat[len(names) :]:
            axes.set_axis_off()
        figure.suptitle(title, x=0.01, ha="left", fontsize=TEXT_PT + 1)
        _add_legend(figure, with_ends=any(name not in ANGLES for name in names))


def _draw_curves(axes: Axes, name: str, real: Curves, grown: Curves) -> None:
    if name == "weight_error":
        axes.plot(*grown[name], "o", color=INK, **OPEN_MARKERS)
        axes.set(xlabel="Weight of the parent's direction, P", ylabel="RMS error of the angles (%)")
    else:
        for ends, (color, marker, _) in _SERIES.items():
            if (key := f"{ends}.{name}") in real:
                axes.plot(*real[key], color=color)
                axes.plot(*grown[key], marker, color=color, **OPEN_MARKERS)
        quantity, by = name.split(".")
        axes.set(xlabel=_LABELS[by], ylabel=_LABELS[quantity])
        if name in ANGLES:
            axes.set(xlim=(0, 180), xticks=range(0, 181, 30))
        else:
            # A few grown branches in thousands lie far out, and must not squeeze the rest.
            x, count = real[f"tips.count.{by}"]
            far = np.interp(0.99, np.cumsum(count) / count.sum(), x)
            axes.set_xlim(-0.4 if by == "order" else 0, 1.25 * far + 4.4)
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    top = 1.05 * axes.get_ylim()[1]
    axes.set_ylim(-0.03 * top, top)


def _add_legend(figure: Figure, with_ends: bool) -> None:
    handles = [
        Line2D([], [], color=INK, label="Real"),
        Line2D([], [], color=INK, marker="o", ls="", label="Grown", **OPEN_MARKERS),
    ]
    for color, marker, label in _SERIES.values():
        if with_ends and label:
            handles.append(Line2D([], [], color=color, marker=marker, markerfacecolor="white", label=label))
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))


def save_portraits(path: Path, rows: Mapping[str, Sequence[Morphology]]) -> None:
    """The dendrites of each row's first cells, seen from +z at one scale."""
    shown = {label: cells[:_MOST_PORTRAITS] for label, cells in rows.items()}
    boxes = [np.ptp(cell.xyz_um[cell.kind != AXON, :2], axis=0) for cells in shown.values() for cell in cells]
    box_um, columns = 1.04 * np.max(boxes, axis=0).clip(1), max(map(len, shown.values()))
    panel_mm = DOUBLE_COLUMN_MM / columns
    row_mm = np.clip(panel_mm * box_um[1] / box_um[0], 25, 90)
    with page(path, DOUBLE_COLUMN_MM, len(shown) * (row_mm + 6) + 4, dpi=400) as figure:
        grid = figure.subplots(len(shown), columns, squeeze=False)
        pt_per_um = min(panel_mm / box_um[0], row_mm / box_um[1]) * 72 / 25.4
        for row, (label, cells) in zip(grid, shown.items(), strict=True):
            for axes in row:
                axes.set_axis_off()
            for axes, cell in zip(row, cells, strict=False):
                middle_um = _draw_cell(axes, cell, pt_per_um)
                low_um, high_um = middle_um - box_um / 2, middle_um + box_um / 2
                axes.set(xlim=(low_um[0], high_um[0]), ylim=(low_um[1], high_um[1]), aspect=1)
                axes.set_title(f"{label}: {cell.cell_names[0][:28]}", fontsize=TEXT_PT, loc="center")
        _add_scale_bar(grid[-1, 0], box_um[0])


def _draw_cell(axes: Axes, cell: Morphology, pt_per_um: float) -> Floats:
    """Returns the middle of what is drawn."""
    drawn = np.flatnonzero((cell.kind != AXON) & (cell.kind != SOMA) & (cell.parent >= 0))
    lines = np.stack([cell.xyz_um[cell.parent[drawn], :2], cell.xyz_um[drawn, :2]], axis=1)
    widths = _LEAST_LINE_PT + cell.diameter_um[drawn] * pt_per_um
    axes.add_collection(LineCollection(list(lines), colors=INK, linewidths=widths, capstyle="round"))
    for (x, y, _), diameter_um in zip(cell.somata.xyz_um, cell.somata.diameter_um, strict=True):
        axes.add_patch(Circle((x, y), diameter_um / 2, color=INK, linewidth=0))
    places_um = cell.xyz_um[cell.kind != AXON, :2]
    return (places_um.min(axis=0) + places_um.max(axis=0)) / 2


def _add_scale_bar(axes: Axes, width_um: float) -> None:
    decade = 10 ** np.floor(np.log10(width_um / 3))
    length_um = max(step * decade for step in (1, 2, 5) if step * decade <= width_um / 3)
    axes.plot([0, length_um / width_um], [0, 0], color=INK, lw=1.2, transform=axes.transAxes, clip_on=False)
    axes.text(0, -0.02, f"{length_um:g} µm", va="top", transform=axes.transAxes)
