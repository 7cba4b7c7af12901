"""Activation: when a spike reaches each part of a morphology, and that as tables."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arborview.arrays import Floats, Ints
from arborview.conduction.cable.membrane import membrane_of
from arborview.conduction.cable.playback import play
from arborview.conduction.data_table import DataTable
from arborview.conduction.interface import Model
from arborview.conduction.myelin import Myelin
from arborview.conduction.protocol import Protocol
from arborview.conduction.registry import as_cable
from arborview.conduction.sites import Table, default_sites, place_columns, site_rows, site_table
from arborview.conduction.spike_times import SpikeTimes
from arborview.conduction.starts import Starts
from arborview.errors import ArborviewError, counted
from arborview.formats.tables.writer import write_table
from arborview.morphology.arbor import Morphology, input_files
from arborview.morphology.walks import root_of
from arborview.system import PathLike
from arborview.system.arguments import of_type


@dataclass(frozen=True, eq=False, repr=False)
class Traces:
    """Voltages through time at chosen points."""

    times_ms: Floats
    """Evenly spaced, except that long spells of rest between spikes are left out."""
    voltages_mv: NDArray[np.float32]
    """Of shape (points, times)."""
    rows: Ints
    labels: tuple[str, ...]

    def table(self) -> DataTable:
        """`time_ms`, and a column a point."""
        columns = zip(self.labels, self.voltages_mv.astype(float).round(4), strict=True)
        return DataTable({"time_ms": self.times_ms} | {f"point {label} (mV)": mv for label, mv in columns})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Activation(SpikeTimes):
    """Arrival times in ms, NaN where the spike never comes. Get one from `simulate`.

    For a train, the arrays are those of the first spike, and `spikes` has them all.
    """

    morphology: Morphology
    model: Model
    protocol: Protocol
    traces: Traces | None = None
    bounds: "tuple[Activation, Activation] | None" = None
    """The earliest and the latest times that an error in the diameters allows, where asked for."""
    starts: Starts
    diameter_um: Floats
    """As simulated: mended, replaced or smoothed."""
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

    @cached_property
    def myelin(self) -> "Myelin | None":
        """Where the model has put it, if it tells branches with myelin from those without."""
        return self.model.myelin(self.morphology, self.diameter_um)

    @property
    def peak_mv(self) -> Floats | None:
        """At each point, and NaN where the spike never comes. A rule has no voltages: None."""
        return self.measures["peak_mv"].points if "peak_mv" in self.measures else None

    @property
    def rest_mv(self) -> float | None:
        return membrane_of(as_cable(self.model)).rest_mv if self.model.has_voltage else None

    def voltages(
        self, times_ms: Iterable[float], rows: ArrayLike | None = None, fractions: ArrayLike = 1.0
    ) -> Iterator[NDArray[np.float32]]:
        """Yield the membrane potential in mV at each time, with the whole train playing.

        times_ms: they must not decrease. They are read one at a time, and nothing is kept.
        rows, fractions: the sites, each a point's row and the share of the way from its parent to it. By
            default every point. A site off the simulated axons gets NaN.
        """
        model = as_cable(self.model)
        points = np.arange(len(self.morphology)) if rows is None else np.asarray(rows, np.int64).ravel()
        shares = np.broadcast_to(np.asarray(fractions, float), points.shape)
        if not ((points >= 0) & (points < len(self.morphology)) & (shares >= 0) & (shares <= 1)).all():
            raise ArborviewError("a site needs a row of the morphology, and a fraction from 0 to 1")
        return play(model, self.morphology, self.diameter_um, self.starts, times_ms, points, shares)

    def table(self, at: str | None = None) -> DataTable:
        """Columns by name, with a row for each of the axons' `terminals`, `boutons` or `points`.

        The default is boutons if there are any, else terminals. A train repeats the rows for each spike.
        """
        return DataTable(_arrival_table(self, at))

    def save_table(self, path: PathLike, *, at: str | None = None) -> None:
        """Write `table(at)` as .csv or .tsv."""
        write_table(Path(of_type("path", path, PathLike)), self.table(at), input_files(self.morphology))


def _arrival_table(activation: Activation, at: str | None) -> Table:
    morphology, spikes = activation.morphology, activation.spikes
    at = at or default_sites(morphology)
    sites, rows = site_table(morphology, at), site_rows(morphology, at)
    tables = []
    for number, spike in enumerate(spikes, 1):
        table = dict(sites)
        runs = (spike, *(spike.bounds or ()))
        for name, run in zip(("arrival_ms", "earliest_ms", "latest_ms"), runs, strict=False):
            table[name] = run.bouton_arrival_ms if at == "boutons" else run.arrival_ms[rows]
        if len(spikes) > 1:
            table["spike"] = np.full(len(rows), number)
            table["latency_ms"] = latency_ms(spike, at)
        for name, values in spike.measures.items():
            # Rounding leaves a difference of equal times at zero, without a sign.
            table[name] = (values.boutons if at == "boutons" else values.points[rows]).round(9) + 0.0
        tables.append(table)
    return with_diameters_labelled(_stacked(tables), activation)


def with_diameters_labelled(table: Table, activation: Activation) -> Table:
    """A table of times that come from estimated diameters says so in each row."""
    rows = len(next(iter(table.values())))
    return (
        table | {"diameters": np.full(rows, "estimated", object)}
        if activation.protocol.estimate_diameters
        else table
    )


def failure_table(activation: Activation) -> Table:
    """A row for each spike and each place where it fails."""
    morphology, structure = activation.morphology, activation.morphology.structure
    return _stacked(
        [
            {
                **place_columns(morphology, spike.failures, spike.failure_xyz_um),
                "order": structure.branch_order[structure.branch[spike.failures]],
                "address_path": np.array(structure.branch_paths, object)[structure.branch[spike.failures]],
                "spike": np.full(len(spike.failures), number),
            }
            for number, spike in enumerate(activation.spikes, 1)
        ]
    )


def sent_ms(spike: Activation) -> Floats:
    """For each point, when its axon's spike started."""
    origin = root_of(spike.morphology.structure.tree_parent)
    by_origin_ms = np.full(len(origin), np.nan)
    by_origin_ms[origin[spike.start_points]] = spike.arrival_ms[spike.start_points]
    return by_origin_ms[origin]


def latency_ms(spike: Activation, at: str) -> Floats:
    """At each site, the time since its axon's spike started. Of a train, the first spike's."""
    rows = site_rows(spike.morphology, at)
    return (spike.bouton_arrival_ms if at == "boutons" else spike.arrival_ms[rows]) - sent_ms(spike)[rows]


def _stacked(tables: list[Table]) -> Table:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
