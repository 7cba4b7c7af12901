"""Refinement: a layer's straight capsules and spheres turned into curves, shaped somata and beads.

Shapes keep one capsule for each segment, bouton and soma. Only the packed capsules are refined, chunk by
chunk, as finely as the level of detail asks.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.compile.geometry.capsules import RADIUS, TIME, VALUE, XYZ, between, numbered_capsules, packed
from arborview.compile.geometry.curves import MOST_BULGE, curved, through_forks
from arborview.compile.geometry.lod import ANY_SCALE, Lod, lod_for
from arborview.compile.geometry.shapes import Shape, axon_mask, point_rows, segments
from arborview.compile.geometry.slab import Band
from arborview.compile.geometry.soma_bodies import soma_bodies
from arborview.compile.geometry.stems import Flares, flares_of, stems_of, with_stem_values
from arborview.compile.geometry.thickness import diameter_scale
from arborview.compile.quantities import Values
from arborview.scene.layer import Layer

_ERROR_PX = 0.4
_FINEST_UM, _WITHOUT_PIXELS_UM = 0.002, 0.05
# Curves add at most about so many capsules to a layer, and this share of its segments.
_ADDED, _ADDED_SHARE = 40_000, 0.1
_SAMPLE, _MOST_REORDERED = 2000, 300_000
_LEAST_SHAPED_PX = 8.0
# A marker's diameter is often just the pen's, so it counts only where it is so many times the axon's.
_OWN_BEAD_FROM, _BEAD_WIDTH, _MOST_ADDED_UM = 1.5, 2.5, 0.8
# The modes in which a soma has no value, and all of its stems start with about the same one.
_MODES_FROM_STEMS = ("arrival", "distance", "order", "voltage")
# Those in which it is unlike them, and would be covered in their patches.
_MODES_OF_OWN_SOMA = ("type", "diameter")


def as_beads(layer: Layer, boutons: Shape) -> Shape:
    cells = layer.morphology
    rows, above = cells.boutons.point, cells.structure.tree_parent[cells.boutons.point]
    start_um = cells.diameter_um[np.where(above < 0, rows, above)]
    axon_um = start_um + cells.boutons.fraction * (cells.diameter_um[rows] - start_um)
    is_own = boutons.diameter_um >= _OWN_BEAD_FROM * axon_um
    bead_um = np.minimum(_BEAD_WIDTH * axon_um, axon_um + _MOST_ADDED_UM)
    return replace(boutons, diameter_um=np.where(is_own, boutons.diameter_um, bead_um))


class Refinement:
    def __init__(self, layer: Layer, band: Band | None) -> None:
        self._layer, self._cells, self._band = layer, layer.morphology, band
        self._scale = diameter_scale(layer.style, "axons")
        self._widest_soma_um = layer.style.soma_scale * float(self._cells.somata.diameter_um.max(initial=0))
        self._tolerances_um: dict[Lod, float] = {}

    def apply(
        self, capsules: Floats, shape: Shape, origin_um: Floats, lod: Lod, values: Values | None = None
    ) -> Floats:
        """The pieces of the shape's packed capsules, run by run, with their values and times interpolated."""
        if shape.part == "somata":
            return self._bodies(capsules, shape) if self._has_bodies(lod) else capsules
        if shape.is_traced_tubes:
            if len(self._cells) <= _MOST_REORDERED:
                order = through_forks(self._cells, shape)
                capsules, shape = capsules[order], shape.where(order)
            flares = self._flares(lod)
            if values is not None and self._layer.mode in _MODES_OF_OWN_SOMA:
                own = values.somata[flares.soma]
                # An axon without a value has another grey than the soma's.
                flares = (
                    flares if shape.part == "axons" and np.isnan(own).any() else replace(flares, values=own)
                )
            return curved(capsules, self._cells, shape, flares, origin_um, self._tolerance_um(lod))
        if shape.sites is None:
            rows, to = self._cells.boutons.point[shape.end], self._cells.boutons.fraction[shape.end]
            return self._on_axon(capsules, rows, np.column_stack([to, to]), origin_um, lod)
        rows, fractions = shape.sites.rows[shape.end], shape.sites.fractions
        start = np.where(shape.sites.rows[shape.start] == rows, fractions[shape.start], 0.0)
        return self._on_axon(capsules, rows, np.column_stack([start, fractions[shape.end]]), origin_um, lod)

    def margin_um(self, shape: Shape) -> Floats:
        """For each capsule, how far its pieces can stick out of it."""
        if shape.part == "somata":
            return np.full(len(shape), self._widest_soma_um)
        rows = point_rows(self._cells, shape)
        margin_um = MOST_BULGE * self._cells.structure.length_um[rows]
        if len(stem := self._flares(ANY_SCALE).stem):
            margin_um[stem[rows] >= 0] += self._widest_soma_um
        return margin_um

    def soma_channels(self, values: Values, times: Values) -> tuple[Values, Values]:
        """A soma continues the colours and times of the stems that are drawn, unless it has its own."""
        layer = self._layer
        if layer.soma_ms is not None or layer.mode == "values":
            return values, times
        origins, soma = stems_of(self._cells)
        hidden = [part in layer.style.hide for part in ("axons", "dendrites")]
        drawn = ~np.where(axon_mask(self._cells, origins), *hidden)
        if layer.mode in _MODES_FROM_STEMS:
            values = with_stem_values(values, origins[drawn], soma[drawn])
        return values, times if layer.spike_trains is not None else with_stem_values(
            times, origins[drawn], soma[drawn]
        )

    def _has_bodies(self, lod: Lod) -> bool:
        return self._widest_soma_um > _LEAST_SHAPED_PX * lod.pixel_um

    def _bodies(self, balls: Floats, shape: Shape) -> Floats:
        owner, body_um = soma_bodies(self._cells).of(shape.end)
        capsules, body_um = balls[owner], self._layer.style.soma_scale * body_um
        capsules[:, :, XYZ] += body_um[:, :, XYZ]
        capsules[:, :, RADIUS] = body_um[:, :, RADIUS]
        return capsules

    def _flares(self, lod: Lod) -> Flares:
        style = self._layer.style
        is_flared = self._has_bodies(lod) and style.thickness == "data" and "somata" not in style.hide
        return self._all_flares if is_flared else Flares()

    @cached_property
    def _all_flares(self) -> Flares:
        return flares_of(self._cells, self._layer.style.soma_scale, self._scale, self._band)

    def _tolerance_um(self, lod: Lod) -> float:
        """One for the whole layer, so that beads and sleeves follow the very pieces that the axon has."""
        if lod not in self._tolerances_um:
            cells, error_um = self._cells, max(lod.error_px, _ERROR_PX) * lod.pixel_um
            tolerance_um = max(error_um, _FINEST_UM) if error_um else _WITHOUT_PIXELS_UM
            # Scattered, since a stride could meet the same few segments in every copy of a cell.
            rows = (np.arange(min(len(cells), _SAMPLE)) * 0.618033988749895 % 1 * len(cells)).astype(int)
            sample, origin_um = segments(cells, "axons", rows), cells.xyz_um[0]
            capsules = packed(sample, slice(None), origin_um, self._scale)
            most = len(rows) * (1 + _ADDED_SHARE + _ADDED / len(cells))
            while len(curved(capsules, cells, sample, self._flares(lod), origin_um, tolerance_um)) > most:
                tolerance_um *= 2**0.5
            self._tolerances_um[lod] = tolerance_um
        return self._tolerances_um[lod]

    def _on_axon(self, capsules: Floats, rows: Ints, stretch: Floats, origin_um: Floats, lod: Lod) -> Floats:
        """Capsules that lie along a `stretch` of their segments, moved as far as the curve moves those."""
        axon = segments(self._cells, "axons", rows)
        straight = numbered_capsules(packed(axon, slice(None), origin_um, self._scale))
        pieces = curved(straight, self._cells, axon, self._flares(lod), origin_um, self._tolerance_um(lod))
        owner, shares = pieces[:, 0, VALUE].astype(int), pieces[:, :, TIME]
        # A site at a tree's first point has no segment, and stays there.
        stretch = np.where(self._cells.structure.tree_parent[rows, None] < 0, 1.0, stretch.clip(0, 1))
        (low, high), (start, end) = stretch[owner].T, shares.T
        kept = ((end > low) | (end == 1)) & ((start < high) | (start <= low))
        owner, pieces, shares, low, high = (
            x[kept] for x in (owner, pieces, shares, low[:, None], high[:, None])
        )
        inside = shares.clip(low, high)
        on_curve = between(pieces, (inside - shares[:, :1]) / np.maximum(np.diff(shares), 1e-12))
        moved = between(capsules[owner], (inside - low) / np.maximum(high - low, 1e-12))
        moved[:, :, XYZ] += (on_curve - between(straight[owner], inside))[:, :, XYZ]
        return moved.astype(np.float32)


def drawn_pieces(
    shape: Shape, refinement: Refinement | None, origin_um: Floats, scale: float, pixel_um: float
) -> Floats:
    """What the shape is drawn as. A piece's value is its capsule's number, and its time the share of that."""
    capsules = numbered_capsules(packed(shape, slice(None), origin_um, scale))
    if refinement is not None:
        capsules = refinement.apply(capsules, shape, origin_um, lod_for(pixel_um, _ERROR_PX))
    return capsules.astype(float)
