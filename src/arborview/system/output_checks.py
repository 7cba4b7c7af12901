"""Outputs that are bound to fail, found before a command works or writes any of its others."""

import errno
import os
from collections.abc import Iterable
from pathlib import Path

from arborview.errors import ArborviewError
from arborview.system.atomic_write import check_replaceable


def check_output(path: Path, inputs: Iterable[str] = ()) -> None:
    try:
        check_replaceable(path, inputs)
        folder = next(folder for folder in path.resolve().parents if folder.exists())
        if not folder.is_dir():
            raise OSError(errno.ENOTDIR, os.strerror(errno.ENOTDIR))
        if not os.access(folder, os.W_OK | os.X_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    except OSError as error:
        raise ArborviewError(f"cannot be written: {error.strerror}", str(path)) from None
