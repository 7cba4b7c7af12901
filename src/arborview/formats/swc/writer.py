"""One cell as SWC text."""

import numpy as np

from arborview.arrays import Ints
from arborview.errors import ArborviewError, Notice
from arborview.formats import writing
from arborview.formats.outline_comments import outline_comments
from arborview.morphology.arbor import Morphology
from arborview.morphology.walks import depth_first_order


def write_swc(cell: Morphology, comment: str) -> tuple[str, list[Notice]]:
    if len(cell) == 0:
        raise ArborviewError("there is no tree or soma for SWC to hold; write ASC", cell.files[0])
    notices = [*writing.dropped_beside_trees(cell, "SWC"), *writing.several_somata(cell)]
    parent, point_id = writing.parents_with_soma_links(cell), cell.point_id
    order: Ints = np.argsort(point_id)
    if not _ids_are_in_order(point_id, parent):
        order = depth_first_order(parent)
        point_id = np.argsort(order) + 1
        message = "points are renumbered, so that each parent comes before its children"
        notices.append(Notice("renumbered", message, cell.files[0]))
    radius_um = cell.diameter_um / 2
    place, size = writing.number_format(cell.xyz_um), writing.number_format(radius_um)
    columns = (point_id, cell.kind, *cell.xyz_um.T, radius_um, np.where(parent < 0, -1, point_id[parent]))
    rows = writing.formatted_rows(
        f"%d %d {place} {place} {place} {size} %d", *(column[order] for column in columns)
    )
    header = [
        *writing.comment_lines(comment, "#"),
        *outline_comments(cell.soma_outlines, "#"),
        "# id type x y z radius parent",
    ]
    return "\n".join([*header, *rows, ""]), notices


def _ids_are_in_order(point_id: Ints, parent: Ints) -> bool:
    """Other programs need parents first, and addresses need siblings to stay in their order."""
    by_parent = np.argsort(parent, kind="stable")
    siblings = np.diff(parent[by_parent]) == 0
    return bool(
        point_id.min() > 0
        and len(np.unique(point_id)) == len(point_id)
        and (point_id[parent] < point_id)[parent >= 0].all()
        and (np.diff(point_id[by_parent]) > 0)[siblings].all()
    )
