"""Widths: the thickness of each batch, as it depends on the rest of the scene."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.crowds import widest_line_um
from arborview.compile.geometry.shapes import TUBE_PARTS
from arborview.compile.geometry.thickness import Thickness, diameter_scale, px_per_pt_on_screen, thickness_of
from arborview.scene.layer import Layer
from arborview.scene.looks import Look

_STANDING_OUT, _CORNER_SHARE = 1.35, 0.4
_THINNEST_PX, _LEAST_TRUNK_GAIN = 0.45, 1.4
_TWIG_AND_TRUNK_QUANTILES, _LEAST_TRUNK_IN_TWIGS = (0.1, 0.995), 4.0
_SAMPLE = 20_000


class Widths:
    def __init__(self, batches: Sequence[DrawBatch], look: Look, line_width_pt: float | None) -> None:
        self._batches, self._look, self._line_width_pt = batches, look, line_width_pt
        self._widest_um = {layer: widest_line_um(layer) for layer in {batch.layer for batch in batches}}
        self._spacings_um = {
            x.layer: _bouton_spacing_um(x.layer) for x in batches if x.shape.part == "boutons"
        }

    def of(
        self, batch: DrawBatch, picture_scale: float, pixel_um: float, px_per_pt: float | None = None
    ) -> Thickness:
        """`px_per_pt` is a figure's own. Without it, points are a screen's."""
        layer, part = batch.layer, batch.shape.part
        line_px = layer.style.line_width_px if part in TUBE_PARTS else None
        if not line_px and (line_pt := self._line_width_pt if part in TUBE_PARTS else batch.width_pt):
            line_px = line_pt * (px_per_pt or px_per_pt_on_screen(picture_scale))
            chosen = thickness_of(layer, part, picture_scale, self._look, line_px)
            return replace(chosen, on_paper=px_per_pt is not None)
        usual = thickness_of(layer, part, picture_scale, self._look, line_px)
        if part == "boutons" and self._look.refined:
            return replace(usual, spacing_um=self._spacings_um[layer])
        if part == "somata" and batch.refinement is not None:
            # A floor that no soma needs would only swell the corners of their outlines.
            least_px = layer.style.soma_scale * layer.morphology.somata.diameter_um.min() / pixel_um
            return replace(
                usual, floor_px=usual.floor_px * (_CORNER_SHARE if least_px > usual.floor_px else 1)
            )
        if part not in TUBE_PARTS or line_px or usual.fixed_px:
            return usual
        usual = replace(usual, twig_and_trunk_um=self._twig_and_trunk_um)
        if batch.stands_out:
            return replace(usual, floor_px=_STANDING_OUT * usual.floor_px)
        # In a crowd trunks give way first. They stay a little wider than twigs, however dense it is.
        widest_px = self._widest_um[layer] / pixel_um
        floor_px = min(usual.floor_px, max(widest_px, _THINNEST_PX))
        trunk_gain = min(usual.trunk_gain, max(widest_px / floor_px, _LEAST_TRUNK_GAIN))
        return replace(usual, floor_px=floor_px, trunk_gain=trunk_gain)

    @cached_property
    def _twig_and_trunk_um(self) -> tuple[float, float]:
        """The drawn diameters of the thin and of the thickest tubes, in all layers."""
        tubes = [batch for batch in self._batches if batch.shape.is_traced_tubes]
        step = sum(len(batch.shape) for batch in tubes) // _SAMPLE + 1
        sample_um = [
            x.shape.diameter_um[x.shape.end[::step]] * diameter_scale(x.layer.style, x.shape.part)
            for x in tubes
        ]
        low_um, high_um = np.quantile(np.concatenate(sample_um or [np.zeros(1)]), _TWIG_AND_TRUNK_QUANTILES)
        return float(low_um), float(max(high_um, _LEAST_TRUNK_IN_TWIGS * low_um, 1e-6))


def _bouton_spacing_um(layer: Layer) -> float:
    """From one bead on an axon to the next. Enlarged ones count as further apart, and so stay longer."""
    boutons, style = layer.morphology.boutons, layer.style
    if len(boutons) < 2 or "axons" in style.hide:
        return math.inf
    order = np.lexsort((boutons.fraction[:_SAMPLE], boutons.point[:_SAMPLE]))
    spacing_um = np.median(np.linalg.norm(np.diff(boutons.xyz_um[order], axis=0), axis=1))
    return float(spacing_um * max(style.bouton_scale, 1) ** 3)
