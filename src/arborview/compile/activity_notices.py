"""What a picture of another simulator's run shows and assumes."""

from collections.abc import Iterator

import numpy as np

from arborview.compile.compiled_scene import CompiledScene
from arborview.errors import NO_EFFECT, Notice, sole_file
from arborview.morphology.compartment_values import CompartmentValues
from arborview.morphology.parts import AXON
from arborview.scene.spec import SceneSpec
from arborview.scene.usual_styles import lit_whole

ASSUMED = "assumed"


def activity_notices(spec: SceneSpec, compiled: CompiledScene, is_movie: bool) -> Iterator[Notice]:
    stretch, keyed = compiled.timing.stretch, any(key.time_ms is not None for key in spec.keyframes)
    if is_movie and stretch is not None and stretch.is_cut and not (spec.movie.time_range_ms or keyed):
        first_ms, end_ms, last_ms = stretch.busy_ms[0, 0], stretch.busy_ms[-1, 1], stretch.whole_ms[-1, 1]
        message = f"the movie shows {first_ms:z.0f} to {end_ms:.0f} ms of a run to {last_ms:.0f} ms"
        yield Notice(ASSUMED, f"{message}; --time-range chooses another stretch", spec.file)
    for layer in compiled.layers:
        trains, run = layer.spike_trains, layer.activation
        if layer.chosen.spike_lights and (trains is None or layer.positions is not None):
            yield Notice(
                NO_EFFECT, "what a spike lights has no effect without arbors and their spike times", spec.file
            )
        if (
            isinstance(values := layer.values, CompartmentValues)
            and run is None
            and "axons" not in layer.style.hide
        ):
            length_um = layer.morphology.structure.length_um
            if length_um[(layer.morphology.kind == AXON) & ~values.known].sum() > length_um.sum() / 2:
                yield Notice(
                    ASSUMED, "the axons have no data, and are grey; --hide axons leaves them out", values.file
                )
        if trains is None or layer.positions is not None or not compiled.timing.runs:
            continue
        file = trains.file or sole_file(layer.files)
        if run is not None:
            message = f"the somata fire at these times, and the axons follow by the model {run.model.name}"
            yield Notice(ASSUMED, message, file)
            if len(run.spikes) > 1:
                yield Notice(NO_EFFECT, "a train has no effect beside spike times", file)
        has_trees = np.diff(layer.morphology.cell_offsets) > 1
        if layer.chosen.spike_lights is None and (lit_whole(layer) & has_trees).any():
            message = "a spike lights all of a cell that has no traced axon; see --spike-lights"
            yield Notice(ASSUMED, message, file)
