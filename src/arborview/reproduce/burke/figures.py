"""The chapter's Figures 2 to 4, 7 and 12, redrawn from grown cells."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from arborview import measure
from arborview.growth.estimates import correlation, pairs, relative_diameters
from arborview.growth.observed import Branches
from arborview.growth.parameters import GrowthParameters
from arborview.measure.tables import Table, tree_numbers
from arborview.morphology.arbor import Morphology
from arborview.plots.growth import BLUE, INK, OPEN_MARKERS, ORANGE
from arborview.plots.pages import DOUBLE_COLUMN_MM, page
from arborview.plots.shells import shell_map

_DIAMETER_EDGES_UM = np.concatenate([np.arange(0, 2, 0.25), np.arange(2, 4, 0.5), np.arange(4, 13)])
_FEWEST_EVENTS = 5
_SHELL_UM = 750.0


def save_rules(path: Path, cell: GrowthParameters, runs: Branches) -> None:
    """Model 1. The scatter plots show one run, like the chapter's one set of real trees."""
    one = runs.only(runs.cell == 0)
    with page(path, DOUBLE_COLUMN_MM, 58) as figure:
        lengths, rates, daughters = figure.subplots(1, 3)
        for tips, color, label in ((False, BLUE, "Parent branches"), (True, ORANGE, "Terminal branches")):
            own = (one.daughters == 0) == tips
            lengths.scatter(
                one.start_diameter_um[own], one.length_um[own], 3, color, alpha=0.6, lw=0, label=label
            )
        lengths.set(xlabel="Starting diameter (µm)", ylabel="Length (µm)", xlim=(0, None), ylim=(0, None))
        lengths.legend(markerscale=2.5, handletextpad=0.1)
        _draw_rates(rates, cell, runs)
        ratios = relative_diameters(one)[pairs(one)]
        daughters.scatter(*ratios.T, 3, INK, alpha=0.6, lw=0)
        daughters.set(
            xlabel="One daughter, over the parent", ylabel="The other", xlim=(0, 1.5), ylim=(0, 1.5)
        )
        text = f"r = {correlation(ratios):.2f}".replace("-", "−")
        daughters.text(0.97, 0.97, text, ha="right", va="top", transform=daughters.transAxes)
        lengths.set_title("Figure 2: branch lengths")
        rates.set_title("Figure 3: rates")
        daughters.set_title("Figure 4: daughters' diameters")


def _draw_rates(axes: Axes, cell: GrowthParameters, runs: Branches) -> None:
    """Symbols are counted in the grown trees, in the chapter's bins; lines are the rules that grew them."""
    steps = np.rint(runs.length_um / cell.step_um).astype(int)
    nth = np.arange(steps.sum()) - np.repeat(np.cumsum(steps) - steps, steps)
    diameter_um = np.repeat(runs.start_diameter_um, steps) + nth * cell.dendrites.taper * cell.step_um
    segments = np.histogram(diameter_um, _DIAMETER_EDGES_UM)[0].clip(1)
    middle_um = np.histogram(diameter_um, _DIAMETER_EDGES_UM, weights=diameter_um)[0] / segments
    line_um = np.linspace(0.1, 12, 200)
    for rules, tips, color, marker, label in (
        (cell.dendrites.branching, False, BLUE, "s", "Branching"),
        (cell.dendrites.termination, True, ORANGE, "^", "Termination"),
    ):
        events = np.histogram(runs.end_diameter_um[(runs.daughters == 0) == tips], _DIAMETER_EDGES_UM)[0]
        enough = events >= _FEWEST_EVENTS
        per_um = np.min([rate.per_um * np.exp(rate.diameter * line_um) for rate in rules], axis=0)
        axes.plot(line_um, per_um * cell.step_um, color=color)
        chance = events / segments
        axes.plot(middle_um[enough], chance[enough], marker, color=color, label=label, **OPEN_MARKERS)
    axes.set(
        xlabel="Local diameter (µm)", ylabel="Chance in 25 µm", yscale="log", xlim=(0, 12), ylim=(5e-4, 1)
    )
    _plain_numbers(axes)
    axes.legend(loc="lower right", handletextpad=0.1)


def save_territories(path: Path, cell: Morphology) -> None:
    centers, tree = measure.centers_of_mass(cell), tree_numbers(cell)
    with page(path, DOUBLE_COLUMN_MM, 72) as figure:
        front, shell = figure.subplots(1, 2, width_ratios=(2, 3))
        # In the shell map's order, so that a tree has one colour in both.
        piercing = dict.fromkeys(measure.shell_map(cell, radius_um=_SHELL_UM)["tree"])
        for index, number in enumerate({**piercing, **dict.fromkeys(centers["tree"][1:])}):
            rows, color = np.flatnonzero((tree == number) & (cell.parent >= 0)), f"C{index}"
            lines = np.stack([cell.xyz_um[rows, :2], cell.xyz_um[cell.parent[rows], :2]], axis=1)
            front.add_collection(LineCollection(list(lines), colors=color, linewidths=0.35, alpha=0.55))
            x_um, y_um = centers["x_um"][number], centers["y_um"][number]
            front.plot(
                [0, x_um], [0, y_um], color=color, marker="o", markevery=[1], markersize=4, mfc="white"
            )
        front.plot(centers["x_um"][0], centers["y_um"][0], "o", color=INK, markersize=6)
        front.set(xlabel="x (µm)", ylabel="y (µm)", aspect=1)
        shell_map(shell, cell, radius_um=_SHELL_UM, key=False)
        front.set_title("A  Centres of mass: each tree's, and the cell's")
        shell.set_title("B  Where its branches pierce a shell")


def save_packing(path: Path, shells: Table, fit: Table, arrays: Mapping[int, Table]) -> None:
    radii_um, shell = np.unique(
        (shells["inner_radius_um"] + shells["outer_radius_um"]) / 2, return_inverse=True
    )
    percent = 100 * np.bincount(shell, shells["volume_fraction"]) / np.bincount(shell)
    line_um = np.linspace(radii_um[0], radii_um[-1], 300)
    with page(path, 140, 62) as figure:
        single, array = figure.subplots(1, 2)
        fitted = 100 * fit["gamma"] * (fit["beta_um"] / line_um - 1) ** fit["alpha"]
        single.plot(line_um, fitted, color=INK, label="The chapter's curve, fitted")
        single.plot(radii_um, percent, "s", color=INK, label="Grown cells", **OPEN_MARKERS)
        single.set(xlabel="Distance from the soma (µm)", ylabel="Volume filled (%)", yscale="log")
        single.set(xlim=(0, 1700), ylim=(1e-6, 10))
        for (side, table), color in zip(arrays.items(), (ORANGE, BLUE), strict=True):
            filled, label = 100 * table["volume_fraction"], f"{side} cells a side"
            array.plot(table["spacing_um"], filled, "o-", color=color, label=label, **OPEN_MARKERS)
        array.errorbar(125, 14.5, 3.5, color=INK, capsize=2, lw=0.8, ls="", label="Published, with boutons")
        array.set(
            xlabel="Spacing (µm)", ylabel="Volume filled (%)", xscale="log", yscale="log", ylim=(None, 100)
        )
        array.set_xticks([50, 100, 200, 500], ["50", "100", "200", "500"])
        for axes in (single, array):
            _plain_numbers(axes)
            axes.legend()
        single.set_title("A  One cell's dendrites, by shell")
        array.set_title("B  The middle of a cubic array")


def _plain_numbers(axes: Axes) -> None:
    axes.yaxis.set_major_formatter(
        ticker.FuncFormatter(lambda value, _: np.format_float_positional(value, 8, trim="-"))
    )
    axes.yaxis.set_minor_formatter(ticker.NullFormatter())
    axes.xaxis.set_minor_formatter(ticker.NullFormatter())
