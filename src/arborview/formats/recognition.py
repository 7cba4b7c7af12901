"""Which format a file is in: by its content, and then by its name."""

import re
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Literal

from arborview.formats.neurolucida.dat_reader import is_dat
from arborview.formats.swc.reader import is_swc
from arborview.formats.text import decode_start
from arborview.formats.unread import unread_format

Format = Literal[
    "swc",
    "asc",
    "neurolucida-xml",
    "mouselight",
    "sonata",
    "neuroml",
    "h5",
    "hoc",
    "dat",
    "traces",
    "knossos",
    "cell-counter",
    "unread",
    "other-xml",
    "positions",
    "scene",
]

START_BYTES = 1 << 16

FORMAT_BY_SUFFIX: dict[str, Format] = {".swc": "swc", ".eswc": "swc", ".asc": "asc", ".hoc": "hoc"}
TOLD_BY_CONTENT = (".xml", ".json", ".nml", ".h5", ".hdf5", ".dat", ".nrx", ".traces")
TABLE_SUFFIXES = (".csv", ".tsv")
NEUROLUCIDA = ("asc", "neurolucida-xml", "dat")

_HDF5 = b"\x89HDF\r\n\x1a\n"
_XML_ROOTS: dict[str, Format] = {
    "mbf": "neurolucida-xml",
    "neuroml": "neuroml",
    "morphml": "neuroml",
    "tracings": "traces",
    "things": "knossos",
    "cellcounter_marker_file": "cell-counter",
}
_XML_ROOT = re.compile(r"<!--.*?(?:-->|\Z)|<(?:[\w.-]++:)?([A-Za-z][\w.-]*+)", re.DOTALL)
_OPENS_AS_XML = re.compile(r"\s*+<[?!A-Za-z]")
_OPENS_AS_JSON = re.compile(r'\s*+(\[\s*+)?\{\s*+("|\}|\Z)')
_SONATA_KEY = re.compile(
    r'"(?:(?:manifest|networks)"\s*:\s*\{|(?:network|simulation|target_simulator)"\s*:\s*"|tstop"\s*:)'
)
_MOUSELIGHT_KEY = re.compile(r'"(?:sampleNumber|idString)"', re.IGNORECASE)
_OPENS_AS_ASC = re.compile(r"(?:\s++|;[^\n]*+)*\(")
_HOC_STATEMENT = re.compile(r"^[ \t{]*+(create\s++\w|begintemplate\s)|\bpt3dadd\s*+\(", re.MULTILINE)
_ASC_OBJECT = re.compile(r"^[^#\n]*?\((Axon|Dendrite|Apical|CellBody)\)", re.MULTILINE | re.IGNORECASE)


def recognise(data: bytes, path: Path) -> Format:
    """From a file's first `START_BYTES`, or more."""
    if unread_format(data, path.name):
        return "unread"
    if data.startswith(_HDF5):
        return "h5"
    if is_dat(data):
        return "dat"
    start, suffix = decode_start(data[:START_BYTES]), suffix_of(path)
    if suffix == ".toml":
        return "scene"
    if _OPENS_AS_XML.match(start):
        root = next((match[1] for match in _XML_ROOT.finditer(start) if match[1]), "")
        return _XML_ROOTS.get(root.lower()) or ("swc" if is_swc(start) else "other-xml")
    if _OPENS_AS_JSON.match(start):
        return "sonata" if _SONATA_KEY.search(start) and not _MOUSELIGHT_KEY.search(start) else "mouselight"
    if _OPENS_AS_ASC.match(start) and not (suffix in (".swc", ".csv", ".tsv") and is_swc(start)):
        return "asc"
    named = FORMAT_BY_SUFFIX.get(suffix)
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
    return named or ("other-xml" if suffix in (".xml", ".nml", ".traces") else _table_or_swc(start, suffix))


def _table_or_swc(start: str, suffix: str) -> Format:
    """What is neither gets SWC's message about what a line should hold."""
    numbers = re.findall(r"^[^#\n]*?\d[ \t,;|\"]++[-+.]?\d", start[:4000], re.MULTILINE)
    return "positions" if suffix in (".csv", ".tsv", ".xlsx", ".xls") or len(numbers) > 1 else "swc"


def suffix_of(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def is_scene_file(path: Path) -> bool:
    return suffix_of(path) == ".toml" and not path.is_dir()


def start_of(path: Path) -> bytes:
    data = b""
    with suppress(OSError, zlib.error), path.open("rb") as stream:
        data = stream.read(START_BYTES)
        return zlib.decompressobj(wbits=31).decompress(data, START_BYTES)
    return data
