"""A simulator's values through time, one for each compartment, and where on the cells those lie."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.errors import Notice

_VALUES_AT_ONCE = 1 << 20
_INSET = 0.02
_BULK, _OUTWEIGHING = 0.9, 4.0


class Rows(Protocol):
    """An array of times by compartments, or what reads such rows from a file as they are asked for."""

    def __getitem__(self, times: slice, /) -> Floats: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class CompartmentValues:
    """It answers as `PointValues` does, and never holds more than a few rows."""

    title: str
    """With the unit, as in "Voltage (mV)"."""
    times_ms: Floats
    """Rising."""
    rows: Rows
    count: int
    """Of the compartments. Those of one section have consecutive numbers, from its start."""
    places: Floats
    """At both ends of each point's segment: the compartment's number, plus the share of it that lies behind.

    A segment can thus cross several. NaN is no data. See `places_along`.
    """
    file: str | None = None
    notices: tuple[Notice, ...] = ()

    def of_compartments(self, time_ms: float) -> Floats:
        """Linear between the given times, and constant before and after."""
        after = int(np.clip(np.searchsorted(self.times_ms, time_ms), 0, len(self.times_ms) - 1))
        before = max(after - 1, 0)
        share = np.interp(time_ms, self.times_ms[[before, after]], (0.0, 1.0))
        pair = self.rows[before : after + 1]
        return pair[-1] if share == 1 else pair[0] if share == 0 else (1 - share) * pair[0] + share * pair[-1]

    def at(self, time_ms: float) -> Floats:
        """At each point."""
        return self._at_points(self.of_compartments(time_ms))

    def series(self, points: Ints) -> Floats:
        """Of shape (points, times)."""
        own = self._of_points[points]
        return np.where(own < 0, np.nan, np.vstack([block[:, own] for block in self.blocks()])).T

    def blocks(self) -> Iterator[Floats]:
        step = max(_VALUES_AT_ONCE // max(self.count, 1), 1)
        return (self.rows[first : first + step] for first in range(0, len(self.times_ms), step))

    @property
    def known(self) -> Mask:
        return ~np.isnan(self.highest)

    @cached_property
    def highest(self) -> Floats:
        """At each point."""
        return self._at_points(self._extremes[1])

    @property
    def highest_of_compartments(self) -> Floats:
        return self._extremes[1]

    @property
    def lowest(self) -> float:
        """Of all that lie on the cells."""
        return float(np.fmin.reduce(self._at_points(self._extremes[0]), initial=np.nan))

    @cached_property
    def usual_range(self) -> tuple[float, float]:
        """Of all values, unless a few compartments would leave one colour for the rest, as with currents."""
        shown = np.unique(self._of_points[self.known])
        lows, highs = (own[shown] for own in self._extremes)
        low, high = np.quantile(lows, 1 - _BULK, method="lower"), np.quantile(highs, _BULK, method="higher")
        is_outweighed = 0 < _OUTWEIGHING * (high - low) < highs.max() - lows.min() and "mV" not in self.title
        return (float(low), float(high)) if is_outweighed else (float(lows.min()), float(highs.max()))

    @cached_property
    def is_inward(self) -> bool:
        """Whether the values rest near their highest and fall with activity, as a sodium current does."""
        (low, high), rest = self.usual_range, np.nanmedian(np.append(next(self.blocks()), self.usual_range))
        return bool(rest - low > _OUTWEIGHING * (high - rest)) and "mV" not in self.title

    @cached_property
    def _extremes(self) -> tuple[Floats, Floats]:
        lows, highs = np.full((2, self.count), np.nan)
        for block in self.blocks():
            lows, highs = np.fmin(lows, np.fmin.reduce(block)), np.fmax(highs, np.fmax.reduce(block))
        return lows, highs

    @cached_property
    def _of_points(self) -> Ints:
        return np.nan_to_num(self.places[:, 1], nan=-1).astype(np.int64)

    def _at_points(self, values: Floats) -> Floats:
        return np.append(values, np.nan)[self._of_points]


def places_along(first: Ints, count: Ints, shares: Floats) -> Floats:
    """For `shares` of the way along sections of `count` equal compartments, numbered from `first`.

    The ends are set in a little, so that rounding never carries a place into another section.
    """
    return first + np.clip(shares * count, _INSET, count - _INSET)
