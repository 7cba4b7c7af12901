"""The 3D view's colours on lines and dots, and their key."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict, Unpack

import numpy as np
from matplotlib import cm, colors, ticker
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.typing import ColorType

from arborview.arrays import Floats, Ints
from arborview.compile.color.color_scale import ColorScale
from arborview.compile.vertex_colors import segment_colors
from arborview.conduction.activation import Activation
from arborview.errors import ArborviewError
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import Boutons
from arborview.plots.diagrams import Diagram
from arborview.system.arguments import of_type

MOST_IN_A_LEGEND = 8

_LEVELS = 127
_MOST_PIECES = 400_000
_LONGEST_LABEL = 28


class Colors(TypedDict, total=False):
    """As in `Scene.add`. `background` is the page's, which picks the default colour map."""

    color_by: str | None
    color: str | None
    cmap: str | None
    color_range: tuple[float, float] | None
    subtree: str | None
    baseline: Activation | None
    cell_colors: dict[str, str]
    focus: tuple[str, ...]
    depth_axis: str | None
    surface_um: float | None
    background: str


@dataclass(frozen=True, eq=False)
class SegmentColors:
    rgb: Floats
    scale: ColorScale
    values: Floats
    """At both ends of each point's segment. Where there is none, `rgb` holds."""

    @classmethod
    def of(
        cls, morphology: Morphology, activation: Activation | None, **choices: Unpack[Colors]
    ) -> "SegmentColors":
        of_type("morphology", morphology, Morphology)
        of_type("activation", activation, Activation | None)
        if of_type("baseline", choices.get("baseline"), Activation | None) and activation is None:
            raise ArborviewError("a baseline needs an activation to be subtracted from")
        return cls(*segment_colors(morphology, activation, **choices))

    def share(self, rows: Ints, along: Floats | float) -> Floats:
        """How far up the scale the value is, at some way along each row's segment."""
        (start, end), (low, high) = self.values[rows].T, self.scale.limits
        with np.errstate(invalid="ignore"):
            return (np.where(along == 1, end, start + along * (end - start)) - low) / (high - low)

    def color(self, rows: Ints, along: Floats | float) -> Floats:
        share, ramp = self.share(rows, along), self.scale.colors
        if self.scale.mode is None:
            return self.rgb[rows, 1]
        if not self.scale.legend:
            share = np.round(share * _LEVELS) / _LEVELS
        index = np.round(np.clip(np.nan_to_num(share), 0, 1) * (len(ramp) - 1)).astype(np.int64)
        return np.where(np.isnan(share)[:, None], self.rgb[rows, 1], ramp[index])

    def bouton_color(self, boutons: Boutons) -> Floats:
        """That of its place on the axon, unless colours are types."""
        if self.scale.mode == "type" and len(boutons):
            return np.tile(self.scale.colors[dict(self.scale.legend)["bouton"]], (len(boutons), 1))
        return self.color(boutons.point, boutons.fraction)


def draw_lines(axes: Axes, diagram: Diagram, coloring: SegmentColors, width_pt: Floats | float) -> None:
    """One artist for each colour and width, with straight runs merged, so that a vector page stays small."""
    line, start, end = _pieces(diagram, coloring)
    span, ends = diagram.line_span[line], diagram.lines[line]
    rgb = coloring.color(diagram.line_row[line], span[:, 0] + (start + end) / 2 * (span[:, 1] - span[:, 0]))
    widths_pt = np.broadcast_to(width_pt, len(diagram.lines))[line]
    # A line's last piece ends on the line's own end, so that lines that meet do so to the last bit.
    step = ends[:, 1] - ends[:, 0]
    starts = ends[:, 0] + start[:, None] * step
    stops = np.where(end[:, None] == 1, ends[:, 1], ends[:, 0] + end[:, None] * step)
    key = np.round(np.column_stack([100 * widths_pt, 255 * rgb])) @ 256.0 ** np.arange(3, -1, -1)
    _, firsts, style = np.unique(key, return_index=True, return_inverse=True)
    groups = np.split(np.argsort(style, kind="stable"), np.cumsum(np.bincount(style))[:-1])
    for first, group in zip(firsts, groups, strict=False):
        x, y = _polyline(starts[group], stops[group]).T
        axes.add_line(
            Line2D(x, y, color=tuple(rgb[first]), linewidth=widths_pt[first], solid_capstyle="round")
        )
    axes.autoscale_view()


def _pieces(diagram: Diagram, coloring: SegmentColors) -> tuple[Ints, Floats, Floats]:
    """Lines cut so that each piece has one colour: its line, and where on that it starts and ends."""
    first, last = (coloring.share(diagram.line_row, along) for along in diagram.line_span.T)
    wanted = np.minimum(np.nan_to_num(np.abs(last - first)), 4) * _LEVELS
    counts = 1 + (wanted / max(wanted.sum() / _MOST_PIECES, 1)).astype(np.int64)
    line = np.repeat(np.arange(len(counts)), counts)
    place = np.arange(len(line)) - (np.cumsum(counts) - counts)[line]
    return line, place / counts[line], (place + 1) / counts[line]


def _polyline(starts: Floats, stops: Floats) -> Floats:
    """Vertices, with NaN wherever a line does not go on from the one before."""
    step = stops - starts
    goes_on = (starts[1:] == stops[:-1]).all(axis=1)
    turn = np.abs(step[1:, 0] * step[:-1, 1] - step[1:, 1] * step[:-1, 0])
    straight = (
        goes_on
        & (turn <= 1e-6 * np.abs(step[1:, 0] * step[:-1, 1]))
        & ((step[1:] * step[:-1]).sum(axis=1) > 0)
    )
    begins = np.append(True, ~goes_on)
    vertices = np.stack([np.full_like(starts, np.nan), starts, stops], axis=1)
    return vertices[np.column_stack([begins, begins, np.append(~straight, True)])]


def draw_key(axes: Axes, scale: ColorScale) -> None:
    """After the plot, since a legend lists only the colours that are in it."""
    if (keyed := scale.gaps or scale).legend:
        used = {
            tuple(rgba[:3]) for dots in axes.collections for rgba in np.unique(dots.get_facecolor(), axis=0)
        }
        used |= {colors.to_rgb(line.get_color()) for line in axes.lines}
        entries = [(label, tuple(keyed.colors[index])) for label, index in keyed.legend]
        draw_legend(
            axes, [(label, color) for label, color in entries if color in used], 1 if scale.gaps else 2
        )
    if scale.mode is not None and not scale.legend:
        ramp = cm.ScalarMappable(colors.Normalize(*scale.limits), colors.ListedColormap(scale.colors))
        extend = ("neither", "min", "max", "both")[scale.clipped[0] + 2 * scale.clipped[1]]
        draw_color_bar(axes, ramp, scale.title, extend, whole_numbers=scale.mode == "order")


def draw_color_bar(
    axes: Axes, ramp: cm.ScalarMappable, title: str, extend: str = "neither", *, whole_numbers: bool = False
) -> None:
    width_in, height_in = size_in(axes)
    tall = min(1.0, 1.3 / height_in)
    bar_axes = axes.inset_axes((1 + 0.1 / width_in, 1 - tall, 0.08 / width_in, tall))
    ticks = ticker.MaxNLocator(5, integer=whole_numbers, steps=[1, 2, 5, 10])
    bar = axes.figure.colorbar(ramp, cax=bar_axes, label=title, extend=extend, ticks=ticks)
    bar_axes.spines[:].set_visible(False)
    bar.ax.tick_params(length=1.5)


def draw_legend(axes: Axes, entries: Sequence[tuple[str, ColorType]], fewest: int = 2) -> None:
    """Above the plot, where it hides nothing. A long list would say less than it costs."""
    if not fewest <= len(entries) <= MOST_IN_A_LEGEND:
        return
    labels = [shortened(label) for label, _ in entries]
    columns = int(np.clip(1.15 * size_in(axes)[0] / (0.3 + 0.055 * max(map(len, labels))), 1, len(labels)))
    handles = [Line2D([], [], color=color, linewidth=2.5) for _, color in entries]
    legend = axes.legend(
        handles,
        ["."] * len(labels),
        loc="lower left",
        bbox_to_anchor=(0, 1.01),
        ncols=columns,
        frameon=False,
        handlelength=1.0,
        handletextpad=0.5,
        columnspacing=1.2,
        labelspacing=0.25,
        borderaxespad=0,
        borderpad=0,
    )
    # Set afterwards, because matplotlib drops a label that starts with an underscore.
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)


def size_in(axes: Axes) -> Floats:
    return np.array(axes.bbox.size) / axes.figure.dpi


def shortened(name: str) -> str:
    name = " ".join(name.split())
    half = _LONGEST_LABEL // 2
    return name if len(name) <= _LONGEST_LABEL else f"{name[: half - 1]}…{name[-half:]}"
