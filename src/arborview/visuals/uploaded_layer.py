"""UploadedLayer: the textures of one layer, and the uniforms that colour them at any moment."""

from dataclasses import replace
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.compile.animation.playback import shows_changing_values
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.capsules import RADIUS, XYZ
from arborview.scene.spec import SceneSpec
from arborview.visuals.capsule import capsule_texture
from arborview.visuals.chunked import MISSING
from arborview.visuals.uniforms import SceneTextures, wave_uniforms


class UploadedLayer:
    """Of the spec's last layer. It needs no context until it is drawn."""

    def __init__(self, spec: SceneSpec) -> None:
        self._compile(spec)
        self.textures: dict[int, list[Any]] = {}
        """Of capsules, by their batch's place in the compiled scene."""
        cells_um: list[Floats] = []
        contours_um: list[Floats] = []
        for index, batch in enumerate(self._timed.batches):
            if batch.layer is self._timed.layers[-1]:
                chunks = list(self._timed.chunks(batch, batch.shape))
                (contours_um if batch.shape.part == "contours" else cells_um).extend(map(_box_um, chunks))
                self.textures[index] = [
                    capsule_texture(np.nan_to_num(x, nan=MISSING), True, 0.0) for x in chunks
                ]
        if not (cells_um or contours_um):
            raise self._timed.nothing_to_draw()
        # As in a picture, the outline of a whole section must not shrink the cell to a speck.
        corners_um = np.vstack(cells_um or contours_um)
        self.bounds_um = self._timed.origin_um + np.array([corners_um.min(axis=0), corners_um.max(axis=0)])
        self.reach_um = float(np.linalg.norm(corners_um, axis=1).max()) or 1.0

    def compiled(self, timed: bool) -> CompiledScene:
        """Both have the same batches and palette."""
        return self._timed if timed else self._still

    def set_background(self, background: str | None) -> None:
        if background != self.spec.background:
            self._scene_textures.release()
            self._compile(replace(self.spec, background=background))

    def uniforms_at(self, time_ms: float | None) -> dict[str, Any]:
        """For palette.glsl, playback.glsl and wave.glsl."""
        return self._scene_textures.playback_uniforms(time_ms) | wave_uniforms(self._timed, time_ms)

    def release(self) -> None:
        self._scene_textures.release()
        for texture in (x for own in self.textures.values() for x in own):
            texture.delete()

    def _compile(self, spec: SceneSpec) -> None:
        self.spec, self._timed = spec, CompiledScene(spec, timed=True)
        # A still shows the highest of changing values, on a scale of its own.
        differs = shows_changing_values(spec.layers[-1])
        self._still = CompiledScene(spec, timed=False) if differs else self._timed
        self._scene_textures = SceneTextures(self._timed)


def _box_um(capsules: Floats) -> Floats:
    places_um, radii_um = capsules[..., XYZ], capsules[..., RADIUS, None]
    return np.array([(places_um - radii_um).min(axis=(0, 1)), (places_um + radii_um).max(axis=(0, 1))])
