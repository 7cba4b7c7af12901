"""arborview contacts"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import arborview as av
from arborview.cli.console import report
from arborview.cli.options.common import TableOutput
from arborview.cli.options.idle import warn_of_simulation, warn_where
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.picture import PictureFlags
from arborview.cli.options.simulation import Simulation
from arborview.cli.options.tables import CoordinateColumns, with_tables_listed
from arborview.cli.subject import LayerName, Subject, named_layer, require_one_layer, takes_scene
from arborview.errors import ArborviewError, counted
from arborview.system.output_checks import check_output

if TYPE_CHECKING:
    from arborview.morphology.arbor import Morphology
    from arborview.morphology.positions import Positions

_NEEDS_BOTH = "give both axons and a table of soma positions, or axons and a forest"


def contacts(
    inputs: Inputs,
    coordinates: CoordinateColumns,
    simulation: Simulation,
    within: Annotated[float, typer.Option(metavar="UM", help="How near a bouton or terminal must be.")],
    output: TableOutput = None,
    measured_to: Annotated[
        Literal["centre", "surface"], typer.Option(help="The part of a soma that the distance is taken to.")
    ] = "centre",
    layer: LayerName = None,
) -> None:
    """List a table's or a forest's somata near a spike's boutons and terminals: proximity, not synapses."""
    import numpy as np

    from arborview.conduction.assumptions import describe_model
    from arborview.conduction.contacts import contacts as find_contacts
    from arborview.conduction.coverage import Reach, arrivals

    check_output(output, map(str, with_tables_listed(inputs.paths)[0]), "table")
    if takes_scene(inputs, layer):
        spike, somata = _of_scene(inputs, coordinates, simulation, layer)
    else:
        spike, somata = _of_files(inputs, coordinates, simulation)
    found = find_contacts(spike, somata, within_um=within, measured_to=measured_to)
    report(found.notices)
    warn_of_simulation(simulation)
    if output is not None:
        found.save_table(output)
    reached_ms = found.first_ms[np.isfinite(found.first_ms)]
    print(f"{counted(len(found), 'contact')} on {len(reached_ms):,} of {len(somata):,} somata")
    if len(reached_ms):
        print(f"Somata are first reached from {reached_ms.min():.3f} to {reached_ms.max():.3f} ms")
    sites = Reach.of(arrivals(spike, at) for at in ("boutons", "terminals"))
    by = "every spike" if len(spike.spikes) > 1 else "the spike"
    cells = counted(len(spike.morphology.cell_names), "cell")
    print(f"On {cells}, {by} reaches {sites}")
    print(describe_model(spike))
    if output is not None:
        print(f"Wrote {output}")


def _of_scene(
    inputs: Inputs, coordinates: CoordinateColumns, simulation: Simulation, name: str | None
) -> "tuple[av.Activation, Positions]":
    """One layer's spike, and the somata of the tables or, failing any, of the other arbors."""
    from arborview.cli.scenes import scene_of
    from arborview.compile.placing import placed_layers
    from arborview.morphology.combine import combine
    from arborview.morphology.positions import joined
    from arborview.scene.usual_spikes import carriers

    spec = scene_of(inputs, coordinates, PictureFlags(style={"auto_style": False}), simulation, "still")
    spec = replace(spec, layers=tuple(placed_layers(spec)))
    axons = [x for x in spec.layers if x.activation is not None] or carriers(spec.layers)
    if name is not None:
        axons = [named_layer(spec.layers, name)]
    require_one_layer(axons, spec.file)
    others = [(x.positions, x.uncorrected or x.morphology) for x in spec.layers if x not in axons]
    tables = [replace(table, xyz_um=cells.xyz_um) for table, cells in others if table is not None]
    forests = [cells for _, cells in others if len(cells.somata)]
    if not (axons and forests):
        raise ArborviewError(_NEEDS_BOTH, spec.file)
    cells = axons[0].uncorrected or axons[0].morphology
    spike = Subject(cells, simulation, (axons[0],)).spike()
    return spike, joined(tables) if tables else _somata(combine(forests))


def _of_files(
    inputs: Inputs, coordinates: CoordinateColumns, simulation: Simulation
) -> "tuple[av.Activation, Positions]":
    from arborview.formats.inputs import load_each
    from arborview.morphology.combine import combine
    from arborview.scene.layer import as_morphology

    paths, table_paths = with_tables_listed(inputs.paths)
    sources = replace(inputs, paths=paths).sources()
    tables = [source for source in sources if Path(source.path) in table_paths]
    arbors = [source for source in sources if source not in tables]
    files = load_each(arbors, run_hoc=inputs.run_hoc, skip_bad=inputs.skip_bad) if arbors else []
    forests = [] if tables else _forests(files)
    axons = [cells for cells in files if not any(cells is forest for forest in forests)]
    if not axons or not (tables or forests):
        raise ArborviewError(_NEEDS_BOTH)
    is_idle = not tables and coordinates != CoordinateColumns()
    warn_where({"without a table of positions there is no use for --x, --y or --z": is_idle})
    somata = coordinates.load(tables) if tables else _somata(combine(forests))
    report(notice for cells in files for notice in cells.notices)
    somata = replace(somata, xyz_um=simulation.corrected(as_morphology(somata, "")).xyz_um)
    return Subject(simulation.corrected(combine(axons)), simulation).spike(), somata


def _forests(files: "list[Morphology]") -> "list[Morphology]":
    """The files with somata and no axon, or failing those the arbors files, whose copies may have axons."""
    from arborview.formats.archive.arbors_file import is_archive

    with_somata = [cells for cells in files if len(cells.somata)]
    return [cells for cells in with_somata if not cells.has_axon] or [
        cells for cells in with_somata if is_archive(Path(cells.sources[0].path))
    ]


def _somata(forest: "Morphology") -> "Positions":
    import numpy as np

    from arborview.morphology.arbor import cell_of
    from arborview.morphology.positions import Positions

    somata = forest.somata
    return Positions(
        xyz_um=somata.xyz_um,
        diameter_um=somata.diameter_um,
        columns={"cell": np.array(forest.cell_names, object)[cell_of(forest, somata.point)]},
        files=tuple(dict.fromkeys(forest.files)),
    )
