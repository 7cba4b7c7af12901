"""Tables as files: CSV, TSV or MATLAB."""

import csv
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from arborview.formats.tables.mat_writer import write_mat
from arborview.system.atomic_write import atomic_file
from arborview.system.output_checks import check_output

_DELIMITERS = {".csv": ",", ".txt": ",", ".tsv": "\t"}
_FORMULA_STARTS = ("=", "+", "-", "@")
_ROWS_AT_ONCE = 50_000


def write_table(path: Path, columns: Mapping[str, NDArray[Any]], inputs: Iterable[str] = ()) -> None:
    """In text, NaN is an empty cell, and what a spreadsheet would run as a formula gets an apostrophe."""
    check_output(path, inputs, "table")
    suffix = path.suffix.lower()
    with atomic_file(path, inputs) as draft:
        if suffix == ".mat":
            write_mat(draft, columns)
        else:
            _write_text(draft, columns, _DELIMITERS[suffix])


def _write_text(path: Path, columns: Mapping[str, NDArray[Any]], delimiter: str) -> None:
    with path.open("w", newline="", encoding="utf-8", errors="backslashreplace") as stream:
        writer = csv.writer(stream, delimiter=delimiter, lineterminator="\n")
        writer.writerow(map(_literal, columns))
        for start in range(0, len(next(iter(columns.values()))), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            writer.writerows(zip(*(_cells(name, data[rows]) for name, data in columns.items()), strict=True))


def _cells(name: str, values: NDArray[Any]) -> list[Any]:
    if values.dtype.kind == "f":
        # Measures with a unit lose their rounding noise; an address needs every digit.
        digits = ".10g" if name.endswith(("_um", "_um2", "_um3", "_ms", "_deg")) else ""
        return ["" if value != value else format(value, digits) for value in values.tolist()]
    if values.dtype.kind in "OU":
        return [_literal(text) for text in values.tolist()]
    return list(values.tolist())


def _literal(text: str) -> str:
    # The csv module leaves a carriage return unquoted, and what follows it would start a row of its own.
    text = text.replace("\r", " ")
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text
