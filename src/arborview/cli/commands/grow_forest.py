"""arborview grow forest"""

import re
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from arborview.cli.commands.grow_dendrites import Format, GrowthOptions, Workers, save_cells
from arborview.cli.options.common import Seed
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.parsing import point
from arborview.cli.options.tables import CoordinateColumns, with_tables_listed
from arborview.errors import ArborviewError, counted

if TYPE_CHECKING:
    from arborview.growth.forest import Forest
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


@dataclass(frozen=True)
class Planting:
    layout: Annotated[
        Literal["cubic", "columns", "positions"] | None,
        _option(help="By default, whichever the other options are for; else cubic."),
    ] = None
    count: Annotated[
        int | None, _option(metavar="N", help="How many cells: a random choice of the places.")
    ] = None
    grid: Annotated[str | None, _option(metavar="XxYxZ", help="Cubic: the cells each way. 10x2x3.")] = None
    spacing: Annotated[float | None, _option(metavar="UM", help="Cubic: between neighbours. 125.")] = None
    box: Annotated[
        str | None, _option(metavar="XxYxZ", help="Columns: the block's size in µm. 400x200x100.")
    ] = None
    block: Annotated[Path | None, _option(metavar="FILE", help="Columns: a parameter file of `columns`.")] = (
        None
    )
    offset: Annotated[str, _option(metavar="X,Y,Z", help="Move the forest by so many µm.")] = "0,0,0"
    pia: Annotated[float | None, _option(metavar="UM", help="The y that apical dendrites grow to.")] = None
    variants: Annotated[int | None, _option(metavar="N", help="Grow N cells, and plant copies of them.")] = (
        None
    )

    def forest(self, has_table: bool, seed: int) -> "Forest":
        from arborview import columns
        from arborview.growth.forest import Forest

        given = {
            "positions": has_table,
            "columns": (self.box, self.block) != (None, None),
            "cubic": (self.grid, self.spacing) != (None, None),
        }
        layouts = [name for name, used in given.items() if used or name == self.layout] or ["cubic"]
        if len(layouts) > 1:
            raise ArborviewError(
                f"the options are for different layouts, {' and '.join(layouts)}; choose one"
            )
        values: dict[str, Any] = {
            "layout": layouts[0],
            "counts": None if self.grid is None else _three("--grid", self.grid, int),
            "spacing_um": self.spacing,
            "box_um": None if self.box is None else _three("--box", self.box, float),
            "block": None if self.block is None else columns.Parameters.load(self.block),
        }
        return Forest(
            **{name: value for name, value in values.items() if value is not None},
            count=self.count,
            offset_um=point("--offset", self.offset),
            pia_um=self.pia,
            variants=self.variants,
            seed=seed,
        )


def _three(option: str, text: str, number: type) -> tuple[Any, ...]:
    try:
        values = tuple(map(number, re.split("[xX×,]", text)))
    except ValueError:
        values = ()
    if len(values) not in (1, 3):
        raise ArborviewError(f"{option} takes one size or three, such as 8x2x4, not {text!r}")
    return values if len(values) == 3 else values * 3


def forest(
    output: Annotated[
        Path, typer.Option("--output", "-o", help="An .arbors file, or a folder for SWC files.")
    ],
    planting: Planting,
    growth: GrowthOptions,
    inputs: ForestInputs,
    coordinates: CoordinateColumns,
    seed: Seed = 0,
    workers: Workers = None,
    file_format: Format = None,
) -> None:
    """Plant grown cells, or copies of reconstructions, on an array, on microcolumns or at given places."""
    from arborview.growth.forest import DEFAULT_PRESET, grow_forest

    tables, originals = inputs.tables_and_originals()
    plan = planting.forest(bool(tables), seed)
    if not originals or growth != GrowthOptions():
        plan = replace(plan, parameters=growth.parameters(DEFAULT_PRESET))
    positions = coordinates.load(tables) if tables else None
    if output.exists() and any(output.samefile(table.path) for table in tables):
        raise ArborviewError("is an input and will not be overwritten; choose another name", str(output))
    templates = inputs.load() if originals else None
    planted = grow_forest(plan, positions=positions, templates=templates, workers=workers)
    origin = "A turned and moved copy" if originals else "A synthetic cell, not a reconstruction"
    save_cells(planted, output, file_format, f"{origin}, from arborview grow forest --seed {seed}{growth}")
    segments = len(planted) - int((planted.parent < 0).sum())
    print(f"Wrote {counted(len(planted.cell_names), 'cell')} with {counted(segments, 'segment')} to {output}")
