"""The number that each colour mode gives to every part of a layer. NaN is no value."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.conduction.activation import Activation
from arborview.morphology.parts import APICAL_DENDRITE, AXON, BASAL_DENDRITE, SOMA
from arborview.morphology.selection import cell_of_each
from arborview.morphology.walks import root_of
from arborview.scene.layer import TABLE_MODE, Layer

TYPE_LABELS = ("axon", "dendrite", "apical dendrite", "soma", "bouton", "other")
MYELIN_LABELS = ("myelinated", "bare", "demyelinated")
_MYELINATED, _BARE, _DEMYELINATED = range(3)
_TYPE_INDEX = {AXON: 0, BASAL_DENDRITE: 1, APICAL_DENDRITE: 2, SOMA: 3}
_BOUTON_INDEX, _OTHER_INDEX = 4, 5
_DIGITS_IN_A_FLOAT = 34


@dataclass(frozen=True, eq=False)
class Values:
    segments: Floats
    """At both ends of each point's segment."""
    boutons: Floats
    somata: Floats
    internodes: Floats | None = None
    """For sleeves of myelin that do not take the values of the axon inside them."""


def values_of(layer: Layer) -> Values:
    return _QUANTITIES[layer.mode](layer)


def arrival_times(layer: Layer) -> Values:
    """Of the first spike."""
    run: Activation | None = layer.activation
    none = _uniform(layer, np.nan)
    somata_ms = none.somata if layer.soma_ms is None else np.fmin.reduce(layer.soma_ms)
    if run is None:
        return Values(none.segments, none.boutons, somata_ms)
    return Values(run.segment_ms, run.bouton_arrival_ms, somata_ms)


def along_segments(layer: Layer, ends: Floats, somata: Floats | None = None) -> Values:
    """For a quantity that runs evenly along each segment."""
    boutons = layer.morphology.boutons
    start, end = ends[boutons.point].T
    somata = _uniform(layer, np.nan).somata if somata is None else somata
    return Values(ends, start + boutons.fraction * (end - start), somata)


def segment_ends(layer: Layer, at_points: Floats) -> Floats:
    """From the parent's value to the point's, or the point's all along where the parent has none."""
    above = np.where(layer.morphology.parent < 0, np.nan, at_points[layer.morphology.parent])
    return np.column_stack([np.where(np.isnan(above), at_points, above), at_points])


def _uniform(layer: Layer, value: float) -> Values:
    cells = layer.morphology
    return Values(
        *(np.broadcast_to(value, n) for n in ((len(cells), 2), len(cells.boutons), len(cells.somata)))
    )


def _smoothly(layer: Layer, at_points: Floats) -> Values:
    return along_segments(layer, segment_ends(layer, at_points), at_points[layer.morphology.somata.point])


def _stepwise(layer: Layer, at_points: Floats | Ints, where: Mask | None = None) -> Values:
    """A segment has its point's value all along. Points outside `where` have none."""
    cells = layer.morphology
    values = at_points.astype(float)
    if where is not None:
        values[~where] = np.nan
    ends = np.broadcast_to(values[:, None], (len(cells), 2))
    return Values(ends, values[cells.boutons.point], values[cells.somata.point])


def _neurites(layer: Layer) -> Mask:
    neurites: Mask = layer.morphology.kind != SOMA
    return neurites


def distances(layer: Layer) -> Values:
    structure = layer.measured.structure
    ends_um = np.empty((len(layer.morphology), 2), np.float32)
    ends_um[:, 0], ends_um[:, 1] = structure.distance_um - structure.length_um, structure.distance_um
    return along_segments(layer, ends_um)


def _peak_voltage(layer: Layer) -> Values:
    run = layer.activation
    assert run is not None and run.peak_mv is not None and run.rest_mv is not None
    unreached = run.morphology.structure.conducts & np.isnan(run.peak_mv)
    return insulated(layer, _smoothly(layer, np.where(unreached, run.rest_mv, run.peak_mv)))


def insulated(layer: Layer, voltages: Values) -> Values:
    """Nearly all of an internode's voltage lies across its myelin, so a sleeve shows none."""
    myelin = layer.sleeves
    return replace(voltages, internodes=None if myelin is None else np.full(len(myelin.internodes), np.nan))


def _myelin(layer: Layer) -> Values:
    """A segment counts as bare unless myelin covers it all, since a sleeve shows where that ends."""
    myelin = None if layer.activation is None else layer.activation.myelin
    assert myelin is not None
    is_thinned = np.any([np.zeros(len(layer.morphology), bool), *myelin.stripped], axis=0) & (
        myelin.myelin_left < 1
    )
    index = np.where(myelin.sheathed_share < 1, _BARE, np.where(is_thinned, _DEMYELINATED, _MYELINATED))
    sleeves = np.where(myelin.internodes.myelin_left < 1, _DEMYELINATED, _MYELINATED).astype(float)
    return replace(_stepwise(layer, index, layer.measured.structure.conducts), internodes=sleeves)


def _highest_value(layer: Layer) -> Values:
    assert layer.values is not None
    return _smoothly(layer, layer.values.highest)


def table_categories(layer: Layer) -> tuple[list[str], Floats]:
    """The labels in a column of the positions, in order, and each row's index. Empty or -1 is none."""
    values = layer.table_values
    if values.dtype.kind in "fiu":
        known = (values != -1) & ~np.isnan(values)
        numbers, index = np.unique(values[known], return_inverse=True)
        codes = np.full(len(values), np.nan)
        codes[known] = index
        return [f"{number:.12g}" for number in numbers], codes
    texts = values.tolist()
    labels = sorted(set(texts) - {""}, key=lambda label: (label != "principal", label))
    code_of = {label: float(code) for code, label in enumerate(labels)} | {"": np.nan}
    return labels, np.array([code_of[text] for text in texts])


def _table(layer: Layer) -> Values:
    values = table_categories(layer)[1] if layer.is_categorical else layer.table_values
    return _stepwise(layer, values[cell_of_each(layer.morphology)] if layer.positions is None else values)


def _tissue_depth(layer: Layer) -> Values:
    """From the surface if there is one, else from the origin of the coordinates."""
    cells = layer.morphology
    down = layer.style.depth_axis
    assert down is not None
    axis, sign = "xyz".index(down[-1]), -1 if down[0] == "-" else 1
    points, boutons, somata = (
        sign * (owner.xyz_um[:, axis] - (layer.style.surface_um or 0.0))
        for owner in (cells, cells.boutons, cells.somata)
    )
    starts = np.where(cells.parent < 0, points, points[cells.parent])
    return Values(np.column_stack([starts, points]), boutons, somata)


def _branches_in_subtree(layer: Layer) -> Mask:
    structure = layer.morphology.structure
    inside = structure.conducts[structure.branch_start]
    if layer.style.subtree:
        inside &= np.array([path.startswith(layer.style.subtree) for path in structure.branch_paths], bool)
    return inside


def _address(layer: Layer) -> Values:
    structure = layer.morphology.structure
    address = structure.branch_address
    if layer.style.subtree:
        # From the digits past the subtree's own, because the floats of a deep subtree are all equal.
        tails = [path[len(layer.style.subtree) :][:_DIGITS_IN_A_FLOAT] for path in structure.branch_paths]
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
    return _stepwise(layer, cell_of_each(layer.morphology))


def _constant(layer: Layer) -> Values:
    return _uniform(layer, 0.0)


def _diameter(layer: Layer) -> Values:
    where = _neurites(layer) if layer.positions is None else None
    return _stepwise(layer, layer.morphology.diameter_um, where)


_QUANTITIES: dict[str | None, Callable[[Layer], Values]] = {
    None: _constant,
    "arrival": arrival_times,
    "difference": lambda layer: along_segments(layer, layer.difference.segments[0]),
    "address": _address,
    "address-rank": _address_rank,
    "depth": _constant,  # It changes with the camera, so the shader supplies it.
    "tissue-depth": _tissue_depth,
    "order": lambda layer: _stepwise(layer, layer.morphology.structure.order, _neurites(layer)),
    "distance": distances,
    "voltage": _peak_voltage,
    "values": _highest_value,
    TABLE_MODE: _table,
    "diameter": _diameter,
    "type": _type,
    "cell": _cell,
    "myelin": _myelin,
}
