"""Activation: when a spike reaches each part of a morphology. Every model returns one."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats, Ints
from arborview.errors import Notice, counted, require_choice
from arborview.formats.csv_table import write_table
from arborview.formats.inputs import PathLike
from arborview.morphology.arbor import Morphology, cell_of

SITES = ("terminals", "boutons", "points")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Activation:
    """Arrival times in ms, NaN where the spike never comes. Get one from `simulate`."""

    morphology: Morphology
    arrival_ms: Floats
    """At each point."""
    segment_ms: Floats
    """At the parent's end and the point's end of each point's segment. They include delays at nodes."""
    start_points: Ints
    """The rows where spikes start."""
    bounds: "tuple[Activation, Activation] | None" = None
    """The earliest and the latest times that an error in the diameters allows, where asked for."""
    notices: tuple[Notice, ...] = ()

    def __repr__(self) -> str:
        reached = counted(int(np.isfinite(self.arrival_ms).sum()), "point")
        return f"<Activation: {reached} reached, {counted(len(self.notices), 'notice')}>"

    @property
    def bouton_arrival_ms(self) -> Floats:
        boutons = self.morphology.boutons
        start_ms, end_ms = self.segment_ms[boutons.point].T
        with np.errstate(invalid="ignore"):
            along_ms = (1 - boutons.fraction) * start_ms + boutons.fraction * end_ms
        # At the point itself its own time holds, also where the segment before it is never reached.
        return np.where(boutons.fraction == 1, self.arrival_ms[boutons.point], along_ms)

    def table(self, at: str | None = None) -> dict[str, NDArray[Any]]:
        """Columns by name, with a row for each of the axons' `terminals`, `boutons` or `points`.

        The default is boutons if there are any, else terminals.
        """
        at = at or default_sites(self.morphology)
        require_choice("the table's sites", at, SITES)
        morphology, structure = self.morphology, self.morphology.structure
        if at == "boutons":
            rows, xyz_um = morphology.boutons.point, morphology.boutons.xyz_um
            short_of_point_um = (1 - morphology.boutons.fraction) * structure.length_um[rows]
        else:
            rows = structure.axon_terminals if at == "terminals" else np.flatnonzero(structure.conducts)
            xyz_um, short_of_point_um = morphology.xyz_um[rows], np.zeros(len(rows))
        branch = structure.branch[rows]
        columns = {
            "cell": np.array(morphology.cell_names, object)[cell_of(morphology, rows)],
            "point_id": morphology.point_id[rows],
            "x_um": xyz_um[:, 0],
            "y_um": xyz_um[:, 1],
            "z_um": xyz_um[:, 2],
            "order": structure.branch_order[branch],
            "address": structure.branch_address[branch],
            "address_path": np.array(structure.branch_paths, object)[branch],
            "distance_um": structure.distance_um[rows] - short_of_point_um,
        }
        runs = (self, *(self.bounds or ()))
        for name, run in zip(("arrival_ms", "earliest_ms", "latest_ms"), runs, strict=False):
            columns[name] = run.bouton_arrival_ms if at == "boutons" else run.arrival_ms[rows]
        return columns

    def save_table(self, path: PathLike, *, at: str | None = None) -> None:
        """Write `table(at)` as .csv or .tsv."""
        write_table(Path(path), self.table(at), self.morphology.files)


def default_sites(morphology: Morphology) -> str:
    return "boutons" if len(morphology.boutons) else "terminals"
