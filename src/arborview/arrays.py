"""Names for the array types that pass between layers, and the arithmetic on them that layers share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Pixels = NDArray[np.uint8]


def unit_vectors(vectors: Floats) -> Floats:
    """Along the last axis. A vector with no length stays zero."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-30)


def numbered(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of these sizes: each member's group, and its place in it from 1."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(1, len(group) + 1) - (counts.cumsum() - counts)[group]


def read_only(array: Any, dtype: type) -> Any:
    """Of one kind whatever it was, so that a kernel is compiled once."""
    view: Any = np.ascontiguousarray(array, dtype).view()
    view.flags.writeable = False
    return view
