"""Run a conduction model on a morphology."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from arborview.arrays import Floats
from arborview.conduction.activation import Activation
from arborview.conduction.assumptions import placeholder_notices, thin_axon_notices
from arborview.conduction.bounds import with_bounds
from arborview.conduction.cable.threads import PROGRESS_TOTAL
from arborview.conduction.delays import with_delays_split
from arborview.conduction.diameters import conducting_diameters, estimated_diameters
from arborview.conduction.failure_causes import failure_notices
from arborview.conduction.idle import idle_notices, silent_cell_notices
from arborview.conduction.interface import Model, Progress
from arborview.conduction.protocol import Places, Protocol
from arborview.conduction.registry import MODELS, USUAL_MODEL, as_cable
from arborview.conduction.starts import choose_starts, chosen_rows
from arborview.conduction.traces import record_traces
from arborview.errors import ArborviewError, Notice, counted, sole_file
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import AXON, SOMA
from arborview.morphology.selection import PointIds
from arborview.morphology.smoothing import smoothed_diameters
from arborview.options import changed, documented
from arborview.system.arguments import of_type

_MOST_TRAIN_TIMES = 100_000_000


@documented(Protocol)
def simulate(
    morphology: Morphology,
    model: Model | None = None,
    *,
    start: PointIds | None = None,
    start_near_um: Places | None = None,
    both_directions: bool = False,
    delays_ms: float | Sequence[float] = 0.0,
    stagger_ms: float = 0.0,
    diameters_um: float | Sequence[float] | None = None,
    estimate_diameters: bool = False,
    tip_diameter_um: float | None = None,
    diameter_exponent: float | None = None,
    smoothing_um: float | None = None,
    class_width_um: float | None = None,
    train_ms: float | Sequence[float] | None = None,
    rate_hz: float | None = None,
    spike_count: int | None = None,
    trace: PointIds | None = None,
    trace_near_um: Places | None = None,
    split_delays: bool = False,
    progress: Progress | None = None,
) -> Activation:
    """Send a spike or a train down each axon, by default one spike from its first point at time 0.

    model: `Maxsim` by default. Only cable models, such as `Unmyelinated`, have voltages.
    progress: called now and then with the work done and the total. An exception from it cancels the run.
    """
    of_type("morphology", morphology, Morphology)
    of_type("progress", progress, Progress | None)
    return run_protocol(morphology, model or USUAL_MODEL(), changed(Protocol(), locals()), progress)


def run_protocol(
    morphology: Morphology, model: Model, protocol: Protocol, progress: Progress | None = None
) -> Activation:
    if not isinstance(model, Model):
        kinds = ", ".join(f"{kind.__name__}()" for kind in MODELS.values())
        raise ArborviewError(f"the model must be one of {kinds}, not {model!r}")
    if len(morphology.structure.axon_origins) == 0:
        file = sole_file(morphology.files)
        raise ArborviewError("there is no axon or other tree for a spike to run through", file)
    starts = choose_starts(morphology, protocol)
    if len(starts.train_ms) > 1 and len(starts.train_ms) * len(morphology) > _MOST_TRAIN_TIMES:
        sizes = f"{counted(len(starts.train_ms), 'spike')} at {counted(len(morphology), 'point')}"
        raise ArborviewError(f"the times of {sizes} would not fit in memory; use fewer spikes or cells")
    traced = chosen_rows(morphology, protocol.trace, protocol.trace_near_um, "trace")
    if traced:
        as_cable(model, " to trace")
    unsmoothed_um, diameter_notices = conducting_diameters(morphology, protocol.diameters_um)
    diameter_notices += placeholder_notices(morphology, model, protocol, unsmoothed_um)
    if protocol.estimate_diameters:
        unsmoothed_um = estimated_diameters(morphology.structure, protocol)
        diameter_notices = [notice for notice in diameter_notices if not notice.code.endswith("-diameter")]
    diameter_um = unsmoothed_um
    if protocol.smoothing_um is not None:
        diameter_um = smoothed_diameters(morphology.structure, diameter_um, protocol.smoothing_um)

    passes = 1 + 2 * (protocol.class_width_um is not None) + protocol.split_delays + bool(traced)
    begun = count()

    def next_pass() -> Progress | None:
        before = next(begun) * PROGRESS_TOTAL
        return progress and (lambda done, _: progress(before + done, passes * PROGRESS_TOTAL))

    def conduct(model: Model, diameter_um: Floats, spikes: int | None = None) -> list[Activation]:
        sent = replace(starts, train_ms=starts.train_ms[:spikes])
        run: dict[str, Any] = {"morphology": morphology, "diameter_um": diameter_um, "starts": sent}
        found = model.conduct(**run, progress=next_pass())
        return [Activation(**vars(times), **run, model=model, protocol=protocol) for times in found]

    spikes = conduct(model, diameter_um)
    if protocol.class_width_um is not None:
        spikes = with_bounds(
            spikes, protocol.class_width_um / 2, lambda changed_um: conduct(model, changed_um)
        )
    if protocol.split_delays:
        spikes = with_delays_split(spikes, lambda plain, even_um: conduct(plain, even_um, 1)[0])
    notices = (
        *_no_axon_notices(morphology),
        *silent_cell_notices(morphology, starts),
        *idle_notices(morphology, protocol, starts, unsmoothed_um, diameter_um),
        *diameter_notices,
        *spikes[0].notices,
        *thin_axon_notices(spikes[0]),
        *failure_notices(spikes[0], is_train=len(spikes) > 1),
    )
    return replace(
        spikes[0],
        notices=tuple(dict.fromkeys(notices)),  # Copies of one morphology have the same ones.
        train=tuple(spikes) if len(spikes) > 1 else (),
        traces=record_traces(spikes, traced, next_pass()) if traced else None,
    )


def _no_axon_notices(morphology: Morphology) -> list[Notice]:
    offsets = morphology.cell_offsets
    return [
        Notice("no-axon", "no point is typed as axon, so the spike runs through every tree", file)
        for file, first, end in zip(morphology.files, offsets, offsets[1:], strict=False)
        if not (morphology.kind[first:end] == AXON).any() and (morphology.kind[first:end] != SOMA).any()
    ]
