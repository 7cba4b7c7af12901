"""What another simulator found, put on a layer: spike trains, and reports by compartment."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from arborview.errors import ArborviewError, Notice, Notify, sole_file, suggestion
from arborview.formats.sonata.config import Outputs, outputs_of
from arborview.formats.spike_times import read_spike_times
from arborview.morphology.compartment_values import CompartmentValues
from arborview.scene.layer import Layer
from arborview.scene.layer_inputs import NO_SPIKE_TIMES, ActivityFiles


def with_activity(
    layer: Layer, files: ActivityFiles, title: str | None, notify: Notify, *, finds_spikes: bool = True
) -> Layer:
    """A SONATA simulation brings its own spikes, unless the layer is to have others or none."""
    outputs = simulation_outputs(layer)
    if files.report is not None:
        values = _report(layer, files.report, outputs)
        notify(values.notices)
        layer = replace(layer, values=replace(values, title=title or values.title))
    path = None if files.spike_times in (None, NO_SPIKE_TIMES) else Path(files.spike_times)
    if finds_spikes and files.spike_times is None and layer.spike is not False and layer.spike_trains is None:
        path = _own_spikes(outputs, notify)
    if path is None:
        return replace(layer, spike_trains=None) if files.spike_times else layer
    trains = read_spike_times(layer.positions or layer.morphology, path)
    notify(trains.notices)
    return replace(layer, spike_trains=trains)


def simulation_outputs(layer: Layer) -> list[Outputs]:
    return [
        outputs_of(Path(circuit.config))
        for circuit in layer.morphology.circuits
        if Path(circuit.config).exists()
    ]


def _own_spikes(outputs: Sequence[Outputs], notify: Notify) -> Path | None:
    paths = sorted({own.spikes for own in outputs if own.spikes is not None})
    if len(paths) > 1:
        raise ArborviewError(
            "these are several simulations; give each a layer in a scene file, or choose --spike-times"
        )
    if paths and not paths[0].is_file():
        message = (
            "the simulation's spikes are not here, so none of them plays; --spike-times names another file"
        )
        notify([Notice("no-spike-file", message, str(paths[0]))])
        return None
    return next(iter(paths), None)


def _report(layer: Layer, wanted: str, outputs: Sequence[Outputs]) -> CompartmentValues:
    """A file, or else the name that the simulation gives one."""
    from arborview.formats.neuron.recording_file import SUFFIX, read_recording
    from arborview.formats.sonata.reports import read_report

    if layer.positions is not None:
        raise ArborviewError(
            "a report needs cells or a circuit, and not a table of positions", sole_file(layer.files)
        )
    named = {name: path for own in outputs for name, path in own.reports.items()}
    path = Path(wanted) if Path(wanted).is_file() else named.get(Path(wanted).name, Path(wanted))
    if named and not path.exists() and Path(wanted).name not in named:
        hint = suggestion(Path(wanted).name, named) or f"; the simulation's reports are {', '.join(named)}"
        raise ArborviewError(f"there is no such file or report{hint}", wanted)
    return (read_recording if path.suffix.lower() == SUFFIX else read_report)(layer.measured, path)
