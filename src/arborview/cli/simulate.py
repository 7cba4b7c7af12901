"""arborview simulate"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from arborview.cli.console import complain
from arborview.cli.input_options import Inputs
from arborview.cli.simulation_options import Simulation

_MAXSIM_CLASS_WIDTH_UM = 0.26


def simulate(
    inputs: Inputs,
    simulation: Simulation,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The table: .csv or .tsv. Without it, only the summary."),
    ] = None,
    at: Annotated[
        Literal["terminals", "boutons", "points"] | None,
        typer.Option(help="A row for each of these. Boutons if there are any, else terminals."),
    ] = None,
    error_bounds: Annotated[
        bool,
        typer.Option("--error-bounds", help="Add the times with diameters half a class thicker and thinner."),
    ] = False,
    class_width: Annotated[
        float | None, typer.Option(metavar="UM", help="The width of a diameter class. 0.26 µm.")
    ] = None,
) -> None:
    """Write the spike's arrival times as a table, and summarise them."""
    from arborview.conduction.summary import summary

    if error_bounds and class_width is None:
        class_width = _MAXSIM_CLASS_WIDTH_UM
    _, cells = simulation.corrected(inputs.load())
    spike = simulation.run(cells, class_width)
    if at == "boutons" and len(cells.boutons) == 0:
        complain("warning", "there are no boutons, so the table has no rows; --bouton-name chooses markers")
    if output is not None:
        spike.save_table(output, at=at)
    print(summary(spike, at))
    if output is not None:
        print(f"Wrote {output}")
