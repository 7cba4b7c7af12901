"""What the shaders are told of a scene, alike by the renderer and by the nodes."""

from typing import Any

import numpy as np
from vispy import gloo

from arborview.arrays import Floats
from arborview.compile.color.color_scale import with_depth
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.shapes import SPHERE_PARTS, TUBE_PARTS
from arborview.compile.geometry.thickness import Edges, Thickness
from arborview.visuals.chunked import MISSING

_SITE_COLUMNS = 2048


def color_uniforms(
    compiled: CompiledScene, batch: DrawBatch, depths_um: tuple[float, float]
) -> dict[str, Any]:
    """For palette_index.glsl. The cells lie between these depths."""
    material, part = compiled.materials[batch], batch.shape.part
    return {
        "u_value_limits": with_depth(material.scale, depths_um[1] - depths_um[0]).limits,
        "u_value_is_depth": float(material.scale.mode == "depth" and part in (*TUBE_PARTS, *SPHERE_PARTS)),
        "u_palette_row": float(material.row),
        "u_index_sign": -1.0 if batch.is_balls else 1.0,
    }


def width_uniforms(batch: DrawBatch, thickness: Thickness, side: float = 1) -> dict[str, Any]:
    """For capsule_outline.glsl, with `side` samples along a pixel's edge."""
    return {
        "u_floor_radius": side * thickness.floor_px / 2,
        "u_trunk": (thickness.trunk_gain - 1, *np.sqrt(np.array(thickness.twig_and_trunk_um) / 2)),
        "u_spacing_um": min(thickness.spacing_um, MISSING),
        "u_fixed_radius": side * thickness.fixed_px / 2,
        "u_depth_taper": float(thickness.falls_with_depth),
        "u_always_solid": float(batch.shape.part in SPHERE_PARTS),
    }


def edge_uniforms(edges: Edges, side: int) -> dict[str, Any]:
    """For capsule.frag."""
    return {
        "u_gap": side * edges.gap_px,
        "u_setback": side * edges.setback_px,
        "u_outline": side * edges.outline_px,
    }


def wave_uniforms(compiled: CompiledScene, time_ms: float | None) -> dict[str, Any]:
    """For wave.glsl. With no time, no wave runs."""
    theme, wave, highlight = compiled.theme, compiled.timing.wave, compiled.wave_style == "highlight"
    return {
        "u_animated": float(time_ms is not None),
        "u_time_ms": time_ms or 0.0,
        "u_window_ms": wave.window_ms,
        "u_crest_ms": wave.crest_ms,
        "u_highlight": float(highlight),
        "u_flashes": float(compiled.timing.flashes and not highlight),
        "u_ground_color": theme.background,
        "u_resting_color": theme.resting,
        "u_wave_color": theme.highlight if highlight else theme.wave,
    }


class SceneTextures:
    """The palette, and the states of the sites that play."""

    def __init__(self, compiled: CompiledScene) -> None:
        self._compiled, self._palette = (
            compiled,
            gloo.Texture2D(np.rint(255 * compiled.palette).astype(np.uint8)),
        )
        self._sites = gloo.Texture2D(np.zeros((1, 1, 4), np.float32), internalformat="rgba32f")
        self._states: Floats | None = None

    def palette_uniforms(self) -> dict[str, Any]:
        rows, columns = self._palette.shape[:2]
        return {"u_palette": self._palette, "u_palette_texel": (1 / columns, 1 / rows)}

    def playback_uniforms(self, time_ms: float | None) -> dict[str, Any]:
        """With the palette's."""
        if self._compiled.playbacks and time_ms is not None:
            self._upload(self._compiled.sites_at(time_ms))
        return {"u_sites": self._sites, "u_sites_size": self._sites.shape[1::-1], **self.palette_uniforms()}

    def release(self) -> None:
        self._palette.delete()
        self._sites.delete()

    def _upload(self, states: Floats) -> None:
        if states is not self._states:
            texels = np.full((-(-len(states) // _SITE_COLUMNS) * _SITE_COLUMNS, 4), MISSING, np.float32)
            np.copyto(texels[: len(states)], states, where=~np.isnan(states))
            self._sites.set_data(texels.reshape(-1, _SITE_COLUMNS, 4))
            self._states = states
