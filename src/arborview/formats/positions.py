"""From paths of tables, files of markers and folders to cell positions."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from arborview.errors import NO_EFFECT, ArborviewError, Notice
from arborview.formats.counted_cells import read_cell_counter, read_markers
from arborview.formats.folders import position_files_in
from arborview.formats.inputs import Scale, sources_for
from arborview.formats.objects.frame_positions import read_frame_positions, table_label
from arborview.formats.recognition import NEUROLUCIDA, recognise
from arborview.formats.synapses import holds_synapses
from arborview.formats.tables.cell_table import OWN_NAMES, table_positions
from arborview.formats.tables.reader import parse_table
from arborview.formats.tables.writer import write_table
from arborview.formats.text import decode, read_bytes
from arborview.morphology.plausibility import with_spread_checked
from arborview.morphology.positions import Positions, joined
from arborview.morphology.source import Source
from arborview.system import PathLike
from arborview.system.arguments import of_type


def load_positions(
    source: PathLike | Iterable[PathLike] | Any,
    *,
    units: str = "um",
    scale: Scale = 1.0,
    axis_order: str = "xyz",
    x: str | None = None,
    y: str | None = None,
    z: str | None = None,
) -> Positions:
    """Read tables with a row for each cell, files of markers, or folders of them; or one DataFrame or array.

    The coordinates are found by their headings, unless `x`, `y` and `z` name their columns. `units` (um, nm
    or mm) applies where a heading names none. `scale`, such as a pixel's size, and `axis_order` are as in
    `load`. The other columns are kept, and several tables get a column `file`. What was chosen or left out
    is in the result's `notices`.
    """
    if label := table_label(source):
        (reading,) = sources_for(label, units=units, scale=scale, axis_order=axis_order)
        return read_frame_positions(source, reading, x, y, z)
    return load_position_sources(
        sources_for(source, units=units, scale=scale, axis_order=axis_order), x, y, z
    )


def load_position_sources(
    sources: Sequence[Source], x: str | None = None, y: str | None = None, z: str | None = None
) -> Positions:
    if not sources:
        raise ArborviewError("no table was given")
    for axis, name in zip("xyz", (x, y, z), strict=True):
        of_type(axis, name, str | None)
    if (x is None) != (y is None):
        raise ArborviewError("name the columns of both x and y, or of neither")
    each, notices = [], []
    for source in sources:
        path = Path(source.path)
        files, passed_over = position_files_in(path) if path.is_dir() else ([path], [])
        each += [_read(replace(source, path=str(file)), x, y, z) for file in files]
        notices += passed_over
    cells = joined(each)
    return replace(cells, notices=(*notices, *cells.notices))


def _read(source: Source, x: str | None, y: str | None, z: str | None) -> Positions:
    data, file = read_bytes(Path(source.path)), source.path
    format, unused = recognise(data, Path(file)), [(source.synapses, "a table of synapses goes with arbors")]
    unused.append((source.population or source.nodes, "--population and --nodes go with a SONATA config"))
    if format in ("cell-counter", *NEUROLUCIDA):
        cells = (read_cell_counter if format == "cell-counter" else read_markers)(data, source)
        cells, doubts = with_spread_checked(cells, source, None, has_sizes=False), list[Notice]()
        unused.append((x or z, "markers have no columns to name"))
    else:
        text, doubts = decode(data, file)
        cells = table_positions(table := parse_table(text, file), source, x, y, z)
        if holds_synapses(table):
            message = (
                "these look like synapses, but are taken as cells; --synapses attaches them to a skeleton"
            )
            doubts.append(Notice("synapses-as-cells", message, file))
    doubts += [Notice(NO_EFFECT, f"{why}, so that had no effect", file) for given, why in unused if given]
    return replace(cells, notices=(*cells.notices, *doubts))


def write_positions(path: Path, cells: Positions, inputs: Iterable[str] = (), *, flat: bool = False) -> None:
    """A table that `load_positions` reads back. `flat` leaves z out, and a section's number comes first."""
    first = {name: values for name, values in cells.columns.items() if name == "section"}
    coordinates = dict(zip(OWN_NAMES[: 2 if flat else 3], cells.xyz_um.T, strict=False))
    write_table(path, {**first, **coordinates, **cells.columns, "diameter_um": cells.diameter_um}, inputs)
