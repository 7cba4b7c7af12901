"""Prepared: the passes over all of a scene's segments, done ahead so that moving and probing need none."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from arborview.compile.animation.playback import needs_playback
from arborview.compile.camera.view import as_vector
from arborview.compile.compiled_scene import Stage
from arborview.compile.geometry.guides import bounds_um, layer_box_um
from arborview.compile.geometry.lod import point_errors_um
from arborview.compile.geometry.preview_lod import Sketch, sketched
from arborview.compile.geometry.shapes import SPHERE_PARTS, TUBE_PARTS
from arborview.compile.geometry.thickness import diameter_scale
from arborview.errors import ArborviewError
from arborview.scene.spec import SceneSpec
from arborview.viewer.model.capsule_index import CapsuleIndex
from arborview.viewer.model.sites import Sites

SKETCH_CAPSULES = 60_000
LARGEST_UNSKETCHED = 250_000


class Prepared:
    """It touches no OpenGL, so any thread may make one. The scene must hold something."""

    def __init__(self, spec: SceneSpec) -> None:
        self._recipe = _recipe(spec)
        self.stage = stage = Stage(spec, timed=_is_timed(spec))
        self.span = stage.timing.span
        self._drawings = [drawing for drawing in stage.drawings if drawing.layer.look.opacity > 0]
        self.capsule_count = sum(len(drawing.shape) for drawing in self._drawings)
        corners_um = [layer_box_um(layer) for layer in stage.layers if len(layer.morphology)]
        self.box_um = np.array(bounds_um(np.vstack([stage.origin_um, *corners_um])))
        """The lowest and the highest corner of the cells."""
        self.whole_sketch = Sketch(
            SKETCH_CAPSULES,
            as_vector(stage.origin_um),
            float(np.linalg.norm(np.ptp(self.box_um, axis=0))) / 2 or 1.0,
        )
        self.sites = Sites(stage.layers, stage.band if spec.slab and spec.slab.outside == "hidden" else None)
        self.indices = {}
        for drawing in self._drawings:
            layer, shape = drawing.layer, drawing.shape
            if shape.part in (*TUBE_PARTS, *SPHERE_PARTS):
                as_traced = layer.look.thickness == "data" or shape.part in SPHERE_PARTS
                self.indices[drawing] = CapsuleIndex(
                    shape, as_traced * diameter_scale(layer.look, shape.part) / 2
                )
            if shape.part in TUBE_PARTS:
                point_errors_um(layer.morphology)
        self.sketch: Sketch | None = None
        """What stands in for a large scene while it moves."""
        with suppress(ArborviewError):  # Where all is hidden, the display says so.
            stage.outline_um(list({drawing.layer.name for drawing in self._drawings}))
        if self.capsule_count > LARGEST_UNSKETCHED:
            self.resketch(self.whole_sketch)

    def serves(self, spec: SceneSpec) -> bool:
        return self._recipe == _recipe(spec)

    def resketch(self, sketch: Sketch) -> None:
        """The old sketch stays in use until the new one is ready."""
        for drawing in self._drawings:
            sketched(drawing.layer, drawing.shape, sketch, sketch.capsules / self.capsule_count)
        self.sketch = sketch


def _is_timed(spec: SceneSpec) -> bool:
    """One stage shows both a passing wave and what it leaves. Voltages and trains need one for each."""
    return spec.output.time_ms is not None or not any(map(needs_playback, spec.layers))


def _recipe(spec: SceneSpec) -> object:
    layers = [
        (x.name, x.morphology, x.activation, x.values, replace(x.look, opacity=float(x.look.opacity > 0)))
        for x in spec.layers
    ]
    return layers, spec.meshes, spec.background, spec.wave_style, spec.slab, spec.fog, _is_timed(spec)
