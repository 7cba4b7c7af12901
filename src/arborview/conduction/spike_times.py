"""SpikeTimes: what a model finds for one spike."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import Notice


class SiteValues(NamedTuple):
    points: Floats
    boutons: Floats


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SpikeTimes:
    arrival_ms: Floats
    """At each point."""
    segment_ms: Floats
    """At the parent's end and the point's end of each point's segment. They include delays at nodes."""
    solved_bouton_ms: Floats | None = None
    """From a model in which time is not linear along a segment."""
    failures: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """On each path where the spike dies, the row of the first point that it misses."""
    failure_xyz_um: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """For each of those, how far the spike got."""
    measures: Mapping[str, SiteValues] = field(default_factory=dict)
    """Further columns of the table."""
    notices: tuple[Notice, ...] = ()
