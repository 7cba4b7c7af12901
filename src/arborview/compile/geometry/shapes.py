"""The parts of a layer as capsules: pairs of spheres, by their rows in the morphology's arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.compile.geometry.contours import chosen_contours
from arborview.compile.quantities import Values
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import SOMA, is_dendrite
from arborview.scene.layer import Layer
from arborview.scene.style import PARTS

TUBE_PARTS = ("axons", "dendrites", "sleeves")
SPHERE_PARTS = ("somata", "boutons", "nodes")


@dataclass(frozen=True, eq=False)
class SegmentSites:
    """For spheres that are no traced points: the segment that each lies on, and how far along it."""

    rows: Ints
    fractions: Floats
    internode: Ints | None = None

    def pick(self, values: Values, spheres: Ints) -> Floats:
        if self.internode is not None and values.internodes is not None:
            return values.internodes[self.internode[spheres]]
        start, end = values.segments[self.rows[spheres]].T
        return start + self.fractions[spheres] * (end - start)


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
    sites: SegmentSites | None = None

    @property
    def is_traced_tubes(self) -> bool:
        """Whether its capsules are the morphology's segments."""
        return self.part in TUBE_PARTS and self.sites is None

    def __len__(self) -> int:
        return len(self.end)

    def pick(self, values: Values, capsules: slice = slice(None)) -> tuple[Floats, Floats]:
        """The values at the capsules' starts and at their ends."""
        rows = self.end[capsules]
        if self.sites is not None:
            return self.sites.pick(values, self.start[capsules]), self.sites.pick(values, rows)
        if self.part in TUBE_PARTS:
            return values.segments[:, 0][self.first[capsules]], values.segments[:, 1][rows]
        if self.part in SPHERE_PARTS:
            picked = (values.boutons if self.part == "boutons" else values.somata)[rows]
            return picked, picked
        return np.full(len(rows), np.nan), np.full(len(rows), np.nan)

    def where(self, kept: Mask | Ints | slice) -> "Shape":
        indices = {name: getattr(self, name)[kept] for name in ("start", "start_size", "first", "end")}
        return replace(self, **indices)


def visible_shapes(layer: Layer) -> list[Shape]:
    parts = PARTS if layer.positions is None else ("somata", "contours")
    shapes = [_shape(layer, part) for part in parts if part not in layer.style.hide]
    return [shape for shape in shapes if len(shape)]


def point_rows(cells: Morphology, shape: Shape) -> Ints:
    """The traced point that each tube or sphere belongs to."""
    if shape.sites is not None:
        return shape.sites.rows[shape.end]
    if shape.part in TUBE_PARTS:
        return shape.end
    return (cells.boutons if shape.part == "boutons" else cells.somata).point[shape.end]


def lines(part: str, polylines_um: Sequence[Floats]) -> Shape:
    xyz_um = np.vstack([np.empty((0, 3)), *polylines_um])
    end = np.setdiff1d(np.arange(len(xyz_um)), np.cumsum([0, *map(len, polylines_um)]))
    return Shape(part, xyz_um, np.zeros(len(xyz_um)), end - 1, end - 1, end, end)


def _shape(layer: Layer, part: str) -> Shape:
    cells = layer.morphology
    if part in TUBE_PARTS:
        return _tubes(cells, part)
    if part == "contours":
        return lines(part, [line_um for own in chosen_contours(layer) for line_um in own.polylines_um])
    spheres = cells.boutons if part == "boutons" else cells.somata
    rows = np.arange(len(spheres))
    return Shape(part, spheres.xyz_um, spheres.diameter_um, rows, rows, rows, rows)


def axon_mask(cells: Morphology, rows: Ints | slice = slice(None)) -> Mask:
    return cells.structure.conducts[rows] & ~is_dendrite(cells.kind[rows])


def _tubes(cells: Morphology, part: str) -> Shape:
    is_axon = axon_mask(cells)
    in_part = is_axon if part == "axons" else ~is_axon & (cells.kind != SOMA)
    return segments(cells, part, np.flatnonzero(in_part).astype(np.int32))


def segments(cells: Morphology, part: str, end: Ints) -> Shape:
    """The segments of these points."""
    # A root has no segment, but is drawn as a dot so that a lone point shows.
    start = cells.parent[end].astype(np.int32)
    np.copyto(start, end, where=start < 0)
    # A link from a soma or a dendrite is as thin as the tree that it leads to.
    start_size = np.where(cells.structure.tree_parent[end] < 0, end, start)
    return Shape(part, cells.xyz_um, cells.diameter_um, start, start_size, end, end)
