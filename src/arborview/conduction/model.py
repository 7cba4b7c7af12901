"""What every conduction model offers. The command imports the models, so they import numba only on use."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import Notice
from arborview.options import Options

if TYPE_CHECKING:
    from arborview.conduction.starts import Starts
    from arborview.morphology.arbor import Morphology

Progress = Callable[[int, int], None]


class SiteValues(NamedTuple):
    points: Floats
    boutons: Floats


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SpikeTimes:
    """What a model finds for one spike."""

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


@dataclass(frozen=True, kw_only=True)
class Model(Options, ABC):
    """Its fields are its parameters, each declared with `option`."""

    name: ClassVar[str]
    """On the command line, in scene files and in tables."""
    title: ClassVar[str]
    has_voltage: ClassVar[bool] = False

    @abstractmethod
    def conduct(
        self,
        morphology: "Morphology",
        diameter_um: Floats,
        starts: "Starts",
        progress: Progress | None = None,
    ) -> list[SpikeTimes]:
        """For each spike of the train. The first holds the notices."""

    @abstractmethod
    def velocity_um_per_ms(self, diameter_um: Floats) -> Floats:
        """In a long uniform axon of each diameter."""
