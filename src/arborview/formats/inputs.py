"""From paths of files and folders to cells."""

import os
import re
from collections.abc import Collection, Iterable
from pathlib import Path

from arborview.errors import ArborviewError, require_choice, sole_file
from arborview.formats.asc import read_asc
from arborview.formats.swc import read_swc
from arborview.formats.text import read_text
from arborview.morphology.arbor import Morphology
from arborview.morphology.combine import combine
from arborview.morphology.tracing import assemble

PathLike = str | os.PathLike[str]

UM_PER_UNIT = {"um": 1.0, "nm": 1e-3, "mm": 1e3}
_SUFFIXES = (".swc", ".asc")
_OPENS_WITH_BRACKET = re.compile(r"(?:\s++|;[^\n]*+)*\(")
_OPENS_WITH_MARKUP = re.compile(r"\s*+[<{\[]")


def load(
    source: PathLike | Iterable[PathLike],
    *,
    units: str = "um",
    bouton_names: str | Collection[str] | None = None,
) -> Morphology:
    """Read SWC and Neurolucida ASC files, or folders of them, as one morphology with a cell for each file.

    `units` is the files' unit of length: um, nm or mm. `bouton_names` keeps only the markers of these names
    as boutons, free ones included. What was mended or is doubtful is in the result's `notices`.
    """
    return combine(load_each(source, units=units, bouton_names=bouton_names))


def load_each(
    source: PathLike | Iterable[PathLike], *, units: str, bouton_names: str | Collection[str] | None
) -> list[Morphology]:
    require_choice("units", units, UM_PER_UNIT)
    names = [bouton_names] if isinstance(bouton_names, str) else bouton_names
    cells = [_read(path, UM_PER_UNIT[units], names) for path in _find_files(source)]
    present = {name for cell in cells for name in cell.markers.name}
    for name in names or ():
        if name.casefold() not in map(str.casefold, present):
            known = ", ".join(map(repr, sorted(present))) or "none"
            file = sole_file([cell.files[0] for cell in cells])
            raise ArborviewError(f"no marker is named {name!r}; the names found are: {known}", file)
    return cells


def _find_files(source: PathLike | Iterable[PathLike]) -> list[Path]:
    files = []
    for path in map(Path, [source] if isinstance(source, str | os.PathLike) else source):
        if not path.is_dir():
            files.append(path)
            continue
        # Hidden files include the "._name.swc" that macOS leaves on other systems' disks.
        inside = [
            entry
            for entry in sorted(path.iterdir())
            if entry.suffix.lower() in _SUFFIXES and not entry.name.startswith(".") and not entry.is_dir()
        ]
        if not inside:
            raise ArborviewError("the folder holds no .swc or .asc file", str(path))
        files += inside
    if not files:
        raise ArborviewError("no input was given")
    return files


def _read(path: Path, um_per_unit: float, bouton_names: Collection[str] | None) -> Morphology:
    text, suffix = read_text(path), path.suffix.lower()
    if suffix not in _SUFFIXES and _OPENS_WITH_MARKUP.match(text):
        raise ArborviewError("XML and JSON are not supported; export SWC or Neurolucida ASC", str(path))
    reader = read_asc if suffix == ".asc" or _OPENS_WITH_BRACKET.match(text) else read_swc
    return assemble(reader(text, str(path), um_per_unit), bouton_names)
