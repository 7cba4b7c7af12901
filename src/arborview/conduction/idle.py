"""What a simulation was asked for in vain: axons that do not fire, and options without effect."""

from collections.abc import Iterator

import numpy as np

from arborview.arrays import Floats
from arborview.conduction.protocol import Protocol
from arborview.conduction.starts import Starts
from arborview.errors import NO_EFFECT, Notice, counted, sole_file
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.walks import root_of


def silent_cell_notices(morphology: Morphology, starts: Starts) -> Iterator[Notice]:
    """For each cell whose axon is all fragments. The remedy names the first point of the longest."""
    structure, names = morphology.structure, morphology.cell_names
    owner = cell_of(morphology, structure.axon_origins)
    silent = sorted(set(owner.tolist()) - set(cell_of(morphology, starts.points).tolist()))
    length_um = (
        np.bincount(root_of(structure.tree_parent), structure.length_um) if len(silent) else np.empty(0)
    )
    told = set()
    for cell in silent:
        origins = structure.axon_origins[owner == cell]
        point_id = morphology.point_id[origins[length_um[origins].argmax()]]
        if morphology.circuits and morphology.files[cell] in told:  # A copy of an earlier node's morphology.
            continue
        told.add(morphology.files[cell])
        point = f"{names[cell]}:" * (len(names) > 1) + str(point_id)
        message = (
            f"no spike starts, because the axon does not reach the soma; --start {point} fires it as it is, "
            f"and arborview edit --join {point} joins it"
        )
        yield Notice("no-start", message, morphology.files[cell])


def idle_notices(
    morphology: Morphology, protocol: Protocol, starts: Starts, unsmoothed_um: Floats, diameter_um: Floats
) -> Iterator[Notice]:
    structure = morphology.structure
    conducts = structure.conducts
    messages = []
    if protocol.both_directions and not starts.backward.any():
        messages.append(
            "running towards the soma has no effect, since each spike starts at its axon's origin"
        )
    estimates = (protocol.tip_diameter_um, protocol.diameter_exponent)
    if not protocol.estimate_diameters and estimates != (
        Protocol.tip_diameter_um,
        Protocol.diameter_exponent,
    ):
        messages.append(
            "the tips' diameter and the exponent have no effect; they go with --estimate-diameters"
        )
    if protocol.stagger_ms and len(starts.points) < 2:
        messages.append("the stagger has no effect without a second axon")
    if protocol.smoothing_um and np.allclose(
        unsmoothed_um[conducts], diameter_um[conducts], rtol=1e-9, atol=0
    ):
        messages.append("smoothing has no effect, since no diameter varies within its window")
    if isinstance(protocol.diameters_um, tuple):
        highest = int(structure.order[conducts].max())
        if (spare := len(protocol.diameters_um) - highest - 1) > 0:
            messages.append(
                f"the highest order is {highest}, so the last {counted(spare, 'diameter')} went unused"
            )
    return (Notice(NO_EFFECT, message, sole_file(morphology.files)) for message in messages)
