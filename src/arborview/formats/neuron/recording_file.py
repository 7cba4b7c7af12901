"""The .recording file: compartments' values as an uncompressed zip. docs/neuron.md gives the layout."""

import hashlib
import struct
import zipfile
from dataclasses import dataclass
from pathlib import Path

import msgspec
import numpy as np

from arborview.arrays import Floats
from arborview.errors import ArborviewError
from arborview.formats.archive.checks import require
from arborview.morphology.arbor import Morphology
from arborview.morphology.compartment_values import CompartmentValues
from arborview.system.atomic_write import atomic_file

SUFFIX = ".recording"
_FORMAT, _VERSION = "arborview-recording", 1
_HEADER = "recording.json"
_EXACT, _SAMPLE = np.dtype("<f8"), np.dtype("<f4")
_BYTES_AT_ONCE = 1 << 22
_LENGTHS_AT = 26
"""Where a zip member's own header gives the lengths of its name and its extra field."""
_DAMAGE = (zipfile.BadZipFile, EOFError, KeyError, ValueError, RuntimeError, msgspec.MsgspecError)


class _RecordingLabel(msgspec.Struct):
    format: str
    version: int


class _RecordingHeader(_RecordingLabel):
    title: str
    times: int
    compartments: int
    points: int
    trees: str | None = None
    """A digest of the points' parents. Cells that have only been moved or scaled still fit."""


@dataclass(frozen=True)
class _StoredRows:
    file: str
    offset: int
    times: int
    count: int

    def __getitem__(self, times: slice, /) -> Floats:
        first, last, step = times.indices(self.times)
        size, offset = max(last - first, 0) * self.count, self.offset + first * self.count * _SAMPLE.itemsize
        try:
            return np.fromfile(self.file, _SAMPLE, size, offset=offset).reshape(
                size // self.count, self.count
            )[::step]
        except (OSError, ValueError):
            raise ArborviewError("the recording has gone or changed since it was opened", self.file) from None


def write_recording(values: CompartmentValues, path: Path, cells: Morphology | None = None) -> None:
    """The same values give the same bytes. With `cells`, other cells of as many points are told from them."""
    header = _RecordingHeader(
        format=_FORMAT,
        version=_VERSION,
        title=values.title.encode(errors="backslashreplace").decode(),
        times=len(values.times_ms),
        compartments=int(values.count),
        points=len(values.places),
        trees=None if cells is None else _digest(cells),
    )
    with atomic_file(path, filter(None, [values.file])) as draft, zipfile.ZipFile(draft, "w") as archive:
        for name, pieces in (
            (_HEADER, [msgspec.json.encode(header)]),
            ("times_ms", [values.times_ms.astype(_EXACT).tobytes()]),
            ("places", [values.places.astype(_EXACT).tobytes()]),
            ("values", (np.asarray(block, _SAMPLE).tobytes() for block in values.blocks())),
        ):
            member = zipfile.ZipInfo(name)
            member.create_system = 3  # As on Unix, wherever it is written.
            with archive.open(member, "w", force_zip64=name != _HEADER) as stream:
                stream.writelines(pieces)


def read_recording(cells: Morphology, path: Path) -> CompartmentValues:
    """The values are checked once, and then read as they are asked for."""
    file = str(path)
    try:
        with zipfile.ZipFile(path) as archive:
            return _read(archive, cells, Path(path))
    except OSError as error:
        raise ArborviewError(f"cannot be read: {error.strerror or error}", file) from None
    except _DAMAGE as error:
        raise ArborviewError(f"this is no recording, or a damaged one ({error})", file) from None


def _read(archive: zipfile.ZipFile, cells: Morphology, path: Path) -> CompartmentValues:
    require(_HEADER in archive.namelist(), f"it has no {_HEADER}")
    require(all(one.compress_type == zipfile.ZIP_STORED for one in archive.infolist()), "it is compressed")
    text = archive.read(_HEADER)
    label = msgspec.json.decode(text, type=_RecordingLabel)
    require(label.format == _FORMAT and label.version >= 1, "unknown format")
    if label.version > _VERSION:
        cause = (
            f"it has version {label.version}, and this Arborview reads up to {_VERSION}; upgrade Arborview"
        )
        raise ArborviewError(cause, str(path))
    header = msgspec.json.decode(text, type=_RecordingHeader)
    if header.points != len(cells) or header.trees not in (None, _digest(cells)):
        found = f"have {len(cells):,}" if header.points != len(cells) else "branch differently"
        cause = f"it was recorded on other cells: those have {header.points:,} points, and these {found}"
        raise ArborviewError(cause, str(path))
    times_ms = np.frombuffer(archive.read("times_ms"), _EXACT).reshape(header.times)
    places = np.frombuffer(archive.read("places"), _EXACT).reshape(header.points, 2)
    require(header.times > 0 and header.compartments > 0, "it is empty")
    require(np.isfinite(times_ms).all() and (np.diff(times_ms) > 0).all(), "its times do not rise")
    require(not ((places < 0) | (places >= header.compartments)).any(), "a place is in no compartment")
    member = archive.getinfo("values")
    require(member.file_size == header.times * header.compartments * _SAMPLE.itemsize, "values are missing")
    with archive.open(member) as stream:
        while stream.read(_BYTES_AT_ONCE):  # The last read compares the checksum.
            pass
    with path.open("rb") as raw:
        raw.seek(member.header_offset + _LENGTHS_AT)
        offset = sum(struct.unpack("<HH", raw.read(4))) + raw.tell()
    return CompartmentValues(
        title=header.title,
        times_ms=times_ms,
        rows=_StoredRows(str(path.resolve()), offset, header.times, header.compartments),
        count=header.compartments,
        places=places,
        file=str(path),
    )


def _digest(cells: Morphology) -> str:
    return hashlib.sha256(cells.parent.astype("<i8").tobytes()).hexdigest()[:16]
