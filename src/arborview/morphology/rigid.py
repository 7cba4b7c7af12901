"""Turning and shifting each cell by itself, with all that belongs to it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.morphology.arbor import Morphology, cell_of, segment_lengths_um
from arborview.morphology.parts import APICAL_DENDRITE
from arborview.morphology.selection import cell_of_each, neurite_kinds
from arborview.morphology.up_axes import UP_FRAMES, USUAL_UP, UpAxes, for_each, stated

_COSINE_OF_45_DEG = 0.5**0.5


@dataclass(frozen=True, eq=False)
class CellMoves:
    """For each cell, a rotation about its centre, and where that centre goes."""

    turn: Floats
    to_um: Floats

    def of_places(self, cells: Morphology, xyz_um: Floats, cell: Ints) -> Floats:
        return self._moved(xyz_um, cell, cell_centers_um(cells))

    def of_cells(self, cells: Morphology) -> Morphology:
        from_um, markers = cell_centers_um(cells), cells.markers

        def moved(owner: Any, cell: Ints | int) -> Any:
            return replace(owner, xyz_um=self._moved(owner.xyz_um, cell, from_um))

        result: Morphology = replace(
            moved(cells, cell_of_each(cells)),
            somata=moved(cells.somata, cell_of(cells, cells.somata.point)),
            boutons=moved(cells.boutons, cell_of(cells, cells.boutons.point)),
            markers=moved(markers, np.where(markers.point < 0, markers.cell, cell_of(cells, markers.point))),
            contours=tuple(moved(line, line.cell) for line in cells.contours),
            soma_outlines=tuple(moved(line, line.cell) for line in cells.soma_outlines),
        )
        # It holds no coordinates, and measuring again would change the lengths' last bits.
        vars(result)["structure"] = cells.structure
        return result

    def _moved(self, xyz_um: Floats, cell: Ints | int, from_um: Floats) -> Floats:
        # Term by term, so that equal places stay equal, as a bouton and its marker must.
        offset_um = xyz_um - from_um[cell]
        return self.to_um[cell] + sum(offset_um[:, [n]] * self.turn[cell, :, n] for n in range(3))


def cell_centers_um(cells: Morphology) -> Floats:
    """Each cell's first soma, or else its first point."""
    centers_um = np.zeros((len(cells.cell_names), 3))
    filled = np.diff(cells.cell_offsets) > 0
    centers_um[filled] = cells.xyz_um[cells.cell_offsets[:-1][filled]]
    with_soma, first = np.unique(cell_of(cells, cells.somata.point), return_index=True)
    centers_um[with_soma] = cells.somata.xyz_um[first]
    return centers_um


def frame_of(up: str | None) -> Floats:
    """Rows: the directions that point right, up and at the viewer."""
    return np.array(UP_FRAMES[up or USUAL_UP], float)


def turns_to(cells: Morphology, up: str) -> Floats:
    """For each cell, the rotation after which it looks with this axis up as it did with its own."""
    return frame_of(up).T @ np.array([frame_of(x) for x in for_each(cells.up_axes, len(cells.cell_names))])


def up_axes_after(axes: UpAxes, matrix: Floats) -> UpAxes:
    """Whoever mirrors that axis, or turns it far, has taken over, and the file's word no longer holds."""

    def holds(axis: str) -> bool:
        turned = matrix @ (up := frame_of(axis)[1])
        return bool(turned @ up > _COSINE_OF_45_DEG * np.linalg.norm(turned))

    kept = {axis for axis in set(axes) if axis and holds(axis)}
    return stated(*(axis if axis in kept else None for axis in axes))


def apical_axes_um(cells: Morphology) -> Floats:
    """From each cell's centre to the mean of its apical dendrite, by length. Zero where it has none."""
    rows = np.flatnonzero(neurite_kinds(cells) == APICAL_DENDRITE)
    cell, length_um, count = cell_of(cells, rows), segment_lengths_um(cells)[rows], len(cells.cell_names)
    middles_um = (cells.xyz_um[rows] + cells.xyz_um[cells.parent[rows]]) / 2 - cell_centers_um(cells)[cell]
    sums = np.column_stack([np.bincount(cell, length_um * along_um, count) for along_um in middles_um.T])
    total_um = np.bincount(cell, length_um, count)
    return sums / np.where(total_um > 0, total_um, 1.0)[:, None]


def upright_turns(cells: Morphology, up: str, turn: Floats) -> Floats:
    """`turn`, and then what points each apical axis up.

    That is a turn about the line of sight and then a tilt, so that a slice still faces the viewer. The
    shortest turn could leave a cell that hangs nearly straight down edge-on.
    """
    frame = frame_of(up)
    right, above, near = np.einsum("ij,cjk,ck->ic", frame, turn, apical_axes_um(cells)) + 0.0
    spin, tilt = np.arctan2(right, above), -np.arctan2(near, np.hypot(right, above))
    return frame.T @ _plane_turns(1, 2, tilt) @ _plane_turns(0, 1, spin) @ frame @ turn


def _plane_turns(first: int, second: int, angles: Floats) -> Floats:
    """Each carries the first axis towards the second."""
    turns = np.tile(np.eye(3), (len(angles), 1, 1))
    turns[:, first, first] = turns[:, second, second] = np.cos(angles)
    turns[:, second, first], turns[:, first, second] = np.sin(angles), -np.sin(angles)
    return turns
