"""What a box or a range of times selects from: the boutons or, in a scene without any, the terminals."""

from collections.abc import Sequence

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.compile.geometry.batches import chosen_cells
from arborview.compile.geometry.slab import Band
from arborview.conduction.sites import Table, site_rows, site_table
from arborview.measure.tables import select
from arborview.morphology.arbor import cell_of
from arborview.scene.camera import Vector
from arborview.scene.layer import Layer

Corners = tuple[Vector, Vector]
"""The lowest and the highest corner of a box along the tissue's axes."""


class Sites:
    """Arrays have a row for each site, layer after layer. Times are those of the first spike."""

    def __init__(self, layers: Sequence[Layer], band: Band | None) -> None:
        self.layers = [layer for layer in layers if layer.positions is None and layer.opacity > 0]
        self.kind = "boutons" if any(len(x.morphology.boutons) for x in self.layers) else "terminals"
        none = np.empty(0, np.int64)
        parts: list[tuple[np.ndarray, ...]] = [(none, none, none, np.empty(0), np.empty((0, 3)), np.empty(0))]
        parts += [self._shown(number, band) for number in range(len(self.layers))]
        self.layer, self._table_row, self.point, self.fraction, self.xyz_um, self.arrival_ms = map(
            np.concatenate, zip(*parts, strict=True)
        )

    def __len__(self) -> int:
        return len(self.point)

    def within(self, box_um: Corners | None, times_ms: tuple[float, float] | None) -> Mask:
        """Faces and limits count as inside."""
        inside = np.ones(len(self), bool)
        if box_um is not None:
            inside &= ((self.xyz_um >= box_um[0]) & (self.xyz_um <= box_um[1])).all(axis=1)
        if times_ms is not None:
            inside &= (self.arrival_ms >= times_ms[0]) & (self.arrival_ms <= times_ms[1])
        return inside

    def table(self, chosen: Mask) -> Table:
        """Those rows of `arborview simulate`'s table. A column that a layer lacks is empty there."""
        tables = []
        for number, layer in enumerate(self.layers):
            run, rows = layer.activation, self._table_row[chosen & (self.layer == number)]
            whole = site_table(layer.measured, self.kind) if run is None else run.table(self.kind)
            spikes = 1 if run is None else len(run.spikes)
            firsts = np.arange(spikes) * (len(whole["cell"]) // spikes)
            tables.append(select(whole, (firsts[:, None] + rows).ravel()))
        return {
            name: np.concatenate([table.get(name, np.full(len(table["cell"]), np.nan)) for table in tables])
            for name in dict.fromkeys(name for table in tables for name in table)
        }

    def _shown(self, number: int, band: Band | None) -> tuple[Ints, Ints, Ints, Floats, Floats, Floats]:
        layer = self.layers[number]
        cells, run, points = layer.morphology, layer.activation, site_rows(layer.morphology, self.kind)
        xyz_um = cells.boutons.xyz_um if self.kind == "boutons" else cells.xyz_um[points]
        fraction = cells.boutons.fraction if self.kind == "boutons" else np.ones(len(points))
        arrival_ms = np.full(len(points), np.nan)
        if run is not None:
            arrival_ms = run.bouton_arrival_ms if self.kind == "boutons" else run.arrival_ms[points]
        shown = ~chosen_cells(layer, layer.style.hide_cells)[cell_of(cells, points)]
        rows = np.flatnonzero(shown if band is None else shown & band.holds(xyz_um))
        return np.full(len(rows), number), rows, points[rows], fraction[rows], xyz_um[rows], arrival_ms[rows]
