"""arborview columns movie"""

from dataclasses import replace
from typing import Annotated

import typer

from arborview.cli.commands.movie import MovieFlags, MoviePath, film
from arborview.cli.console import report
from arborview.cli.options.columns import Seed, Tissue, sizes_um
from arborview.cli.options.groups import Given
from arborview.cli.options.picture import Picture


def movie(
    output: MoviePath,
    tissue: Tissue,
    picture: Picture,
    filming: MovieFlags,
    given: Given,
    box: Annotated[str, typer.Option(metavar="UM|XxYxZ", help="The block's size.")] = "420x220x130",
    seed: Seed = 0,
) -> None:
    """Film a lattice as it becomes a tissue, through the seven steps."""
    from arborview.cli.overrides import with_settings
    from arborview.cli.scenes import with_looks
    from arborview.scene.camera import Camera
    from arborview.scene.file.reading import Builder
    from arborview.scene.file.schema import LayerEntry, SceneEntry
    from arborview.scene.origin import Block
    from arborview.scene.spec import Movie

    sizes = sizes_um("--box", box, "500x800x300")
    x_um, y_um, z_um = sizes if len(sizes) == 3 else sizes * 3
    block = Block(parameters=tissue.load(), box_um=(x_um, y_um, z_um), seed=seed)
    entry = SceneEntry(
        layers=(LayerEntry(block=block, guides=("box",)),),
        camera=Camera(elevation_deg=16),
        movie=replace(Movie(animate="steps"), **filming.changes()),
    )
    spec = Builder(report).scene(with_settings(entry, picture, given))
    film(with_looks(spec, 0, picture, given), output, picture)
