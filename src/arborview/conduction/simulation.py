"""Run a conduction model on a morphology."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arborview.conduction.activation import Activation
from arborview.conduction.diameters import conducting_diameters
from arborview.conduction.maxsim import Maxsim, conduct
from arborview.conduction.starts import Places, StartIds, choose_starts
from arborview.errors import ArborviewError, Notice, require_positive, sole_file
from arborview.morphology.arbor import Morphology, notices_by_cell
from arborview.morphology.parts import AXON


def simulate(
    morphology: Morphology,
    model: Maxsim | None = None,
    *,
    start: StartIds | None = None,
    start_near_um: Places | None = None,
    both_directions: bool = False,
    delays_ms: float | Sequence[float] = 0.0,
    stagger_ms: float = 0.0,
    diameters_um: float | Sequence[float] | None = None,
    class_width_um: float | None = None,
) -> Activation:
    """Send one spike down each axon, by default from its first point at time 0.

    start: a point id, several on different axons, or a mapping from cell names to either.
    start_near_um: x, y and z, or several such places; the nearest axon point is the start.
    both_directions: the spike also runs towards the soma, and from there into the other branches.
    delays_ms: one for all axons, one for each axon, or one for each cell.
    stagger_ms: each axon starts this much after the one before, on top of its delay.
    diameters_um: replaces the file's: one for all, or one for each order, the last serving higher orders.
    class_width_um: also run with diameters half of this thicker and thinner, for the result's `bounds`.
    """
    model = model or Maxsim()
    require_positive("the diameter class width", class_width_um)
    if len(morphology.structure.axon_origins) == 0:
        file = sole_file(morphology.files)
        raise ArborviewError("there is no axon or other tree for a spike to run through", file)
    starts = choose_starts(morphology, start, start_near_um, delays_ms, stagger_ms, both_directions)
    diameter_um, diameter_notices = conducting_diameters(morphology, diameters_um)
    activation = conduct(model, morphology, diameter_um, starts)
    notices = [*_no_axon_notices(morphology), *diameter_notices, *activation.notices]
    if class_width_um is None:
        return replace(activation, notices=tuple(notices))
    error_um = class_width_um / 2
    earliest = conduct(model, morphology, diameter_um + error_um, starts)
    latest = conduct(model, morphology, np.maximum(diameter_um - error_um, 0.0), starts)
    fault = f"at or past a diameter of {error_um:g} µm or less, so with no latest time (inf)"
    notices += notices_by_cell(
        morphology, np.flatnonzero(np.isinf(latest.arrival_ms)), "unbounded", "point", fault
    )
    return replace(activation, bounds=(earliest, latest), notices=tuple(notices))


def _no_axon_notices(morphology: Morphology) -> list[Notice]:
    offsets = morphology.cell_offsets
    return [
        Notice("no-axon", "no point is typed as axon, so the spike runs through every tree", file)
        for file, first, end in zip(morphology.files, offsets, offsets[1:], strict=False)
        if not (morphology.kind[first:end] == AXON).any()
    ]
