"""A navis TreeNeuron, with its units, soma and connectors."""

from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from arborview.errors import ArborviewError, Notice, counted
from arborview.formats.limits import require_usable
from arborview.formats.objects.libraries import classes_of
from arborview.formats.objects.rows import columns_of, numbers, trace_rows, whole_numbers
from arborview.formats.readers import cause_of, cell_from
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import SOMA, Boutons, Markers
from arborview.morphology.source import Source
from arborview.morphology.tracing import Tracing, calibrated

_SIDES = {"0": "pre", "1": "post"}


def read_navis(neuron: Any, source: Source, name: str) -> Morphology:
    file = source.path
    if ("navis", "TreeNeuron") not in classes_of(neuron):
        kind = type(neuron).__name__
        remedy = "; navis.skeletonize makes one" * kind.endswith(("Neuron", "Dotprops"))
        remedy += "; Scene.add_mesh draws it as it is" * hasattr(neuron, "faces")
        raise ArborviewError(f"a navis {kind} is no skeleton (TreeNeuron){remedy}", file)
    tracing = replace(_with_soma(trace_rows(columns_of(neuron.nodes, file), file), neuron.soma), name=name)
    own = Source(file)
    if not neuron.units_xyz.dimensionless:
        x, y, z = map(float, neuron.units_xyz.to("um").magnitude)
        own = Source(file, scale=(x, y, z))
        if source.units != "um":  # As for a file that states its unit.
            message = f"it is read in {source.units}, as asked, and not in its own units, {neuron.units}"
            tracing = replace(tracing, notices=(*tracing.notices, Notice("own-units", message, file)))
            own = Source(file)
    cell = cell_from(calibrated(tracing, own), source)
    if isinstance(neuron.id, Integral | str):  # As text, since a float cannot hold a connectome's ids.
        cell = replace(cell, cell_columns={"neuron_id": np.array([str(neuron.id)], object)})
    if neuron.connectors is None or len(neuron.connectors) == 0:
        return cell
    try:
        return _with_connectors(cell, neuron.connectors, own, source)
    except ArborviewError as error:
        raise ArborviewError(f"among the connectors, {cause_of(error)}", file, error.line) from None


def _with_soma(tracing: Tracing, soma: Any) -> Tracing:
    """Without types, navis takes every thick node for a soma, so only the thickest counts."""
    rows = np.flatnonzero(np.isin(tracing.point_id, [] if soma is None else soma))
    if len(rows) == 0 or (tracing.kind[rows] == SOMA).any():
        return tracing
    kind = tracing.kind.copy()
    kind[rows[tracing.diameter_um[rows].argmax()]] = SOMA
    return replace(tracing, kind=kind)


def _with_connectors(cell: Morphology, connectors: Any, own: Source, source: Source) -> Morphology:
    """Each joins its node, as a row of a table of synapses does. Its type is its name."""
    file = source.path
    columns = columns_of(connectors, file)
    for needed in {"node_id", "type"} - set(columns):
        raise ArborviewError(f"no column is named {needed}", file)
    node_id, by_id = whole_numbers("node_id", columns["node_id"], file), np.argsort(cell.point_id)
    point = by_id[np.searchsorted(cell.point_id[by_id], node_id).clip(max=len(cell) - 1)]
    for row in np.flatnonzero(cell.point_id[point] != node_id)[:1].tolist():
        raise ArborviewError(f"there is no node {node_id[row]}", file, row)
    xyz_um = cell.xyz_um[point]
    if set("xyz") <= set(columns):
        xyz = np.column_stack([numbers(axis, columns[axis], file) for axis in "xyz"])
        require_usable(xyz, file, np.arange(len(xyz)))
        xyz_um = source.positions_um(own.positions_um(xyz))
    types, which = np.unique(columns["type"].astype(str), return_inverse=True)
    names = [_SIDES.get(word.removesuffix(".0"), word) for word in types.tolist()]
    markers = cell.markers
    if source.bouton_names is None:
        chosen = np.array([name.casefold().startswith("pre") for name in names])[which]
    else:
        wanted = {name.casefold() for name in source.bouton_names}
        chosen = np.array([name.casefold() in wanted for name in names])[which]
        markers = Markers(xyz_um, cell.diameter_um[point], point, tuple(np.array(names, object)[which]))
    kept, notices = chosen & cell.structure.conducts[point], cell.notices
    if lost := int(np.count_nonzero(chosen & ~kept)):
        message = f"{counted(lost, 'connector')} left out of the boutons, for lying on a soma or a dendrite"
        notices = (*notices, Notice("synapse-place", message, file))
    boutons = Boutons(xyz_um[kept], cell.diameter_um[point[kept]], point[kept], np.ones(kept.sum()))
    return replace(cell, markers=markers, boutons=boutons, notices=notices)
