"""The H5 morphologies of the Blue Brain Project, through MorphIO."""

import io
import os
import re
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from arborview.arrays import Ints
from arborview.errors import ArborviewError
from arborview.formats.limits import first_unusable
from arborview.formats.sections import SimulatorSections, below_soma, trace_sections
from arborview.morphology.lone_forks import lone_fork_notices
from arborview.morphology.parts import Contour
from arborview.morphology.somata import spheres_from_outlines
from arborview.morphology.tracing import Tracing
from arborview.system.packages import require_library
from arborview.system.paths import temporary_folder

_TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_STANDARD_ERROR = 2
_ONE_AT_A_TIME = threading.Lock()
_SONATA_PARTS = {
    "nodes": "file of nodes; give the config that names it, such as circuit_config.json, as the input",
    "edges": "file of edges; give the config that names it, such as circuit_config.json, as the input",
    "spikes": "file of spikes; give the config or the cells as the input, and this with --spike-times",
    **dict.fromkeys(("report", "mapping"), "report; give the config as the input, and this with --report"),
}


@contextmanager
def _without_library_warnings() -> Iterator[None]:
    """MorphIO's C++ writes past Python to standard error. What anything else writes there is passed on."""
    if sys.__stderr__ is None:  # As under Windows' pythonw.
        yield
        return
    with _ONE_AT_A_TIME, tempfile.TemporaryFile() as caught:
        kept = os.dup(_STANDARD_ERROR)
        os.dup2(caught.fileno(), _STANDARD_ERROR)
        try:
            yield
        finally:
            os.dup2(kept, _STANDARD_ERROR)
            os.close(kept)
            caught.seek(0)
            if others := b"".join(line for line in caught if b"HighFive" not in line):
                os.write(_STANDARD_ERROR, others)


def read_h5(data: bytes, file: str) -> Tracing:
    require_library("morphio", "reading H5", file)
    import morphio

    # MorphIO goes by a file's name, and takes only names that it can spell.
    with temporary_folder() as folder:
        copy = Path(folder, "cell.h5")
        copy.write_bytes(data)
        try:
            with _without_library_warnings():
                cell = morphio.Morphology(str(copy), warning_handler=morphio.WarningHandlerCollector())
            points = np.column_stack([cell.points, cell.diameters]).astype(float).reshape(-1, 4)
            soma = np.column_stack([cell.soma.points, cell.soma.diameters]).astype(float).reshape(-1, 4)
            sizes = np.diff(cell.section_offsets).astype(np.int64)
            kind, children = np.array(cell.section_types, np.int64), cell.connectivity
        except (morphio.MorphioError, RuntimeError, ValueError, IndexError) as error:
            reason = " ".join(_TERMINAL_COLOUR.sub("", str(error)).replace(str(copy), "the file").split())
            cause = _sonata_part(data) or f"this is no H5 morphology, or a damaged one: {reason[:200]}"
            raise ArborviewError(cause, file) from None
    if found := first_unusable(np.vstack([soma, points])):
        raise ArborviewError(f"row {found[0]} of the points: {found[1]}", file)
    if (sizes < 1).any() or sizes.sum() != len(points):
        raise ArborviewError("the sections' offsets do not divide the points between them", file)
    parent = np.full(len(sizes), -1)
    for section, below in children.items():
        if not -1 <= section < len(sizes):
            raise ArborviewError(
                f"section {below[0] + 1} has parent {section + 1}, which is not in the file", file
            )
        parent[below] = section
    outlines = (Contour("CellBody", soma[:, :3], closed=True),) if len(soma) > 2 else ()
    if outlines:
        soma = np.column_stack(spheres_from_outlines(outlines))
    sections = below_soma(soma, points, sizes, kind, parent, file, first=1)
    tracing = trace_sections(sections, file, keep_places=True)
    forks = lone_fork_notices(file, _lone_forks(sections, tracing).tolist())
    return replace(tracing, soma_outlines=outlines, notices=(*tracing.notices, *forks))


def _sonata_part(data: bytes) -> str | None:
    """What to do with the HDF5 files that lie beside a circuit's morphologies."""
    with suppress(ImportError, OSError, KeyError, ValueError, RuntimeError):
        import h5py

        with h5py.File(io.BytesIO(data), "r") as file:
            return next(
                (f"this is a SONATA {use}" for name, use in _SONATA_PARTS.items() if name in file), None
            )
    return None


def _lone_forks(sections: SimulatorSections, tracing: Tracing) -> Ints:
    """The ids of the points at which a section ends and a single one of its type goes on."""
    parent, kind = sections.parent, sections.kind
    is_alone = (parent >= 0) & (np.bincount(parent + 1)[parent + 1] == 1) & (kind == kind[parent])
    ends = sections.points[np.cumsum(sections.sizes)[parent[is_alone]] - 1, :3]
    rows = [np.flatnonzero((tracing.xyz_um == end).all(axis=1))[-1:] for end in ends]
    return tracing.point_id[np.concatenate([np.empty(0, np.int64), *rows])]
