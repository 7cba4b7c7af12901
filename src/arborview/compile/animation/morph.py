"""A microcolumn block on its way through the seven steps."""

from dataclasses import replace

import numpy as np

from arborview.columns.blocks import all_steps
from arborview.columns.parameters import LAST_STEP, STEP_NAMES
from arborview.compile.geometry.guides import column_axes
from arborview.compile.geometry.shapes import Shape
from arborview.scene.layer import Layer, as_morphology

_MOVING_SHARE = 0.6


def step_at(phase: float) -> tuple[int, float]:
    """The step that is being taken, and how far it is done. Each moves first and then rests."""
    place = min(phase * (LAST_STEP + 1 - _MOVING_SHARE) + _MOVING_SHARE, LAST_STEP + 0.999)
    done = min(place % 1 / _MOVING_SHARE, 1.0)
    return int(place), done * done * (3 - 2 * done)


def step_caption(phase: float) -> tuple[str, str]:
    step = step_at(phase)[0]
    return f"Step {step}", STEP_NAMES[step]


class Morph:
    def __init__(self, layer: Layer) -> None:
        assert layer.block is not None
        self._steps = all_steps(layer.block.parameters, box_um=layer.block.box_um, seed=layer.block.seed)
        # Each neuron stands where it is last seen, so that the box and the camera hold them all.
        last = LAST_STEP - self._steps.present[::-1].argmax(axis=0)
        cells = replace(self._steps.cells, xyz_um=self._steps.xyz_um[last, np.arange(len(last))])
        self.layer = replace(
            layer, positions=cells, morphology=as_morphology(cells, layer.name), soma_ms=None
        )
        """With every neuron that is there at any step."""

    def shape_at(self, shape: Shape, phase: float) -> Shape:
        step, done = step_at(phase)
        around = [max(step - 1, 0), step]
        (start_um, end_um), (was, will_be) = self._steps.xyz_um[around], self._steps.present[around]
        xyz_um, size = start_um + done * (end_um - start_um), (1 - done) * was + done * will_be
        if shape.part == "columns":
            return column_axes(self.layer, xyz_um, size > 0)
        if shape.part != "somata":
            return shape
        return replace(shape, xyz_um=xyz_um, diameter_um=shape.diameter_um * size).where(size[shape.end] > 0)
