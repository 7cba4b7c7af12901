"""arborview simulate"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from arborview.cli.console import complain
from arborview.cli.options.groups import Given
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.simulation import MAXSIM_CLASS_WIDTH_UM, Simulation, run_reporting
from arborview.cli.subject import LayerName, subject_of
from arborview.errors import ArborviewError


def simulate(
    inputs: Inputs,
    simulation: Simulation,
    given: Given,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The table: .csv or .tsv. Without it, only the summary."),
    ] = None,
    at: Annotated[
        Literal["terminals", "boutons", "points"] | None,
        typer.Option(help="A row for each of these. Boutons if there are any, else terminals."),
    ] = None,
    error_bounds: Annotated[
        bool,
        typer.Option("--error-bounds", help="Add the times with diameters half a class thicker and thinner."),
    ] = False,
    class_width: Annotated[
        float | None, typer.Option(metavar="UM", help="The width of a diameter class. 0.26 µm.")
    ] = None,
    split_delays: Annotated[
        bool,
        typer.Option("--split-delays", help="Add each delay's parts: cable, branch points and varicosities."),
    ] = False,
    failures: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="Write the places where a spike failed.")
    ] = None,
    traces: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="Write the voltages at the points of --trace.")
    ] = None,
    save_scene: Annotated[
        Path | None, typer.Option(metavar="F.toml", help="Also write the scene file of this simulation.")
    ] = None,
    layer: LayerName = None,
) -> None:
    """Write the spike's arrival times as a table, and summarise them."""
    from arborview.conduction.summary import summary
    from arborview.conduction.tables import failure_table
    from arborview.formats.tables.writer import check_table_path, write_table
    from arborview.system.output_checks import check_output

    if error_bounds and class_width is None:
        class_width = MAXSIM_CLASS_WIDTH_UM
    outputs = [path for path in (output, failures, traces) if path is not None]
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise ArborviewError("--output, --failures and --traces need a file each")
    subject = subject_of(inputs, layer, simulation, given)
    cells = subject.cells
    for path in outputs:
        check_table_path(path, cells.files)
    if save_scene is not None:
        from arborview.system.output_checks import check_output

        check_output(save_scene, cells.files, "scene file")
    own = subject.spike() if any(each.activation is not None for each in subject.layers) else None
    protocol = own.protocol if own else simulation.protocol()
    protocol = replace(
        protocol,
        class_width_um=protocol.class_width_um if class_width is None else class_width,
        split_delays=protocol.split_delays or split_delays,
    )
    lacks_points = traces is not None and not (protocol.trace or protocol.trace_near_um)
    if lacks_points or (traces is None and (simulation.trace or simulation.trace_near)):
        raise ArborviewError(
            "voltage traces need both points (--trace or --trace-near) and a table (--traces)"
        )
    if own is not None and protocol == own.protocol:
        spike = own
    else:
        spike = run_reporting(cells, own.model if own else simulation.conduction_model(), protocol)
    if save_scene is not None:
        from arborview.cli.scenes import save_scene_of

        save_scene_of(save_scene, inputs, simulation, given)
    if at == "boutons" and len(cells.boutons) == 0:
        complain("warning", "there are no boutons, so the table has no rows; --bouton-name chooses markers")
    if output is not None:
        spike.save_table(output, at=at)
    if failures is not None:
        write_table(failures, failure_table(spike), cells.files)
    if traces is not None and spike.traces is not None:
        write_table(traces, spike.traces.table(), cells.files)
    print(summary(spike, at))
    for path in outputs:
        print(f"Wrote {path}")
