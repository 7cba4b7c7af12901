"""arborview demo"""

from pathlib import Path
from typing import Annotated

import typer

import arborview as av
from arborview.cli.console import progress_bar
from arborview.cli.options import parsing
from arborview.cli.options.picture import Quality, Size
from arborview.resources import example_axons

_STAGGER_MS = 0.3


def demo(
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write.")] = Path(
        "arborview-demo"
    ),
    frames: Annotated[int, typer.Option(metavar="N", help="The number of frames.")] = 240,
    size: Size = "1920x1080",
    quality: Quality = "standard",
    save_scene: Annotated[
        Path | None, typer.Option(metavar="F.toml", help="Also write the scene file.")
    ] = None,
) -> None:
    """Make a movie, a figure and a table from three synthetic callosal axons."""
    from arborview.conduction.summary import summary

    pixels = parsing.size(size)
    axons = av.load(example_axons())
    spike = av.simulate(axons, stagger_ms=_STAGGER_MS)
    scene = av.Scene().add(axons, activation=spike)
    movie, figure, table = output / "spike.mp4", output / "arrival.png", output / "arrival.csv"
    with progress_bar("Drawing") as progress:
        scene.save_movie(movie, size=pixels, quality=quality, frames=frames, progress=progress)
    scene.save_figure(figure, size=pixels, quality=quality)
    spike.save_table(table)
    if save_scene is not None:
        scene.save(save_scene)
    print(summary(spike))
    print(f"Wrote {movie}, {figure} and {table}")
