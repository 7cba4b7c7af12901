"""Totals for each cell, and the length of one path."""

import numpy as np

from arborview.errors import ArborviewError
from arborview.measure.segments import sizes
from arborview.measure.tables import PART_LABELS, Groups, Table, cell_names, part_index, select
from arborview.morphology.arbor import Morphology, segment_lengths_um
from arborview.morphology.parts import SOMA
from arborview.morphology.selection import PointIds, cell_of_each, file_of, row_with_id, soma_of_each
from arborview.morphology.tracing import REACH_UM
from arborview.morphology.walks import on_paths_to_root


def totals(morphology: Morphology) -> Table:
    """For each cell: its axon, dendrite and other points, and all together. Somata are left out."""
    parent, cells = morphology.parent, len(morphology.cell_names)
    neurite = morphology.kind != SOMA
    children = np.bincount(parent[parent >= 0], minlength=len(morphology))[neurite]
    group = 3 * cell_of_each(morphology) + part_index(morphology.kind)
    groups = Groups(group[neurite], 3 * cells)
    size = sizes(segment_lengths_um(morphology)[neurite], morphology.diameter_um[neurite])
    by_part = {
        **{name: groups.sum(values) for name, values in size.items()},
        "branch_points": groups.count(children > 1),
        "terminals": groups.count(children == 0),
        "boutons": np.bincount(group[morphology.boutons.point], minlength=3 * cells),
    }
    table = {
        "cell": np.repeat(cell_names(morphology), 4),
        "part": np.tile(np.append(PART_LABELS[:3], "all"), cells),
    }
    for name, values in by_part.items():
        table[name] = np.column_stack(
            [values.reshape(cells, 3), values.reshape(cells, 3).sum(axis=1)]
        ).ravel()
    return select(
        table, np.column_stack([groups.count().reshape(cells, 3) > 0, np.ones(cells, bool)]).ravel()
    )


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
