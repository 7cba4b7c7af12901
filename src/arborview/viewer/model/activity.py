"""Changes to what another simulator found on a layer: its spike times and its report."""

from dataclasses import replace
from pathlib import Path

from arborview.morphology.compartment_values import CompartmentValues
from arborview.scene.activity import simulation_outputs, with_activity
from arborview.scene.layer import Layer
from arborview.scene.layer_inputs import NO_SPIKE_TIMES, ActivityFiles
from arborview.scene.style import NO_COLORING
from arborview.viewer.model.changes import LayerChange
from arborview.viewer.model.jobs import Progress


def with_spike_times(path: Path) -> LayerChange:
    def changed(layer: Layer, _: Progress) -> Layer:
        lit_by_contact = layer.positions is not None and layer.mode == "arrival"
        style = NO_COLORING if layer.mode == "voltage" or lit_by_contact else {}
        layer = replace(layer.restyled(**style, contact_um=None), spike=layer.spike or None)
        return _with(layer, ActivityFiles(spike_times=str(path)))

    return changed


def with_report(path: Path) -> LayerChange:
    def changed(layer: Layer, _: Progress) -> Layer:
        files = ActivityFiles(report=str(path), spike_times=NO_SPIKE_TIMES)
        return replace(_with(layer.restyled(**NO_COLORING), files), spike_trains=layer.spike_trains)

    return changed


def without_spike_times(layer: Layer, _: Progress) -> Layer:
    return replace(layer.restyled(spike_lights=None), spike_trains=None)


def without_report(layer: Layer, _: Progress) -> Layer:
    return replace(layer.restyled(**(NO_COLORING if layer.mode == "values" else {})), values=None)


def has_report(layer: Layer) -> bool:
    return isinstance(layer.values, CompartmentValues)


def output_folder(layer: Layer) -> Path | None:
    """Where the layer's simulation has put its results."""
    files = (file for own in simulation_outputs(layer) for file in (*own.reports.values(), own.spikes))
    return next((file.parent for file in files if file is not None and file.is_file()), None)


def _with(layer: Layer, files: ActivityFiles) -> Layer:
    # The session collects the notices from the layer itself.
    return with_activity(layer, files, None, lambda notices: None)
