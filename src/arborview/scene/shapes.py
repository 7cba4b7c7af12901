"""The parts of a layer as capsules: pairs of spheres, by their rows in the morphology's arrays."""

from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import SOMA, is_dendrite
from arborview.scene.layer import PARTS, Layer
from arborview.scene.quantities import Values

TUBE_PARTS = ("axons", "dendrites")


@dataclass(frozen=True, eq=False)
class Shape:
    """Capsule n runs from sphere `start[n]` to sphere `end[n]`, and starts as wide as `start_size[n]`.

    It stands for the rows from `first[n]` to `end[n]`, which are one row until runs are merged.
    """

    part: str
    xyz_um: Floats
    diameter_um: Floats
    start: Ints
    start_size: Ints
    first: Ints
    end: Ints

    def __len__(self) -> int:
        return len(self.end)

    def pick(self, values: Values, capsules: slice = slice(None)) -> Floats:
        """The values at both ends of the capsules."""
        rows = self.end[capsules]
        if self.part in TUBE_PARTS:
            return np.column_stack([values.segments[self.first[capsules], 0], values.segments[rows, 1]])
        if self.part == "contours":
            return np.full((len(rows), 2), np.nan)
        return np.repeat((values.boutons if self.part == "boutons" else values.somata)[rows, None], 2, axis=1)


def visible_shapes(layer: Layer) -> list[Shape]:
    shapes = [_shape(layer.morphology, part) for part in PARTS if part not in layer.hide]
    return [shape for shape in shapes if len(shape)]


def _shape(cells: Morphology, part: str) -> Shape:
    if part in TUBE_PARTS:
        return _tubes(cells, part)
    if part == "contours":
        return _contours(cells)
    spheres = cells.boutons if part == "boutons" else cells.somata
    rows = np.arange(len(spheres))
    return Shape(part, spheres.xyz_um, spheres.diameter_um, rows, rows, rows, rows)


def _tubes(cells: Morphology, part: str) -> Shape:
    structure = cells.structure
    is_axon = structure.conducts & ~is_dendrite(cells.kind)
    in_part = is_axon if part == "axons" else ~is_axon & (cells.kind != SOMA)
    # A root has no segment, but is drawn as a dot so that a lone point shows.
    end = np.flatnonzero(in_part).astype(np.int32)
    start = np.where(cells.parent[end] < 0, end, cells.parent[end]).astype(np.int32)
    # A link from a soma or a dendrite is as thin as the tree that it leads to.
    start_size = np.where(structure.tree_parent[end] < 0, end, start)
    return Shape(part, cells.xyz_um, cells.diameter_um, start, start_size, end, end)


def _contours(cells: Morphology) -> Shape:
    lines = [np.vstack([line.xyz_um, line.xyz_um[: int(line.closed)]]) for line in cells.contours]
    xyz_um = np.vstack([np.empty((0, 3)), *lines])
    end = np.setdiff1d(np.arange(len(xyz_um)), np.cumsum([0, *map(len, lines)]))
    return Shape("contours", xyz_um, np.zeros(len(xyz_um)), end - 1, end - 1, end, end)
