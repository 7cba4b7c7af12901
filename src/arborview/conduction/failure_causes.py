"""Why a first spike fails: the change, if there is one, with which it gets through."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.conduction.activation import Activation
from arborview.conduction.cable.conduct import FOR_MAMMALS
from arborview.conduction.diameters import estimated_diameters
from arborview.conduction.interface import Model
from arborview.conduction.rules.propagation import propagate
from arborview.errors import ArborviewError, Notice
from arborview.morphology.arbor import cell_of, notices_by_cell
from arborview.morphology.smoothing import smoothed_diameters
from arborview.options import options_of

_MOST_CELLS_TRIED = 5
_SMOOTHING_UM = 20.0


def failure_notices(first: Activation, is_train: bool) -> list[Notice]:
    """Later spikes fail by nature, but when the first does, something is at fault."""
    cells = first.morphology
    fault = f"where the {'first ' * is_train}spike fails in the model {first.model.name}"
    notices = notices_by_cell(cells, first.failures, "conduction-failure", "place", fault)
    if not notices or any(notice.code == "no-conduction" for notice in first.notices):
        return notices
    cell_by_notice: dict[
        Notice, int
    ] = {}  # Copies of one morphology fail alike, so the first stands for all.
    for notice, cell in zip(notices, np.unique(cell_of(cells, first.failures)).tolist(), strict=True):
        cell_by_notice.setdefault(notice, cell)
    notices, failing = list(cell_by_notice), list(cell_by_notice.values())[:_MOST_CELLS_TRIED]
    causes = _causes(first, failing)
    explained = [
        replace(x, message=f"{x.message}: {causes[n]}") for x, n in zip(notices, failing, strict=False)
    ]
    return explained + notices[len(explained) :]


def _causes(first: Activation, failing: list[int]) -> dict[int, str]:
    """A change is the cure if the spike then reaches over half of the terminals that it missed."""
    cells, starts, found = first.morphology, first.starts, dict[int, str]()
    # Fragments, and what lies behind the start, are missed in any case.
    tips, possible_ms = (
        cells.structure.axon_terminals,
        propagate(cells, np.ones(len(cells)), starts).arrival_ms,
    )
    missed = tips[np.isnan(first.arrival_ms[tips]) & ~np.isnan(possible_ms[tips])]
    for cause, model, diameter_um in _trials(first):
        if not (left := [cell for cell in failing if cell not in found]):
            break
        own = np.isin(cell_of(cells, starts.points), left)
        sent = replace(
            starts, points=starts.points[own], delays_ms=starts.delays_ms[own], train_ms=starts.train_ms[:1]
        )
        try:
            cured = ~np.isnan(model.conduct(cells, diameter_um, sent, None)[0].arrival_ms[missed])
        except ArborviewError:  # The other membrane does not go with the rest of the settings.
            continue
        for cell in left:
            owed = cell_of(cells, missed) == cell
            found |= {cell: cause} if 2 * cured[owed].sum() > owed.sum() else {}
    return (
        dict.fromkeys(failing, "the branches there are too great a load for the axon that feeds them") | found
    )


def _trials(first: Activation) -> Iterator[tuple[str, Model, Floats]]:
    model: Any = first.model
    options = options_of(model.__class__)
    structure, diameter_um, protocol = first.morphology.structure, first.diameter_um, first.protocol
    if getattr(model, "demyelinate", ()):
        yield "the demyelinated stretch blocks it", replace(model, demyelinate=()), diameter_um
    if getattr(model, "internode_um", None):
        yield "it gets through without --internode", replace(model, internode_um=None), diameter_um
    if getattr(model, "varicosities", "none") != "none":
        yield (
            "the modelled varicosities are too great a load",
            replace(model, varicosities="none"),
            diameter_um,
        )
    usual = {
        name: own.default
        for name, own in options.items()
        if own.group == "Cable models"
        and not name.startswith("varicos")
        and getattr(model, name) != own.default
    }
    if (
        "temperature_c" in usual
        and model.measured_at_c is None
        and model.temperature_c > usual["temperature_c"]
    ):
        cause = f"the squid's channels are too weak at {model.temperature_c:g} °C; {FOR_MAMMALS}"
        yield cause, replace(model, temperature_c=usual["temperature_c"]), diameter_um
    if usual:
        changes = ", ".join(options[name].label for name in usual)
        yield f"it gets through with the model's own {changes}", replace(model, **usual), diameter_um
    if np.ptp(diameter_um[structure.conducts]) > 0 and not protocol.estimate_diameters:
        if protocol.smoothing_um is None and protocol.diameters_um is None:
            cause = f"the traced diameters jump there; try --smooth-diameters {_SMOOTHING_UM:g}"
            yield cause, model, smoothed_diameters(structure, diameter_um, _SMOOTHING_UM)
        even_um = float(np.median(diameter_um[structure.conducts]))
        cause = f"a thin stretch feeds thicker ones there; it gets through with --diameter {even_um:.2g}"
        yield cause, model, np.full(len(diameter_um), float(f"{even_um:.2g}"))
    if not protocol.estimate_diameters:
        cause = "dense branching that does not taper is too great a load; try --estimate-diameters"
        yield cause, model, estimated_diameters(structure, protocol)
