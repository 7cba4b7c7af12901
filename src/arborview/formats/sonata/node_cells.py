"""Which of the cells at hand the nodes of a spike file or a report are."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from arborview.arrays import Ints
from arborview.errors import ArborviewError, Notice, counted
from arborview.formats.sonata.node_sets import choices
from arborview.morphology.arbor import Morphology
from arborview.morphology.columns import as_text
from arborview.morphology.positions import Positions

NODE_NAME = re.compile(r"(.+):(\d{1,18})")


def places_among(wanted: Ints, among: Ints) -> Ints:
    """Where each is, or -1."""
    order = np.argsort(among)
    found = np.append(order, -1)[np.searchsorted(among, wanted, sorter=order)]
    return np.where(np.append(among, 0)[found] == wanted, found, -1)


@dataclass(frozen=True, eq=False)
class NodeCells:
    shown: Mapping[str, tuple[Ints, Ints]]
    """For each population, the ids of the nodes that are here, and their cells."""
    known: Mapping[str, Ints]
    """All the circuit's nodes. Empty if the cells came by another way, such as an archive."""
    simulated: tuple[str, ...]
    file: str | None
    notices: list[Notice] = field(default_factory=list)

    def cells_of(self, population: str | None, ids: Ints) -> Ints:
        """-1 for a node that was not chosen."""
        if population is None:
            return self._of_any_population(ids)
        if self.known and population not in self.known:
            cause = f"the circuit has no population {population!r}{choices(population, self.known)}"
            raise ArborviewError(cause, self.file)
        if self.known:
            self._require(ids, self.known[population], f"the population {population!r}")
        own, cells = self.shown.get(population, (ids[:0], ids[:0]))
        found = np.append(cells, -1)[places_among(ids, own)]
        if not self.known and (absent := len(np.unique(ids[found < 0]))):
            message = f"left out, as not among the cells: {counted(absent, 'node')} of {population}"
            self.notices.append(Notice("other-nodes", message, self.file))
        return found

    def _require(self, ids: Ints, known: Ints, owner: str) -> None:
        for unknown in ids[~np.isin(ids, known)][:1]:
            held = f"; its ids run from {known.min()} to {known.max()}" if len(known) else ""
            raise ArborviewError(f"{owner} has no node {unknown}{held}", self.file)

    def _of_any_population(self, ids: Ints) -> Ints:
        """Old files name none, and number the simulated nodes right through."""
        pools = {name: self.known[name] for name in self.simulated}
        pools |= {name: self.known.get(name, own) for name, (own, _) in self.shown.items()}
        every = np.concatenate(list(pools.values()))
        if len(pools) > 1 and len(np.unique(every)) == len(every):
            self._require(ids, every, "the circuit")
            own, cells = map(np.concatenate, zip(*self.shown.values(), strict=True))
            return np.append(cells, -1)[places_among(ids, own)]
        if len(self.shown) > 1:
            cause = f"it names no population, and {' and '.join(self.shown)} share ids; give --population"
            raise ArborviewError(cause, self.file)
        (name,) = self.shown
        if len(self.known) > 1:
            message = f"it names no population, so its nodes are taken to be those of {name}"
            self.notices.append(Notice("assumed-population", message, self.file))
        return self.cells_of(name, ids)


def node_cells(cells: Morphology | Positions, file: str | None) -> NodeCells | None:
    """None if no cell is a node."""
    columns = cells.columns if isinstance(cells, Positions) else cells.cell_columns
    if {"population", "node_id"} <= columns.keys() and columns["node_id"].dtype != object:
        populations, ids = as_text(columns["population"]), np.nan_to_num(columns["node_id"]).astype(np.int64)
    elif isinstance(cells, Morphology) and all(names := list(map(NODE_NAME.fullmatch, cells.cell_names))):
        populations = np.array([name[1] for name in names if name], object)
        ids = np.array([int(name[2]) for name in names if name])
    else:
        return None
    shown = {}
    for name in filter(None, dict.fromkeys(populations)):
        rows = np.flatnonzero(populations == name)
        if len(np.unique(ids[rows])) < len(rows):
            raise ArborviewError(f"a node of {name!r} is among the cells twice; give each a layer", file)
        shown[name] = ids[rows], rows
    circuits = cells.circuits if isinstance(cells, Morphology) else ()
    known = {name: own for circuit in circuits for name, own in circuit.node_ids.items()}
    simulated = tuple(name for circuit in circuits for name in circuit.simulated)
    return NodeCells(shown, known, simulated, file) if shown else None
