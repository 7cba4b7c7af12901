"""arborview grow forest"""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from arborview.cli.commands.grow_dendrites import Format, GrowthOptions, Workers, save_cells
from arborview.cli.console import complain, report
from arborview.cli.options.common import Seed
from arborview.cli.options.groups import Flags, Typed
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.tables import CoordinateColumns, with_tables_listed
from arborview.columns.parameters import Parameters
from arborview.errors import NO_EFFECT, ArborviewError, counted
from arborview.growth.planting import DEFAULT_PRESET, Forest

if TYPE_CHECKING:
    from arborview.morphology.source import Source

_option = partial(typer.Option, rich_help_panel="Planting")


@dataclass(frozen=True)
class ForestInputs(Inputs):
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="INPUT", help="Reconstructions to plant copies of, and tables of positions."),
    ] = None  # type: ignore[assignment]
    positions: Annotated[Path | None, _option(metavar="TABLE", help="A table of places to plant at.")] = None

    def sources(self) -> "list[Source]":
        """The reconstructions."""
        return self.tables_and_originals()[1]

    def tables_and_originals(self) -> "tuple[list[Source], list[Source]]":
        named = [] if self.positions is None else [self.positions]
        paths, tables = with_tables_listed([*(self.paths or ()), *named])
        sources = Inputs.sources(replace(self, paths=paths)) if paths else []
        found = [source for source in sources if Path(source.path) in {*tables, *named}]
        return found, [source for source in sources if source not in found]


def _layout(planting: Typed, has_table: bool) -> str:
    given = {
        "positions": has_table,
        "columns": planting.keys() & {"box_um", "block"},
        "cubic": planting.keys() & {"counts", "spacing_um"},
    }
    layouts = [name for name, used in given.items() if used or name == planting.get("layout")] or ["cubic"]
    if len(layouts) > 1:
        raise ArborviewError(f"the options are for different layouts, {' and '.join(layouts)}; choose one")
    return layouts[0]


def forest(
    output: Annotated[
        Path, typer.Option("--output", "-o", help="An .arbors file, or a folder for SWC files.")
    ],
    planting: Annotated[Typed, Flags(Forest)],
    growth: GrowthOptions,
    inputs: ForestInputs,
    coordinates: CoordinateColumns,
    block: Annotated[Path | None, _option(metavar="FILE", help="Columns: their parameter file.")] = None,
    seed: Seed = 0,
    workers: Workers = None,
    file_format: Format = None,
) -> None:
    """Plant grown cells, or copies of reconstructions, on an array, on microcolumns or at given places."""
    from arborview.growth.forest import grow_forest

    tables, originals = inputs.tables_and_originals()
    planting |= {} if block is None else {"block": Parameters.load(block)}
    plan = replace(Forest(**planting), layout=_layout(planting, bool(tables)), seed=seed)
    if not originals or growth != GrowthOptions():
        plan = replace(plan, parameters=growth.parameters(DEFAULT_PRESET))
    positions = coordinates.load(tables) if tables else None
    if output.exists() and any(output.samefile(table.path) for table in tables):
        raise ArborviewError("is an input and will not be overwritten; choose another name", str(output))
    templates = inputs.load() if originals else None
    planted = grow_forest(plan, positions=positions, templates=templates, workers=workers)
    if idle := [notice for notice in planted.notices if notice.code == NO_EFFECT]:
        report(idle)
        planted = replace(planted, notices=tuple(notice for notice in planted.notices if notice not in idle))
    if positions is not None and any(positions.up_axes) and plan.up is None:
        if planted.up_axes:
            complain("note", "the table has y downwards, as an image does, so the pia is at -y; see --up")
        else:
            complain("warning", "only some of the tables have y downwards, so the pia is at +y; see --up")
    if not tables and coordinates != CoordinateColumns():
        complain("warning", "without a table of positions there is no use for --x-column and the like")
    if not (tables or originals) and replace(inputs, paths=None) != ForestInputs():
        complain("warning", "without an INPUT there is no use for the options for reading, such as --units")
    if originals and workers is not None:
        complain("warning", "copies are not grown, so there is no use for --workers")
    origin = "A turned and moved copy" if originals else "A synthetic cell, not a reconstruction"
    save_cells(planted, output, file_format, f"{origin}, from arborview grow forest --seed {seed}{growth}")
    segments = len(planted) - int((planted.parent < 0).sum())
    print(f"Wrote {counted(len(planted.cell_names), 'cell')} with {counted(segments, 'segment')} to {output}")
