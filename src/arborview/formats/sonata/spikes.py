"""SONATA's files of spikes."""

from pathlib import Path
from typing import Any

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.formats.sonata.hdf5 import attribute, first_of, groups_in, opened, whole_numbers


def read_spikes(path: Path) -> dict[str | None, tuple[Ints, Floats]]:
    """Node ids and times in ms, by population. The old layout has none."""
    with opened(path, "file of spikes") as file:
        spikes = first_of(file, "spikes")
        groups: dict[Any, Any] = {None: spikes} if "timestamps" in spikes else groups_in(spikes)
        return {name: _train(group) for name, group in groups.items() if len(group)}


def ms_per_unit(dataset: Any) -> float:
    unit = attribute(dataset, "units").strip().casefold() or "ms"
    if unit not in ("s", "sec", "second", "seconds", "ms", "msec", "millisecond", "milliseconds"):
        raise ValueError(f"its unit of time is {unit!r}, and not ms or s")
    return 1.0 if unit.startswith("m") else 1000.0


def _train(group: Any) -> tuple[Ints, Floats]:
    ids, times = whole_numbers(first_of(group, "node_ids", "gids")), first_of(group, "timestamps")
    times_ms = np.asarray(times[()], float) * ms_per_unit(times)
    if times_ms.shape != ids.shape or not np.isfinite(times_ms).all():
        raise ValueError(f"{group.name} does not have one finite time for each id")
    return ids, times_ms
