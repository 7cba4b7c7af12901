"""Single flags that several commands have."""

from pathlib import Path
from typing import Annotated, Literal

import typer

Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same result.")]
FigureFormat = Annotated[Literal["png", "pdf", "svg"], typer.Option("--format", help="The figures' format.")]
TableOutput = Annotated[
    Path | None, typer.Option("--output", "-o", help="Write the table: .csv, .tsv or .mat.")
]
TableSites = Annotated[
    Literal["terminals", "boutons", "points"] | None,
    typer.Option(help="A row for each of these. Boutons if there are any, else terminals."),
]
