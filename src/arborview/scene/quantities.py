"""The number that each colour mode gives to every part of a layer. NaN is no value."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.conduction.activation import Activation
from arborview.morphology.arbor import cell_of
from arborview.morphology.parts import APICAL_DENDRITE, AXON, BASAL_DENDRITE, SOMA
from arborview.morphology.walks import root_of
from arborview.scene.layer import Layer

TYPE_LABELS = ("axon", "dendrite", "apical dendrite", "soma", "bouton", "other")
_TYPE_INDEX = {AXON: 0, BASAL_DENDRITE: 1, APICAL_DENDRITE: 2, SOMA: 3}
_BOUTON_INDEX, _OTHER_INDEX = 4, 5
_DIGITS_IN_A_FLOAT = 34


@dataclass(frozen=True, eq=False)
class Values:
    segments: Floats
    """At both ends of each point's segment."""
    boutons: Floats
    somata: Floats


def values_of(layer: Layer) -> Values:
    return _QUANTITIES[layer.color_by](layer)


def arrival_times(layer: Layer) -> Values:
    run: Activation | None = layer.activation
    if run is None:
        return _stepwise(layer, np.full(len(layer.morphology), np.nan))
    return Values(run.segment_ms, run.bouton_arrival_ms, np.full(len(layer.morphology.somata), np.nan))


def _stepwise(layer: Layer, at_points: Floats, where: Mask | None = None) -> Values:
    """A segment has its point's value all along. Points outside `where` have none."""
    cells = layer.morphology
    at_points = at_points.astype(float) if where is None else np.where(where, at_points, np.nan)
    ends = np.broadcast_to(at_points[:, None], (len(cells), 2))
    return Values(ends, at_points[cells.boutons.point], at_points[cells.somata.point])


def _neurites(layer: Layer) -> Mask:
    neurites: Mask = layer.morphology.kind != SOMA
    return neurites


def _distance(layer: Layer) -> Values:
    structure, cells = layer.measured.structure, layer.morphology
    ends_um = np.column_stack([structure.distance_um - structure.length_um, structure.distance_um])
    start_um, end_um = ends_um[cells.boutons.point].T
    return Values(
        ends_um, start_um + cells.boutons.fraction * (end_um - start_um), np.full(len(cells.somata), np.nan)
    )


def _tissue_depth(layer: Layer) -> Values:
    """From the surface if there is one, else from the origin of the coordinates."""
    cells = layer.morphology
    axis, sign = "xyz".index(layer.depth_axis[-1]), -1 if layer.depth_axis[0] == "-" else 1
    points, boutons, somata = (
        sign * (owner.xyz_um[:, axis] - (layer.surface_um or 0.0))
        for owner in (cells, cells.boutons, cells.somata)
    )
    starts = np.where(cells.parent < 0, points, points[cells.parent])
    return Values(np.column_stack([starts, points]), boutons, somata)


def _branches_in_subtree(layer: Layer) -> Mask:
    structure = layer.morphology.structure
    inside = structure.conducts[structure.branch_start]
    if layer.subtree:
        inside &= np.array([path.startswith(layer.subtree) for path in structure.branch_paths], bool)
    return inside


def _address(layer: Layer) -> Values:
    structure = layer.morphology.structure
    address = structure.branch_address
    if layer.subtree:
        # From the digits past the subtree's own, because the floats of a deep subtree are all equal.
        tails = [path[len(layer.subtree) :][:_DIGITS_IN_A_FLOAT] for path in structure.branch_paths]
        address = np.array([int(tail or "0", 3) / 3 ** len(tail) for tail in tails])
    return _stepwise(layer, address[structure.branch], _branches_in_subtree(layer)[structure.branch])


def _address_rank(layer: Layer) -> Values:
    """From 0 to 1 in each axon. Branches are numbered in the order of their addresses."""
    structure, inside = layer.morphology.structure, _branches_in_subtree(layer)
    trunk = root_of(structure.branch_parent)
    # A dendrite's branches can lie between an axon's, but only the axon's are counted.
    before: Ints = np.cumsum(inside) - inside
    rank = (before - before[trunk]) / np.maximum(np.bincount(trunk, inside)[trunk] - 1, 1)
    return _stepwise(layer, rank[structure.branch], inside[structure.branch])


def _type(layer: Layer) -> Values:
    index = np.full(len(layer.morphology), float(_OTHER_INDEX))
    for kind, place in _TYPE_INDEX.items():
        index[layer.morphology.kind == kind] = place
    values = _stepwise(layer, index)
    return Values(values.segments, np.full(len(values.boutons), float(_BOUTON_INDEX)), values.somata)


def _cell(layer: Layer) -> Values:
    return _stepwise(layer, cell_of(layer.morphology, np.arange(len(layer.morphology))).astype(float))


def _constant(layer: Layer) -> Values:
    return _stepwise(layer, np.zeros(len(layer.morphology)))


_QUANTITIES: dict[str | None, Callable[[Layer], Values]] = {
    None: _constant,
    "arrival": arrival_times,
    "address": _address,
    "address-rank": _address_rank,
    "depth": _constant,  # It changes with the camera, so the shader supplies it.
    "tissue-depth": _tissue_depth,
    "order": lambda layer: _stepwise(layer, layer.morphology.structure.order.astype(float), _neurites(layer)),
    "distance": _distance,
    "diameter": lambda layer: _stepwise(layer, layer.morphology.diameter_um, _neurites(layer)),
    "type": _type,
    "cell": _cell,
}
