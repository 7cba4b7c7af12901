"""arborview plot"""

import dataclasses
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

import arborview as av
from arborview.cli.console import complain, report
from arborview.cli.options import parsing
from arborview.cli.options.columns import FieldOptions, TableUnits
from arborview.cli.options.groups import Flags, Typed, warn_of_idle
from arborview.cli.options.idle import warn_of_simulation, warn_where
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.measuring import PLOT_COLORS, ArborMeasuring, keywords_for, takes
from arborview.cli.options.named_groups import GroupedInputs
from arborview.cli.options.picture import PictureFlags, SaveScene
from arborview.cli.options.points import point_ids
from arborview.cli.options.simulation import ComparedModels, Simulation
from arborview.cli.options.tables import CoordinateColumns
from arborview.cli.subject import LayerName, Subject, require_one_layer, subject_of
from arborview.errors import ArborviewError, require_choice, require_positive
from arborview.scene.baseline_choice import BaselineChoice
from arborview.scene.figure_style import read_figure_style
from arborview.scene.settings import Settings
from arborview.scene.style import SIMULATED_MODES, LayerStyle

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_page = partial(typer.Option, rich_help_panel="Page")
_groups = partial(typer.Option, rich_help_panel="Groups")


class _PlotKind(NamedTuple):
    function: str
    """Within the package."""
    width_mm: float
    height_mm: float

    def load(self) -> Callable[..., None]:
        module, _, name = self.function.rpartition(".")
        return getattr(import_module(f"arborview.{module}"), name)


_KINDS = {
    "dendrogram": _PlotKind("plots.dendrogram", 183, 120),
    "tree": _PlotKind("plots.binary_tree", 183, 95),
    "histogram": _PlotKind("plots.histogram", 89, 60),
    "profiles": _PlotKind("plots.profiles", 120, 110),
    "arrival-distance": _PlotKind("plots.arrival_distance", 89, 70),
    "space-time": _PlotKind("plots.space_time", 120, 85),
    "voltage": _PlotKind("plots.voltage", 120, 75),
    "traces": _PlotKind("plots.traces", 120, 65),
    "models": _PlotKind("plots.comparison.models", 89, 70),
    "sholl": _PlotKind("plots.sholl", 89, 65),
    "shell-map": _PlotKind("plots.shell_map", 120, 70),
    "density": _PlotKind("plots.density.draw_density_map", 140, 75),
    "groups": _PlotKind("plots.groups", 183, 62),
}
_INCHES_A_PROFILE, _INCHES_ABOUT_PROFILES, _TALLEST_IN = 0.19, 0.9, 9.0
_LOWEST_USUAL_MM = 42.0
_OF_LETTERS = ("panel_letters", "letter_size_pt")
_OF_STYLE = ("figure_style", "font", "font_size_pt", "rule_width_pt", "show_captions", *_OF_LETTERS)
_SMALLEST_MM, _LOWEST_DPI, _MOST_PIXELS_A_SIDE = 25, 20, 30_000


@dataclass(frozen=True)
class Page:
    width_mm: Annotated[float | None, _page(metavar="MM", help="From 89 to 183, by the kind.")] = None
    height_mm: Annotated[float | None, _page(metavar="MM", help="In proportion to the width.")] = None
    dpi: Annotated[float, _page(help="Dots an inch, for PNG and TIFF.")] = 300.0
    background: Annotated[str, _page(metavar="NAME", help="A colour, or transparent.")] = "white"
    bare: Annotated[bool, _page("--bare", help="No colour bar, legend or caption.")] = False
    lettering: Annotated[Typed, Flags(Settings, only=_OF_STYLE)] = dataclasses.field(default_factory=dict)

    @property
    def style(self) -> Settings:
        return Settings(**read_figure_style(self.lettering.get("figure_style")) | self.lettering)

    def keywords(self, draw: Callable[..., None]) -> dict[str, Any]:
        offered = {"key": not self.bare, "background": self.background}
        return {name: value for name, value in offered.items() if takes(draw, name)}

    def open(self, path: Path, kind: _PlotKind, inputs: Iterable[str]) -> "AbstractContextManager[Figure]":
        from arborview.plots.pages import page

        width_mm = kind.width_mm if self.width_mm is None else self.width_mm
        usual_mm = max(kind.height_mm * width_mm / kind.width_mm, _LOWEST_USUAL_MM)
        height_mm = usual_mm if self.height_mm is None else self.height_mm
        require_positive("the plot's size and resolution", width_mm, height_mm, self.dpi)
        if min(width_mm, height_mm) < _SMALLEST_MM:
            size = f"{width_mm:g} by {height_mm:.3g}"
            raise ArborviewError(f"a plot needs {_SMALLEST_MM} mm each way for its labels, not {size}")
        if not _LOWEST_DPI <= self.dpi <= _MOST_PIXELS_A_SIDE * 25.4 / max(width_mm, height_mm):
            raise ArborviewError(
                f"--dpi must be {_LOWEST_DPI} or more, and give at most {_MOST_PIXELS_A_SIDE:,} pixels a side"
            )
        inputs = [*inputs, *filter(None, [self.lettering.get("figure_style")])]
        return page(
            path,
            width_mm,
            height_mm,
            dpi=self.dpi,
            background=self.background,
            style=self.style,
            inputs=inputs,
            notify=report,
        )


def plot(
    inputs: GroupedInputs,
    output: Annotated[Path, typer.Option("--output", "-o", help="The plot: .pdf, .svg, .png or .tif.")],
    colors: Annotated[Typed, PLOT_COLORS],
    baseline: Annotated[Typed, Flags(BaselineChoice)],
    paper: Page,
    measuring: ArborMeasuring,
    simulation: Simulation,
    field: FieldOptions,
    coordinates: CoordinateColumns,
    layer: LayerName = None,
    kind: Annotated[
        str | None,
        typer.Option(
            "--kind",
            "-k",
            metavar="KIND",
            help=f"{', '.join(_KINDS)}. By default the first, density for a table, or groups.",
        ),
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="AXIS", help="distance; time for a dendrogram; x, y or z for space-time."),
    ] = None,
    to: Annotated[
        str | None, typer.Option(metavar="POINT", help="Where the path of a voltage plot ends.")
    ] = None,
    models: ComparedModels = None,
    measure: Annotated[
        list[str] | None,
        _groups(metavar="NAME[,NAME...]", help="The table's columns to plot, a panel each. Repeatable."),
    ] = None,
    table: Annotated[
        str | None, _groups("--table", "-t", metavar="NAME", help="Of arborview measure. Default: axons.")
    ] = None,
    no_boutons: Annotated[bool, typer.Option("--no-boutons", help="Leave out the boutons' dots.")] = False,
    save_scene: SaveScene = None,
) -> None:
    """Draw a dendrogram, a histogram of arrivals, a density map, or another plot."""
    from arborview.cli.baselines import difference_of
    from arborview.formats.folders import input_kind
    from arborview.plots.captions import remove_caption

    groups = inputs.groups()
    kind = kind or (
        "groups" if groups else "density" if input_kind(inputs.paths[0]) == "positions" else "dendrogram"
    )
    require_choice("--kind", kind, _KINDS)
    if bool(groups) != (kind == "groups") or (not groups and (measure or table)):
        raise ArborviewError("--group, --measure, --table and the plot groups go only with each other")
    if baseline and not takes(_KINDS[kind].load(), "color_by"):
        raise ArborviewError(f"a baseline gives colours, and does not apply to the plot {kind}")
    warn_where({"without --kind models there is no use for --models": models and kind != "models"})
    has_letters = groups and not paper.bare and (measure is None or len(set(parsing.words(*measure))) > 1)
    is_idle = bool(paper.lettering.keys() & _OF_LETTERS) and not has_letters
    warn_where({"only several panels of groups have letters, so there is no use for their options": is_idle})
    given = measuring.given() | {name: (PLOT_COLORS.options[name].flag, colors[name]) for name in colors}
    given |= {
        "against": ("--against", against),
        "to": ("--to", to),
        "boutons": ("--no-boutons", False if no_boutons else None),
    }
    if kind == "density":
        keywords_for(_plot_density, given, "a density map")
        others = {"--layer": layer, "--bare": paper.bare, "--save-scene": save_scene}
        others["--no-captions"] = paper.lettering.get("show_captions") is False
        idle = [*simulation.flags, *(flag for flag, value in others.items() if value)]
        warn_where({f"a density map has no use for {', '.join(idle)}": idle})
        _plot_density(inputs, field, coordinates, paper, output)
        save_scene = None
    elif (field, coordinates) != (FieldOptions(), CoordinateColumns()):
        raise ArborviewError(f"the options for tables of cell positions do not apply to the plot {kind}")
    elif groups:
        from arborview.cli.group_figure import GroupFigure

        warn_where({"the plot groups has no use for --save-scene": save_scene})
        warn_of_simulation(simulation)
        drawn, save_scene = GroupFigure.of(groups, table or "axons", measure, given, layer, simulation), None
        with paper.open(
            output, _PlotKind(_KINDS[kind].function, *drawn.size_mm(paper.width_mm, paper.style)), drawn.files
        ) as figure:
            drawn.draw(figure, paper.style, paper.bare)
    else:
        subject = subject_of(inputs, layer, simulation, baseline)
        cells, draw = subject.cells, _KINDS[kind].load()
        keywords = keywords_for(draw, given, f"the plot {kind}")
        if to is not None:
            keywords["to"] = point_ids(cells, "--to", [to])
        if takes(draw, "color_by") and len(subject.layers) == 1 and not colors.keys() & {"color_by", "color"}:
            style = subject.layers[0].chosen
            keywords = {
                name: getattr(style, name) for name in (*PLOT_COLORS.options, "cell_colors", "focus")
            } | keywords
        if takes(draw, "color_by") and (difference := difference_of(subject.layers)) is not None:
            if keywords.get("color") or keywords.get("color_by") not in (None, "difference"):
                complain("warning", "the baseline has no effect: the plot is not coloured by difference")
            else:
                keywords |= {"color_by": "difference", "baseline": difference.before}
        if (own := _own_traces(subject, kind, paper)) is not None:
            draw = own
        else:
            keywords |= _drawn(draw, subject, keywords, models) | paper.keywords(draw)
        saves = save_scene is not None
        warn_of_simulation(
            simulation, traces=kind == "traces", all_models=kind == "models", saves_scene=saves
        )
        _warn_of_idle(cells, keywords, colors)
        files = (*cells.files, *(file for each in subject.layers for file in each.files))
        with paper.open(output, _KINDS[kind], files) as figure:
            draw(axes := figure.add_subplot(), **keywords)
            if not paper.style.show_captions:
                remove_caption(axes)
            if kind == "profiles" and paper.height_mm is None:
                rows = abs(axes.get_ylim()[1] - axes.get_ylim()[0])
                figure.set_figheight(min(_INCHES_ABOUT_PROFILES + _INCHES_A_PROFILE * rows, _TALLEST_IN))
            has_pixels = axes.images or any(dots.get_rasterized() for dots in axes.collections)
        is_idle = paper.dpi != Page.dpi and output.suffix.lower() in (".pdf", ".svg") and not has_pixels
        warn_where({"this plot is all lines, so there is no use for --dpi": is_idle})
    print(f"Wrote {output}")
    if save_scene is not None:
        from arborview.cli.scenes import save_scene_of

        save_scene_of(
            inputs, simulation, PictureFlags(style=colors, baseline=baseline, save_scene=save_scene)
        )


def _own_traces(subject: Subject, kind: str, paper: Page) -> Callable[..., None] | None:
    """A scene may show the user's values, for which no simulated spike may stand in unasked."""
    from arborview.plots.captions import whose
    from arborview.plots.panel_plots import source_of_values
    from arborview.plots.voltages import draw_traces
    from arborview.scene.value_traces import shown_spike, value_traces

    for layer in subject.layers:
        if layer.mode != "values" or layer.values is None:
            continue
        if kind == "traces" and (recorded := value_traces(layer)) is not None:
            require_one_layer(subject.layers)
            caption = (
                None if paper.bare else f"{whose(layer.morphology.cell_names)}, {source_of_values(layer)}"
            )
            return partial(draw_traces, recorded=recorded, quantity=layer.values.title, subject=caption)
        cause = f"the plot {kind} cannot show the values of the layer {layer.name!r}"
        if not (
            takes(_KINDS[kind].load(), "morphology")
            or shown_spike(layer)
            or subject.simulation.asks_for_spike
        ):
            raise ArborviewError(
                f"{cause}; --kind traces shows values over time, and --model simulates a spike"
            )
        complain("warning", f"{cause}, so they are left out")
    return None


def _warn_of_idle(cells: "av.Morphology", keywords: dict[str, Any], typed: Typed) -> None:
    from arborview.conduction.coverage import left_out_notices

    if keywords.get("at") is not None:
        report(left_out_notices(cells, keywords["at"], "the plot"))
    style = LayerStyle(**{name: keywords[name] for name in PLOT_COLORS.options if name in keywords})
    warn_of_idle(typed, [style])
    warn_where(
        {
            "with one --color there is no use for --cmap": "cmap" in typed and style.color,
            "there are no boutons, so there is no use for --no-boutons": "boutons" in keywords
            and len(cells.boutons) == 0,
        }
    )


def _drawn(
    draw: Callable[..., None], subject: Subject, keywords: dict[str, Any], models: list[str] | None
) -> dict[str, Any]:
    """What a plot is of. One of the arbor has a spike where `render` would, or where its axis is time."""

    cells, simulation = subject.cells, subject.simulation
    if takes(draw, "activations"):
        own = subject.own_spike if len(subject.layers) == 1 else None
        return {"activations": simulation.run_all(cells, models, own)}
    if not takes(draw, "morphology"):
        return {"activation": subject.spike()}
    shows_axon = keywords.get("part", "axon") in ("all", "axon") and cells.has_axon
    is_plain = not (keywords.get("color") or keywords.get("color_by"))
    shows_time = keywords.get("color_by") in SIMULATED_MODES or keywords.get("against") == "time"
    if takes(draw, "activation") and (shows_time or (is_plain and (shows_axon or simulation.asks_for_spike))):
        return {"morphology": cells, "activation": subject.spike()}
    if simulation.asks_for_spike:
        complain("warning", "this plot needs no spike, so the simulation's options have no effect")
    return {"morphology": cells}


def _plot_density(
    inputs: Inputs, field: FieldOptions, coordinates: CoordinateColumns, paper: Page, output: Path
) -> None:
    cells = coordinates.load(inputs.sources())
    measured = field.run(
        cells, TableUnits(inputs.units or "um", inputs.scale[-1] if inputs.scale else None), coordinates
    )
    with paper.open(output, _KINDS["density"], field.files(cells)) as figure:
        _KINDS["density"].load()(figure, measured)
