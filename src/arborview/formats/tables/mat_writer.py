"""Tables as MATLAB files."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

_LONGEST_NAME = 63
_DESCRIPTION = b"MATLAB 5.0 MAT-file, written by Arborview".ljust(116)


def write_mat(path: Path, columns: Mapping[str, NDArray[Any]]) -> None:
    """One column vector a variable, so that `struct2table(load(file))` gives the table back."""
    from scipy.io import savemat

    variables: dict[str, NDArray[Any]] = {}
    for name, values in columns.items():
        variables[_variable_name(name, variables)] = _for_matlab(values).reshape(-1, 1)
    with path.open("wb") as stream:
        savemat(stream, variables, do_compression=True)
        # In place of scipy's, which holds the time: the same table gives the same bytes.
        stream.seek(0)
        stream.write(_DESCRIPTION)


def _for_matlab(values: NDArray[Any]) -> NDArray[Any]:
    """Text becomes a cell array. Integers become doubles, because MATLAB rounds what it divides them into."""
    if values.dtype.kind in "OU":
        return values.astype(object)
    if values.dtype.kind in "iu" and (abs(values) <= 2**53).all():
        return values.astype(float)
    return values


def _variable_name(name: str, taken: Mapping[str, object]) -> str:
    name = re.sub(r"\W", "_", name, flags=re.ASCII)
    stem = name = (name if name[:1].isalpha() else f"x{name}")[:_LONGEST_NAME]
    repeat = 1
    while name in taken:
        repeat += 1
        name = f"{stem[: _LONGEST_NAME - 6]}_{repeat}"
    return name
