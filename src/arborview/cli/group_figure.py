"""The page of `plot --group`: a panel for each measure."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from string import ascii_lowercase, ascii_uppercase

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arborview import measure, plots
from arborview.cli.measure_tables import TABLES, group_tables, tabulator
from arborview.cli.options import parsing
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.measuring import Choices, takes
from arborview.cli.options.simulation import Simulation
from arborview.errors import ArborviewError, require_choice
from arborview.measure.comparison import measure_names
from arborview.measure.tables import Table, select
from arborview.plots.captions import smaller_size_pt
from arborview.plots.group_plot import what_is_shown
from arborview.plots.pages import DOUBLE_COLUMN_MM, TEXT_PT
from arborview.scene.figure_style import FigureStyle
from arborview.scene.settings import MM_PER_INCH

_USUAL_MEASURES = {
    "axons": ("length_um", "terminals", "mean_arrival_ms"),
    "totals": ("length_um", "terminals"),
}
_GROUP_MM, _AXIS_MM, _ROW_MM, _NOTE_MM = 14.0, 17.0, 56.0, 6.0
_LETTER_EM, _LETTER_MM = 0.52, 1.55
_TIGHTEST = 0.98
"""Of a panel's usual width, so that two of two groups each fit a journal's column."""


@dataclass(frozen=True)
class GroupFigure:
    tables: dict[str, Table]
    measures: list[str]
    files: tuple[str, ...]
    model: str | None

    @classmethod
    def of(
        cls,
        groups: Mapping[str, Inputs],
        name: str,
        measures: Sequence[str] | None,
        given: Choices,
        layer: str | None,
        simulation: Simulation,
    ) -> "GroupFigure":
        require_choice(
            "--table", name, [x for x, kind in TABLES.items() if kind.compared_by in ((), ("part",))]
        )
        function, part = getattr(measure, TABLES[name].function), given["part"][1]
        # The totals have every part, and the plot takes its rows from those.
        given = given | {"part": ("--part", None)} if name == "totals" else given
        tables, files = group_tables(
            name, tabulator(name, given, simulation, None), groups, layer, simulation
        )
        if "part" in (whole := measure.by_group(tables)):
            parts = list(dict.fromkeys(whole["part"]))
            if name == "totals" and part is not None:
                require_choice("--part", part, parts)
            kept = part if part in parts else next((x for x in ("axon", "dendrite") if x in parts), "other")
            if part == "all" and kept != part and len(parts) > 1:
                raise ArborviewError(
                    f"the plot groups shows one part of the table {name}; choose it with --part"
                )
            tables = {group: select(table, table["part"] == kept) for group, table in tables.items()}
        known = measure_names(whole)
        chosen = list(dict.fromkeys(parsing.words(*measures) if measures else _USUAL_MEASURES.get(name, ())))
        if not chosen:
            raise ArborviewError(f"choose what to plot with --measure: {', '.join(known)}")
        for column in chosen:
            require_choice("--measure", column, known)
        is_timed = takes(function, "activation") and any(
            x.endswith(("_ms", "_per_s", "reached")) for x in chosen
        )
        model = "each scene's model" if any(x.has_scene() for x in groups.values()) else None
        model = model or f"the model {simulation.chosen_model or simulation.settings()[0].name}"
        model += ", with estimated diameters" * ("diameters" in whole)
        return cls(tables, chosen, files, model if is_timed else None)

    def size_mm(self, width_mm: float | None, style: FigureStyle) -> tuple[float, float]:
        rows, columns = self._grid(width_mm or DOUBLE_COLUMN_MM, style)
        height_mm = (rows * _ROW_MM + _NOTE_MM) * max(_text_scale(style), 1)
        return width_mm or columns * self._panel_mm(style), height_mm

    def _grid(self, width_mm: float, style: FigureStyle) -> tuple[int, int]:
        rows = math.ceil(len(self.measures) / max(int(width_mm / (_TIGHTEST * self._panel_mm(style))), 1))
        return rows, math.ceil(len(self.measures) / rows)

    def _panel_mm(self, style: FigureStyle) -> float:
        longest = max(len(word) for name in self.tables for word in name.split())
        return (_AXIS_MM + max(_GROUP_MM, _LETTER_MM * longest) * len(self.tables)) * _text_scale(style)

    def draw(self, figure: Figure, style: FigureStyle, bare: bool) -> None:
        width_mm, key = figure.get_figwidth() * MM_PER_INCH, style.show_captions and not bare
        letters = {"upper": ascii_uppercase, "lower": ascii_lowercase}.get(style.panel_letters)
        for index, column in enumerate(self.measures):
            axes = figure.add_subplot(*self._grid(width_mm, style), index + 1)
            plots.groups(axes, self.tables, column, key=key)
            if width_mm < _TIGHTEST * self._panel_mm(style):
                names = [
                    " ".join(label.get_text().replace("\nn =", ", n =").split())
                    for label in axes.get_xticklabels()
                ]
                axes.set_xticks(axes.get_xticks(), names, rotation=90)
            if letters and len(self.measures) > 1 and not bare:
                _draw_letter(axes, letters[index % len(letters)], style)
        if key:
            notes = [what_is_shown(measure.by_group(self.tables))]
            notes += [f"Times are of {self.model}."] * bool(self.model)
            notes += [f"p is not corrected for the {len(self.measures)} tests."] * (len(self.measures) > 1)
            size_pt = smaller_size_pt(0.86)
            text = textwrap.fill(" ".join(notes), int(72 * figure.get_figwidth() / (_LETTER_EM * size_pt)))
            figure.supxlabel(text, x=0.01, horizontalalignment="left", fontsize=size_pt)


def _text_scale(style: FigureStyle) -> float:
    return (style.font_size_pt or TEXT_PT) / TEXT_PT


def _draw_letter(axes: Axes, letter: str, style: FigureStyle) -> None:
    """Over the y axis's label, and level with the title's first line."""
    text_pt = style.font_size_pt or TEXT_PT
    axes.annotate(
        letter,
        (0, 1),
        xycoords=(axes.yaxis.label, "axes fraction"),
        xytext=(0, 6 + 1.2 * text_pt * axes.get_title("left").count("\n")),
        textcoords="offset points",
        fontsize=style.letter_size_pt or (text_pt + 1 if style.font_size_pt else 10),
        fontweight="bold",
    )
