"""Prepared: the passes over all of a scene's segments, done ahead so that moving and probing need none."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from arborview.compile.animation.playback import needs_playback
from arborview.compile.camera.view import as_vector
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.guides import bounds_um, layer_box_um
from arborview.compile.geometry.lod import point_errors_um
from arborview.compile.geometry.preview_lod import PreviewLod, thinned
from arborview.compile.geometry.shapes import SPHERE_PARTS, TUBE_PARTS
from arborview.compile.geometry.thickness import diameter_scale
from arborview.errors import ArborviewError
from arborview.options import options_of, values_of
from arborview.scene.figure_style import FigureStyle
from arborview.scene.spec import SceneSpec
from arborview.viewer.model.capsule_index import CapsuleIndex
from arborview.viewer.model.drawn_places import DrawnPlaces
from arborview.viewer.model.sites import Sites

PREVIEW_CAPSULES = 60_000
LARGEST_WITHOUT_PREVIEW = 250_000
# A change to any other field of the scene compiles it again, so a new option cannot leave the window stale.
_NOT_COMPILED = {"camera", "output", "movie", "keyframes", "window_ms", "file", "title", "axes", "bare"}
_NOT_COMPILED |= {"panels", "panel_columns", "insets", "labels", "mosaic", "width_ratios", "height_ratios"}
_NOT_COMPILED |= {"panel_scales", *options_of(FigureStyle)} - {"line_width_pt"}


class Prepared:
    """It touches no OpenGL, so any thread may make one. The scene must hold something."""

    def __init__(self, spec: SceneSpec) -> None:
        self._recipe = _recipe(spec)
        self.compiled = compiled = CompiledScene(spec, timed=_is_timed(spec))
        self.span = compiled.timing.span
        self._batches = [batch for batch in compiled.batches if batch.layer.opacity > 0]
        self.capsule_count = sum(len(batch.shape) for batch in self._batches)
        corners_um = [layer_box_um(layer) for layer in compiled.layers if len(layer.morphology)]
        self.box_um = np.array(bounds_um(np.vstack([compiled.origin_um, *corners_um])))
        """The lowest and the highest corner of the cells."""
        self.whole_preview = PreviewLod(
            PREVIEW_CAPSULES,
            as_vector(compiled.origin_um),
            float(np.linalg.norm(np.ptp(self.box_um, axis=0))) / 2 or 1.0,
        )
        band = compiled.band if spec.slab and spec.slab.outside == "hidden" else None
        self.sites = Sites(compiled.layers, band, DrawnPlaces(self._batches))
        self.indices = {}
        for batch in self._batches:
            layer, shape = batch.layer, batch.shape
            if shape.part in (*TUBE_PARTS, *SPHERE_PARTS):
                as_traced = layer.style.thickness == "data" or shape.part in SPHERE_PARTS
                self.indices[batch] = CapsuleIndex(
                    shape, as_traced * diameter_scale(layer.style, shape.part) / 2, batch.refinement
                )
            if shape.part in TUBE_PARTS:
                point_errors_um(layer.morphology)
        self.preview: PreviewLod | None = None
        """What stands in for a large scene while it moves."""
        with suppress(ArborviewError):  # Where all is hidden, the display says so.
            compiled.bounding_spheres_um(list({batch.layer.name for batch in self._batches}))
        if self.capsule_count > LARGEST_WITHOUT_PREVIEW:
            self.set_preview(self.whole_preview)

    def serves(self, spec: SceneSpec) -> bool:
        return self._recipe == _recipe(spec)

    def set_preview(self, preview: PreviewLod) -> None:
        """The old preview stays in use until the new one is ready."""
        for batch in self._batches:
            thinned(batch.layer, batch.shape, preview, preview.capsules / self.capsule_count)
        self.preview = preview


def _is_timed(spec: SceneSpec) -> bool:
    """One compiled scene shows a passing wave and what it leaves. Voltages and trains need one each."""
    return spec.output.time_ms is not None or not any(map(needs_playback, spec.layers))


def _recipe(spec: SceneSpec) -> object:
    layers = [
        (
            x.name,
            x.morphology,
            x.activation,
            x.values,
            x.spike_trains,
            replace(x.style, opacity=float(x.opacity > 0)),
        )
        for x in spec.layers
    ]
    settings = {name: value for name, value in values_of(spec).items() if name not in _NOT_COMPILED}
    return settings | {"layers": layers, "up": spec.camera.up}, _is_timed(spec)
