"""arborview contacts"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from arborview.cli.console import report
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.simulation import Simulation
from arborview.cli.options.tables import CoordinateColumns, with_tables_listed
from arborview.errors import ArborviewError, counted
from arborview.system.output_checks import check_output

if TYPE_CHECKING:
    from arborview.morphology.arbor import Morphology
    from arborview.morphology.positions import Positions


def contacts(
    inputs: Inputs,
    coordinates: CoordinateColumns,
    simulation: Simulation,
    within: Annotated[float, typer.Option(metavar="UM", help="How near a bouton or terminal must be.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The table: .csv or .tsv. Without it, only the summary."),
    ] = None,
    measured_to: Annotated[
        Literal["centre", "surface"], typer.Option(help="The part of a soma that the distance is taken to.")
    ] = "centre",
) -> None:
    """List a table's or a forest's somata near a spike's boutons and terminals: proximity, not synapses."""
    import numpy as np

    from arborview.conduction.contacts import contacts as find_contacts
    from arborview.formats.inputs import load_each
    from arborview.morphology.combine import combine

    paths, table_paths = with_tables_listed(inputs.paths)
    check_output(output, map(str, paths), "table")
    sources = replace(inputs, paths=paths).sources()
    tables = [source for source in sources if Path(source.path) in table_paths]
    arbors = [source for source in sources if source not in tables]
    files = load_each(arbors, run_hoc=inputs.run_hoc, skip_bad=inputs.skip_bad) if arbors else []
    forests = [] if tables else _forests(files)
    axons = [cells for cells in files if not any(cells is forest for forest in forests)]
    if not axons or not (tables or forests):
        raise ArborviewError("give both axons and a table of soma positions, or axons and a forest")
    somata = coordinates.load(tables) if tables else _somata(combine(forests))
    report(notice for cells in files for notice in cells.notices)
    traced = combine(axons)
    _, cells = simulation.corrected(traced)
    if simulation.correct == "numbers":
        stretch = simulation.shrinkage * np.array([1.0, 1.0, simulation.z_compression])
        somata = replace(somata, xyz_um=somata.xyz_um * stretch)
    found = find_contacts(simulation.run(cells), somata, within_um=within, measured_to=measured_to)
    report(found.notices)
    if output is not None:
        found.save_table(output)
    reached_ms = found.first_ms[np.isfinite(found.first_ms)]
    print(f"{counted(len(found), 'contact')} on {len(reached_ms):,} of {len(somata):,} somata")
    if len(reached_ms):
        print(f"Somata are first reached from {reached_ms.min():.3f} to {reached_ms.max():.3f} ms")
    if output is not None:
        print(f"Wrote {output}")


def _forests(files: "list[Morphology]") -> "list[Morphology]":
    """The files with somata and no axon, or failing those the arbors files, whose copies may have axons."""
    from arborview.formats.archive.arbors_file import is_archive
    from arborview.morphology.parts import AXON

    with_somata = [cells for cells in files if len(cells.somata)]
    return [cells for cells in with_somata if not (cells.kind == AXON).any()] or [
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
