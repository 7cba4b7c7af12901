"""What an unpacked archive must satisfy. Compiled code trusts every index, so none may go unchecked."""

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.morphology.arbor import POINT_ARRAYS, Morphology
from arborview.morphology.copies import Placements
from arborview.system.jit import jit

_LARGEST_UM = 1e18


def require(condition: object, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def check_cells(cells: Morphology) -> None:
    count, offsets = len(cells), cells.cell_offsets
    columns = [getattr(cells, name) for name in POINT_ARRAYS]
    require(all(len(column) == count for column in columns), "the points' arrays differ in length")
    require(len(offsets) == len(cells.cell_names) + 1 > 1, "cells and names differ in number")
    divides = offsets[0] == 0 and offsets[-1] == count and (offsets[:-1] <= offsets[1:]).all()
    require(divides, "the cells do not divide the points between them")
    require(_is_depth_first(cells.parent, offsets), "the points are not in depth-first order")
    require(_within(cells.tissue_section, -1, len(cells.tissue_section_names) - 1), "a section has no name")
    for spheres, lowest in ((cells.somata, 0), (cells.boutons, 0), (cells.markers, -1)):
        require(len({len(values) for values in vars(spheres).values()}) == 1, "arrays differ in length")
        require(_within(spheres.point, lowest, count - 1), "a soma, bouton or marker has no point")
    owners = np.append(cells.markers.cell, [line.cell for line in (*cells.contours, *cells.soma_outlines)])
    require(_within(owners, 0, len(cells.cell_names) - 1), "a marker or a contour has no cell")
    require(_within(cells.boutons.fraction, 0, 1), "a bouton is off its segment")
    for part in (cells, cells.somata, cells.boutons, cells.markers):
        require(_within(part.diameter_um, -_LARGEST_UM, _LARGEST_UM), "a diameter is not a finite number")
        require(_within(part.xyz_um, -_LARGEST_UM, _LARGEST_UM), "a position is not a finite number")
    for line in (*cells.contours, *cells.soma_outlines):
        require(_within(line.xyz_um, -_LARGEST_UM, _LARGEST_UM), "a contour's point is not a finite number")


def check_placements(placements: Placements, templates: int, copies: int) -> None:
    lengths = {len(values) for values in vars(placements).values()}
    require(copies > 0 and lengths == {copies}, "copies and names differ in number")
    require(_within(placements.template, 0, templates - 1), "a copy has no original")
    in_place = _within(placements.turn, -1, 1) and _within(placements.xyz_um, -_LARGEST_UM, _LARGEST_UM)
    require(in_place, "a copy has no valid place")


def _within(values: Floats | Ints, lowest: float, highest: float) -> bool:
    return values.size == 0 or bool(lowest <= values.min() and values.max() <= highest)


@jit
def _is_depth_first(parent: Ints, cell_offsets: Ints) -> bool:
    """Each point's parent is the point before it in its cell, one of that point's ancestors, or -1."""
    for cell in range(len(cell_offsets) - 1):
        above = -1
        for point in range(cell_offsets[cell], cell_offsets[cell + 1]):
            while above >= 0 and above != parent[point]:
                above = parent[above]
            if above != parent[point]:
                return False
            above = point
    return True
