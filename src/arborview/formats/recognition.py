"""Which format a file is in: by its content, and then by its name."""

import re
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Literal

from arborview.errors import ArborviewError
from arborview.formats.archive.arbors_file import ARCHIVE_SUFFIX, is_archive
from arborview.formats.swc.reader import is_swc
from arborview.formats.text import decode_start, is_neurolucida_dat

Format = Literal[
    "swc",
    "asc",
    "neurolucida-xml",
    "mouselight",
    "neuroml",
    "h5",
    "hoc",
    "dat",
    "other-xml",
    "positions",
    "scene",
]

START_BYTES = 1 << 16

_HDF5 = b"\x89HDF\r\n\x1a\n"
_FORMAT_BY_SUFFIX: dict[str, Format] = {".swc": "swc", ".eswc": "swc", ".asc": "asc", ".hoc": "hoc"}
_MAY_BE_ARBORS = (".xml", ".json", ".nml", ".h5", ".hdf5", ".dat")
_XML_ROOTS: dict[str, Format] = {"mbf": "neurolucida-xml", "neuroml": "neuroml", "morphml": "neuroml"}
_XML_ROOT = re.compile(r"<!--.*?(?:-->|\Z)|<(?:[\w.-]++:)?([A-Za-z][\w.-]*+)", re.DOTALL)
_OPENS_AS_XML = re.compile(r"\s*+<[?!A-Za-z]")
_OPENS_AS_JSON = re.compile(r'\s*+(\[\s*+)?\{\s*+("|\}|\Z)')
_OPENS_AS_ASC = re.compile(r"(?:\s++|;[^\n]*+)*\(")
_HOC_STATEMENT = re.compile(r"^[ \t{]*+(create\s++\w|begintemplate\s)|\bpt3dadd\s*+\(", re.MULTILINE)
_ASC_OBJECT = re.compile(r"^[^#\n]*?\((Axon|Dendrite|Apical|CellBody)\)", re.MULTILINE | re.IGNORECASE)


def recognise(data: bytes, path: Path) -> Format:
    """From a file's first `START_BYTES`, or more."""
    if data.startswith(_HDF5):
        return "h5"
    if is_neurolucida_dat(data):
        return "dat"
    start, suffix = decode_start(data[:START_BYTES]), suffix_of(path)
    if suffix == ".toml":
        return "scene"
    if _OPENS_AS_XML.match(start):
        root = next((match[1] for match in _XML_ROOT.finditer(start) if match[1]), "")
        return _XML_ROOTS.get(root.lower()) or ("swc" if is_swc(start) else "other-xml")
    if _OPENS_AS_JSON.match(start):
        return "mouselight"
    if _OPENS_AS_ASC.match(start) and not (suffix in (".swc", ".csv", ".tsv") and is_swc(start)):
        return "asc"
    named = _FORMAT_BY_SUFFIX.get(suffix)
    if named == "swc" and start.lstrip()[:1] in "#0123456789":
        return "swc"
    if named == "hoc" or _HOC_STATEMENT.search(start):
        return "hoc"
    if _ASC_OBJECT.search(start):
        return "asc"
    if is_swc(start):
        return "swc"
    if suffix == ".json":
        return "mouselight"
    return named or ("other-xml" if suffix in (".xml", ".nml") else _table_or_swc(start, suffix))


def _table_or_swc(start: str, suffix: str) -> Format:
    """What is neither gets SWC's message about what a line should hold."""
    numbers = re.findall(r"^[^#\n]*?\d[ \t,;|\"]++[-+.]?\d", start[:4000], re.MULTILINE)
    return "positions" if suffix in (".csv", ".tsv", ".xlsx", ".xls") or len(numbers) > 1 else "swc"


def suffix_of(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def is_scene_file(path: Path) -> bool:
    return suffix_of(path) == ".toml" and not path.is_dir()


def input_kind(path: Path) -> Literal["arbors", "positions", "scene"]:
    """A folder, and whatever cannot be told, counts as arbors, whose reader says what is wrong."""
    if is_scene_file(path):
        return "scene"
    if is_archive(path) and suffix_of(path) != ".xlsx":
        return "arbors"
    return "positions" if path.is_file() and recognise(_start(path), path) == "positions" else "arbors"


def files_in(folder: Path) -> dict[Path, Format | None]:
    """The reconstructions, with the format of any whose name leaves doubt or that is a program."""
    found: dict[Path, Format | None] = {}
    for entry in sorted(folder.iterdir()):
        suffix = suffix_of(entry)
        # Hidden files include the "._name.swc" that macOS leaves on other systems' disks.
        if entry.name.startswith(".") or entry.is_dir():
            continue
        if suffix in (*_FORMAT_BY_SUFFIX, ARCHIVE_SUFFIX):
            found[entry] = "hoc" if suffix == ".hoc" else None
        elif suffix in _MAY_BE_ARBORS and entry.is_file() and (format := _arbor_format(entry)):
            found[entry] = format
    if not found:
        cause = (
            "the folder holds no reconstruction: no .swc, .asc, .xml, .json, .h5, .nml or .hoc file of cells"
        )
        raise ArborviewError(cause, str(folder))
    return found


def _arbor_format(path: Path) -> Format | None:
    """Folders also hold settings, metadata and channel models under these names."""
    data = _start(path)
    format, start = recognise(data, path), decode_start(data).lower()
    evidence = {
        "neurolucida-xml": True,
        "dat": True,
        "neuroml": "<morphology" in start or ":morphology" in start,
        "mouselight": '"samplenumber"' in start or '"idstring"' in start,
        "h5": b"structure" in data or b"points" in data,
    }
    return format if evidence.get(format) else None


def _start(path: Path) -> bytes:
    data = b""
    with suppress(OSError, zlib.error), path.open("rb") as stream:
        data = stream.read(START_BYTES)
        return zlib.decompressobj(wbits=31).decompress(data, START_BYTES)
    return data
