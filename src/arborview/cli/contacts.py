"""arborview contacts"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from arborview.cli.console import report
from arborview.cli.input_options import Inputs
from arborview.cli.simulation_options import Simulation
from arborview.cli.table_options import CoordinateColumns
from arborview.errors import ArborviewError, counted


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
    """List the somata of a table that lie near a spike's boutons and terminals: proximity, not synapses."""
    import numpy as np

    from arborview.conduction.contacts import contacts as find_contacts
    from arborview.formats.inputs import load_sources
    from arborview.formats.recognition import input_kind

    sources = inputs.sources()
    tables = [source for source in sources if input_kind(Path(source.path)) == "positions"]
    if not 0 < len(tables) < len(sources):
        raise ArborviewError("give both axons and a table of soma positions")
    somata = coordinates.load(tables)
    arbors = [source for source in sources if source not in tables]
    traced = load_sources(arbors, run_hoc=inputs.run_hoc, skip_bad=inputs.skip_bad)
    report(traced.notices)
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
