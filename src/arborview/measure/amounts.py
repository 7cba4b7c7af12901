"""Totals for each cell, and the length of one path."""

import numpy as np

from arborview.conduction.data_table import tabular
from arborview.errors import ArborviewError
from arborview.measure.segments import sizes
from arborview.measure.tables import (
    LINK,
    PART_LABELS,
    Groups,
    Table,
    cell_names,
    select,
    tree_part_index,
)
from arborview.morphology.arbor import Morphology, segment_lengths_um
from arborview.morphology.parts import SOMA
from arborview.morphology.selection import PointIds, cell_of_each, file_of, row_with_id, soma_of_each
from arborview.morphology.tracing import REACH_UM
from arborview.morphology.walks import on_paths_to_root
from arborview.system.arguments import typed


@tabular
@typed
def totals(morphology: Morphology) -> Table:
    """For each cell: its parts as the tables by branch have them, and all together. Somata are left out.

    The axon is what a spike runs through. Fragments have a row of their own, and so has the link by which
    an axon leaves a dendrite.
    """
    structure, cells, parts = morphology.structure, len(morphology.cell_names), len(PART_LABELS)
    cell, diameter_um = cell_of_each(morphology), morphology.diameter_um
    group = parts * cell + tree_part_index(morphology, structure.branch_start)[structure.branch]
    rows, link_um = (
        np.flatnonzero(morphology.kind != SOMA),
        segment_lengths_um(morphology) - structure.length_um,
    )
    links = rows[(structure.tree_parent[rows] < 0) & (link_um[rows] > 0)]
    groups = Groups(np.append(group[rows], parts * cell[links] + LINK), parts * cells)
    length_um = np.append(structure.length_um[rows], link_um[links])
    # A link is a branch point where the dendrite runs on unbranched beside it.
    children = np.append(
        structure.child_count[rows], 1 + (structure.child_count[morphology.parent[links]] == 1)
    )
    by_part = {
        **{
            name: groups.sum(size)
            for name, size in sizes(length_um, diameter_um[np.append(rows, links)]).items()
        },
        "branch_points": groups.count(children > 1),
        "terminals": groups.count(children == 0),
        "boutons": np.bincount(group[morphology.boutons.point], minlength=parts * cells),
    }
    table = {
        "cell": np.repeat(cell_names(morphology), parts + 1),
        "part": np.tile(np.append(PART_LABELS, "all"), cells),
    }
    for name, values in by_part.items():
        by_cell = values.reshape(cells, parts)
        table[name] = np.column_stack([by_cell, by_cell.sum(axis=1)]).ravel()
    return select(
        table, np.column_stack([groups.count().reshape(cells, parts) > 0, np.ones(cells, bool)]).ravel()
    )


@typed
def path_length(morphology: Morphology, first: PointIds, second: PointIds) -> float:
    """The distance in µm along the arbor between two points. Crossing a soma adds nothing.

    Each point is an id or, with several cells, a mapping such as {"cell3": 120}.
    """
    ends = np.array([row_with_id(morphology, point) for point in (first, second)])
    paths = [on_paths_to_root(morphology.parent, end) for end in ends[:, None]]
    roots = np.array([path.argmax() for path in paths])
    if roots[0] != roots[1]:
        # In a format without links to the soma, trees that start near the same one meet there.
        soma, somata = soma_of_each(morphology)[roots], morphology.somata
        if (
            not soma[0] == soma[1] >= 0
            or morphology.detached[roots].any()
            or (
                np.linalg.norm(morphology.xyz_um[roots] - somata.xyz_um[soma], axis=1)
                > somata.diameter_um[soma] / 2 + REACH_UM
            ).any()
        ):
            cause = "no traced path joins points {} and {}".format(*morphology.point_id[ends])
            raise ArborviewError(cause, file_of(morphology, ends[0]))
    return float(segment_lengths_um(morphology)[paths[0] ^ paths[1]].sum())
