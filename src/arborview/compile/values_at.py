"""A layer's values at a moment, at places along its segments, as the view shows them."""

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.compile.quantities import segment_ends
from arborview.morphology.compartment_values import CompartmentValues
from arborview.scene.layer import Layer


def shows_values_in_time(layer: Layer) -> bool:
    return layer.mode == "values" and layer.has_changing_values


def compartments_at(values: CompartmentValues, rows: Ints, shares: Floats | float) -> Ints:
    """At `shares` of the way along the segments that end at `rows`; -1 where there is no data."""
    start, end = values.places[rows].T
    return np.nan_to_num(start + shares * (end - start), nan=-1).astype(np.int64)


def values_at(layer: Layer, rows: Ints, shares: Floats | float, time_ms: float) -> Floats:
    values = layer.values
    assert values is not None
    if isinstance(values, CompartmentValues):
        return np.append(values.of_compartments(time_ms), np.nan)[compartments_at(values, rows, shares)]
    start, end = segment_ends(layer, values.at(time_ms))[rows].T
    return start + shares * (end - start)
