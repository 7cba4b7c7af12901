"""Protocol: all that a simulation takes beside the cells and the model, as plain values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats
from arborview.errors import ArborviewError, require_finite, require_positive
from arborview.morphology.selection import PointIds

Places = Sequence[float] | Sequence[Sequence[float]]

PointName = int | str
"""An id, or "CELL:ID"."""
Place = tuple[float, float, float]

DEFAULT_SPIKE_COUNT = 5
_MOST_SPIKES = 100_000
_LONGEST_TRAIN_MS = 1e8


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """The fields are the keywords of `simulate`, which describes them."""

    start: tuple[PointName, ...] = ()
    start_near_um: tuple[Place, ...] = ()
    both_directions: bool = False
    delays_ms: float | tuple[float, ...] = 0.0
    stagger_ms: float = 0.0
    diameters_um: float | tuple[float, ...] | None = None
    smoothing_um: float | None = None
    class_width_um: float | None = None
    train_ms: tuple[float, ...] | None = None
    rate_hz: float | None = None
    spike_count: int | None = None
    trace: tuple[PointName, ...] = ()
    trace_near_um: tuple[Place, ...] = ()
    split_delays: bool = False

    def __post_init__(self) -> None:
        require_positive("the diameter class width", self.class_width_um)
        require_positive("the smoothing length", self.smoothing_um)
        require_positive("the rate", self.rate_hz)
        if self.train_ms is not None and self.rate_hz is not None:
            raise ArborviewError("a train takes either its times or a rate, not both")
        if self.spike_count is not None:
            if self.rate_hz is None:
                raise ArborviewError("a number of spikes needs a rate")
            if not 1 <= self.spike_count <= _MOST_SPIKES or self.spike_count % 1:
                raise ArborviewError(f"a train has from 1 to {_MOST_SPIKES:,} spikes, not {self.spike_count}")
        times_ms = self.spike_times_ms
        if len(times_ms) == 0:
            raise ArborviewError("the list of spike times is empty")
        require_finite("a spike's time", *times_ms)
        if np.ptp(times_ms) > _LONGEST_TRAIN_MS:
            raise ArborviewError(f"a train may last {_LONGEST_TRAIN_MS:g} ms, not {np.ptp(times_ms):g}")
        if len(repeated := times_ms[1:][np.diff(times_ms) == 0]):
            raise ArborviewError(f"the train has two spikes at {repeated[0]:g} ms")

    @property
    def spike_times_ms(self) -> Floats:
        """In order, and before any axon's delay."""
        if self.rate_hz is not None:
            return np.arange(self.spike_count or DEFAULT_SPIKE_COUNT) * 1000 / self.rate_hz
        return np.sort(np.array((0.0,) if self.train_ms is None else self.train_ms, float))


def point_names(points: PointIds | None) -> tuple[PointName, ...]:
    if isinstance(points, Mapping):
        return tuple(f"{cell}:{point}" for cell, ids in points.items() for point in point_names(ids))
    ids = [] if points is None else np.atleast_1d(points).tolist()
    return tuple(point if isinstance(point, str) or point % 1 else int(point) for point in ids)


def places(near_um: Places | None) -> tuple[Place, ...]:
    if near_um is None or len(near_um) == 0:
        return ()
    rows = np.atleast_2d(np.array(near_um, float))
    if rows.shape[1] != 3:
        raise ArborviewError("a place needs three coordinates: x, y and z")
    return tuple((x, y, z) for x, y, z in rows.tolist())


def numbers(values: float | Sequence[float]) -> tuple[float, ...]:
    return tuple(np.atleast_1d(np.array(values, float)).tolist())
