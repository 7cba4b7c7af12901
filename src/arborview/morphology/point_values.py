"""The user's own values by point, such as another simulator's results."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from arborview.arrays import Floats, Ints, Mask
from arborview.errors import ArborviewError, Notice
from arborview.morphology.arbor import Morphology


@dataclass(frozen=True, eq=False, kw_only=True)
class PointValues:
    title: str
    values: Floats
    """Of shape (times, points), with NaN for none."""
    times_ms: Floats | None = None
    """Rising. None for values that do not change, which have one row."""
    file: str | None = None
    column: str | None = None
    notices: tuple[Notice, ...] = ()

    def at(self, time_ms: float) -> Floats:
        """Linear between the given times, and constant before and after."""
        assert self.times_ms is not None
        place = float(np.interp(time_ms, self.times_ms, np.arange(len(self.times_ms))))
        before, share = int(place), place % 1
        return (1 - share) * self.values[before] + share * self.values[before + (share > 0)]

    def series(self, points: Ints) -> Floats:
        """Of shape (points, times)."""
        return self.values[:, points].T

    @property
    def known(self) -> Mask:
        return ~np.isnan(self.highest)

    @cached_property
    def highest(self) -> Floats:
        """At each point."""
        return np.asarray(np.fmax.reduce(self.values))

    @property
    def lowest(self) -> float:
        return float(np.nanmin(self.values))


def values_from_array(
    cells: Morphology, values: ArrayLike, times_ms: ArrayLike | None, title: str
) -> PointValues:
    table = np.array(values, np.float32, ndmin=2)
    times = None if times_ms is None else np.array(times_ms, float, ndmin=1)
    wanted = (1 if times is None else len(times), len(cells))
    if table.shape != wanted:
        needed = f"{len(cells):,} values" if times is None else f"the shape {wanted}"
        raise ArborviewError(f"the cells need {needed}, one for each point, not {np.shape(values)}")
    if times is not None and not (np.isfinite(times).all() and (np.diff(times) > 0).all()):
        raise ArborviewError("the values' times must be finite and rising")
    if np.isinf(table).any():
        raise ArborviewError("a value is infinite; use NaN for none")
    return PointValues(title=title, values=table, times_ms=times)
