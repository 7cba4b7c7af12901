"""Which format a file is in, by its content and then its name, and the reader for it."""

import re
from pathlib import Path
from typing import Literal

from arborview.errors import ArborviewError
from arborview.formats.archive import is_archive, read_archive
from arborview.formats.asc import read_asc
from arborview.formats.swc import read_swc
from arborview.formats.text import read_text
from arborview.morphology.arbor import Morphology
from arborview.morphology.source import Source
from arborview.morphology.tracing import assemble, calibrated

_SUFFIXES = (".swc", ".asc", ".arbors")
_OPENS_WITH_BRACKET = re.compile(r"(?:\s++|;[^\n]*+)*\(")


def input_kind(path: Path) -> Literal["arbors", "positions", "scene"]:
    if path.suffix.lower() == ".toml":
        return "scene"
    return "positions" if path.suffix.lower() in (".csv", ".tsv") else "arbors"


def files_in(folder: Path) -> list[Path]:
    # Hidden files include the "._name.swc" that macOS leaves on other systems' disks.
    inside = [
        entry
        for entry in sorted(folder.iterdir())
        if entry.suffix.lower() in _SUFFIXES and not entry.name.startswith(".") and not entry.is_dir()
    ]
    if not inside:
        raise ArborviewError("the folder holds no .swc or .asc file", str(folder))
    return inside


def read_file(source: Source, *, run_hoc: bool) -> Morphology:
    path = Path(source.path)
    if is_archive(path):
        return read_archive(path)
    text, suffix = read_text(path), path.suffix.lower()
    reader = read_asc if suffix == ".asc" or _OPENS_WITH_BRACKET.match(text) else read_swc
    return assemble(calibrated(reader(text, str(path)), source), source.bouton_names)
