"""arborview reproduce"""

from importlib import import_module
from pathlib import Path
from typing import Annotated, Literal

import typer

from arborview.cli.options.common import FigureFormat


def reproduce(
    paper: Annotated[
        Literal["maxsim", "manor", "foubert", "cruz", "burke"], typer.Argument(help="Its first author.")
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The folder to write. reproduce-PAPER.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The same seed gives the same numbers.")] = 0,
    figure_format: FigureFormat = "png",
) -> None:
    """Compute a paper's numbers afresh, print them beside the published ones, and redraw its figures."""
    from arborview.reproduce.report import report_text, write_report
    from arborview.system.atomic_write import atomic_folder

    output = output or Path(f"reproduce-{paper}")
    with atomic_folder(output) as draft:
        sections = import_module(f"arborview.reproduce.{paper}").reproduce(draft, seed, f".{figure_format}")
        write_report(draft, paper, sections)
        names = sorted(entry.name for entry in draft.iterdir())
    print(report_text(sections))
    print(f"\nWrote to {output}: {', '.join(names)}")
