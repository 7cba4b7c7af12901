"""arborview measure"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import arborview as av
from arborview.cli.console import complain, report
from arborview.cli.measure_tables import TABLES, group_tables, like_tables, tabulator, tested_by
from arborview.cli.options import parsing
from arborview.cli.options.common import TableOutput
from arborview.cli.options.idle import warn_of_simulation, warn_where
from arborview.cli.options.measuring import ArborMeasuring, keywords_for
from arborview.cli.options.named_groups import GroupedInputs
from arborview.cli.options.points import point_ids
from arborview.cli.options.simulation import Simulation
from arborview.cli.printing import print_json, print_table
from arborview.cli.subject import LayerName, Subject, subject_of
from arborview.errors import ArborviewError, counted, require_choice
from arborview.system.output_checks import check_output
from arborview.system.paths import comparable

if TYPE_CHECKING:
    from arborview.measure.tables import Table


_MOST_CELLS_BY_ORDER = 3
_space = partial(typer.Option, rich_help_panel="Spheres and shells")


def measure(
    inputs: GroupedInputs,
    measuring: ArborMeasuring,
    simulation: Simulation,
    layer: LayerName = None,
    table: Annotated[
        str | None, typer.Option("--table", "-t", metavar="NAME", help=f"One of {', '.join(TABLES)}.")
    ] = None,
    output: TableOutput = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the table as JSON.")] = False,
    between: Annotated[
        tuple[str, str] | None,
        typer.Option(
            metavar="POINT POINT", help="The path length between two ids, CELL:IDs or places X,Y,Z."
        ),
    ] = None,
    against: Annotated[
        list[Path] | None,
        typer.Option(metavar="INPUT", help="A second group for a rank-sum test. Repeatable."),
    ] = None,
    tests: Annotated[
        Path | None,
        typer.Option(
            metavar="TABLE", help="Write the groups' statistics and tests.", rich_help_panel="Groups"
        ),
    ] = None,
    class_width: Annotated[
        float | None,
        typer.Option(metavar="UM", help="Bound arrivals by a diameter class this wide. 0.26 µm."),
    ] = None,
    weight: Annotated[
        Literal["area", "volume", "length"] | None, _space(help="For centres of mass. Area.")
    ] = None,
    spacing: Annotated[
        str | None, _space(metavar="UM[,UM...]", help="Between the somata in packing.")
    ] = None,
    cells_per_side: Annotated[int | None, _space(metavar="N", help="Of the array in packing. 26.")] = None,
) -> None:
    """Measure arbors and their activation: an overview, or one table."""
    given = measuring.given() | {
        "weight": ("--weight", weight),
        "spacings_um": ("--spacing", None if spacing is None else parsing.numbers("--spacing", spacing)),
        "cells_per_side": ("--cells-per-side", cells_per_side),
    }
    if (groups := inputs.groups()) and (between or against):
        raise ArborviewError("--group goes with neither --between nor --against")
    if tests is not None and not groups:
        raise ArborviewError("--tests goes with --group")
    if between is not None and (table or against):
        raise ArborviewError("--between makes a table of its own, without --table or --against")
    implied = {"boutons": measuring.box, "bounds": class_width, "axons": against or groups or None}
    name = table or next((name for name, option in implied.items() if option is not None), "totals")
    require_choice("--table", name, TABLES)
    if groups:
        warn_of_simulation(simulation)
        tables, files = group_tables(
            name, tabulator(name, given, simulation, class_width), groups, layer, simulation
        )
        _deliver_groups(name, tables, output, tests, as_json, files)
        return
    subject = subject_of(inputs, layer, simulation)
    files = subject.cells.files
    warn_of_simulation(simulation)
    if between is not None:
        keywords_for(_path, given, "--between")
        is_idle = simulation.asks_for_spike or class_width is not None
        warn_where({"--between needs no spike, so the simulation's options have no effect": is_idle})
        result = _path(subject.cells, between)
    elif name == "totals" and not (table or output or as_json):
        keywords_for(_print_overview, given, "the overview; choose a --table")
        _print_overview(subject)
        return
    else:
        tabulate = tabulator(name, given, simulation, class_width)
        if against:
            others = subject_of(replace(inputs, paths=against), None, simulation)
            result, files = _compared(name, tabulate, subject, others), files + others.cells.files
        else:
            result = tabulate(subject)
    _deliver(result, output, as_json, files)


def _compared(name: str, tabulate: "Callable[..., Table]", subject: Subject, others: Subject) -> "Table":
    from arborview import measure

    by = tested_by(name, "--against")
    first, second = like_tables(name, tabulate, [subject, others])
    result = measure.compare(first, second, by=by)
    keys = [set(zip(*(table[key].tolist() for key in by), strict=True)) for table in (first, second)]
    if lone := len(keys[0] ^ keys[1]):
        complain("note", f"not tested, since only one group has them: {lone:,} values of {' and '.join(by)}")
    if tied := list(dict.fromkeys(result["measure"][result["all_tied"]])):
        rows = f"{result['all_tied'].sum():,} of {counted(len(result['p']), 'test')}"
        complain("note", f"all values are equal, to within rounding, in {rows}, so p is 1: {', '.join(tied)}")
    return result


def _path(cells: "av.Morphology", texts: tuple[str, str]) -> "Table":
    import numpy as np

    from arborview.measure import path_length

    first, second = (point_ids(cells, "--between", [text]) for text in texts)
    length_um = path_length(cells, first, second)
    (cell,) = first
    return {
        "cell": np.array([cell], object),
        "first_point_id": np.array(first[cell]),
        "second_point_id": np.array(second[cell]),
        "path_length_um": np.array([length_um]),
    }


def _print_overview(subject: Subject) -> None:
    from arborview import measure
    from arborview.conduction.assumptions import describe_model
    from arborview.morphology.measures import other_type_notices
    from arborview.morphology.parts import SOMA

    cells = subject.cells
    report(other_type_notices(cells))
    tables, remarks = {"totals": measure.totals(cells)}, []
    if len(cells.cell_names) <= _MOST_CELLS_BY_ORDER and (cells.kind != SOMA).any():
        tables["orders"] = measure.by_order(cells)
    if len(subject.layers) <= 1 and (cells.has_axon or subject.simulation.asks_for_spike):
        tables["axons"] = measure.axons(spike := subject.spike())
        first = f"the first of {len(spike.spikes):,} spikes" if len(spike.spikes) > 1 else "one spike"
        remarks += [f"Times are those of {first} at the terminals.", describe_model(spike)]
    elif subject.simulation.asks_for_spike:
        complain(
            "warning", "several layers get no times, so the simulation's options have no effect; see --layer"
        )
    for name, table in tables.items():
        print(f"{name.capitalize()}:")
        print_table(table)
        print()
    print(*remarks, f"--table gives any of {', '.join(TABLES)}.", sep="\n")


def _deliver_groups(
    name: str,
    tables: "dict[str, Table]",
    output: Path | None,
    tests: Path | None,
    as_json: bool,
    inputs: tuple[str, ...],
) -> None:
    """The rows of all groups, and then their tests, unless JSON has the standard output."""
    from arborview import measure
    from arborview.measure.named_groups import FEWEST_FOR_CHI_SQUARE, KRUSKAL_WALLIS

    if output is not None and tests is not None and comparable(output) == comparable(tests):
        raise ArborviewError("--output and --tests need a file each")
    check_output(tests, inputs, "table")
    is_tested = tests is not None or not (as_json or TABLES[name].compared_by is None)
    found = measure.compare_groups(tables, by=tested_by(name, "--tests")) if is_tested else None
    _deliver(measure.by_group(tables), output, as_json, inputs)
    if found is None:
        return
    if ((found["test"] == KRUSKAL_WALLIS) & (found["n"] > 0) & (found["n"] < FEWEST_FOR_CHI_SQUARE)).any():
        complain("note", f"with under {FEWEST_FOR_CHI_SQUARE} in a group, the Kruskal-Wallis p is only rough")
    if tests is None:
        print(f"\nEach row of the table {name} is one observation. p is not corrected for many tests.")
        print_table(found)
    else:
        from arborview.formats.tables.writer import write_table

        write_table(tests, found, inputs)
        if not as_json:
            print(f"Wrote {tests}")


def _deliver(table: "Table", output: Path | None, as_json: bool, inputs: tuple[str, ...]) -> None:
    from arborview.formats.tables.writer import write_table

    if len(next(iter(table.values()))) == 0:
        complain("warning", "the table has no rows")
    if output is not None:
        write_table(output, table, inputs)
    if as_json:
        print_json(table)
    elif output is None:
        print_table(table)
    else:
        print(f"Wrote {output}")
