"""Activation: when a spike reaches each part of a morphology. Every model returns one."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arborview.arrays import Floats, Ints
from arborview.conduction.cable.membrane import membrane_of
from arborview.conduction.cable.models import CableModel
from arborview.conduction.cable.playback import play
from arborview.conduction.protocol import Protocol
from arborview.conduction.starts import Starts
from arborview.conduction.tables import Table, arrival_table
from arborview.errors import ArborviewError, Notice, counted
from arborview.formats.tables.writer import write_table
from arborview.morphology.arbor import Morphology
from arborview.system import PathLike

if TYPE_CHECKING:
    from arborview.conduction.models import Model


class SiteValues(NamedTuple):
    points: Floats
    boutons: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Traces:
    """Voltages through time at chosen points."""

    times_ms: Floats
    """Evenly spaced, except that long spells of rest between spikes are left out."""
    voltages_mv: NDArray[np.float32]
    """Of shape (points, times)."""
    rows: Ints
    labels: tuple[str, ...]

    def table(self) -> Table:
        """`time_ms`, and a column a point."""
        columns = zip(self.labels, self.voltages_mv.astype(float).round(4), strict=True)
        return {"time_ms": self.times_ms} | {f"point {label} (mV)": mv for label, mv in columns}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Activation:
    """Arrival times in ms, NaN where the spike never comes. Get one from `simulate`.

    For a train, the arrays are those of the first spike, and `spikes` has them all.
    """

    morphology: Morphology
    model: "Model"
    protocol: Protocol = field(default_factory=Protocol)
    arrival_ms: Floats
    """At each point."""
    segment_ms: Floats
    """At the parent's end and the point's end of each point's segment. They include delays at nodes."""
    failures: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """On each path where the spike dies, the row of the first point that it misses."""
    failure_xyz_um: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """For each of those, how far the spike got."""
    traces: Traces | None = None
    bounds: "tuple[Activation, Activation] | None" = None
    """The earliest and the latest times that an error in the diameters allows, where asked for."""
    notices: tuple[Notice, ...] = ()

    # The rest is internal.
    starts: Starts
    diameter_um: Floats
    """As simulated: mended, replaced or smoothed."""
    solved_bouton_ms: Floats | None = None
    """From a model in which time is not linear along a segment."""
    measures: Mapping[str, SiteValues] = field(default_factory=dict)
    """Further columns of the table."""
    train: "tuple[Activation, ...]" = ()

    def __repr__(self) -> str:
        reached = counted(int(np.isfinite(self.arrival_ms).sum()), "point")
        return f"<Activation: {reached} reached, {counted(len(self.notices), 'notice')}>"

    @property
    def spikes(self) -> "tuple[Activation, ...]":
        """One activation for each spike of the train."""
        return self.train or (self,)

    @property
    def start_points(self) -> Ints:
        """The rows where spikes start."""
        return self.starts.points

    @property
    def bouton_arrival_ms(self) -> Floats:
        if self.solved_bouton_ms is not None:
            return self.solved_bouton_ms
        boutons = self.morphology.boutons
        start_ms, end_ms = self.segment_ms[boutons.point].T
        with np.errstate(invalid="ignore"):
            along_ms = (1 - boutons.fraction) * start_ms + boutons.fraction * end_ms
        # At the point itself its own time holds, also where the segment before it is never reached.
        return np.where(boutons.fraction == 1, self.arrival_ms[boutons.point], along_ms)

    @property
    def peak_mv(self) -> Floats | None:
        """At each point, and NaN where the spike never comes. Maxsim's rule has no voltages: None."""
        return self.measures["peak_mv"].points if "peak_mv" in self.measures else None

    @property
    def rest_mv(self) -> float | None:
        return membrane_of(self.model).rest_mv if isinstance(self.model, CableModel) else None

    def voltages(
        self, times_ms: Iterable[float], rows: ArrayLike | None = None, fractions: ArrayLike = 1.0
    ) -> Iterator[NDArray[np.float32]]:
        """Yield the membrane potential in mV at each time, with the whole train playing.

        times_ms: they must not decrease. They are read one at a time, and nothing is kept.
        rows, fractions: the sites, each a point's row and the share of the way from its parent to it. By
            default every point. A site off the simulated axons gets NaN.
        """
        if not isinstance(self.model, CableModel):
            raise ArborviewError("Maxsim's rule has no voltages; use the model hh or myelinated")
        points = np.arange(len(self.morphology)) if rows is None else np.asarray(rows, np.int64).ravel()
        shares = np.broadcast_to(np.asarray(fractions, float), points.shape)
        if not ((points >= 0) & (points < len(self.morphology)) & (shares >= 0) & (shares <= 1)).all():
            raise ArborviewError("a site needs a row of the morphology, and a fraction from 0 to 1")
        return play(self.model, self.morphology, self.diameter_um, self.starts, times_ms, points, shares)

    def table(self, at: str | None = None) -> Table:
        """Columns by name, with a row for each of the axons' `terminals`, `boutons` or `points`.

        The default is boutons if there are any, else terminals. A train repeats the rows for each spike.
        """
        return arrival_table(self, at)

    def save_table(self, path: PathLike, *, at: str | None = None) -> None:
        """Write `table(at)` as .csv or .tsv."""
        write_table(Path(path), self.table(at), self.morphology.files)
