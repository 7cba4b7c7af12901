"""Tables as CSV."""

import csv
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from arborview.errors import ArborviewError
from arborview.formats.staging import staged_file

_DELIMITERS = {".csv": ",", ".txt": ",", ".tsv": "\t"}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ROWS_AT_ONCE = 50_000


def write_table(path: Path, columns: Mapping[str, NDArray[Any]], inputs: Iterable[str] = ()) -> None:
    """NaN is an empty cell. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    with staged_file(path, inputs) as draft:
        if path.suffix.lower() not in _DELIMITERS:
            raise ArborviewError("a table's name must end in .csv or .tsv", str(path))
        with draft.open("w", newline="", encoding="utf-8", errors="backslashreplace") as stream:
            writer = csv.writer(stream, delimiter=_DELIMITERS[path.suffix.lower()], lineterminator="\n")
            writer.writerow(columns)
            for start in range(0, len(next(iter(columns.values()))), _ROWS_AT_ONCE):
                rows = slice(start, start + _ROWS_AT_ONCE)
                writer.writerows(
                    zip(*(_cells(name, data[rows]) for name, data in columns.items()), strict=True)
                )


def _cells(name: str, values: NDArray[Any]) -> list[Any]:
    if values.dtype.kind == "f":
        # Measures with a unit lose their rounding noise; an address needs every digit.
        digits = ".10g" if name.endswith(("_um", "_ms")) else ""
        return ["" if value != value else format(value, digits) for value in values.tolist()]
    if values.dtype.kind == "O":
        return ["'" + text if text.startswith(_FORMULA_STARTS) else text for text in values.tolist()]
    return list(values.tolist())
