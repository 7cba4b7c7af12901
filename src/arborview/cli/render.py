"""arborview render"""

from pathlib import Path
from typing import Annotated

import typer

from arborview.cli import parsing
from arborview.cli.input_options import Inputs
from arborview.cli.picture_options import Picture
from arborview.cli.simulation_options import Simulation


def render(
    inputs: Inputs,
    output: Annotated[Path, typer.Option("--output", "-o", help="The picture: .png.")],
    picture: Picture,
    simulation: Simulation,
    time: Annotated[
        float | None, typer.Option(metavar="MS", help="Show the wave at this time.", rich_help_panel="Wave")
    ] = None,
) -> None:
    """Draw a still."""
    from arborview.morphology.parts import AXON

    size = parsing.size(picture.size)
    drawn, measured = simulation.corrected(inputs.load())
    by_default = picture.color_by is None and picture.color is None and (drawn.kind == AXON).any()
    asked = picture.color_by == "arrival" or time is not None or not simulation.is_default
    # Distances come from the activation's morphology when only the picture is corrected.
    spike = simulation.run(measured) if by_default or asked or drawn is not measured else None
    picture.scene(drawn, spike).save_figure(output, size=size, quality=picture.quality, time_ms=time)
    print(f"Wrote {output}")
