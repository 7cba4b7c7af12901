"""DrawnPlaces: where the picture shows a place on the cells. Readings keep to the straight segments."""

from collections.abc import Sequence

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.compile.geometry.batches import CHUNK, DrawBatch
from arborview.compile.geometry.capsules import TIME, VALUE, XYZ, between
from arborview.compile.geometry.refinement import drawn_pieces
from arborview.compile.geometry.shapes import Shape, segments
from arborview.compile.geometry.thickness import diameter_scale
from arborview.morphology.arbor import Morphology
from arborview.viewer.model.probing import Spot, Way

# The curves of any coarser view lie within a fraction of its pixel from these.
_PIXEL_UM = 0.001


class DrawnPlaces:
    def __init__(self, batches: Sequence[DrawBatch] = ()) -> None:
        self._refinements = {x.layer.morphology: x.refinement for x in batches if x.refinement is not None}
        self._beads = {x.layer.morphology: x.shape for x in batches if x.shape.part == "boutons"}

    def diameter_um(self, spot: Spot) -> float:
        cells, style = spot.layer.morphology, spot.layer.style
        own_um = spot.diameter_um * diameter_scale(style, "axons" if spot.soma is None else "somata")
        if spot.bouton is None or cells not in self._beads:
            return own_um
        return max(
            own_um, float(self._beads[cells].diameter_um[spot.bouton]) * diameter_scale(style, "boutons")
        )

    def spot_um(self, spot: Spot) -> Floats:
        cells = spot.layer.morphology
        if spot.soma is not None:
            return spot.xyz_um
        if spot.bouton is not None:
            return self.boutons_um(cells, np.array([spot.bouton]))[0]
        return self.line_um(Way(cells, np.array([spot.row]), np.full((1, 2), spot.fraction)))[0]

    def boutons_um(self, cells: Morphology, numbers: Ints) -> Floats:
        boutons, places_um = cells.boutons, cells.boutons.xyz_um[numbers]
        if (refinement := self._refinements.get(cells)) is not None:
            for first in range(0, len(numbers), CHUNK):
                own, origin_um = numbers[first : first + CHUNK], places_um[first].copy()
                shape = Shape("boutons", boutons.xyz_um, boutons.diameter_um, own, own, own, own)
                beads = drawn_pieces(shape, refinement, origin_um, 1.0, _PIXEL_UM)[:, 0]
                places_um[first + beads[:, VALUE].astype(int)] = origin_um + beads[:, XYZ]
        return places_um

    def line_um(self, way: Way) -> Floats:
        cells, rows, fractions = way
        shape = segments(cells, "axons", rows)
        start_um, end_um = cells.xyz_um[shape.start, None], cells.xyz_um[shape.end, None]
        straight_um = (start_um + fractions[..., None] * (end_um - start_um)).reshape(-1, 3)
        if (refinement := self._refinements.get(cells)) is None or len(rows) == 0:
            return straight_um
        pieces = drawn_pieces(shape, refinement, straight_um[0], 1.0, _PIXEL_UM)
        leg, shares = pieces[:, 0, VALUE].astype(int), pieces[:, :, TIME]
        low, high = np.sort(fractions)[leg].T[..., None]
        kept = ((shares[:, :1] <= high) & (shares[:, 1:] >= low))[:, 0]
        within = (shares.clip(low, high) - shares[:, :1]) / np.maximum(np.diff(shares), 1e-12)
        points, leg = between(pieces, within)[kept].reshape(-1, pieces.shape[-1]), leg[kept].repeat(2)
        order = np.lexsort((np.abs(points[:, TIME] - fractions[leg, 0]), leg))
        # A segment that only repeats a point has no pieces.
        return straight_um[0] + points[order, XYZ] if len(points) else straight_um
