"""Values follow their points through an edit."""

from dataclasses import replace

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.compartment_values import CompartmentValues
from arborview.morphology.point_values import PointValues


def values_after(
    values: PointValues | CompartmentValues, old: Morphology, new: Morphology
) -> PointValues | CompartmentValues:
    """A report's file fits only the cells that were simulated, so a saved scene gets its own copy."""
    if new.parent is old.parent:
        return replace(values, file=None) if isinstance(values, CompartmentValues) else values
    old_rows = rows_in(old, new, np.arange(len(new)))
    if isinstance(values, CompartmentValues):
        return replace(values, places=_places(values.places, old, new, old_rows), file=None)
    kept = np.where(old_rows < 0, np.nan, values.values[:, old_rows])
    return replace(values, values=kept, file=None, column=None)


def rows_in(old: Morphology, new: Morphology, rows: Ints) -> Ints:
    """Where these points were before an edit, or -1."""

    def keys(cells: Morphology, rows: Ints) -> Ints:
        return cells.point_id[rows].astype(np.int64) * len(cells.cell_names) + cell_of(cells, rows)

    known, wanted = keys(old, np.arange(len(old))), keys(new, rows)
    order = np.argsort(known)
    found = order[np.searchsorted(known, wanted, sorter=order).clip(max=len(old) - 1)]
    return np.where(known[found] == wanted, found, -1)


def _places(before: Floats, old: Morphology, new: Morphology, old_rows: Ints) -> Floats:
    """A graft may split a segment at a new node. Its two parts then share its compartments."""
    places = np.where(old_rows[:, None] < 0, np.nan, before[old_rows])
    lower = np.flatnonzero((old_rows >= 0) & (new.parent >= 0) & (old_rows[new.parent] < 0))
    lower = lower[old_rows[new.parent[new.parent[lower]]] == old.parent[old_rows[lower]]]
    node = new.parent[lower]
    first_um, second_um = (
        np.linalg.norm(new.xyz_um[x] - new.xyz_um[new.parent[x]], axis=1) for x in (node, lower)
    )
    start, end = places[lower].T
    middle = start + (end - start) * first_um / np.maximum(first_um + second_um, 1e-12)
    places[node], places[lower, 0] = np.column_stack([start, middle]), middle
    return places
