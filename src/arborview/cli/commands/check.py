"""arborview check"""

import json
import sys
from collections import defaultdict
from dataclasses import asdict, fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import arborview as av
from arborview.cli.commands.edit import CellFormat, save_cells
from arborview.cli.options.common import TableOutput
from arborview.cli.options.inputs import Inputs
from arborview.cli.subject import LayerName, subject_of
from arborview.errors import ArborviewError, counted
from arborview.system.output_checks import check_output

if TYPE_CHECKING:
    from arborview.edit.checks import Fault

_limit = partial(typer.Option, metavar="UM", rich_help_panel="What still passes")
_MOST_LISTED = 10
_FAULTS_FOUND = 3


def check(
    inputs: Inputs,
    as_json: Annotated[bool, typer.Option("--json", help="Print every fault as JSON.")] = False,
    list_all: Annotated[bool, typer.Option("--all", help="List every fault, not ten of a kind.")] = False,
    output: TableOutput = None,
    repair: Annotated[
        str | None, typer.Option(metavar="OUT", help="Make the safe repairs, into this file or folder.")
    ] = None,
    cell_format: CellFormat = None,
    layer: LayerName = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with status 3 if there are faults.")] = False,
    bouton_link: Annotated[float, _limit(help="From a bouton to its axon.")] = 1.0,
    diameter_growth: Annotated[float, _limit(help="From one diameter to the next.")] = 0.0,
    z_jump: Annotated[float, _limit(help="A sudden step in z.")] = 10.0,
) -> None:
    """List tracing faults with their places, and repair the safe ones."""
    from arborview.edit import checks, repairs

    cells = subject_of(inputs, layer).cells
    if output is not None:
        check_output(output, cells.files, "table")
        if repair is not None and Path(repair).resolve().is_relative_to(output.resolve()):
            raise ArborviewError("--output and --repair need a name each")
    faults = checks.check(
        cells, bouton_link_um=bouton_link, diameter_growth_um=diameter_growth, z_jump_um=z_jump
    )
    written = []
    if repair is not None:
        save_cells(repairs.repair(cells), repair, cell_format, cells)
        mended = sum(fault.repairable for fault in faults)
        written.append(f"Wrote {repair}, with {mended:,} of {counted(len(faults), 'fault')} repaired")
    if output is not None:
        _write_faults(output, faults, cells)
        written.append(f"Wrote {output}")
    if as_json:
        print(json.dumps([asdict(fault) for fault in faults], indent=2))
    else:
        _print_faults(cells, faults, None if list_all else _MOST_LISTED)
    for line in written:
        print(line, file=sys.stderr if as_json else sys.stdout)
    if strict and faults:
        raise typer.Exit(_FAULTS_FOUND)


def _write_faults(path: Path, faults: "list[Fault]", cells: "av.Morphology") -> None:
    import numpy as np

    from arborview.edit.checks import Fault
    from arborview.formats.tables.writer import write_table
    from arborview.measure.tables import Table, xyz_columns

    table: Table = {}
    for field in fields(Fault):
        values = [getattr(fault, field.name) for fault in faults]
        if field.name == "xyz_um":
            table |= xyz_columns(np.reshape(values, (-1, 3)))
        else:
            table[field.name] = np.array(values, object if field.type is str else None)
    write_table(path, table, cells.files)


def _print_faults(cells: "av.Morphology", faults: "list[Fault]", most: int | None) -> None:
    from arborview.edit.checks import FAULT_TITLES

    found: dict[str, dict[str, list[Fault]]] = {name: defaultdict(list) for name in cells.cell_names}
    for fault in faults:
        found[fault.cell][fault.code].append(fault)
    for (name, kinds), file in zip(found.items(), cells.files, strict=True):
        count = sum(map(len, kinds.values()))
        label = file if name == Path(file).stem else f"{file} ({name})"
        print(f"{label}: {counted(count, 'fault') if count else 'no faults'}")
        for code, alike in kinds.items():
            mendable = sum(fault.repairable for fault in alike)
            hint = f", of which --repair mends {mendable:,}" if mendable else ""
            print(f"  {FAULT_TITLES[code]} [{code}]: {len(alike):,}{hint}")
            for fault in alike[:most]:
                place = "({:.2f}, {:.2f}, {:.2f})".format(*fault.xyz_um)
                print(f"    point {fault.point_id} at {place}: {fault.message}")
            if most is not None and len(alike) > most:
                print(f"    and {len(alike) - most:,} more; --all lists them")
