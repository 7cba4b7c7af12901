"""Outputs that appear whole or not at all, and never in place of an input."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from arborview.errors import ArborviewError

_named_inputs: ContextVar[list[str] | None] = ContextVar("named_inputs", default=None)


@contextmanager
def guarding_inputs() -> Iterator[None]:
    """Within this, no output replaces a file that was passed to `guard`."""
    token = _named_inputs.set([])
    try:
        yield
    finally:
        _named_inputs.reset(token)


def guard(file: str) -> None:
    if (files := _named_inputs.get()) is not None:
        files.append(file)


@contextmanager
def atomic_file(path: Path, inputs: Iterable[str] = ()) -> Iterator[Path]:
    """Yield a path to write, in a scratch folder of its own. It becomes `path` if the block succeeds."""
    check_replaceable(path, inputs)
    target = path.resolve()
    with _scratch_folder(target.parent, path) as scratch:
        draft = scratch / f"draft{path.suffix}"
        yield draft
        draft.replace(target)


@contextmanager
def atomic_folder(path: Path, inputs: Iterable[str] = ()) -> Iterator[Path]:
    """Yield a folder to fill. Its files move into `path`, beside any others there, if the block succeeds."""
    if path.exists() and not path.is_dir():
        raise ArborviewError("is a file, but the output needs a folder", str(path))
    with _scratch_folder(path, path) as scratch:
        yield scratch
        drafts = sorted(scratch.iterdir())
        for draft in drafts:
            check_replaceable(path / draft.name, inputs)
        for draft in drafts:
            draft.replace(path / draft.name)


def check_replaceable(path: Path, inputs: Iterable[str]) -> None:
    if not path.exists():
        return
    if not path.is_file():
        raise ArborviewError("is a folder or a device, but the output needs a file's name", str(path))
    if any(Path(file).exists() and path.samefile(file) for file in (*inputs, *(_named_inputs.get() or ()))):
        raise ArborviewError("is an input and will not be overwritten; choose another name", str(path))


@contextmanager
def _scratch_folder(parent: Path, output: Path) -> Iterator[Path]:
    """A hidden folder on the output's own disk, so that the last step is a rename."""
    new_folders = [folder for folder in (parent, *parent.parents) if not folder.exists()]
    try:
        parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".arborview-", dir=parent) as scratch:
            yield Path(scratch)
    except BaseException as error:
        for folder in new_folders:
            with suppress(OSError):
                folder.rmdir()
        if isinstance(error, OSError):
            reason = os.strerror(error.errno) if error.errno else str(error)
            raise ArborviewError(f"cannot be written: {reason}", str(output)) from None
        raise
