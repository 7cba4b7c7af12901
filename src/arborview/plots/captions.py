"""The line above a plot that says what it covers."""

import textwrap
from collections.abc import Sequence

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes

from arborview.conduction.activation import Activation
from arborview.conduction.coverage import Reach, arrivals, latencies
from arborview.conduction.sites import Table
from arborview.errors import counted
from arborview.plots.colors import shortened, size_in

_LETTER_EM = 0.53
_SMALLEST_SHARE = 0.72
_FEWEST_LETTERS = 20
_OUTDENT_EM = 4.0


def draw_caption(axes: Axes, subject: str, detail: str = "") -> None:
    """After the key: it heads a legend above the plot, or else is the title, which the caller may replace."""
    size_pt, text = float(mpl.rcParams["font.size"]), f"{subject}: {detail}" if detail else subject
    is_flush_left = mpl.rcParams["axes.titlelocation"] == "left"
    width_pt, outdent_pt = 72 * size_in(axes)[0], 0.0
    if _LETTER_EM * len(text) * size_pt > width_pt:
        longest = max(len(subject), len(detail))
        # Over a narrow plot it begins above the y axis's labels.
        if is_flush_left and longest * _LETTER_EM * smaller_size_pt() > width_pt:
            outdent_pt = _OUTDENT_EM * size_pt
        size_pt = fitting_size_pt(axes, longest)
        letters = max(int((width_pt + outdent_pt) / (_LETTER_EM * size_pt)) + 1, _FEWEST_LETTERS)
        text = "\n".join(line for part in (subject, detail) for line in textwrap.wrap(part, letters))
    legend = axes.get_legend()
    if legend is not None and legend.get_bbox_to_anchor().y0 >= axes.bbox.y1:
        legend.set_title(text)
        legend.set_alignment("left")
        legend.get_title().set(fontsize=size_pt, parse_math=False, multialignment="left")
    else:
        title = axes.set_title(text, fontsize=size_pt, parse_math=False, pad=0.6 * size_pt)
        if is_flush_left:
            title.set_x(-outdent_pt / width_pt)


def remove_caption(axes: Axes) -> None:
    axes.set_title("")
    if (legend := axes.get_legend()) is not None:
        legend.set_title("")


def fitting_size_pt(axes: Axes, letters: int) -> float:
    """The usual size of text, or a smaller one at which so many letters fit across the axes."""
    usual_pt = float(mpl.rcParams["font.size"])
    return float(np.clip(72 * size_in(axes)[0] / (_LETTER_EM * letters), smaller_size_pt(), usual_pt))


def smaller_size_pt(share: float = _SMALLEST_SHARE) -> float:
    """Of the usual size. But a style that gives titles the size of all other text wants no other."""
    size_pt = float(mpl.rcParams["font.size"])
    return size_pt if mpl.rcParams["axes.titlesize"] == size_pt else share * size_pt


def fits_along(axes: Axes, axis: str, label: str) -> bool:
    """As the label of the `x` or `y` axis, which may overhang it a little."""
    return bool(
        (_LETTER_EM * len(label) - 1) * mpl.rcParams["font.size"] <= 72 * size_in(axes)[int(axis == "y")]
    )


def whose(names: Sequence[str]) -> str:
    return shortened(names[0]) if len(names) == 1 else counted(len(names), "cell")


def which_parts(parts: Sequence[str]) -> str:
    """From each cell's part."""
    words = {
        "all": "all neurites",
        "dendrite": "dendrites",
        "basal": "basal dendrites",
        "apical": "apical dendrites",
    }
    named = [words.get(part, part) for part in sorted(set(parts), key=lambda part: part == "all")]
    return " or, failing that, ".join(named)


def which_spikes(runs: Sequence[Activation], *, first_only: bool = False) -> str:
    models = " and ".join(dict.fromkeys(run.model.name for run in runs))
    spikes = max(len(run.spikes) for run in runs)
    train = f", spike 1 of {spikes:,}" if first_only else f", {spikes:,} spikes"
    estimated = ", estimated diameters" * any(run.protocol.estimate_diameters for run in runs)
    return f"model {models}{estimated}{train * (spikes > 1)}"


def how_many_reached(tables: Sequence[Table], where: str = "") -> str:
    """The tables are `of_every_cell`, with the sites that are missed still in them."""
    return f"{Reach.of(tables)}{where} reached" + " by all" * any("spike" in table for table in tables)


def caption_spike(axes: Axes, activation: Activation, part: str = "", *, first_only: bool = False) -> None:
    """For a plot of the whole arbor."""
    subject = [
        whose(activation.morphology.cell_names),
        part,
        which_spikes([activation], first_only=first_only),
    ]
    sites = (latencies if first_only else arrivals)(activation, None)
    draw_caption(axes, ", ".join(filter(None, subject)), how_many_reached([sites]))
