"""Named columns with a value for each cell: numbers, or objects for text."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Column = NDArray[Any]


def as_text(values: Column) -> Column:
    """A column's values as labels. A missing number is empty."""
    if values.dtype == object:
        return values
    distinct, which = np.unique(values, return_inverse=True)
    labels = ["" if value != value else str(value).removesuffix(".0") for value in distinct.tolist()]
    return np.array(labels, object)[which]


def joined_column(parts: Sequence[Column]) -> Column:
    is_text = any(part.dtype == object for part in parts)
    return np.concatenate([as_text(part) for part in parts] if is_text else parts)


def joined_columns(tables: Sequence[Mapping[str, Column]], sizes: Sequence[int]) -> dict[str, Column]:
    """End to end. A column is empty where a table lacks it."""
    return {
        name: joined_column(
            [table.get(name, np.full(size, np.nan)) for table, size in zip(tables, sizes, strict=True)]
        )
        for name in dict.fromkeys(name for table in tables for name in table)
    }
