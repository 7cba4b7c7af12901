"""What a box or a range of times selects from: each cell's boutons or, if it has none, its terminals."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.compile.geometry.batches import chosen_cells
from arborview.compile.geometry.slab import Band
from arborview.conduction.sites import Table, site_rows, site_table
from arborview.errors import counted
from arborview.measure.tables import select
from arborview.morphology.arbor import cell_of
from arborview.scene.camera import Vector
from arborview.scene.layer import Layer
from arborview.viewer.model.drawn_places import DrawnPlaces
from arborview.viewer.model.probing import shown_spike

Corners = tuple[Vector, Vector]
"""The lowest and the highest corner of a box along the tissue's axes."""

_KINDS = ("boutons", "terminals")


class Sites:
    """Arrays have a row for each site, layer after layer. Times are those of the first spike."""

    def __init__(self, layers: Sequence[Layer], band: Band | None, drawn: DrawnPlaces) -> None:
        self.drawn = drawn
        self.layers = [layer for layer in layers if layer.positions is None and layer.opacity > 0]
        self.leaves_some_out = False
        """Whether hidden cells or a slab hide any."""
        none = np.empty(0, np.int64)
        parts: list[tuple[np.ndarray, ...]] = [(*[none] * 4, np.empty(0), np.empty((0, 3)), np.empty(0))]
        parts += [self._shown(number, kind, band) for number in range(len(self.layers)) for kind in _KINDS]
        self.layer, self._kind, self._table_row, self.point, self.fraction, self.xyz_um, self.arrival_ms = (
            map(np.concatenate, zip(*parts, strict=True))
        )
        self.fires: Mask = np.array([shown_spike(x) is not None for x in self.layers], bool)[self.layer]
        """Whether the site's layer shows a spike."""
        self.reached: Mask = ~np.isnan(self.arrival_ms)
        self._kinds = [number for number in range(len(_KINDS)) if (self._kind == number).any()]
        self.kind = " and ".join(_KINDS[number] for number in self._kinds) or _KINDS[0]

    def __len__(self) -> int:
        return len(self.point)

    @cached_property
    def drawn_um(self) -> Floats:
        """Beads move with their curves, which pass through the terminals."""
        places_um = self.xyz_um.copy()
        for number, layer in enumerate(self.layers):
            own = (self.layer == number) & (self._kind == _KINDS.index("boutons"))
            places_um[own] = self.drawn.boutons_um(layer.morphology, self._table_row[own])
        return places_um

    def within(self, box_um: Corners | None, times_ms: tuple[float, float] | None) -> Mask:
        """Faces and limits count as inside."""
        inside = np.ones(len(self), bool)
        if box_um is not None:
            inside &= ((self.xyz_um >= box_um[0]) & (self.xyz_um <= box_um[1])).all(axis=1)
        if times_ms is not None:
            inside &= (self.arrival_ms >= times_ms[0]) & (self.arrival_ms <= times_ms[1])
        return inside

    def shares(self, some: Mask, among: Mask) -> list[str]:
        """Such as '12 of 40 boutons', for each kind that there is `among` them."""
        groups = {_KINDS[number][:-1]: among & (self._kind == number) for number in self._kinds}
        return [
            f"{(some & own).sum():,} of {counted(own.sum(), x)}" for x, own in groups.items() if own.any()
        ]

    def names_of(self, some: Mask) -> list[str]:
        """Of the layers that they lie in."""
        return [self.layers[number].name for number in np.flatnonzero(np.bincount(self.layer[some]))]

    def table(self, chosen: Mask) -> Table:
        """Those rows of `arborview simulate`'s table. A column that a layer lacks is empty there."""
        tables = []
        for number, layer in enumerate(self.layers):
            for kind in self._kinds:
                rows = self._table_row[chosen & (self.layer == number) & (self._kind == kind)]
                run, at = shown_spike(layer), _KINDS[kind]
                whole = site_table(layer.measured, at) if run is None else run.table(at)
                spikes = 1 if run is None else len(run.spikes)
                firsts = np.arange(spikes) * (len(whole["cell"]) // spikes)
                tables.append(select(whole, (firsts[:, None] + rows).ravel()))
                if len(self._kinds) > 1:
                    tables[-1]["site"] = np.full(spikes * len(rows), at[:-1], object)
        return {
            name: np.concatenate([table.get(name, np.full(len(table["cell"]), np.nan)) for table in tables])
            for name in dict.fromkeys(name for table in tables for name in table)
        }

    def _shown(
        self, number: int, kind: str, band: Band | None
    ) -> tuple[Ints, Ints, Ints, Ints, Floats, Floats, Floats]:
        layer, of_boutons = self.layers[number], kind == "boutons"
        cells, run, points = layer.morphology, shown_spike(layer), site_rows(layer.morphology, kind)
        xyz_um = cells.boutons.xyz_um if of_boutons else cells.xyz_um[points]
        fraction = cells.boutons.fraction if of_boutons else np.ones(len(points))
        arrival_ms = np.full(len(points), np.nan)
        if run is not None:
            arrival_ms = run.bouton_arrival_ms if of_boutons else run.arrival_ms[points]
        cell = cell_of(cells, points)
        counts = of_boutons | ~np.isin(cell, cell_of(cells, cells.boutons.point))
        shown = ~chosen_cells(layer, layer.style.hide_cells)[cell]
        rows = np.flatnonzero(counts & (shown if band is None else shown & band.holds(xyz_um)))
        self.leaves_some_out |= len(rows) < int(counts.sum())
        owners = (np.full(len(rows), number), np.full(len(rows), _KINDS.index(kind)))
        return *owners, rows, points[rows], fraction[rows], xyz_um[rows], arrival_ms[rows]
