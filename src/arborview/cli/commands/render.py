"""arborview render"""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from arborview.cli.options.each import Each, each_scene
from arborview.cli.options.groups import Given
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.picture import Picture
from arborview.cli.options.simulation import Simulation
from arborview.cli.options.tables import CoordinateColumns

_print = partial(typer.Option, rich_help_panel="Print")


def render(
    inputs: Inputs,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="PATH", help="The picture: .png, .tif, .pdf or .svg.")
    ],
    headings: CoordinateColumns,
    picture: Picture,
    simulation: Simulation,
    given: Given,
    time: Annotated[
        float | None, typer.Option(metavar="MS", help="Show the wave at this time.", rich_help_panel="Wave")
    ] = None,
    width_mm: Annotated[
        float | None, _print(metavar="MM", help="The printed width. Text is 8 pt, and the ground white.")
    ] = None,
    height_mm: Annotated[float | None, _print(metavar="MM", help="By default it follows the cells.")] = None,
    dpi: Annotated[float | None, _print(metavar="N", help="300; in PDF and SVG, 600.")] = None,
    vector: Annotated[
        bool | None, _print("--vector/--shaded", help="In PDF and SVG: the cells as strokes, or as an image.")
    ] = None,
    each: Each = False,
) -> None:
    """Draw a still of arbors, tables of cell positions, or a scene file."""
    from arborview.cli.scenes import save_if_asked, scene_of

    options = {"time_ms": time, "width_mm": width_mm, "height_mm": height_mm, "dpi": dpi, "vector": vector}
    changes = {key: value for key, value in options.items() if value is not None}
    build = partial(
        scene_of,
        headings=headings,
        picture=picture,
        simulation=simulation,
        given=given,
        plays=False,
        output=changes,
    )
    if each:
        from arborview.export.still_batches import save_stills
        from arborview.scene.file.writing import scene_text

        scenes = each_scene(inputs, output, ".png", picture, build)
        for path in save_stills(((scene._spec, Path(name)) for scene, name in scenes), scene_text):
            print(f"Wrote {path}")
        return
    scene = build(inputs)
    scene.save_figure(output)
    print(f"Wrote {Path(output)}")
    save_if_asked(scene, picture)
