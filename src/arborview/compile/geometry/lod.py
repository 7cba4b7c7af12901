"""Levels of detail: runs of segments drawn as one capsule, where that moves no line by a visible amount.

Forks, tips and the places where spikes start or stop are kept, so no branch is lost. One level serves a whole
movie, so nothing flickers. Tables and picking never see this.
"""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.compile.geometry.shapes import Shape
from arborview.compile.geometry.thickness import diameter_scale, enlargement_factor
from arborview.morphology.arbor import Morphology
from arborview.scene.layer import Layer
from arborview.system.jit import jit

# Colours run evenly along a merged capsule, so it is short, and shorter for values that can jump about.
_LONGEST_PX, _LONGEST_UNEVEN_PX = 12.0, 1.0
_UNEVEN_MODES = ("diameter", "values", "voltage")
_MOST_POINTS_IN_A_RUN = 64

_errors_um: WeakKeyDictionary[Morphology, Floats] = WeakKeyDictionary()


@dataclass(frozen=True)
class Lod:
    pixel_um: float
    error_px: float
    """How far a line may move. At 0 every segment is drawn."""


ANY_SCALE = Lod(0.0, 0.0)
"""For what has no pixels, such as a mesh: every segment, and curves as fine as their radii call for."""


def lod_for(finest_um: float, error_px: float) -> Lod:
    """Levels are steps of √2 apart, so that a little zooming keeps the geometry."""
    factor = enlargement_factor()  # A crowd's lines follow the level, so an enlargement takes its original's.
    return Lod(float(2 ** (np.floor(2 * np.log2(factor * finest_um)) / 2)) / factor, error_px)


def simplified(layer: Layer, shape: Shape, lod: Lod) -> Shape:
    if not shape.is_traced_tubes or lod.error_px == 0:
        return shape
    cells = layer.morphology
    tolerance_um = lod.error_px * lod.pixel_um / max(1.0, diameter_scale(layer.style, shape.part))
    needed = point_errors_um(cells) > tolerance_um
    if layer.activation is not None:
        needed[layer.activation.start_points] = True
        unreached = np.isnan(layer.activation.segment_ms[:, 1])
        needed[:-1] |= unreached[1:] != unreached[:-1]
    longest_px = _LONGEST_UNEVEN_PX if layer.mode in _UNEVEN_MODES else _LONGEST_PX
    closes = _closes_run(shape.end, needed, cells.structure.length_um, longest_px * lod.pixel_um)
    return joined(shape, closes)


def joined(shape: Shape, closes: Mask) -> Shape:
    """Each capsule that does not close a run is joined to the next."""
    opens = np.append(True, closes[:-1])
    return replace(
        shape,
        start=shape.start[opens],
        start_size=shape.start_size[opens],
        first=shape.first[opens],
        end=shape.end[closes],
    )


def point_errors_um(cells: Morphology) -> Floats:
    """How far the surface moves if a point is left out, with all that are less needed (Douglas–Peucker)."""
    if cells not in _errors_um:
        tree_parent = cells.structure.tree_parent
        children = np.bincount(cells.parent + 1, minlength=len(cells) + 1)[1:]
        # In depth-first order, an only child is the next row.
        passable = (children == 1) & (tree_parent >= 0)
        passable[:-1] &= (tree_parent[1:] >= 0) & (cells.kind[1:] == cells.kind[:-1])
        _errors_um[cells] = _find_errors(cells.xyz_um, cells.diameter_um, tree_parent, passable)
    return _errors_um[cells]


@jit
def _find_errors(xyz_um: Floats, diameter_um: Floats, parent: Ints, passable: Mask) -> Floats:
    error_um = np.full(len(parent), np.inf, np.float32)
    rows = np.empty(_MOST_POINTS_IN_A_RUN + 2, np.int64)
    along_um = np.zeros(len(rows))
    spans = np.empty((len(rows), 2), np.int64)
    last = 0
    for point in range(len(parent)):
        if last == 0:
            if not passable[point]:
                continue
            rows[0] = parent[point]
        last += 1
        rows[last] = point
        squared = 0.0
        for axis in range(3):
            squared += (xyz_um[point, axis] - xyz_um[rows[last - 1], axis]) ** 2
        along_um[last] = along_um[last - 1] + np.sqrt(squared)
        if passable[point] and last < _MOST_POINTS_IN_A_RUN:
            continue
        spans[0, 0], spans[0, 1], waiting, last = 0, last, 1, 0
        while waiting:
            waiting -= 1
            low, high = spans[waiting, 0], spans[waiting, 1]
            start, end, worst, worst_um = rows[low], rows[high], low + 1, 0.0
            per_um = 1 / max(along_um[high] - along_um[low], 1e-12)
            for place in range(low + 1, high):
                # Against the point as far along the chord, so that the wave keeps its place too.
                row, share, squared = rows[place], (along_um[place] - along_um[low]) * per_um, 0.0
                for axis in range(3):
                    on_chord = xyz_um[start, axis] + share * (xyz_um[end, axis] - xyz_um[start, axis])
                    squared += (xyz_um[row, axis] - on_chord) ** 2
                width_um = diameter_um[start] + share * (diameter_um[end] - diameter_um[start])
                off_um = np.sqrt(squared) + abs(diameter_um[row] - width_um) / 2
                if off_um > worst_um:
                    worst, worst_um = place, off_um
            # No point outlasts the two that it was measured against.
            error_um[rows[worst]] = min(worst_um, error_um[start], error_um[end])
            for first, final in ((low, worst), (worst, high)):
                if final - first > 1:
                    spans[waiting, 0], spans[waiting, 1] = first, final
                    waiting += 1
    return error_um


@jit
def _closes_run(rows: Ints, needed: Mask, length_um: Floats, longest_um: float) -> Mask:
    closes = np.ones(len(rows), np.bool_)
    run_um = 0.0
    for index, row in enumerate(rows):
        run_um += length_um[row]
        if not needed[row] and run_um + length_um[row + 1] <= longest_um:
            closes[index] = False
        else:
            run_um = 0.0
    return closes
