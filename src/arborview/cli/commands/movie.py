"""arborview movie"""

from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from arborview.cli.console import progress_bar, tell
from arborview.cli.options.each import Each, each_scene
from arborview.cli.options.groups import Flags, Typed
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.picture import PictureFlags
from arborview.cli.options.simulation import Simulation
from arborview.cli.options.tables import CoordinateColumns
from arborview.scene.settings import Movie

if TYPE_CHECKING:
    from arborview.scene.spec import SceneSpec

_option = partial(typer.Option, rich_help_panel="Movie")

# A str, because a Path would drop the slash that asks for a folder.
MoviePath = Annotated[
    str, typer.Option("--output", "-o", metavar="PATH", help=".mp4, .webm, .gif, or DIR/ for numbered PNGs.")
]


def movie(
    inputs: Inputs,
    output: MoviePath,
    headings: CoordinateColumns,
    picture: PictureFlags,
    simulation: Simulation,
    timing: Annotated[Typed, Flags(Movie)],
    resume: Annotated[
        bool | None,
        _option(
            "--resume/--no-resume", help="Keep frames to go on from, or never. By default, if it is long."
        ),
    ] = None,
    each: Each = False,
) -> None:
    """Film a spike as it invades the axons, or whatever a scene file describes."""
    from arborview.cli.scenes import scene_of

    def build(chosen: Inputs) -> "SceneSpec":
        return scene_of(chosen, headings, picture, simulation, "movie", movie=timing)

    for spec, name in (
        each_scene(inputs, output, ".mp4", picture, build) if each else [(build(inputs), output)]
    ):
        write_movie(spec, name, picture, resume)


def write_movie(spec: "SceneSpec", output: str, picture: PictureFlags, resume: bool | None = None) -> None:
    from arborview.cli.scenes import save_if_asked
    from arborview.export.movie.writer import save_movie

    with progress_bar("Drawing") as progress:
        save_movie(spec, output, progress, resume=resume, notify=tell)
    print(f"Wrote {output}")
    save_if_asked(spec, picture)
