"""From paths of files and folders to cells."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from arborview.errors import ArborviewError, Notice, sole_file
from arborview.formats.batches import read_files
from arborview.formats.neuron.hoc_reader import NEEDS_CONSENT
from arborview.formats.readers import Reading
from arborview.formats.recognition import files_in
from arborview.formats.text import DAT_ADVICE
from arborview.morphology.arbor import Morphology
from arborview.morphology.combine import combine
from arborview.morphology.source import Source
from arborview.system import PathLike

Scale = float | Sequence[float]
T = TypeVar("T")

EVERY_FILE = "*"
SKIP_ADVICE = "--skip-bad goes on without this file"


def load(
    source: PathLike | Iterable[PathLike],
    *,
    units: str = "um",
    bouton_names: str | Collection[str] | None = None,
    scale: Scale | Mapping[Any, Scale] = 1.0,
    axis_order: str | Mapping[Any, str] = "xyz",
    run_hoc: bool = False,
    skip_bad: bool = False,
) -> Morphology:
    """Read reconstructions, or folders of them, as one morphology with a cell for each neuron.

    `units` is the files' unit of length: um, nm or mm. `scale` multiplies it, by one number or one for each
    of the file's axes. `axis_order` names the file's axes that become x, y and z, such as "zyx" or "x-yz".
    Either may be a dict from a file's name, a path or a pattern such as "*.json" to its value.
    `bouton_names` keeps only the markers of these names as boutons, free ones included.
    A HOC file is a program, and is run only with `run_hoc`. `skip_bad` goes on without the files that
    cannot be read. What was skipped, mended or doubted is in the result's `notices`.
    """
    sources = sources_for(source, units=units, bouton_names=bouton_names, scale=scale, axis_order=axis_order)
    return load_sources(sources, run_hoc=run_hoc, skip_bad=skip_bad)


def sources_for(
    source: PathLike | Iterable[PathLike],
    *,
    units: str = "um",
    bouton_names: str | Collection[str] | None = None,
    scale: Scale | Mapping[Any, Scale] = 1.0,
    axis_order: str | Mapping[Any, str] = "xyz",
) -> list[Source]:
    """One for each path. A folder whose files are read in different ways gives one for each file."""
    names = [bouton_names] if isinstance(bouton_names, str) else bouton_names
    scales = scale if isinstance(scale, Mapping) else {EVERY_FILE: scale}
    orders = axis_order if isinstance(axis_order, Mapping) else {EVERY_FILE: axis_order}
    unused = {os.fspath(key) for key in (*scales, *orders)} - {EVERY_FILE}
    per_file = bool(unused)

    def value_for(path: Path, values: Mapping[Any, T], default: T) -> T:
        keys = [key for key in values if key != EVERY_FILE and _names_file(os.fspath(key), path)]
        unused.difference_update(map(os.fspath, keys))
        return values[keys[-1]] if keys else values.get(EVERY_FILE, default)

    def source_for(path: Path) -> Source:
        factors = np.asarray(value_for(path, scales, 1.0), float).tolist()
        return Source(
            str(path),
            units,
            tuple(factors) if isinstance(factors, list) else factors,
            value_for(path, orders, "xyz"),
            None if names is None else tuple(names),
        )

    sources = []
    for path in map(Path, [source] if isinstance(source, str | os.PathLike) else source):
        whole = source_for(path)
        inside = files_in(path) if per_file and path.is_dir() else {}
        each = [source_for(file) for file, format in inside.items() if format != "dat"]
        sources += each if any(replace(one, path=whole.path) != whole for one in each) else [whole]
    if unused:
        raise ArborviewError(f"a scale or an axis order is given for {min(unused)!r}, which is not an input")
    return sources


def _names_file(key: str, path: Path) -> bool:
    """By its name or the end of its path, a pattern for those, or a folder that holds it."""
    whole = path.resolve()
    if Path(key).resolve() in (whole, whole.parent):
        return True
    return bool(Path(key).parts) and (key == path.name or path.absolute().match(key))


def load_sources(sources: Sequence[Source], *, run_hoc: bool = False, skip_bad: bool = False) -> Morphology:
    """All the sources' cells as one morphology, which remembers them in `sources`."""
    files = load_each(sources, run_hoc=run_hoc, skip_bad=skip_bad)
    cells = combine(files)
    if any(notice.code == "skipped-file" for notice in cells.notices):
        sources = [source for file in files for source in file.sources]
    return _remembering(cells, sources)


def load_each(
    sources: Sequence[Source], *, run_hoc: bool = False, skip_bad: bool = False
) -> list[Morphology]:
    """One morphology for each file. The first has the notices that concern the whole set."""
    each, notices = each_file(sources, run_hoc)
    read, failures = [], []
    for result in read_files(each, run_hoc):
        if isinstance(result, Reading):
            read.append(result)
        elif len(each) == 1:
            raise result
        elif not skip_bad:
            raise with_advice(result, SKIP_ADVICE)
        else:
            failures.append(result)
    if not read:
        raise with_advice(failures[0], f"none of the {len(each):,} files could be read")
    _check_bouton_names(read)
    notices += map(skipped, failures)
    notices += _mixed_axes(read)
    if notices:
        first = read[0].cells
        read[0] = replace(read[0], cells=replace(first, notices=(*notices, *first.notices)))
    return [_remembering(reading.cells, [reading.source]) for reading in read]


def each_file(sources: Sequence[Source], run_hoc: bool) -> tuple[list[Source], list[Notice]]:
    """Programs and binary originals often lie beside the reconstructions, and must not stop a folder."""
    unread = {"dat": DAT_ADVICE} | ({} if run_hoc else {"hoc": NEEDS_CONSENT})
    each, notices = [], []
    for source in sources:
        if not Path(source.path).is_dir():
            each.append(source)
            continue
        files = files_in(Path(source.path))
        left_out = {file: unread[format] for file, format in files.items() if format and format in unread}
        if len(left_out) == len(files):
            left_out = {}
        each += [replace(source, path=str(file)) for file in files if file not in left_out]
        notices += [Notice("left-out", f"left out: {why}", str(file)) for file, why in left_out.items()]
    if not each:
        raise ArborviewError("no input was given")
    return each, notices


def _mixed_axes(read: Sequence[Reading]) -> list[Notice]:
    example = {reading.anterior_axis: reading.source for reading in reversed(read) if reading.anterior_axis}
    if len(example) < 2:
        return []
    (axis, one), (other_axis, other) = sorted(example.items())[:2]
    message = (
        f"MouseLight has two axis orders: front to back is {other_axis} here, but {axis} in {one.path}; "
        "--axis-order FILE=zyx swaps x and z in a file or a folder"
    )
    return [Notice("mixed-axes", message, other.path)]


def skipped(error: ArborviewError) -> Notice:
    return Notice("skipped-file", f"skipped: {_cause(error)}", error.file, error.line)


def _cause(error: ArborviewError) -> str:
    return str(error).removeprefix(str(ArborviewError("", error.file, error.line)))


def with_advice(error: ArborviewError, advice: str) -> ArborviewError:
    return ArborviewError(f"{_cause(error)} ({advice})", error.file, error.line)


def _remembering(cells: Morphology, sources: Sequence[Source]) -> Morphology:
    object.__setattr__(cells, "sources", tuple(sources))
    return cells


def _check_bouton_names(read: Sequence[Reading]) -> None:
    for name in dict.fromkeys(name for reading in read for name in reading.source.bouton_names or ()):
        present = {name for reading in read for name in reading.cells.markers.name}
        if name.casefold() not in map(str.casefold, present):
            known = ", ".join(map(repr, sorted(present))) or "none"
            file = sole_file([reading.source.path for reading in read])
            raise ArborviewError(f"no marker is named {name!r}; the names found are: {known}", file)
