"""arborview movie"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from arborview.cli.console import complain, progress_bar
from arborview.cli.options import parsing
from arborview.cli.options.each import Each, each_scene
from arborview.cli.options.groups import Given
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.picture import Picture
from arborview.cli.options.simulation import Simulation
from arborview.cli.options.tables import CoordinateColumns
from arborview.errors import Notice

if TYPE_CHECKING:
    from arborview.api import Scene

_option = partial(typer.Option, rich_help_panel="Movie")

# A str, because a Path would drop the slash that asks for a folder.
MoviePath = Annotated[
    str, typer.Option("--output", "-o", metavar="PATH", help=".mp4, .webm, .gif, or DIR/ for numbered PNGs.")
]


@dataclass(frozen=True)
class MovieFlags:
    frames: Annotated[
        int | None, _option(metavar="N", help="240, or as many as keyframes, trains and holds need.")
    ] = None
    fps: Annotated[float | None, _option(metavar="N", help="Frames a second. 30.")] = None
    orbit: Annotated[float | None, _option(metavar="DEGREES", help="Circle the cells meanwhile.")] = None

    def changes(self) -> dict[str, Any]:
        options = {"frames": self.frames, "fps": self.fps, "orbit_deg": self.orbit}
        return {key: value for key, value in options.items() if value is not None}


def movie(
    inputs: Inputs,
    output: MoviePath,
    headings: CoordinateColumns,
    picture: Picture,
    simulation: Simulation,
    filming: MovieFlags,
    given: Given,
    time_range: Annotated[
        tuple[float, float] | None, _option(metavar="FIRST LAST", help="Play these times, in ms, evenly.")
    ] = None,
    slow: Annotated[
        list[str] | None, _option(metavar="FROM,TO,FACTOR", help="Slow motion between two times. Repeatable.")
    ] = None,
    hold: Annotated[
        list[str] | None, _option(metavar="MS,SECONDS", help="Pause at this time. Repeatable.")
    ] = None,
    follow: Annotated[
        str | None, _option(metavar="[CELL:]ID|last", help="Travel with the spike to this point.")
    ] = None,
    animate: Annotated[
        Literal["growth", "steps"] | None, _option(help="In place of a spike: arbors grow, or a block forms.")
    ] = None,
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

    options = {
        "time_range_ms": time_range,
        "slow_motion": tuple(tuple(parsing.numbers("--slow", text, 3)) for text in slow or ()),
        "holds": tuple(tuple(parsing.numbers("--hold", text, 2)) for text in hold or ()),
        "follow": follow,
        "animate": animate,
    }
    changes = filming.changes() | {key: value for key, value in options.items() if value}

    def build(chosen: Inputs) -> "Scene":
        return scene_of(chosen, headings, picture, simulation, given, plays=True, movie=changes)

    for scene, name in (
        each_scene(inputs, output, ".mp4", picture, build) if each else [(build(inputs), output)]
    ):
        film(scene, name, picture, resume)


def film(scene: "Scene", output: str, picture: Picture, resume: bool | None = None) -> None:
    from arborview.cli.scenes import save_if_asked
    from arborview.export.movie.writer import save_movie

    with progress_bar("Drawing") as progress:
        save_movie(scene._spec, output, progress, resume=resume, notify=_tell)
    print(f"Wrote {output}")
    save_if_asked(scene, picture)


def _tell(notices: Iterable[Notice]) -> None:
    for notice in notices:
        complain("note" if notice.code == "resumed" else "warning", notice)
