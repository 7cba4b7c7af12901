"""arborview convert"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from arborview.cli.console import complain, report
from arborview.cli.options.groups import Flags, Typed
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.picture import PictureFlags, SaveScene
from arborview.cli.options.simulation import Simulation
from arborview.cli.options.tables import CoordinateColumns
from arborview.errors import ArborviewError, counted
from arborview.scene.settings import MESH_FORMATS, Settings, Tubes
from arborview.scene.style import LayerStyle

_STYLE = Flags(LayerStyle, only=["color_by", "color", "cmap", "color_range", "exaggeration", "hide"])
_GROUND, _TUBES = Flags(Settings, only=["style", "background"]), Flags(Tubes)
_OUTPUT = (
    "An .swc, .asc or .hoc file for one cell, or a folder for several; "
    "an .arbors file or a mesh (.glb, .ply, .obj, .stl) for any number."
)


def convert(
    inputs: Inputs,
    output: Annotated[str, typer.Option("--output", "-o", metavar="PATH", help=_OUTPUT)],
    headings: CoordinateColumns,
    style: Annotated[Typed, _STYLE],
    ground: Annotated[Typed, _GROUND],
    simulation: Simulation,
    tubes: Annotated[Typed, _TUBES],
    format: Annotated[
        Literal["swc", "asc", "hoc"] | None,
        typer.Option(case_sensitive=False, help="The format of the files in a folder, one for each cell."),
    ] = None,
    save_scene: SaveScene = None,
) -> None:
    """Write reconstructions in another format or as a mesh, and say what it drops."""
    if format is None and Path(output).suffix.lower()[1:] in MESH_FORMATS:
        from arborview.cli.scenes import save_if_asked, scene_of
        from arborview.export.mesh.writer import save_mesh

        picture = PictureFlags(style=style, settings=ground, save_scene=save_scene)
        scene = scene_of(inputs, headings, picture, simulation, "still")
        report(save_mesh(scene, Path(output), Tubes(**tubes)))
        print(f"Wrote {output}")
        save_if_asked(scene, picture)
        if ground.get("style", "plain") not in ("plain", "tubes") and not save_scene:
            complain("warning", f"--style {ground['style']} gives a mesh the same shape as tubes")
        if save_scene and tubes:
            flags = " or ".join(_TUBES.options[key].flag for key in tubes)
            complain("warning", f"a scene file does not hold {flags}; repeat that when you convert it")
        return
    from arborview.formats.outputs import FILE_FORMATS, save

    if format is None and Path(output).suffix.lower()[1:] not in FILE_FORMATS:
        endings = ", ".join(f".{name}" for name in (*FILE_FORMATS, *MESH_FORMATS))
        raise ArborviewError(f"name a file that ends in {endings}, or a folder and a --format", output)
    typed = [(_STYLE.options | _GROUND.options | _TUBES.options)[key].flag for key in style | ground | tubes]
    for flag in typed + simulation.flags + ["--save-scene"] * bool(save_scene):
        raise ArborviewError(f"{flag} is for meshes; `arborview edit` changes a reconstruction")
    cells = inputs.load()
    report(save(cells, output, format=format, comment="Converted by Arborview. Lengths are in micrometres."))
    print(f"Wrote {counted(len(cells.cell_names), 'cell')} to {output}")
