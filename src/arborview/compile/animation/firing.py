"""Spike trains as sites that play: each spike lights its soma, and then runs down the axon.

A site is a cell and a stretch of delays from its soma, so a frame's work does not grow with the arbors.
"""

import numpy as np

from arborview.arrays import Floats
from arborview.compile.quantities import Values, along_segments, arrival_times
from arborview.morphology.parts import AXON
from arborview.morphology.selection import cell_of_each
from arborview.scene.layer import Layer
from arborview.scene.usual_styles import lit_whole

LONG_AGO_MS = -1e9

# Spikes of one cell lie further apart than this, so a site holds one front at most.
_SITE_MS = 1.0


class FiringSites:
    """A cell has one site for what lights with its soma, then those of its axon. The very last is silent."""

    def __init__(self, layer: Layer, first_site: int) -> None:
        trains, cells = layer.spike_trains, layer.morphology
        assert trains is not None
        cell = cell_of_each(cells) if layer.positions is None else np.arange(len(cells))
        count = layer.cell_count
        is_axon = (
            cells.kind == AXON if cells.has_axon or layer.activation is None else cells.structure.conducts
        )
        delay_ms = np.where(is_axon[:, None], arrival_times(layer).segments, np.nan).clip(0)
        longest_ms = np.full(count, -_SITE_MS)
        np.fmax.at(longest_ms, cell[is_axon], np.fmax(*delay_ms[is_axon].T))
        counts = 2 + np.floor(longest_ms / _SITE_MS + 0.01).astype(np.int64)
        firsts = np.cumsum(counts) - counts
        self.count = int(counts.sum()) + 1
        self._cell = np.repeat(np.arange(count), counts)
        step = np.arange(len(self._cell)) - firsts[self._cell]
        self._delays_ms = _SITE_MS * np.column_stack([np.maximum(step - 1, 0), step])

        at_soma, silent = first_site + firsts[cell] + 0.5, first_site + self.count - 0.5
        follows = lit_whole(layer)[cell] & ~(is_axon & (layer.activation is not None))
        ends = (at_soma + 0.5)[:, None] + delay_ms / _SITE_MS
        ends = np.where(
            np.isnan(ends).any(axis=1)[:, None], np.where(follows, at_soma, silent)[:, None], ends
        )
        self.sites: Values = along_segments(layer, ends, at_soma[cells.somata.point])

        # One sorted array serves all cells: each has its own span of it.
        self._start_ms = float(trains.times_ms.min(initial=0))
        self._span_ms = float(trains.times_ms.max(initial=0)) - self._start_ms + 2
        order = np.lexsort((trains.times_ms, trains.cell))
        self._spikes_ms = np.append(trains.times_ms[order], LONG_AGO_MS)
        self._keys = trains.cell[order] * self._span_ms + (trains.times_ms[order] - self._start_ms)
        self._first_spike = np.searchsorted(trains.cell[order], self._cell)

    def at(self, time_ms: float, window_ms: float) -> Floats:
        since_ms = np.clip(time_ms - self._delays_ms[:, 0] - self._start_ms, -0.5, self._span_ms - 1)
        latest = np.searchsorted(self._keys, self._cell * self._span_ms + since_ms, side="right") - 1
        states = np.full((self.count, 4), LONG_AGO_MS)
        for column, spike in ((0, latest), (2, latest - 1)):
            sent_ms = self._spikes_ms[np.where(spike >= self._first_spike, spike, -1)]
            states[:-1, column : column + 2] = sent_ms[:, None] + self._delays_ms
        return states
