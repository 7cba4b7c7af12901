"""What an input is, and which of a folder's files are read."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal

from arborview.errors import ArborviewError, Notice
from arborview.formats.archive.arbors_file import ARCHIVE_SUFFIX, is_archive
from arborview.formats.neuron.hoc_reader import NEEDS_CONSENT
from arborview.formats.readers import cause_of, read_tracings
from arborview.formats.recognition import (
    FORMAT_BY_SUFFIX,
    NEUROLUCIDA,
    TABLE_SUFFIXES,
    TOLD_BY_CONTENT,
    Format,
    is_scene_file,
    recognise,
    start_of,
    suffix_of,
)
from arborview.formats.sonata.config import is_sonata_config
from arborview.formats.text import decode_start, read_bytes
from arborview.formats.unread import unread_format

_ORIGINALS = ("dat", "traces", "knossos")
"""A tracer's own formats, which often lie beside their exports."""
_HOLDS_A_CELL = re.compile(rb"\((Axon|Dendrite|Apical|CellBody)\)|<tree\b")
_NAMES_SHOWN = 5
_MOST_FILES_LOOKED_INTO = 50


def input_kind(path: Path) -> Literal["arbors", "positions", "scene"]:
    """A folder with a reconstruction, and whatever cannot be told, counts as arbors."""
    if is_scene_file(path):
        return "scene"
    if suffix_of(path) == ".xlsx":
        return "positions"
    if path.is_dir() and tables_at(path)[0]:
        return "positions"
    if is_archive(path) or not path.is_file():
        return "arbors"
    is_table = recognise(start_of(path), path) in ("positions", "cell-counter")
    return "positions" if is_table or holds_markers_alone(path) else "arbors"


def holds_markers_alone(path: Path) -> bool:
    """Neurolucida's counted cells, in a file or a folder: there may be contours, but no tree and no soma."""
    if path.is_dir():
        files = _arbor_files(path)
        return bool(files) and all(map(holds_markers_alone, files))
    if not path.is_file() or _HOLDS_A_CELL.search(start := start_of(path)):
        return False
    with suppress(ArborviewError):
        if recognise(start, path) in NEUROLUCIDA and not _HOLDS_A_CELL.search(data := read_bytes(path)):
            (found,) = read_tracings(data, str(path))
            return len(found.markers) > 0 and not (len(found.parent) or found.soma_outlines)
    return False


def reconstructions_in(folder: Path, *, run_hoc: bool) -> tuple[list[Path], list[Notice]]:
    """Programs and binary originals often lie beside the reconstructions, and must not stop a folder."""
    entries, files = _entries(folder), _arbor_files(folder)
    if not files:
        if configs := [
            entry.name for entry in entries if suffix_of(entry) == ".json" and is_sonata_config(entry)
        ]:
            cause = f"the folder holds a SONATA circuit; give one of its configs: {', '.join(configs)}"
            raise ArborviewError(cause, str(folder))
        raise _nothing_in(folder, entries, "reconstruction that can be read")
    exported = {
        _stem(file): file.name for file, format in files.items() if format not in (*_ORIGINALS, "hoc")
    }
    left_out = {file: NEEDS_CONSENT for file, format in files.items() if format == "hoc" and not run_hoc}
    for file in (file for file, format in files.items() if format in _ORIGINALS and exported):
        if _stem(file) in exported:
            left_out[file] = f"{exported[_stem(file)]} is read in its place"
            continue
        try:
            read_tracings(read_bytes(file), str(file))
        except ArborviewError as error:
            left_out[file] = cause_of(error)
    if len(left_out) == len(files):
        left_out = {}
    notices = [Notice("left-out", f"left out: {why}", str(file)) for file, why in left_out.items()]
    notices += _passed_over(folder, [entry for entry in entries if entry not in files], "reconstruction")
    return [file for file in files if file not in left_out], notices


def position_files_in(folder: Path) -> tuple[list[Path], list[Notice]]:
    entries = _entries(folder)
    is_read = {entry: entry.is_file() and _holds_positions(entry) for entry in entries}
    if not any(is_read.values()):
        raise _nothing_in(folder, entries, ".csv, .tsv or marker file")
    others = [entry for entry in entries if not is_read[entry]]
    return [entry for entry in entries if is_read[entry]], _passed_over(folder, others, "table of positions")


def tables_at(path: Path) -> tuple[list[Path], list[Notice]]:
    """The path if it holds positions, or a folder's files of them if it holds no reconstruction."""
    if not path.is_dir():
        return [path] * (input_kind(path) == "positions"), []
    with suppress(ArborviewError, OSError):
        if all(map(holds_markers_alone, _arbor_files(path))):
            return position_files_in(path)
    return [], []


def _entries(folder: Path) -> list[Path]:
    # Hidden files include the "._name.swc" that macOS leaves on other systems' disks.
    shown = [entry for entry in folder.iterdir() if not entry.name.startswith(".")]
    # Windows sorts paths without regard to case, which would number the cells differently.
    return sorted(shown, key=lambda entry: entry.name)


def _stem(file: Path) -> str:
    return Path(file.name.lower().removesuffix(".gz")).stem


def _holds_positions(file: Path) -> bool:
    suffix = suffix_of(file)
    return suffix in TABLE_SUFFIXES or (
        suffix in (".asc", *TOLD_BY_CONTENT) and input_kind(file) == "positions"
    )


def _arbor_files(folder: Path) -> dict[Path, Format | None]:
    """With the format of any whose name leaves doubt or that is a program."""
    found: dict[Path, Format | None] = {}
    for entry in _entries(folder):
        suffix = suffix_of(entry)
        if suffix in (*FORMAT_BY_SUFFIX, ARCHIVE_SUFFIX) and not entry.is_dir():
            found[entry] = "hoc" if suffix == ".hoc" else None
        elif suffix in TOLD_BY_CONTENT and entry.is_file() and (format := _arbor_format(entry)):
            found[entry] = format
    return found


def _arbor_format(path: Path) -> Format | None:
    """Folders also hold settings, metadata and channel models under these names."""
    data = start_of(path)
    format, start = recognise(data, path), decode_start(data).lower()
    evidence = {
        **dict.fromkeys(("neurolucida-xml", *_ORIGINALS), True),
        "neuroml": "<morphology" in start or ":morphology" in start,
        "mouselight": '"samplenumber"' in start or '"idstring"' in start,
        "h5": b"structure" in data or b"points" in data,
    }
    return format if evidence.get(format) else None


def _passed_over(folder: Path, entries: Sequence[Path], wanted: str) -> list[Notice]:
    """One line for them all, and one for each kind of file that could be converted."""
    if not entries:
        return []
    names = [entry.name + "/" * entry.is_dir() for entry in entries]
    more = f" and {len(names) - _NAMES_SHOWN:,} more" * (len(names) > _NAMES_SHOWN)
    message = f"passed over what is no {wanted}: {', '.join(names[:_NAMES_SHOWN])}{more}"
    causes: dict[str | None, Path] = {}
    for entry in [entry for entry in entries if entry.is_file()][:_MOST_FILES_LOOKED_INTO]:
        causes.setdefault(unread_format(start_of(entry), entry.name, tracings_only=True), entry)
    named = [Notice("left-out", f"left out: {cause}", str(file)) for cause, file in causes.items() if cause]
    return [Notice("passed-over", message, str(folder)), *named]


def _nothing_in(folder: Path, entries: Sequence[Path], wanted: str) -> ArborviewError:
    notices = _passed_over(folder, entries, "such file")
    held = "".join(f"; {Path(notice.file or '').name} is {notice.message}" for notice in notices[1:2])
    passed = "".join(f"; it {notice.message}" for notice in notices[:1])
    return ArborviewError(f"the folder holds no {wanted}{held or passed}", str(folder))
