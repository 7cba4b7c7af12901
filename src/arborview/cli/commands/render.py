"""arborview render"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from arborview.cli.console import tell
from arborview.cli.options.each import Each, each_scene
from arborview.cli.options.groups import Flags, Typed
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.picture import SCREEN_OUTPUT, PictureFlags
from arborview.cli.options.simulation import Simulation
from arborview.cli.options.tables import CoordinateColumns
from arborview.scene.settings import Output

if TYPE_CHECKING:
    from arborview.scene.spec import SceneSpec


def render(
    inputs: Inputs,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="PATH", help="The picture: .png, .tif, .pdf or .svg.")
    ],
    headings: CoordinateColumns,
    picture: PictureFlags,
    simulation: Simulation,
    still: Annotated[Typed, Flags(Output, without=SCREEN_OUTPUT)],
    each: Each = False,
) -> None:
    """Draw a still of arbors, tables of cell positions, or a scene file."""
    from arborview.cli.scenes import save_if_asked, scene_of
    from arborview.export.still import save_figure

    def build(chosen: Inputs) -> "SceneSpec":
        return scene_of(chosen, headings, picture, simulation, "still", output=still)

    if each:
        from arborview.export.still_batches import save_stills

        scenes = each_scene(inputs, output, ".png", picture, build)
        for path in save_stills(((spec, Path(name)) for spec, name in scenes), tell):
            print(f"Wrote {path}")
        return
    save_figure(spec := build(inputs), Path(output), notify=tell)
    print(f"Wrote {Path(output)}")
    save_if_asked(spec, picture)
