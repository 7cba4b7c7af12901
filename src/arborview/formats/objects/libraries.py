"""Whose an object is. Its class tells, so no library is imported."""

from numbers import Real
from typing import Any, Literal

import numpy as np

Library = Literal["navis", "neurom", "morphio", "arbor", "DataFrame", "array"]

_PACKAGES: tuple[Library, ...] = ("navis", "neurom", "morphio", "arbor")
_COLLECTIONS = {("navis", "NeuronList"), ("neurom", "Population")}


def library_of(item: Any) -> Library | None:
    classes = classes_of(item)
    for package in _PACKAGES:
        if any(owner == package for owner, _ in classes):
            return package
    if any(name == "DataFrame" for _, name in classes):
        return "DataFrame"
    if isinstance(item, np.ndarray):
        is_table = item.dtype.kind in "iufV" or item.ndim == 2
        return "array" if is_table else None
    first = item[0] if isinstance(item, list | tuple) and item else None
    is_row = isinstance(first, list | tuple) or (isinstance(first, np.ndarray) and first.ndim == 1)
    return "array" if is_row and any(isinstance(value, Real) for value in item[0]) else None


def is_object(item: Any) -> bool:
    return library_of(item) is not None


def is_collection(item: Any) -> bool:
    return not classes_of(item).isdisjoint(_COLLECTIONS)


def classes_of(item: Any) -> set[tuple[str, str]]:
    """The package and name of its class, and of those that it derives from."""
    return {(str(kind.__module__).partition(".")[0], kind.__name__) for kind in type(item).__mro__}
