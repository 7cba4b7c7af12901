"""Checks on the names of outputs, for before the work starts."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from arborview.errors import ArborviewError

_ENDINGS = {
    "table": ((".csv", ".tsv", ".mat", ".txt"), ".csv, .tsv or .mat"),
    "figure": ((".png", ".tif", ".tiff", ".pdf", ".svg"), ".png, .tif, .pdf or .svg"),
    "parameter file": ((".toml",), ".toml"),
}


def check_output(
    path: Path | None, kind: Literal["table", "figure", "parameter file"], inputs: Iterable[str] = ()
) -> None:
    from arborview.system.atomic_write import check_replaceable

    if path is None:
        return
    check_replaceable(path, inputs)
    suffixes, listed = _ENDINGS[kind]
    if path.suffix.lower() not in suffixes:
        raise ArborviewError(f"a {kind}'s name must end in {listed}", str(path))
