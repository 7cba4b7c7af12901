"""arborview movie"""

from typing import Annotated

import typer

from arborview.cli import parsing
from arborview.cli.console import progress_bar
from arborview.cli.input_options import Inputs
from arborview.cli.picture_options import Picture
from arborview.cli.simulation_options import Simulation

Frames = Annotated[int, typer.Option(metavar="N", help="The number of frames.")]


def movie(
    inputs: Inputs,
    # A str, because a Path would drop the slash that asks for a folder.
    output: Annotated[
        str,
        typer.Option("--output", "-o", metavar="PATH", help=".mp4, .webm, .gif, or DIR/ for numbered PNGs."),
    ],
    picture: Picture,
    simulation: Simulation,
    frames: Frames = 240,
    fps: Annotated[float, typer.Option(metavar="N", help="Frames a second.")] = 30.0,
    orbit: Annotated[float, typer.Option(metavar="DEGREES", help="Circle the cells during the movie.")] = 0.0,
    time_range: Annotated[
        tuple[float, float] | None,
        typer.Option(
            metavar="FIRST LAST", help="Play these times, in ms, at an even pace.", rich_help_panel="Wave"
        ),
    ] = None,
) -> None:
    """Film a spike as it invades the axons."""
    size = parsing.size(picture.size)
    drawn, measured = simulation.corrected(inputs.load())
    scene = picture.scene(drawn, simulation.run(measured))
    with progress_bar("Drawing") as progress:
        scene.save_movie(
            output,
            size=size,
            quality=picture.quality,
            frames=frames,
            fps=fps,
            orbit_deg=orbit,
            time_range_ms=time_range,
            progress=progress,
        )
    print(f"Wrote {output}")
