"""From one file to its cells, by the reader that its format needs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from arborview.errors import ArborviewError, Notice
from arborview.formats.archive.arbors_file import is_archive, read_archive
from arborview.formats.h5 import read_h5
from arborview.formats.knossos import read_knossos
from arborview.formats.mouselight import anterior_axis, read_mouselight
from arborview.formats.neurolucida.asc_reader import read_asc
from arborview.formats.neurolucida.dat_reader import read_dat
from arborview.formats.neurolucida.xml_reader import read_neurolucida_xml
from arborview.formats.neuroml.reader import read_neuroml
from arborview.formats.neuron.hoc_reader import NEEDS_CONSENT, read_hoc
from arborview.formats.outline_comments import with_commented_outlines
from arborview.formats.recognition import START_BYTES, Format, recognise, start_of
from arborview.formats.snt import read_traces
from arborview.formats.swc.reader import read_swc
from arborview.formats.text import decode, decode_start, read_bytes
from arborview.formats.unread import unread_format
from arborview.formats.up_comments import commented_up
from arborview.morphology.arbor import Morphology
from arborview.morphology.combine import combine
from arborview.morphology.plausibility import size_notices
from arborview.morphology.source import Source
from arborview.morphology.tracing import Tracing, assemble, calibrated

_TEXT_READERS: dict[Format, Callable[[str, str], Tracing | list[Tracing]]] = {
    "swc": read_swc,
    "asc": read_asc,
    "neurolucida-xml": read_neurolucida_xml,
    "mouselight": read_mouselight,
    "neuroml": read_neuroml,
    "hoc": read_hoc,
    "traces": read_traces,
    "knossos": read_knossos,
}
_BINARY_READERS: dict[Format, Callable[[bytes, str], Tracing]] = {"h5": read_h5, "dat": read_dat}
_NOT_ARBORS: dict[Format, str] = {
    "other-xml": "this XML is none of Neurolucida's, NeuroML 2, SNT's traces and KNOSSOS's NML",
    "cell-counter": "these are counted cells' positions, which render, movie and columns take",
    "positions": (
        "this looks like a table of cell positions, which render, movie and columns take; "
        "a table of an arbor has id, type, x, y, z, radius and parent"
    ),
    "sonata": "this is a SONATA config, which must be a file among those that it names",
    "scene": "this is a scene or settings file, not a reconstruction; open a scene with Scene.load",
}


@dataclass(frozen=True)
class Reading:
    source: Source
    cells: Morphology
    anterior_axis: str | None = None
    """For a MouseLight export, which of our axes runs from the brain's front to its back."""


def read_file(source: Source, *, run_hoc: bool) -> Reading:
    path = Path(source.path)
    if is_archive(path):
        if cause := unread_format(start_of(path), source.path, tracings_only=True):
            raise ArborviewError(cause, source.path)
        return Reading(source, _read_archive(source))
    return read_data(read_bytes(path), source, run_hoc=run_hoc)


def read_data(data: bytes, source: Source, *, run_hoc: bool = False) -> Reading:
    cells = combine([cell_from(one, source) for one in read_tracings(data, source.path, run_hoc=run_hoc)])
    anterior = anterior_axis(decode_start(data[:START_BYTES]))
    return Reading(source, cells, anterior and source.axis_for(anterior))


def read_tracings(data: bytes, file: str, *, run_hoc: bool = False) -> list[Tracing]:
    format = recognise(data, Path(file))
    if format in _BINARY_READERS:
        return [_BINARY_READERS[format](data, file)]
    text, guesses = decode(data, file)
    if format == "hoc" and not run_hoc:
        raise ArborviewError(NEEDS_CONSENT, file)
    if format not in _TEXT_READERS:
        raise ArborviewError(_NOT_ARBORS[format], file)
    first, *others = found if isinstance(found := _TEXT_READERS[format](text, file), list) else [found]
    if format in ("swc", "asc", "hoc"):
        first = replace(with_commented_outlines(first, text), up=commented_up(text))
    # SWC and HOC have text only in comments, of which hardly anything is kept.
    return [
        first if format in ("swc", "hoc") else replace(first, notices=(*guesses, *first.notices)),
        *others,
    ]


def cell_from(tracing: Tracing, source: Source) -> Morphology:
    if source.units == "um":
        source = replace(source, units=tracing.units)
    if source.units != tracing.units or source.scale != 1:
        tracing = replace(tracing, notices=tuple(n for n in tracing.notices if n.code != "unknown-unit"))
    cell = assemble(calibrated(tracing, source), source.bouton_names)
    doubts = size_notices(cell, source, tracing.units)
    return replace(cell, notices=(*cell.notices, *doubts)) if doubts else cell


def _read_archive(source: Source) -> Morphology:
    cells = read_archive(Path(source.path))
    if source == Source(
        source.path, synapses=source.synapses, population=source.population, nodes=source.nodes
    ):
        return cells
    message = "an archive is in µm with its boutons chosen, so the options for reading do not apply to it"
    return replace(cells, notices=(*cells.notices, Notice("archive-as-stored", message, source.path)))


def cause_of(error: ArborviewError) -> str:
    return str(error).removeprefix(str(ArborviewError("", error.file, error.line)))
