"""From cells to files, in the format that a name asks for."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

from arborview.errors import ArborviewError, Notice, require_choice
from arborview.formats.archive.arbors_file import ARCHIVE_SUFFIX, write_archive
from arborview.formats.neurolucida.asc_writer import write_asc
from arborview.formats.neuron.hoc_writer import write_hoc
from arborview.formats.swc.writer import write_swc
from arborview.formats.up_comments import with_up_comment
from arborview.morphology.arbor import Morphology, input_files
from arborview.morphology.combine import distinct_names, split
from arborview.system.arguments import typed
from arborview.system.atomic_write import atomic_file, atomic_folder
from arborview.system.paths import ends_in_separator, folded
from arborview.system.workers.session import part_count, spread

_Writer = Callable[[Morphology, str], tuple[str, list[Notice]]]

CELL_WRITERS: dict[str, _Writer] = {"swc": write_swc, "asc": write_asc, "hoc": write_hoc}
_ARCHIVE_FORMATS = (ARCHIVE_SUFFIX[1:], "npz")
"""These hold any number of cells in one file."""
FILE_FORMATS = (*CELL_WRITERS, *_ARCHIVE_FORMATS)
_UNSAFE_IN_A_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*]|^\.')
# Windows takes these for devices, whatever their suffix.
_DEVICE = re.compile(r"^(con|prn|aux|nul|com\d|lpt\d)(?= *(\.|$))", re.IGNORECASE)
_LONGEST_NAME = 100
_MOST_CELLS_A_BATCH = 8


@typed
def save(
    morphology: Morphology, path: str | os.PathLike[str], *, format: str | None = None, comment: str = ""
) -> tuple[Notice, ...]:
    """Write cells as SWC, Neurolucida ASC or NEURON HOC, and return notices of what the format drops.

    A name that ends in .swc, .asc or .hoc takes one cell, and one that ends in .arbors any number, exactly.
    Any other is a folder, which gets a file for each cell in `format`: swc, asc or hoc. `comment` heads
    each text file. An input is never overwritten.
    """
    target = Path(path)
    suffix = target.suffix.lower().removeprefix(".")
    is_folder = target.is_dir() or ends_in_separator(path)
    if format is not None:
        format = format.lower().removeprefix(".")
        require_choice("the format", format, CELL_WRITERS)
    skipped = [notice.file for notice in morphology.notices if notice.code in ("skipped-file", "left-out")]
    inputs = {*input_files(morphology), *filter(None, skipped)}
    if suffix in FILE_FORMATS and not is_folder:
        if format not in (None, suffix):
            raise ArborviewError(f"the name ends in .{suffix}, but the format is {format}", str(target))
        if suffix in _ARCHIVE_FORMATS:
            write_archive(morphology, target, inputs)
            return ()
        if (count := len(morphology.cell_names)) != 1:
            cause = f"one file takes one cell; for {count:,}, name a folder and the format {suffix}"
            raise ArborviewError(cause, str(target))
        with atomic_file(target, inputs) as draft:
            return tuple(_write(draft, *_texts(suffix, comment, [morphology])[0]))
    if format is None:
        endings = ", ".join(f".{name}" for name in FILE_FORMATS)
        raise ArborviewError(f"name a file that ends in {endings}, or a folder and a format", str(target))
    cells = split(morphology)
    size = min(-(-len(cells) // part_count(len(cells))), _MOST_CELLS_A_BATCH)
    batches = (cells[first : first + size] for first in range(0, len(cells), size))
    notices: list[Notice] = []
    with atomic_folder(target, inputs) as folder:
        texts = chain.from_iterable(spread(partial(_texts, format, comment), batches))
        for name, text in zip(file_stems(morphology.cell_names), texts, strict=True):
            notices += _write(folder / f"{name}.{format}", *text)
    return tuple(notices)


def _texts(format: str, comment: str, cells: Iterable[Morphology]) -> list[tuple[str, list[Notice]]]:
    return [CELL_WRITERS[format](cell, with_up_comment(comment, cell)) for cell in cells]


def _write(path: Path, text: str, notices: list[Notice]) -> list[Notice]:
    path.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")
    return notices


def file_stems(names: Sequence[str]) -> tuple[str, ...]:
    """Names from inside a file must stay in the folder, and distinct on disks that ignore letter case."""
    safe = [_UNSAFE_IN_A_NAME.sub("_", name)[:_LONGEST_NAME] or "cell" for name in names]
    return distinct_names([_DEVICE.sub(r"\1_", name) for name in safe], key=folded)
