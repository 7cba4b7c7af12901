"""arborview demo"""

from pathlib import Path
from typing import Annotated

import typer

import arborview as av
from arborview.cli.console import progress_bar
from arborview.cli.options.groups import Flags, Typed
from arborview.cli.options.picture import SCREEN_OUTPUT, SaveScene
from arborview.resources import example_axons
from arborview.scene.settings import Movie, Output

_STAGGER_MS = 0.3


def demo(
    screen: Annotated[Typed, Flags(Output, only=SCREEN_OUTPUT)],
    timing: Annotated[Typed, Flags(Movie, only=["frames"])],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write.")] = Path(
        "arborview-demo"
    ),
    save_scene: SaveScene = None,
) -> None:
    """Make a movie, a figure and a table from three synthetic callosal axons."""
    from arborview.conduction.summary import summary

    axons = av.load(example_axons())
    spike = av.simulate(axons, stagger_ms=_STAGGER_MS)
    scene = av.Scene().add(axons, activation=spike)
    movie, figure, table = output / "spike.mp4", output / "arrival.png", output / "arrival.csv"
    with progress_bar("Drawing") as progress:
        scene.save_movie(movie, **screen, **timing, progress=progress)
    scene.save_figure(figure, **screen)
    spike.save_table(table)
    if save_scene is not None:
        scene.save(save_scene)
    print(summary(spike))
    print(f"Wrote {movie}, {figure} and {table}")
