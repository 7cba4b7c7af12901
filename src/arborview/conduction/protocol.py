"""Protocol: all that a simulation takes beside the cells and the model, as plain values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from typing import Any

from arborview.errors import ArborviewError, WrongType
from arborview.options import Options, items_of, option

Places = Sequence[float] | Sequence[Sequence[float]]

PointName = int | str
"""An id, or "CELL:ID"."""
Place = tuple[float, float, float]

DEFAULT_SPIKE_COUNT = 5
RIVALS = (
    {"start", "start_near_um"},
    {"trace", "trace_near_um"},
    {"train_ms", "rate_hz"},
    {"diameters_um", "estimate_diameters"},
)
"""A change to one key of a set makes the earlier values of the others moot."""
_ESTIMATING = ("estimate_diameters", [True])
_MOST_SPIKES = 100_000
_LONGEST_TRAIN_MS = 1e8


def _point_names(points: Any) -> tuple[PointName, ...]:
    if isinstance(points, Mapping):
        return tuple(f"{cell}:{point}" for cell, ids in points.items() for point in _point_names(ids))
    ids = items_of(points)
    if not all(isinstance(point, str | Real) for point in ids):
        raise WrongType("the points", "must be ids, or a dict of ids by cell", points)
    whole = [point.isdecimal() if isinstance(point, str) else point % 1 == 0 for point in ids]
    return tuple(int(point) if is_whole else point for point, is_whole in zip(ids, whole, strict=True))


@dataclass(frozen=True, kw_only=True)
class Protocol(Options):
    start: tuple[PointName, ...] = option(
        (), "Start", "Start an axon's spike at this point: an id, or CELL:ID.", unset="its first point",
        convert=_point_names, metavar="[CELL:]ID",
    )  # fmt: skip
    start_near_um: tuple[Place, ...] = option((), "Start place", "Start at the axon point nearest to here.")
    both_directions: bool = option(
        False, "Also run towards the soma", "Also run towards the soma, and from there into other branches."
    )
    delays_ms: float | tuple[float, ...] = option(
        0.0, "Start delay", "Start delays: one for all, one an axon or one a cell.", flag="--delay",
        repeatable=True,
    )  # fmt: skip
    stagger_ms: float = option(0.0, "Stagger", "Start each axon this long after the one before.")
    diameters_um: float | tuple[float, ...] | None = option(
        None, "Diameters", "One for all, or one an order; the last serves higher orders.", unset="as traced",
        flag="--diameter",
    )  # fmt: skip
    estimate_diameters: bool = option(
        False,
        "Estimate the diameters",
        "For placeholders: from the number of terminals that each branch feeds.",
    )
    tip_diameter_um: float = option(
        0.2, "Tip diameter", "Of an estimated terminal branch.", limits=(0.01, 100), needs=_ESTIMATING
    )
    diameter_exponent: float = option(
        3.0, "Diameter exponent", "The power of the estimated diameter that a fork conserves.",
        limits=(1, 10), needs=_ESTIMATING,
    )  # fmt: skip
    smoothing_um: float | None = option(
        None, "Smoothing", "Average the diameters over this length of each branch.", positive=True,
        flag="--smooth-diameters",
    )  # fmt: skip
    train_ms: tuple[float, ...] | None = option(
        None, "Spike times", "Send a spike at each time.", unset="one at 0"
    )
    rate_hz: float | None = option(None, "Rate", "Send a regular train.", positive=True)
    spike_count: int | None = option(
        None, "Spike count", "How many in a regular train.", unset=str(DEFAULT_SPIKE_COUNT),
        limits=(1, _MOST_SPIKES), flag="--spikes",
    )  # fmt: skip
    trace: tuple[PointName, ...] = option(
        (), "Trace", "Trace a cable model's voltage, or your values, at this point.", convert=_point_names,
        metavar="[CELL:]ID",
    )  # fmt: skip
    trace_near_um: tuple[Place, ...] = option((), "Trace place", "Record at the axon point nearest to here.")
    class_width_um: float | None = option(
        None, "Diameter class width", "Bound the times, with diameters half of this thicker and thinner.",
        positive=True,
    )  # fmt: skip
    split_delays: bool = option(
        False, "Split the delays",
        "Add each delay's parts to the table: cable, branch points and varicosities.",
    )  # fmt: skip

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.train_ms is not None and self.rate_hz is not None:
            raise ArborviewError("a train takes either its times or a rate, not both")
        if self.estimate_diameters and self.diameters_um is not None:
            raise ArborviewError("diameters are either given or estimated, not both")
        if self.spike_count is not None and self.rate_hz is None:
            raise ArborviewError("a number of spikes needs a rate")
        times_ms = self.spike_times_ms
        if len(times_ms) == 0:
            raise ArborviewError("the list of spike times is empty")
        if (lasts_ms := times_ms[-1] - times_ms[0]) > _LONGEST_TRAIN_MS:
            raise ArborviewError(f"a train may last {_LONGEST_TRAIN_MS:g} ms, not {lasts_ms:g}")
        if repeated := [later for earlier, later in pairwise(times_ms) if earlier == later]:
            raise ArborviewError(f"the train has two spikes at {repeated[0]:g} ms")

    @property
    def spike_times_ms(self) -> list[float]:
        """In order, and before any axon's delay."""
        if self.rate_hz is not None:
            return [number * 1000 / self.rate_hz for number in range(self.spike_count or DEFAULT_SPIKE_COUNT)]
        return [0.0] if self.train_ms is None else sorted(self.train_ms)
