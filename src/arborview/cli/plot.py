"""arborview plot"""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from arborview.cli.console import complain
from arborview.cli.input_options import Inputs
from arborview.cli.measuring_options import Given, Measuring, keywords_for, takes
from arborview.cli.points import point_ids
from arborview.cli.simulation_options import Simulation
from arborview.errors import ArborviewError, require_choice, require_positive

_color = partial(typer.Option, rich_help_panel="Colour")
_page = partial(typer.Option, rich_help_panel="Page")


class _Kind(NamedTuple):
    function: str
    width_mm: float
    height_mm: float


_KINDS = {
    "dendrogram": _Kind("dendrogram", 183, 120),
    "tree": _Kind("binary_tree", 183, 85),
    "histogram": _Kind("histogram", 89, 60),
    "profiles": _Kind("profiles", 120, 110),
    "arrival-distance": _Kind("arrival_distance", 89, 70),
    "space-time": _Kind("space_time", 120, 85),
    "voltage": _Kind("voltage", 120, 75),
    "traces": _Kind("traces", 120, 65),
    "sholl": _Kind("sholl", 89, 65),
    "shell-map": _Kind("shell_map", 120, 70),
}
_SMALLEST_MM = 25


@dataclass(frozen=True)
class PlotColors:
    color_by: Annotated[str | None, _color(metavar="MODE", help="As in render.")] = None
    color: Annotated[str | None, _color(metavar="NAME", help="One colour instead.")] = None
    cmap: Annotated[str | None, _color(metavar="NAME", help="Any matplotlib colour map.")] = None
    color_range: Annotated[
        tuple[float, float] | None, _color("--range", metavar="LOW HIGH", help="The colour map's limits.")
    ] = None
    subtree: Annotated[
        str | None, _color(metavar="PATH", help="Spread the address colours over one subtree, such as 1221.")
    ] = None

    def given(self) -> Given:
        options = {name: "--range" if name == "color_range" else f"--{name}" for name in vars(self)}
        return {name: (options[name].replace("_", "-"), value) for name, value in vars(self).items()}


@dataclass(frozen=True)
class Page:
    width_mm: Annotated[float | None, _page(metavar="MM", help="From 89 to 183, by the kind.")] = None
    height_mm: Annotated[float | None, _page(metavar="MM", help="In proportion to the width.")] = None
    dpi: Annotated[float, _page(help="Dots an inch, for PNG and TIFF.")] = 300.0
    background: Annotated[str, _page(metavar="NAME", help="A colour, or transparent.")] = "white"
    bare: Annotated[bool, _page("--bare", help="No colour bar or legend.")] = False

    def size_mm(self, usual_width_mm: float, usual_height_mm: float) -> tuple[float, float]:
        width_mm = usual_width_mm if self.width_mm is None else self.width_mm
        height_mm = usual_height_mm * width_mm / usual_width_mm if self.height_mm is None else self.height_mm
        require_positive("the plot's size and resolution", width_mm, height_mm, self.dpi)
        if min(width_mm, height_mm) < _SMALLEST_MM:
            raise ArborviewError(
                f"a plot needs {_SMALLEST_MM} mm each way for its labels, not {width_mm:g} by {height_mm:.3g}"
            )
        return width_mm, height_mm


def plot(
    inputs: Inputs,
    output: Annotated[Path, typer.Option("--output", "-o", help="The plot: .pdf, .svg, .png or .tif.")],
    colors: PlotColors,
    paper: Page,
    measuring: Measuring,
    simulation: Simulation,
    kind: Annotated[
        str | None,
        typer.Option("--kind", "-k", metavar="KIND", help=f"{', '.join(_KINDS)}. The first by default."),
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="AXIS", help="distance; time for a dendrogram; x, y or z for space-time."),
    ] = None,
    to: Annotated[
        str | None, typer.Option(metavar="POINT", help="Where the path of a voltage plot ends.")
    ] = None,
    no_boutons: Annotated[bool, typer.Option("--no-boutons", help="Leave out the boutons' dots.")] = False,
) -> None:
    """Draw a dendrogram, a histogram of arrivals, or another plot."""
    from arborview.export import plots
    from arborview.export.pages import page
    from arborview.morphology.parts import AXON

    kind = kind or "dendrogram"
    require_choice("--kind", kind, _KINDS)
    function, width_mm, height_mm = _KINDS[kind]
    draw = getattr(plots, function)
    cells = simulation.corrected(inputs.load())[1]
    given = (
        measuring.given()
        | colors.given()
        | {
            "against": ("--against", against),
            "to": ("--to", None if to is None else point_ids(cells, "--to", [to])),
            "boutons": ("--no-boutons", False if no_boutons else None),
        }
    )
    keywords: dict[str, Any] = keywords_for(draw, given, f"the plot {kind}")
    keywords |= {
        name: value
        for name, value in (("key", not paper.bare), ("background", paper.background))
        if takes(draw, name)
    }
    if takes(draw, "morphology"):
        keywords["morphology"] = cells
    by_arrival = colors.color_by == "arrival" or (
        colors.color_by is colors.color is None
        and measuring.part in (None, "all", "axon")
        and (cells.kind == AXON).any()
    )
    if not takes(draw, "activation"):
        if not simulation.is_default:
            complain("warning", f"the plot {kind} needs no spike, so the simulation's options have no effect")
    elif "morphology" not in keywords or by_arrival or against == "time" or not simulation.is_default:
        keywords["activation"] = simulation.run(cells)
    if takes(draw, "at"):
        measuring.warn_of_missing_boutons(cells)
    width_mm, height_mm = paper.size_mm(width_mm, height_mm)
    with page(
        output, width_mm, height_mm, dpi=paper.dpi, background=paper.background, inputs=cells.files
    ) as figure:
        draw(figure.add_subplot(), **keywords)
    print(f"Wrote {output}")
