"""What a single arrival time cannot say: trains of spikes, voltages and the user's values over time.

A layer is divided into sites. A pixel remembers its site, and each frame brings a row of four numbers a site:
    for a spike: the latest spike's time at the site and at the next, then the same for the spike before
    for a value: the palette's texel at the site and at the next, then `IS_VALUE`
"""

import itertools
from collections.abc import Iterator

import numpy as np

from arborview.arrays import Floats
from arborview.compile.animation.firing import FiringSites
from arborview.compile.animation.timeline import time_range_ms
from arborview.compile.quantities import Values, along_segments, insulated, segment_ends
from arborview.compile.shading import RAMP_LENGTH
from arborview.conduction.activation import Activation
from arborview.morphology.compartment_values import CompartmentValues
from arborview.scene.layer import Layer

IS_VALUE = -1e30

_SITE_SPACING_UM = 20.0
_MOST_ADDED_SITES = 500_000


def needs_playback(layer: Layer) -> bool:
    if layer.spike_trains is not None:
        return True
    return shows_changing_values(layer) or len(_spikes(layer)) > 1 or _soma_spikes(layer) > 1


def shows_changing_values(layer: Layer) -> bool:
    return layer.mode == "voltage" or (layer.mode == "values" and layer.has_changing_values)


def _spikes(layer: Layer) -> tuple[Activation, ...]:
    return () if layer.activation is None else layer.activation.spikes


def _soma_spikes(layer: Layer) -> int:
    return 0 if layer.soma_ms is None else len(layer.soma_ms)


class Playback:
    """A layer's sites. Spike trains light whatever has no values."""

    def __init__(self, layer: Layer, first_site: int, limits: tuple[float, float], first_texel: int) -> None:
        """`first_texel` is where the layer's row of the palette starts."""
        self._kinds: list[_CompartmentSites | _CableSites | FiringSites] = []
        if layer.mode == "values" and isinstance(layer.values, CompartmentValues):
            self._kinds.append(_CompartmentSites(layer, layer.values, first_site, limits, first_texel))
        elif layer.spike_trains is None or shows_changing_values(layer):
            self._kinds.append(_CableSites(layer, first_site, limits, first_texel))
        if layer.spike_trains is not None:
            self._kinds.append(FiringSites(layer, first_site + sum(kind.count for kind in self._kinds)))
        self.count, self.sites = sum(kind.count for kind in self._kinds), self._kinds[0].sites
        """How many there are, and each part's place among them. Between two sites it has a fraction."""
        for first, other in itertools.pairwise(kind.sites for kind in self._kinds):
            pairs = (
                (getattr(first, part), getattr(other, part)) for part in ("segments", "boutons", "somata")
            )
            self.sites = Values(*(np.where(np.isnan(own), instead, own) for own, instead in pairs))

    def at(self, time_ms: float, window_ms: float) -> Floats:
        """Of shape (sites, 4), with NaN for no time."""
        return np.vstack([kind.at(time_ms, window_ms) for kind in self._kinds])


def _texels(values: Floats, limits: tuple[float, float], first_texel: int) -> Floats:
    low, high = limits
    return first_texel + 1 + np.clip((values - low) / (high - low), 0, 1) * (RAMP_LENGTH - 1)


def _value_states(pairs: Floats, first_texel: int) -> Floats:
    pairs[np.isnan(pairs).any(axis=1)] = first_texel
    return np.column_stack([pairs, np.full((len(pairs), 2), IS_VALUE)])


class _CompartmentSites:
    """Each compartment is a site, and has one value all along."""

    def __init__(
        self,
        layer: Layer,
        values: CompartmentValues,
        first_site: int,
        limits: tuple[float, float],
        first_texel: int,
    ) -> None:
        self._values, self._limits, self._first_texel, self.count = values, limits, first_texel, values.count
        places = first_site + values.places
        self.sites = along_segments(layer, places, places[layer.morphology.somata.point, 1])

    def at(self, time_ms: float, window_ms: float) -> Floats:
        texels = _texels(self._values.of_compartments(time_ms), self._limits, self._first_texel)
        return _value_states(np.column_stack([texels, texels]), self._first_texel)


class _CableSites:
    """They lie along every segment."""

    def __init__(self, layer: Layer, first_site: int, limits: tuple[float, float], first_texel: int) -> None:
        self._layer, self._limits, self._first_texel = layer, limits, first_texel
        cells, structure = layer.morphology, layer.measured.structure
        rows = np.arange(len(cells)) if layer.mode == "values" else np.flatnonzero(structure.conducts)
        length_um = structure.length_um[rows]
        spacing_um = max(_SITE_SPACING_UM, length_um.sum() / _MOST_ADDED_SITES)
        steps = np.maximum(np.ceil(length_um / spacing_um), 1).astype(np.int64)
        firsts = np.cumsum(steps + 1) - (steps + 1)
        self._rows = np.repeat(rows, steps + 1)
        self._shares = (np.arange(len(self._rows)) - firsts.repeat(steps + 1)) / steps.repeat(steps + 1)
        self._next = np.arange(len(self._rows)) + (self._shares < 1)
        self.count = len(self._rows) + len(cells.somata)

        ends = np.full((len(cells), 2), np.nan)
        ends[rows] = first_site + np.column_stack([firsts, firsts + steps])
        somata = first_site + len(self._rows) + np.arange(len(cells.somata), dtype=float)
        self.sites: Values = along_segments(layer, ends, somata)
        if layer.mode == "voltage":
            self.sites = insulated(layer, self.sites)
        self._spikes = [(run, *time_range_ms(run)) for run in _spikes(layer)]
        self._voltages: Iterator[Floats] | None = None
        self._time_ms = -np.inf

    def at(self, time_ms: float, window_ms: float) -> Floats:
        if not shows_changing_values(self._layer):
            return np.vstack([self._axon_spikes(time_ms, window_ms), self._soma_spikes(time_ms)])
        somata = self._layer.morphology.somata.point
        if self._layer.values is not None and self._layer.mode == "values":
            values = self._layer.values.at(time_ms)
            on_sites = np.append(self._along(segment_ends(self._layer, values)), values[somata])
        else:
            on_sites = np.append(self._voltage_at(time_ms), np.full(len(somata), np.nan))
        texels = _texels(on_sites, self._limits, self._first_texel)
        following = np.append(texels[self._next], texels[len(self._next) :])
        return _value_states(np.column_stack([texels, following]), self._first_texel)

    def _along(self, ends: Floats) -> Floats:
        start, end = ends[:, 0][self._rows], ends[:, 1][self._rows]
        return start + self._shares * (end - start)

    def _voltage_at(self, time_ms: float) -> Floats:
        assert self._layer.activation is not None
        if self._voltages is None or time_ms < self._time_ms:
            asked = iter(lambda: self._time_ms, None)
            self._voltages = self._layer.activation.voltages(asked, self._rows, self._shares)
        self._time_ms = time_ms
        return next(self._voltages)

    def _axon_spikes(self, time_ms: float, window_ms: float) -> Floats:
        times_ms = np.full((len(self._rows), 4), np.nan)
        for index, (spike, first_ms, last_ms) in enumerate(self._spikes):
            # The first spike says which sites have been reached at all; only a running one adds to that.
            if index == 0 or first_ms <= time_ms <= last_ms + window_ms:
                own_ms = self._along(spike.segment_ms)
                pair_ms = np.column_stack([own_ms, own_ms[self._next]])
                newer = (np.minimum(*pair_ms.T) <= time_ms) | np.isnan(times_ms[:, 0])
                times_ms[newer] = np.column_stack([pair_ms, times_ms[:, :2]])[newer]
        return times_ms

    def _soma_spikes(self, time_ms: float) -> Floats:
        soma_ms = self._layer.soma_ms
        if soma_ms is None:
            return np.full((len(self._layer.morphology.somata), 4), np.nan)
        latest_ms = np.fmax.reduce(np.where(soma_ms <= time_ms, soma_ms, np.nan))
        return np.repeat(np.fmax(latest_ms, np.fmin.reduce(soma_ms))[:, None], 4, axis=1)
