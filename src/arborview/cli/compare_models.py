"""arborview compare-models"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from arborview.cli.input_options import Inputs
from arborview.cli.simulation_options import Simulation

_PLOT_HEIGHT_MM = 70.0


def compare_models(
    inputs: Inputs,
    simulation: Simulation,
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
) -> None:
    """Run all three conduction models, each with the options that apply to it, and compare their times."""
    from arborview.conduction import comparison
    from arborview.formats.csv_table import write_table

    _, cells = simulation.corrected(inputs.load())
    runs = simulation.run_all(cells)
    if plot is not None:
        from arborview.export import model_plot
        from arborview.export.pages import SINGLE_COLUMN_MM, page

        with page(plot, SINGLE_COLUMN_MM, _PLOT_HEIGHT_MM, inputs=cells.files) as figure:
            model_plot.models(figure.add_subplot(), runs, at=at)
    if output is not None:
        write_table(output, comparison.compare_models(runs, at), cells.files)
    print(comparison.comparison_summary(runs, at))
    for path in filter(None, (output, plot)):
        print(f"Wrote {path}")
