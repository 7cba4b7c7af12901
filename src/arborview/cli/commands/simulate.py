"""arborview simulate"""

from pathlib import Path
from typing import Annotated

import typer

from arborview.cli.console import complain, report
from arborview.cli.options.common import TableOutput, TableSites
from arborview.cli.options.groups import Flags, Typed
from arborview.cli.options.idle import warn_of_simulation, warn_where
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.picture import PictureFlags, SaveScene
from arborview.cli.options.simulation import MAXSIM_CLASS_WIDTH_UM, TABLE_OPTIONS, Simulation
from arborview.cli.subject import LayerName, subject_of
from arborview.conduction.protocol import Protocol
from arborview.errors import ArborviewError
from arborview.scene.baseline_choice import BaselineChoice
from arborview.system.output_checks import check_output
from arborview.system.paths import comparable


def simulate(
    inputs: Inputs,
    simulation: Simulation,
    columns: Annotated[Typed, Flags(Protocol, only=TABLE_OPTIONS)],
    baseline: Annotated[Typed, Flags(BaselineChoice)],
    output: TableOutput = None,
    at: TableSites = None,
    error_bounds: Annotated[
        bool, typer.Option("--error-bounds", help=f"The same as --class-width {MAXSIM_CLASS_WIDTH_UM}.")
    ] = False,
    failures: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="Write the places where a spike failed.")
    ] = None,
    traces: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="Write the voltages at the points of --trace.")
    ] = None,
    save_scene: SaveScene = None,
    layer: LayerName = None,
) -> None:
    """Write the spike's arrival times, or their difference from a baseline, as a table with a summary."""
    from arborview.cli.baselines import difference_of
    from arborview.conduction.activation import failure_table
    from arborview.conduction.coverage import left_out_notices
    from arborview.conduction.summary import summary
    from arborview.formats.tables.writer import write_table

    if error_bounds:
        columns.setdefault("class_width_um", MAXSIM_CLASS_WIDTH_UM)
    outputs = [path for path in (output, failures, traces) if path is not None]
    if len(set(map(comparable, outputs))) < len(outputs):
        raise ArborviewError("--output, --failures and --traces need a file each")
    subject = subject_of(inputs, layer, simulation, baseline)
    cells, difference = subject.cells, difference_of(subject.layers)
    files = (*cells.files, *(file for own in subject.layers for file in own.files))
    for path in outputs:
        check_output(path, files, "table")
    check_output(save_scene, files, "scene file")
    protocol = own.protocol if (own := subject.own_spike) else Protocol(**simulation.protocol)
    lacks_points = traces is not None and not (protocol.trace or protocol.trace_near_um)
    if lacks_points or (traces is None and simulation.protocol.keys() & {"trace", "trace_near_um"}):
        raise ArborviewError(
            "voltage traces need both points (--trace or --trace-near) and a table (--traces)"
        )
    if difference is not None and columns:
        raise ArborviewError("a table of differences has no error bounds and no split delays")
    spike = subject.spike(**columns)
    if cells.circuits or any(own.spike_trains is not None for own in subject.layers):
        complain("note", "these are the delays of one spike in each cell; no given spike times enter them")
    if save_scene is not None:
        from arborview.cli.scenes import save_scene_of

        save_scene_of(inputs, simulation, PictureFlags(baseline=baseline, save_scene=save_scene))
    if difference is None and (output is not None or at is not None):
        report(left_out_notices(cells, at, "the table" if output else "the summary"))
    warn_of_simulation(simulation, traces=True, saves_scene=save_scene is not None)
    cannot_fail = failures is not None and not spike.model.has_voltage
    warn_where({f"no spike fails in the model {spike.model.name}, so --failures has no rows": cannot_fail})
    if output is not None and difference is not None:
        write_table(output, difference.table(at), files)
    elif output is not None:
        spike.save_table(output, at=at)
    if failures is not None:
        write_table(failures, failure_table(spike), cells.files)
    if traces is not None and spike.traces is not None:
        write_table(traces, spike.traces.table(), cells.files)
    print(summary(spike, at) if difference is None else difference.summary(at))
    for path in outputs:
        print(f"Wrote {path}")
