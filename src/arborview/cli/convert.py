"""arborview convert"""

from typing import Annotated, Literal

import typer

from arborview.cli.console import report
from arborview.cli.input_options import Inputs
from arborview.errors import counted


def convert(
    inputs: Inputs,
    output: Annotated[
        str,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help="An .swc, .asc or .hoc file for one cell, an .arbors file for any number, or a folder.",
        ),
    ],
    format: Annotated[
        Literal["swc", "asc", "hoc"] | None,
        typer.Option(case_sensitive=False, help="The format of the files in a folder, one for each cell."),
    ] = None,
) -> None:
    """Write reconstructions in another format, and say what it drops."""
    from arborview.formats.outputs import save

    cells = inputs.load()
    report(save(cells, output, format=format, comment="Converted by Arborview. Lengths are in micrometres."))
    print(f"Wrote {counted(len(cells.cell_names), 'cell')} to {output}")
