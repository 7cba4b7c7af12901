"""arborview convert"""

from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

from arborview.cli.console import report
from arborview.cli.options.groups import Given
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.picture import Picture
from arborview.cli.options.simulation import Simulation
from arborview.cli.options.tables import CoordinateColumns
from arborview.errors import ArborviewError, counted

_mesh = partial(typer.Option, rich_help_panel="Meshes")
_MESH_SUFFIXES = (".glb", ".ply", ".obj", ".stl")
_OUTPUT = (
    "An .swc, .asc or .hoc file for one cell, or a folder for several; "
    "an .arbors file or a mesh (.glb, .ply, .obj, .stl) for any number."
)


@dataclass(frozen=True)
class MeshLook:
    """The options of a picture that mean something for a mesh."""

    color_by: Annotated[str | None, _mesh(metavar="MODE", help="As for render.")] = None
    color: Annotated[str | None, _mesh(metavar="NAME", help="One colour instead.")] = None
    cmap: Annotated[str | None, _mesh(metavar="NAME", help="Any matplotlib colour map.")] = None
    color_range: Annotated[
        tuple[float, float] | None, _mesh("--range", metavar="LOW HIGH", help="The colour map's limits.")
    ] = None
    exaggeration: Annotated[float, _mesh(metavar="FACTOR", help="Multiply the traced diameters.")] = 1.0
    hide: Annotated[
        list[str] | None, _mesh(metavar="PART[,PART...]", help="axons, dendrites, somata or boutons.")
    ] = None
    background: Annotated[
        str | None, _mesh(metavar="NAME", help="What it will be seen against, which picks the colours.")
    ] = None
    save_scene: Annotated[
        Path | None, _mesh(metavar="F.toml", help="Also write the scene file that these options describe.")
    ] = None


def convert(
    inputs: Inputs,
    output: Annotated[str, typer.Option("--output", "-o", metavar="PATH", help=_OUTPUT)],
    headings: CoordinateColumns,
    style: MeshLook,
    simulation: Simulation,
    given: Given,
    format: Annotated[
        Literal["swc", "asc", "hoc"] | None,
        typer.Option(case_sensitive=False, help="The format of the files in a folder, one for each cell."),
    ] = None,
    least_diameter: Annotated[float, _mesh(metavar="UM", help="Thicken whatever is thinner.")] = 0.05,
    sides: Annotated[int, _mesh(metavar="N", help="Around each tube.")] = 12,
) -> None:
    """Write reconstructions in another format or as a mesh, and say what it drops."""
    if format is None and Path(output).suffix.lower() in _MESH_SUFFIXES:
        from arborview.cli.scenes import save_if_asked, scene_of
        from arborview.export.mesh.writer import save_mesh

        picture = Picture(**vars(style))
        scene = scene_of(inputs, headings, picture, simulation, given, plays=False)
        report(save_mesh(scene._spec, Path(output), sides=sides, least_diameter_um=least_diameter))
        print(f"Wrote {output}")
        save_if_asked(scene, picture)
        return
    from arborview.formats.outputs import FILE_FORMATS, save

    if format is None and Path(output).suffix.lower()[1:] not in FILE_FORMATS:
        endings = ", ".join([*(f".{name}" for name in FILE_FORMATS), *_MESH_SUFFIXES])
        raise ArborviewError(f"name a file that ends in {endings}, or a folder and a --format", output)
    for name in sorted(
        given & {"least_diameter", "sides", *(field.name for field in (*fields(style), *fields(simulation)))}
    ):
        option = "range" if name == "color_range" else name.replace("_", "-")
        raise ArborviewError(f"--{option} is for meshes; `arborview edit` changes a reconstruction")
    cells = inputs.load()
    report(save(cells, output, format=format, comment="Converted by Arborview. Lengths are in micrometres."))
    print(f"Wrote {counted(len(cells.cell_names), 'cell')} to {output}")
