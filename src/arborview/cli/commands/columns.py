"""arborview columns"""

import json
import re
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from arborview.cli.commands import columns_movie
from arborview.cli.console import complain, progress_bar, report
from arborview.cli.options.columns import FieldOptions, TableUnits, Tissue, angles_deg
from arborview.cli.options.common import Seed, TableOutput
from arborview.cli.options.groups import with_option_groups
from arborview.cli.options.parsing import sizes
from arborview.cli.options.tables import CoordinateColumns
from arborview.cli.options.workers import with_workers
from arborview.columns.parameters import write_parameters
from arborview.errors import ArborviewError, counted, sole_file
from arborview.system.atomic_write import atomic_file
from arborview.system.output_checks import check_output

app = typer.Typer(help="Build, section, measure and fit cortical microcolumns.")

_Step = Annotated[int, typer.Option(metavar="0-6", help="Stop after this step. 0 is the perfect lattice.")]
_Table = Annotated[Path, typer.Option("--output", "-o", help="The table: .csv or .tsv.")]
_Json = Annotated[bool, typer.Option("--json", help="Print JSON, with null for what is undefined.")]
_TARGET = re.compile(r"\s*(\w+)\s*=([^±:]+?)(?:(?:±|\+-|:)(.+))?")


@app.command()
@with_option_groups
def build(
    output: _Table,
    tissue: Tissue,
    step: _Step = 6,
    box: Annotated[
        str | None,
        typer.Option(metavar="UM|XxYxZ", help="Its size, with columns along y. A cube of 484.1 µm."),
    ] = None,
    seed: Seed = 0,
) -> None:
    """Build a synthetic block of principal cells in columns, with interneurons between them."""
    from arborview import columns
    from arborview.formats.positions import write_positions

    check_output(output, tissue.files, "table")
    box_um = None if box is None else sizes("--box", box, "500x800x300")
    block = columns.build(tissue.load(), step=step, box_um=box_um, seed=seed)
    write_positions(output, block, tissue.files)
    scattered = int((block.columns["column"] < 0).sum())
    kinds = f"{counted(len(block) - scattered, 'principal cell')} and {counted(scattered, 'interneuron')}"
    print(f"Wrote a synthetic block of {kinds} to {output}")


@app.command()
@with_option_groups
@with_workers
def sections(
    output: _Table,
    tissue: Tissue,
    step: _Step = 6,
    count: Annotated[int, typer.Option(metavar="N", help="How many, each from a fresh block.")] = 500,
    field: Annotated[str, typer.Option(metavar="WxH", help="Their width and height in µm.")] = "341x341",
    thickness: Annotated[float, typer.Option(metavar="UM", help="Their thickness.")] = 30.0,
    rotation: Annotated[
        str,
        typer.Option(metavar="DEG[,DEG]", help="The turn about the columns' axis, or a range to draw from."),
    ] = "0,360",
    tilt: Annotated[
        str, typer.Option(metavar="DEG[,DEG]", help="The tilt of the columns out of the section, or a range.")
    ] = "0,60",
    seed: Seed = 0,
) -> None:
    """Cut thin sections of synthetic blocks, at random or chosen angles."""
    import numpy as np

    from arborview import columns
    from arborview.formats.positions import write_positions

    check_output(output, tissue.files, "table")
    cells = columns.sections(
        tissue.load(),
        step=step,
        count=count,
        field_um=sizes("--field", field, "341x341"),
        thickness_um=thickness,
        rotation_deg=angles_deg("--rotation", rotation),
        tilt_deg=angles_deg("--tilt", tilt),
        seed=seed,
    )
    write_positions(output, cells, tissue.files, flat=True)
    if empty := count - len(np.unique(cells.columns["section"])):
        complain(
            "warning", f"{counted(empty, 'section')} with no cell, and so no row; measure will not count them"
        )
    print(f"Wrote {counted(count, 'synthetic section')} with {counted(len(cells), 'neuron')} to {output}")


@app.command()
@with_option_groups
def measure(
    tables: Annotated[
        list[Path], typer.Argument(metavar="TABLE...", help="Cell positions, or folders of them.")
    ],
    measuring: FieldOptions,
    units: TableUnits,
    coordinates: CoordinateColumns,
    as_json: _Json = False,
    output: TableOutput = None,
    plot: Annotated[
        Path | None,
        typer.Option(help="Also draw the density map and its profiles: .png, .tif, .pdf or .svg."),
    ] = None,
) -> None:
    """Measure microcolumns in sections: S, T, W, P, L, Y and density, with their spread over groups."""
    from arborview.columns.summaries import group_table, measurement_text
    from arborview.formats.tables.writer import write_table

    cells = units.load(tables, coordinates)
    inputs = measuring.files(cells)
    check_output(output, inputs, "table")
    check_output(plot, inputs, "figure")
    measured = measuring.run(cells, units, coordinates)
    if as_json:
        print(json.dumps(measured.to_dict(), indent=2))
    else:
        print(measurement_text(measured, each_group=measuring.group_by is not None))
    # The table stays a draft until the figure is written, so that a failure leaves neither.
    with ExitStack() as drafts:
        if output is not None:
            write_table(drafts.enter_context(atomic_file(output, inputs)), group_table(measured))
        if plot is not None:
            from arborview.plots.density import save_density_map

            save_density_map(plot, measured, inputs)


@app.command()
@with_option_groups
@with_workers
def fit(
    measuring: FieldOptions,
    units: TableUnits,
    coordinates: CoordinateColumns,
    tables: Annotated[
        list[Path] | None, typer.Argument(metavar="[TABLE...]", help="Cell positions, or folders of them.")
    ] = None,
    target: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE[:SD],...", help="Fit measures instead, such as P=26,Y=21,S=1.25:0.06."
        ),
    ] = None,
    thickness: Annotated[
        float | None, typer.Option(metavar="UM", help="The sections' thickness. 30.")
    ] = None,
    tilt: Annotated[
        str | None, typer.Option(metavar="DEG[,DEG]", help="The columns' tilt out of the sections. 0,60.")
    ] = None,
    radius: Annotated[float, typer.Option(metavar="UM", help="The neurons' radius, held fixed.")] = 5.0,
    interneurons: Annotated[float, typer.Option(metavar="SHARE", help="Their share, held fixed.")] = 0.2,
    as_json: _Json = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The parameter file to write, for --parameters: .toml."),
    ] = None,
    seed: Seed = 0,
) -> None:
    """Fit the 3D model's parameters to sections, or to target values of the measures."""
    from arborview import columns
    from arborview.columns.summaries import fit_text

    if bool(tables) == bool(target):
        raise ArborviewError("give either tables of cells or --target")
    if target and measuring != FieldOptions():
        raise ArborviewError("the options for measuring need tables of cells, not --target")
    cells = units.load(tables, coordinates) if tables else None
    inputs = [] if cells is None else measuring.files(cells)
    check_output(output, inputs, "parameter file")
    goal = _targets(target or []) if cells is None else measuring.run(cells, units, coordinates)
    with progress_bar("Fitting") as advance:
        fitted = columns.fit(
            goal,
            thickness_um=thickness,
            tilt_deg=None if tilt is None else angles_deg("--tilt", tilt),
            radius_um=radius,
            interneuron_fraction=interneurons,
            seed=seed,
            progress=advance,
        )
    report(fitted.notices)
    print(json.dumps(fitted.to_dict(), indent=2) if as_json else fit_text(fitted))
    if output is not None:
        if fitted.parameters is None:
            raise ArborviewError(
                f"there are no columns to fit, so {output} was not written", sole_file(inputs)
            )
        write_parameters(
            output, fitted.parameters, f"From: arborview columns fit\n\n{fit_text(fitted)}", inputs
        )


app.command()(with_option_groups(with_workers(columns_movie.movie)))


def _targets(texts: list[str]) -> dict[str, float | tuple[float, float] | None]:
    targets: dict[str, float | tuple[float, float] | None] = {}
    for text in ",".join(texts).split(","):
        match = _TARGET.fullmatch(text)
        name, value, spread = match.groups() if match else ("", "", None)
        try:
            numbers = float(value) if spread is None else (float(value), float(spread))
        except ValueError:
            raise ArborviewError(f"--target takes NAME=VALUE or NAME=VALUE:SD, not {text!r}") from None
        targets[name.upper() if len(name) == 1 else name.lower()] = numbers
    return targets
