"""Many files, parsed here or on workers. Workers are sent the bytes, so they need no shared disk."""

from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from arborview.errors import ArborviewError
from arborview.formats.archive.arbors_file import is_archive
from arborview.formats.readers import Reading, read_data, read_file
from arborview.formats.recognition import recognise
from arborview.formats.sonata.circuit import read_circuit
from arborview.formats.sonata.config import is_sonata_config
from arborview.formats.text import read_bytes
from arborview.morphology.source import Source
from arborview.system.workers.session import part_count, spread

_Batch = list[tuple[Source, bytes | None]]

_BATCH_BYTES = 8_000_000


def read_files(
    sources: Sequence[Source], run_hoc: bool, skip_bad: bool = False
) -> Generator[Reading | ArborviewError, None, None]:
    """For each file in turn, its cells or what is wrong with it."""
    if (parts := part_count(len(sources))) == 1:
        yield from (_read_here(source, run_hoc, skip_bad) for source in sources)
        return
    waiting = deque(sources)
    with closing(spread(_parse, _batches(sources, -(-len(sources) // parts)))) as batches:
        for batch in batches:
            for result in batch:
                source = waiting.popleft()
                if isinstance(result, Reading):
                    # A new morphology makes its arrays read-only again.
                    result = replace(result, cells=replace(result.cells))
                yield result or _read_here(source, run_hoc, skip_bad)


def _read_here(source: Source, run_hoc: bool, skip_bad: bool) -> Reading | ArborviewError:
    try:
        if is_sonata_config(Path(source.path)):
            return Reading(source, read_circuit(source, skip_bad))
        return read_file(source, run_hoc=run_hoc)
    except ArborviewError as error:
        return error


def _batches(sources: Sequence[Source], most_files: int) -> Iterator[_Batch]:
    batch: _Batch = []
    size_bytes = 0
    for source in sources:
        data = _portable_bytes(Path(source.path))
        batch.append((source, data))
        size_bytes += len(data or b"")
        if len(batch) == most_files or size_bytes > _BATCH_BYTES:
            yield batch
            batch, size_bytes = [], 0
    if batch:
        yield batch


def _portable_bytes(path: Path) -> bytes | None:
    """None for what is read here: a pipe, an archive, a program, a circuit, and a file that does not open."""
    with suppress(ArborviewError, OSError):
        if path.is_file() and not is_archive(path):
            return None if recognise(data := read_bytes(path), path) in ("hoc", "sonata") else data
    return None


def _parse(batch: _Batch) -> list[Reading | ArborviewError | None]:
    results: list[Reading | ArborviewError | None] = []
    for source, data in batch:
        try:
            results.append(None if data is None else read_data(data, source))
        except ArborviewError as error:
            results.append(error)
    return results
