"""From one file to its cells, by the reader that its format needs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from arborview.errors import ArborviewError, Notice
from arborview.formats.archive.arbors_file import is_archive, read_archive
from arborview.formats.h5 import read_h5
from arborview.formats.mouselight import anterior_axis, read_mouselight
from arborview.formats.neurolucida.asc_reader import read_asc
from arborview.formats.neurolucida.xml_reader import read_neurolucida_xml
from arborview.formats.neuroml import read_neuroml
from arborview.formats.neuron.hoc_reader import NEEDS_CONSENT, read_hoc
from arborview.formats.recognition import START_BYTES, Format, recognise
from arborview.formats.swc.reader import read_swc
from arborview.formats.text import DAT_ADVICE, decode, read_bytes
from arborview.morphology.arbor import Morphology
from arborview.morphology.combine import combine
from arborview.morphology.source import Source
from arborview.morphology.tracing import Tracing, assemble, calibrated

_TEXT_READERS: dict[Format, Callable[[str, str], Tracing | list[Tracing]]] = {
    "swc": read_swc,
    "asc": read_asc,
    "neurolucida-xml": read_neurolucida_xml,
    "mouselight": read_mouselight,
    "neuroml": read_neuroml,
    "hoc": read_hoc,
}
_NOT_ARBORS: dict[Format, str] = {
    "dat": DAT_ADVICE,
    "other-xml": "this is neither Neurolucida XML, which opens with <mbf>, nor NeuroML 2",
    "positions": (
        "this looks like a table of cell positions, which render, movie and columns take; "
        "a table of an arbor has id, type, x, y, z, radius and parent"
    ),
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
        return Reading(source, _read_archive(source))
    return read_data(read_bytes(path), source, run_hoc=run_hoc)


def read_data(data: bytes, source: Source, *, run_hoc: bool = False) -> Reading:
    file = source.path
    format, anterior = recognise(data, Path(file)), None
    found: Tracing | list[Tracing]
    if format == "h5":
        found = read_h5(data, file)
    else:
        text = "" if format == "dat" else decode(data, file)
        if format == "hoc" and not run_hoc:
            raise ArborviewError(NEEDS_CONSENT, file)
        if format not in _TEXT_READERS:
            raise ArborviewError(_NOT_ARBORS[format], file)
        found, anterior = _TEXT_READERS[format](text, file), anterior_axis(text[:START_BYTES])
    tracings = found if isinstance(found, list) else [found]
    cells = combine([assemble(calibrated(tracing, source), source.bouton_names) for tracing in tracings])
    return Reading(source, cells, anterior and source.axis_for(anterior))


def _read_archive(source: Source) -> Morphology:
    cells = read_archive(Path(source.path))
    if source == Source(source.path):
        return cells
    message = "an archive is in µm with its boutons chosen, so the options for reading do not apply to it"
    return replace(cells, notices=(*cells.notices, Notice("archive-as-stored", message, source.path)))
