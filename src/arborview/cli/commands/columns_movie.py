"""arborview columns movie"""

from typing import Annotated

import typer

from arborview.cli.commands.movie import MoviePath, write_movie
from arborview.cli.options import parsing
from arborview.cli.options.columns import Tissue
from arborview.cli.options.common import Seed
from arborview.cli.options.groups import Flags, Typed
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.picture import PictureFlags
from arborview.cli.options.simulation import Simulation
from arborview.cli.options.tables import CoordinateColumns
from arborview.scene.camera import Camera
from arborview.scene.settings import Movie


def movie(
    output: MoviePath,
    tissue: Tissue,
    picture: PictureFlags,
    timing: Annotated[Typed, Flags(Movie, only=["frames", "fps", "orbit_deg"])],
    box: Annotated[str, typer.Option(metavar="UM|XxYxZ", help="The block's size.")] = "420x220x130",
    seed: Seed = 0,
) -> None:
    """Film a lattice as it becomes a tissue, through the seven steps."""
    from arborview.cli.scenes import scene_of
    from arborview.scene.file.schema import LayerEntry, SceneEntry
    from arborview.scene.origin import Block

    x_um, y_um, z_um = parsing.sizes("--box", box, "500x800x300")
    block = Block(parameters=tissue.load(), box_um=(x_um, y_um, z_um), seed=seed)
    entry = SceneEntry(
        layers=(LayerEntry(block=block, guides=("box",)),),
        camera=Camera(elevation_deg=16),
        movie=Movie(animate="steps"),
    )
    spec = scene_of(Inputs([]), CoordinateColumns(), picture, Simulation(), "movie", movie=timing, base=entry)
    write_movie(spec, output, picture)
