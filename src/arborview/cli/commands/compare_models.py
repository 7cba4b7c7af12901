"""arborview compare-models"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from arborview.cli.options.groups import Given
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.simulation import MODEL_FIELDS, Simulation
from arborview.cli.subject import LayerName, subject_of
from arborview.errors import ArborviewError

_PLOT_HEIGHT_MM = 70.0


def compare_models(
    inputs: Inputs,
    simulation: Simulation,
    given: Given,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The table, with a column a model: .csv or .tsv.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FIGURE", help="Plot delay against distance: .png, .pdf or .svg.")
    ] = None,
    at: Annotated[
        Literal["terminals", "boutons", "points"] | None,
        typer.Option(help="A row for each of these. Boutons if there are any, else terminals."),
    ] = None,
    layer: LayerName = None,
) -> None:
    """Run all three conduction models, each with the options that apply to it, and compare their times."""
    from arborview.conduction import comparison
    from arborview.formats.tables.writer import check_table_path, write_table
    from arborview.system.output_checks import check_output

    # The models' own options are for run_all, since the scene's one model need not know them all.
    unset = {option: getattr(Simulation(), option) for option in ("model", *MODEL_FIELDS)}
    subject = subject_of(inputs, layer, replace(simulation, **unset), Given(given - unset.keys()))
    cells = subject.cells
    if output is not None:
        check_table_path(output, cells.files)
    if plot is not None:
        from arborview.plots.comparison import models
        from arborview.plots.pages import PAGE_SUFFIXES, SINGLE_COLUMN_MM, page

        check_output(plot, cells.files)
        if plot.suffix.lower() not in PAGE_SUFFIXES:
            raise ArborviewError("a figure's name must end in .png, .tif, .pdf or .svg", str(plot))
    has_spike = any(each.activation is not None for each in subject.layers)
    runs = simulation.run_all(cells, subject.spike() if has_spike else None)
    if plot is not None:
        with page(plot, SINGLE_COLUMN_MM, _PLOT_HEIGHT_MM, inputs=cells.files) as figure:
            models(figure.add_subplot(), runs, at=at)
    if output is not None:
        write_table(output, comparison.compare_models(runs, at), cells.files)
    print(comparison.comparison_summary(runs, at))
    for path in filter(None, (output, plot)):
        print(f"Wrote {path}")
