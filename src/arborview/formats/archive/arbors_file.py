"""The .arbors file: any morphology, exactly, as a zip of `arborview.json` and packed arrays."""

import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from arborview.errors import ArborviewError, Notice
from arborview.formats.archive.checks import check_cells, check_placements, require
from arborview.formats.archive.packing import pack, unpack
from arborview.morphology.arbor import POINT_ARRAYS, Morphology, input_files
from arborview.morphology.copies import Copies, Placements, copied, require_room
from arborview.morphology.parts import Boutons, Contour, Markers, SomaSpheres
from arborview.morphology.up_axes import UP_FRAMES, UpAxes
from arborview.system.atomic_write import atomic_file

ARCHIVE_SUFFIX = ".arbors"
_FORMAT, _VERSION = "arborview-arbors", 2
_HEADER = "arborview.json"
_LONGEST_HEADER_BYTES = 1 << 28
_DEFLATES_BEST_RATIO = 1032
_SPHERES = {"somata": SomaSpheres, "markers": Markers, "boutons": Boutons}
_OUTLINES = ("contours", "soma_outlines")
_COLUMNS = {"xyz_um": (3,), "turn": (2,)}
_TYPES = {
    **dict.fromkeys(("xyz_um", "diameter_um", "fraction", "turn"), np.float64),
    **dict.fromkeys(("kind", "tissue_section"), np.int32),
    "detached": np.bool_,
}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, msgspec.MsgspecError)


class _Label(msgspec.Struct):
    format: str
    version: int


class _Header(_Label, omit_defaults=True):
    rows: dict[str, int]
    cell_names: tuple[str, ...]
    tissue_section_names: tuple[str, ...]
    marker_names: tuple[str, ...]
    outlines: dict[str, list[tuple[str, bool, int, int]]]
    """Each one's name, whether it is closed, its cell, and its number of points."""
    notices: tuple[Notice, ...]
    copy_names: tuple[str, ...] | None
    """If the cells are only the templates of copies."""
    up_axes: UpAxes = ()
    cell_columns: dict[str, list[int | float | str | None]] = msgspec.field(default_factory=dict)
    """These two are all that version 2 adds."""


def is_archive(path: Path) -> bool:
    """By content, whatever the name. The header comes first, so a file that is cut short counts too."""
    try:
        if not path.is_file():  # Reading from a pipe would use it up.
            return False
        with path.open("rb") as stream:
            start = stream.read(30 + len(_HEADER))
        if not start.startswith(b"PK\x03\x04") or start.endswith(_HEADER.encode()):
            return start.startswith(b"PK\x03\x04")
        with zipfile.ZipFile(path) as archive:
            return _HEADER in archive.namelist()
    except (OSError, *_DAMAGE):
        return False


def write_archive(morphology: Morphology, path: Path, inputs: Iterable[str] = ()) -> None:
    """The same morphology gives the same bytes. Neither its own files nor `inputs` are overwritten."""
    source = morphology.source if isinstance(morphology, Copies) else None
    # The format's copies have no other turn, and no columns.
    source = source if source and source[1].turns_about_y and not morphology.cell_columns else None
    cells = source[0] if source else morphology
    arrays = {name: getattr(cells, name) for name in (*POINT_ARRAYS, "cell_offsets")}
    owners = {name: getattr(cells, name) for name in _SPHERES} | ({"copies": source[1]} if source else {})
    for owner, part in owners.items():
        arrays |= {f"{owner}.{name}": values for name, values in vars(part).items() if name != "name"}
    for owner in _OUTLINES:
        arrays[f"{owner}.xyz_um"] = np.vstack(
            [np.empty((0, 3)), *(line.xyz_um for line in getattr(cells, owner))]
        )
    header = _Header(
        format=_FORMAT,
        # Earlier releases can go on reading whatever needs nothing new.
        version=_VERSION if cells.up_axes or cells.cell_columns else 1,
        cell_columns={
            name: (own.astype(int) if own.dtype == bool else own).tolist()
            for name, own in cells.cell_columns.items()
        },
        up_axes=cells.up_axes,
        rows={name: len(values) for name, values in arrays.items()},
        cell_names=_as_text(cells.cell_names),
        tissue_section_names=_as_text(cells.tissue_section_names),
        marker_names=_as_text(cells.markers.name),
        outlines={
            owner: [
                (_as_text([line.name])[0], bool(line.closed), int(line.cell), len(line.xyz_um))
                for line in getattr(cells, owner)
            ]
            for owner in _OUTLINES
        },
        # A file's folder says nothing to whoever gets the archive.
        notices=tuple(
            Notice(notice.code, _as_text([_without_folder(notice)])[0]) for notice in morphology.notices
        ),
        copy_names=_as_text(morphology.cell_names) if source else None,
    )
    with (
        atomic_file(path, {*inputs, *input_files(morphology), *cells.files}) as draft,
        zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        with archive.open(_HEADER, "w") as stream:
            stream.write(msgspec.json.encode(header))
        for name, values in arrays.items():
            with archive.open(name, "w", force_zip64=True) as stream:
                pack(stream, values)


def read_archive(path: Path) -> Morphology:
    """Each cell's file is the archive."""
    file = str(path)
    try:
        with zipfile.ZipFile(path) as archive:
            return _read(archive, _read_header(archive), file, path.stat().st_size)
    except ArborviewError as error:
        raise ArborviewError(str(error), file) from None
    except OSError as error:
        raise ArborviewError(f"cannot be read: {error.strerror or error}", file) from None
    except _DAMAGE as error:
        raise ArborviewError(f"this archive of arbors is damaged or incomplete ({error})", file) from None


def _read_header(archive: zipfile.ZipFile) -> _Header:
    if _HEADER not in archive.namelist():
        raise ArborviewError("this is a zip file, but not an archive of arbors")
    plain = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    require(all(member.compress_type in plain for member in archive.infolist()), "unknown compression")
    with archive.open(_HEADER) as stream:
        text = stream.read(_LONGEST_HEADER_BYTES)
    label = msgspec.json.decode(text, type=_Label)
    require(label.format == _FORMAT and label.version >= 1, "unknown format")
    if label.version > _VERSION:
        raise ArborviewError(
            f"it has version {label.version}, and this Arborview reads up to {_VERSION}; upgrade Arborview"
        )
    return msgspec.json.decode(text, type=_Header)


def _read(archive: zipfile.ZipFile, header: _Header, file: str, size_bytes: int) -> Morphology:
    def array(name: str) -> NDArray[Any]:
        rows, short_name = header.rows[name], name.rpartition(".")[2]
        require(0 <= rows <= _DEFLATES_BEST_RATIO * size_bytes, f"{name} cannot have {rows} rows")
        require_room(rows)
        values = np.empty((rows, *_COLUMNS.get(short_name, ())), _TYPES.get(short_name, np.int64))
        with archive.open(name) as stream:
            unpack(stream, values)
        return values

    def part(owner: str, kind: Any) -> Any:
        names = {"name": header.marker_names} if kind is Markers else {}
        return kind(
            **{item.name: array(f"{owner}.{item.name}") for item in fields(kind) if item.name != "name"},
            **names,
        )

    def outlines(owner: str) -> tuple[Contour, ...]:
        xyz_um, lines = array(f"{owner}.xyz_um"), header.outlines[owner]
        sizes = [size for *_, size in lines]
        require(min(sizes, default=1) > 0 and sum(sizes) == len(xyz_um), f"{owner} lack points")
        pieces = np.split(xyz_um, np.cumsum(sizes, dtype=int)[:-1])
        return tuple(
            Contour(name, piece, closed, cell)
            for (name, closed, cell, _), piece in zip(lines, pieces, strict=False)
        )

    content: dict[str, Any] = {name: array(name) for name in (*POINT_ARRAYS, "cell_offsets")}
    content |= {owner: part(owner, kind) for owner, kind in _SPHERES.items()}
    content |= {owner: outlines(owner) for owner in _OUTLINES}
    known = set(header.up_axes) <= {None, *UP_FRAMES} and len(header.up_axes) in (0, len(header.cell_names))
    require(known, "the up axes do not fit the cells")
    cells = Morphology(
        **content,
        cell_names=header.cell_names,
        files=(file,) * len(header.cell_names),
        tissue_section_names=header.tissue_section_names,
        up_axes=header.up_axes,
        cell_columns={
            name: _column(own, len(header.cell_names)) for name, own in header.cell_columns.items()
        },
        notices=tuple(replace(notice, file=file) for notice in header.notices),
    )
    check_cells(cells)
    if header.copy_names is None:
        return cells
    placements = part("copies", Placements)
    check_placements(placements, len(cells.cell_names), len(header.copy_names))
    return copied(cells, placements, header.copy_names, (file,) * len(header.copy_names))


def _column(values: list[Any], cells: int) -> NDArray[Any]:
    """JSON has null in place of NaN."""
    kinds = set(map(type, values))
    require(len(values) == cells and (kinds == {str} or str not in kinds), "a column does not fit the cells")
    require(kinds != {int} or max(map(abs, values)) < 2**63, "a column's number is too large")
    return np.array(values, object if str in kinds else np.int64 if kinds == {int} else float)


def _without_folder(notice: Notice) -> str:
    return str(replace(notice, file=notice.file and Path(notice.file).name))


def _as_text(names: Iterable[str]) -> tuple[str, ...]:
    """A name taken from a file's may hold bytes that are no text."""
    return tuple(str(name).encode(errors="backslashreplace").decode() for name in names)
