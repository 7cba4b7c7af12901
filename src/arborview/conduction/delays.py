"""Where the delay comes from: the cable, its branch points and its varicosities, after Manor et al."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from arborview.arrays import Floats
from arborview.conduction.activation import Activation, SiteValues
from arborview.conduction.cable.cylinders import electrical
from arborview.conduction.cable.membrane import membrane_of
from arborview.conduction.cable.models import CableModel
from arborview.conduction.cable.travelling import travelling_spike
from arborview.conduction.models import Model
from arborview.conduction.rules import maxsim
from arborview.conduction.rules.maxsim import Maxsim
from arborview.conduction.tables import sent_ms
from arborview.morphology.smoothing import smoothed_diameters

PARTS = {
    "cable_ms": "cable",
    "branch_points_ms": "branch points",
    "varicosities_ms": "varicosities",
    "earlier_spikes_ms": "earlier spikes",
}
# Several times the spacing of boutons, and well under a length constant.
_EVENING_UM = 20.0


def with_delays_split(
    spikes: list[Activation], conduct: Callable[[Model, Floats], Activation]
) -> list[Activation]:
    """`conduct` runs the first spike again with another model and other diameters.

    The parts add up to the time since the spike started. Arrays here hold the points, then the boutons.
    """
    first, model, morphology = spikes[0], spikes[0].model, spikes[0].morphology
    total_ms = _latency_ms(first)
    if isinstance(model, Maxsim):
        cable_ms = _latency_ms(conduct(replace(model, node_delays=False), first.diameter_um))
        branch_points_ms = total_ms - cable_ms
    else:
        even_um = smoothed_diameters(morphology.structure, first.diameter_um, _EVENING_UM)
        even_ms = _latency_ms(conduct(replace(model, varicosities="none"), even_um))
        cable_ms = _end_to_end_ms(model, first, first.diameter_um)
        branch_points_ms = even_ms - _end_to_end_ms(model, first, even_um)
    shared_ms = [cable_ms, branch_points_ms, total_ms - cable_ms - branch_points_ms]
    split = []
    for spike in spikes:
        own_ms = _latency_ms(spike)
        parts_ms = shared_ms + [own_ms - total_ms] * (len(spikes) > 1)
        measures = {
            name: SiteValues(*np.split(np.where(np.isnan(own_ms), np.nan, part_ms), [len(morphology)]))
            for name, part_ms in zip(PARTS, parts_ms, strict=False)
        }
        split.append(replace(spike, measures={**spike.measures, **measures}))
    return split


def uniform_velocity_um_per_ms(model: CableModel, diameter_um: Floats) -> Floats:
    """In a long cable of each diameter, without varicosities."""
    width_um, cm_uf_per_cm2 = electrical(model, diameter_um)
    kinds, kind = np.unique(cm_uf_per_cm2, return_inverse=True)
    lambdas_per_ms = np.array([travelling_spike(model, float(cm)).lambdas_per_ms for cm in kinds])
    return membrane_of(model).length_constant_um(width_um) * lambdas_per_ms[kind]


def _end_to_end_ms(model: CableModel, spike: Activation, diameter_um: Floats) -> Floats:
    """With each segment at its own uniform velocity, which is Maxsim's rule for other diameters."""
    rule, starts = Maxsim(), replace(spike.starts, train_ms=spike.starts.train_ms[:1])
    alike_um = uniform_velocity_um_per_ms(model, diameter_um) / maxsim.um_per_ms_per_um(rule)
    return _latency_ms(maxsim.conduct(rule, spike.morphology, alike_um, starts)[0])


def _latency_ms(spike: Activation) -> Floats:
    start_ms = sent_ms(spike)
    at_boutons_ms = spike.bouton_arrival_ms - start_ms[spike.morphology.boutons.point]
    return np.concatenate([spike.arrival_ms - start_ms, at_boutons_ms])
