"""The user's own values through time at a few points, for a plot of traces."""

import numpy as np

from arborview.arrays import Ints
from arborview.conduction.activation import Activation, Traces
from arborview.conduction.protocol import Protocol
from arborview.conduction.starts import row_named
from arborview.conduction.traces import point_labels
from arborview.errors import ArborviewError, sole_file
from arborview.morphology.point_values import PointValues
from arborview.scene.layer import Layer
from arborview.scene.spike import spike_settings


def shown_spike(layer: Layer) -> Activation | None:
    """The one that the view shows. Values replace it, unless they are still and it was asked for."""
    if layer.mode == "values" and layer.values is not None:
        return None if layer.values.times_ms is not None or layer.fires_by_default else layer.activation
    return layer.activation


def value_traces(layer: Layer) -> Traces | None:
    """At the points to `trace`; by default the nearest, a middle and the farthest that have values."""
    values, cells = layer.values, layer.morphology
    if layer.mode != "values" or values is None or values.times_ms is None:
        return None
    known = np.flatnonzero(values.known)
    if len(known) == 0:
        raise ArborviewError("no point has a value to trace", values.file)
    rows = np.array(list(dict.fromkeys(_asked_rows(layer, known) or _usual_rows(layer, known))))
    for row in np.setdiff1d(rows, known):
        cause = f"point {cells.point_id[row]} has no value to trace"
        raise ArborviewError(cause, values.file or sole_file(cells.files))
    return Traces(values.times_ms, values.series(rows).astype(np.float32), rows, point_labels(cells, rows))


def _asked_rows(layer: Layer, known: Ints) -> list[int]:
    cells, protocol = layer.morphology, Protocol()
    if isinstance(layer.spike, dict):
        protocol = spike_settings(layer.spike)[1]
    elif layer.activation is not None and not layer.fires_by_default:
        protocol = layer.activation.protocol
    near = [
        known[((cells.xyz_um[known] - place) ** 2).sum(axis=1).argmin()] for place in protocol.trace_near_um
    ]
    return [*(row_named(cells, str(name), "trace") for name in protocol.trace), *map(int, near)]


def _usual_rows(layer: Layer, known: Ints) -> list[int]:
    structure = layer.morphology.structure
    of_axon = isinstance(layer.values, PointValues) and structure.conducts[known].any()
    rows = known[structure.conducts[known]] if of_axon else known
    rows = rows[np.argsort(structure.distance_um[rows], kind="stable")]
    return [int(row) for row in rows[[0, len(rows) // 2, -1]]]
