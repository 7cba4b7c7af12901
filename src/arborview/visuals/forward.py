"""ForwardVisual: a layer's capsules, shaded straight into any canvas."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from vispy import gloo
from vispy.visuals import Visual

from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.crowds import bulk_of
from arborview.compile.geometry.shapes import SPHERE_PARTS
from arborview.compile.geometry.thickness import Enlargement, enlarged, enlarging, picture_scale_of
from arborview.scene.settings import Settings
from arborview.visuals.capsule import capsule_inputs
from arborview.visuals.chunked import MISSING
from arborview.visuals.eye_space import EyeSpace, eye_space
from arborview.visuals.gl_state import attributes_disabled
from arborview.visuals.shaders import look_switches, shader_source
from arborview.visuals.uniforms import color_uniforms, width_uniforms
from arborview.visuals.uploaded_layer import UploadedLayer


class _Band(NamedTuple):
    """The pixels that one draw takes, by how far they lie inside a capsule's outline, and what it writes."""

    inside_px: tuple[float, float]
    color: bool
    depth: bool
    setback: tuple[float, float] = (0, 0)
    """How much deeper they count, in pixels and in steps of the depth buffer."""


_CORE = _Band((0.5, MISSING), color=True, depth=True)
# An edge that wrote its depth at once would cut a seam into whatever capsule is drawn behind it later.
_EDGE, _EDGE_DEPTH = _Band((-0.5, 0.5), color=True, depth=False), _Band((0, 0.5), color=False, depth=True)
_OPAQUE = (_CORE, _EDGE, _EDGE_DEPTH)
# So that no joint is blended twice, a first draw shuts out all but the nearest surface, and edges are sunk.
_TRANSLUCENT = (
    _CORE._replace(color=False, setback=(0, 1.05)),
    _CORE,
    _EDGE._replace(setback=(6, 0)),
    _EDGE_DEPTH,
)
_PICKED = (_Band((0, MISSING), color=True, depth=True),)


def forward_sources() -> tuple[str, str]:
    """The vertex and the fragment shader. This one variant serves every camera and every colouring."""
    switches = {"PERSPECTIVE": True, "SMOOTH": True, "PLAYBACK": True, **look_switches(Settings().look)}
    source = partial(shader_source, "view.glsl", **switches)
    color_files = ("gbuffer.glsl", "palette_index.glsl", "palette.glsl", "wave.glsl", "playback.glsl")
    return (
        source("capsule_outline.glsl", "forward.vert"),
        source(*color_files, "lighting.glsl", "wave_shading.glsl", "capsule_ray.glsl", "forward.frag"),
    )


class ForwardVisual(Visual):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(*forward_sources())
        self._draw_mode = "triangles"
        self.set_gl_state(
            "translucent", blend_func=("src_alpha", "one_minus_src_alpha", "one", "one_minus_src_alpha")
        )

    def _draw_layer(self, layer: UploadedLayer, time_ms: float | None, opacity: float, picking: bool) -> None:
        compiled = layer.compiled(timed=time_ms is not None)
        eye = eye_space(self.transforms, compiled.origin_um, layer.reach_um)
        if eye is None or opacity <= 0:
            return
        depths_um = _cell_depths_um(compiled, eye)
        self._set_inputs({**eye.uniforms, **layer.uniforms_at(time_ms), "u_cell_depths": depths_um})
        levels: dict[float, list[tuple[dict[str, Any], list[Any]]]] = {}
        # Spheres first, so that a soma hides its stems even where the canvas's depths are too coarse to tell.
        for index in sorted(layer.textures, key=lambda x: compiled.batches[x].shape.part not in SPHERE_PARTS):
            batch = compiled.batches[index]
            uniforms = color_uniforms(compiled, batch, depths_um) | self._widths(compiled, batch, eye)
            levels.setdefault(opacity * batch.opacity, []).append((uniforms, layer.textures[index]))

        gloo.get_current_canvas().context.flush_commands()
        # A finer step would be lost in the rounding of floats.
        self._set_inputs({"u_depth_step": 0.5 ** min(int(gloo.gl.glGetParameter(gloo.gl.GL_DEPTH_BITS)), 22)})
        self._configure_gl_state()
        try:
            with attributes_disabled():
                for level in sorted(levels, reverse=True):
                    self._set_inputs({"u_opacity": min(level, 1)})
                    for band in _PICKED if picking else _OPAQUE if level >= 1 else _TRANSLUCENT:
                        self._draw_band(band, levels[level])
        finally:
            # VisPy's visuals do not set these, and would inherit them.
            gloo.set_state(depth_mask=True, color_mask=(True,) * 4)

    def _draw_band(self, band: _Band, batches: list[tuple[dict[str, Any], list[Any]]]) -> None:
        gloo.set_state(
            color_mask=(band.color,) * 4,
            depth_mask=band.depth and self._vshare.gl_state.get("depth_mask", True),
        )
        for uniforms, textures in batches:
            self._set_inputs({**uniforms, "u_band": band.inside_px, "u_setback": band.setback})
            for texture in textures:
                self._set_inputs(capsule_inputs(texture))
                self.view_program.draw(self._draw_mode)

    def _widths(self, compiled: CompiledScene, batch: DrawBatch, eye: EyeSpace) -> dict[str, Any]:
        """Widths are in the canvas's logical pixels, as those of VisPy's lines are."""
        scale = picture_scale_of(self.transforms.canvas.size)
        with enlarging(Enlargement(scale, float(self.transforms.pixel_scale))):
            thickness = enlarged(partial(compiled.thickness, batch), scale, eye.um_per_pixel)
        return width_uniforms(batch, thickness)

    def _set_inputs(self, inputs: Mapping[str, Any]) -> None:
        for name, value in inputs.items():
            self.view_program[name] = value

    def _prepare_transforms(self, view: Any) -> None:
        """They are read at each draw, as numbers."""


def _cell_depths_um(compiled: CompiledScene, eye: EyeSpace) -> tuple[float, float]:
    """Of the nearest and the farthest cell, where colours or widths follow the depth."""
    layer = compiled.layers[-1]
    if "depth" not in (layer.mode, layer.style.thickness):
        return 0.0, 1.0
    bulk_um = compiled.bulk_um([layer.name])
    places_um = bulk_um if len(bulk_um) else compiled.bounding_spheres_um([layer.name])[0][:, :3]
    depths_um = (places_um - compiled.origin_um) @ eye.to_eye[2, :3] + eye.to_eye[2, 3]
    near_um, far_um = bulk_of(depths_um) if len(bulk_um) else (depths_um.min(), depths_um.max())
    return float(near_um), float(max(far_um, near_um + eye.um_per_pixel))
