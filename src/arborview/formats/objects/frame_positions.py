"""Cell positions from a DataFrame, read as a table in a file is, or from an array."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.errors import ArborviewError
from arborview.formats.objects.libraries import library_of
from arborview.formats.objects.rows import (
    columns_of,
    error_by_row,
    has_parents,
    is_missing,
    is_unnamed,
    notices_by_row,
    numbers,
)
from arborview.formats.tables.cell_table import OWN_NAMES, table_positions
from arborview.formats.tables.reader import Table
from arborview.morphology.positions import Positions, as_text
from arborview.morphology.source import Source


def table_label(item: Any) -> str | None:
    """None unless it is a DataFrame or an array."""
    return f"<{library}>" if (library := library_of(item)) in ("DataFrame", "array") else None


def holds_positions(item: Any) -> bool:
    """Whether it is a table with no column of parents."""
    try:
        columns = columns_of(item, label) if (label := table_label(item)) else {}
    except ArborviewError:
        return False
    return bool(columns) and not has_parents(columns) and not (is_unnamed(columns) and len(columns) > 3)


def read_frame_positions(item: Any, source: Source, x: str | None, y: str | None, z: str | None) -> Positions:
    file = source.path
    try:
        given = columns_of(item, file)
        if is_unnamed(given) and x is None:
            if len(given) not in (2, 3):
                raise ArborviewError(f"positions have the columns x, y and perhaps z, not {len(given)}", file)
            names = OWN_NAMES if source.units == "um" else list("xyz")
            given = dict(zip(names, given.values(), strict=False))
        columns = {name: _typed(name, values, file) for name, values in given.items()}
        table = Table(
            file=file,
            columns=columns,
            line=np.arange(max(map(len, columns.values()), default=0)),
            has_header=True,
            units={},
            notices=(),
            _decimal_mark=".",
            _cells_of=lambda name: as_text(columns[name]).tolist(),
        )
        cells = table_positions(table, source, x, y, z)
    except ArborviewError as error:
        raise error_by_row(error) from None
    return replace(cells, notices=notices_by_row(cells.notices))


def _typed(name: str, values: NDArray[Any], file: str) -> NDArray[Any]:
    """Floats or text, as a file's columns are. Ids too long for a float become text."""
    if values.dtype.kind == "O" and not any(isinstance(value, str | bool) for value in values):
        try:
            values = numbers(name, values, file)
        except ArborviewError:
            values = values.astype(object)
    if values.dtype.kind == "f" or (values.dtype.kind in "iu" and np.abs(values).max(initial=0) < 2**53):
        return values.astype(float)
    return np.array([x if isinstance(x, str) else "" if is_missing(x) else str(x) for x in values], object)
