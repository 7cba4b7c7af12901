"""Opening SONATA's HDF5 files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Ints
from arborview.errors import ArborviewError
from arborview.formats.recognition import start_of
from arborview.system.packages import require_library


@contextmanager
def opened(path: Path, what: str) -> Iterator[Any]:
    """Whatever is wrong with the file, while it is open, is told as a fault of this `what`."""
    require_library("h5py", "reading SONATA", str(path))
    import h5py

    if not path.is_file():
        raise ArborviewError(f"there is no such {what}", str(path))
    try:
        # Without a cache, HDF5 reads only the rows that are asked for, and not their whole chunks.
        with h5py.File(path, "r", rdcc_nbytes=0) as file:
            yield file
    except BlockingIOError:
        raise ArborviewError("another program is writing this file; wait until it ends", str(path)) from None
    except (OSError, KeyError, ValueError, IndexError, TypeError, AttributeError, RuntimeError) as error:
        cause = f"this is no SONATA {what}, or a damaged one: {str(error).strip(chr(34))[:200]}"
        if start_of(path).startswith(b"version https://git-lfs"):
            cause = "this is a Git LFS pointer, not the file itself; run git lfs pull"
        raise ArborviewError(cause, str(path)) from None


def is_group(member: Any) -> bool:
    return hasattr(member, "keys")


def groups_in(group: Any) -> dict[str, Any]:
    return {name: member for name, member in group.items() if is_group(member)}


def first_of(group: Any, *names: str) -> Any:
    """The dialects and their versions have several names for one thing."""
    for name in names:
        if name in group:
            return group[name]
    raise ValueError(f"{group.name} has no {names[0]}")


def whole_numbers(dataset: Any) -> Ints:
    values = np.asarray(dataset[()])
    if values.ndim != 1 or (values.dtype.kind not in "iu" and (values % 1 != 0).any()):
        raise ValueError(f"{dataset.name} is no list of whole numbers")
    return values.astype(np.int64)


def texts(dataset: Any) -> NDArray[Any]:
    return np.asarray(dataset.asstr("utf-8", "replace")[()], object)


def attribute(member: Any, *names: str) -> str:
    """The first of these that there is, as text, or nothing."""
    value = next((np.ravel(member.attrs[name])[0] for name in names if name in member.attrs), "")
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
