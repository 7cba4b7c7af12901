"""An activation as tables."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats, Ints
from arborview.errors import require_choice
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.walks import root_of

if TYPE_CHECKING:
    from arborview.conduction.activation import Activation

Table = dict[str, NDArray[Any]]

SITES = ("terminals", "boutons", "points")


def default_sites(morphology: Morphology) -> str:
    return "boutons" if len(morphology.boutons) else "terminals"


def site_rows(morphology: Morphology, at: str) -> Ints:
    """For a bouton, the row that ends its segment."""
    require_choice("the table's sites", at, SITES)
    if at == "boutons":
        return morphology.boutons.point
    structure = morphology.structure
    return structure.axon_terminals if at == "terminals" else np.flatnonzero(structure.conducts)


def site_table(morphology: Morphology, at: str) -> Table:
    """The columns that say where each site is."""
    structure, rows = morphology.structure, site_rows(morphology, at)
    xyz_um, short_of_point_um = morphology.xyz_um[rows], np.zeros(len(rows))
    if at == "boutons":
        xyz_um = morphology.boutons.xyz_um
        short_of_point_um = (1 - morphology.boutons.fraction) * structure.length_um[rows]
    branch = structure.branch[rows]
    return {
        **_place_columns(morphology, rows, xyz_um),
        "order": structure.branch_order[branch],
        "address": structure.branch_address[branch],
        "address_path": np.array(structure.branch_paths, object)[branch],
        "distance_um": structure.distance_um[rows] - short_of_point_um,
    }


def arrival_table(activation: "Activation", at: str | None) -> Table:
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
    return _stacked(tables)


def failure_table(activation: "Activation") -> Table:
    """A row for each spike and each place where it fails."""
    morphology, structure = activation.morphology, activation.morphology.structure
    return _stacked(
        [
            {
                **_place_columns(morphology, spike.failures, spike.failure_xyz_um),
                "order": structure.branch_order[structure.branch[spike.failures]],
                "address_path": np.array(structure.branch_paths, object)[structure.branch[spike.failures]],
                "spike": np.full(len(spike.failures), number),
            }
            for number, spike in enumerate(activation.spikes, 1)
        ]
    )


def sent_ms(spike: "Activation") -> Floats:
    """For each point, when its axon's spike started."""
    origin = root_of(spike.morphology.structure.tree_parent)
    by_origin_ms = np.full(len(origin), np.nan)
    by_origin_ms[origin[spike.start_points]] = spike.arrival_ms[spike.start_points]
    return by_origin_ms[origin]


def latency_ms(spike: "Activation", at: str) -> Floats:
    """At each site, the time since its axon's spike started. Of a train, the first spike's."""
    rows = site_rows(spike.morphology, at)
    return (spike.bouton_arrival_ms if at == "boutons" else spike.arrival_ms[rows]) - sent_ms(spike)[rows]


def _place_columns(morphology: Morphology, rows: Ints, xyz_um: Floats) -> Table:
    return {
        "cell": np.array(morphology.cell_names, object)[cell_of(morphology, rows)],
        "point_id": morphology.point_id[rows],
        "x_um": xyz_um[:, 0],
        "y_um": xyz_um[:, 1],
        "z_um": xyz_um[:, 2],
    }


def _stacked(tables: list[Table]) -> Table:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
