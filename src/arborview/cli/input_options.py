"""The inputs, and the options for reading them."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

import arborview as av
from arborview.cli.console import report

_option = partial(typer.Option, rich_help_panel="Reading")


@dataclass(frozen=True)
class Inputs:
    paths: Annotated[
        list[Path], typer.Argument(metavar="INPUT...", help="SWC or ASC files, or folders of them.")
    ]
    units: Annotated[Literal["um", "nm", "mm"], _option(help="The files' unit of length.")] = "um"
    bouton_name: Annotated[
        list[str] | None,
        _option(metavar="NAME", help="Only markers of this name are boutons. Repeat for more."),
    ] = None

    def load(self) -> "av.Morphology":
        cells = av.load(self.paths, units=self.units, bouton_names=self.bouton_name or None)
        report(cells.notices)
        return cells
