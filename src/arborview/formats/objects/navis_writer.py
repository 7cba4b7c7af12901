"""Cells as navis neurons."""

from typing import Any, Protocol

import numpy as np

from arborview.arrays import Floats
from arborview.errors import ArborviewError, WrongType
from arborview.formats.writing import parents_with_soma_links
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.combine import split
from arborview.system.arguments import of_type
from arborview.system.packages import pip_advice


class FiredCells(Protocol):
    """What is used of an `Activation`, which lies in a layer above."""

    @property
    def morphology(self) -> Morphology: ...
    @property
    def arrival_ms(self) -> Floats: ...
    @property
    def bouton_arrival_ms(self) -> Floats: ...


def to_navis(cells: Morphology, activation: FiredCells | None = None) -> Any:
    """A navis TreeNeuron in µm, or a NeuronList for several cells. Boutons become presynaptic connectors.

    activation: gives the nodes and the connectors a column `arrival_ms`, NaN where the spike never comes.
    """
    of_type("cells", cells, Morphology)
    if activation is not None:
        if not hasattr(activation, "bouton_arrival_ms"):
            raise WrongType("activation", "must be of type Activation", activation)
        fired = activation.morphology
        if not np.array_equal(fired.parent, cells.parent) or len(fired.boutons) != len(cells.boutons):
            raise ArborviewError("the activation is of other cells; simulate these")
    try:
        import navis
        import pandas as pd
    except ModuleNotFoundError:
        raise ArborviewError(f"to_navis needs the library navis. {pip_advice('navis')}") from None

    neurons, owner = [], cell_of(cells, cells.boutons.point)
    for number, cell in enumerate(split(cells)):
        if len(cell) == 0:
            raise ArborviewError("there is no tree or soma for navis to hold", cell.files[0])
        parent, boutons, point_id = parents_with_soma_links(cell), cell.boutons, cell.point_id
        nodes = {
            "node_id": point_id,
            "label": cell.kind,
            **dict(zip("xyz", cell.xyz_um.T, strict=True)),
            "radius": cell.diameter_um / 2,
            "parent_id": np.where(parent < 0, -1, point_id[parent]),
        }
        above = cell.structure.tree_parent[boutons.point]
        connectors = {
            "connector_id": np.arange(1, len(boutons) + 1),
            "node_id": point_id[np.where((boutons.fraction < 0.5) & (above >= 0), above, boutons.point)],
            "type": np.full(len(boutons), "pre"),
            **dict(zip("xyz", boutons.xyz_um.T, strict=True)),
        }
        if activation is not None:
            nodes["arrival_ms"] = activation.arrival_ms[slice(*cells.cell_offsets[number : number + 2])]
            connectors["arrival_ms"] = activation.bouton_arrival_ms[owner == number]
        neuron = navis.TreeNeuron(pd.DataFrame(nodes), name=cell.cell_names[0], id=number + 1, units="1 um")
        neuron.soma = int(point_id[cell.somata.point[0]]) if len(cell.somata) else None
        if len(boutons):
            neuron.connectors = pd.DataFrame(connectors)
        neurons.append(neuron)
    return neurons[0] if len(neurons) == 1 else navis.NeuronList(neurons)
