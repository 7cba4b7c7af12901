"""The places that a table of times has rows for."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats, Ints
from arborview.errors import require_choice
from arborview.morphology.arbor import Morphology, cell_of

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
        **place_columns(morphology, rows, xyz_um),
        "order": structure.branch_order[branch],
        "address": structure.branch_address[branch],
        "address_path": np.array(structure.branch_paths, object)[branch],
        "distance_um": structure.distance_um[rows] - short_of_point_um,
    }


def place_columns(morphology: Morphology, rows: Ints, xyz_um: Floats) -> Table:
    return {
        "cell": np.array(morphology.cell_names, object)[cell_of(morphology, rows)],
        "point_id": morphology.point_id[rows],
        "x_um": xyz_um[:, 0],
        "y_um": xyz_um[:, 1],
        "z_um": xyz_um[:, 2],
    }
