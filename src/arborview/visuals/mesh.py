"""Meshes, drawn like glass into a picture of their own that is laid over each frame."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.compile.camera.view import Size, View
from arborview.render.gl import Visual, gloo, scene
from arborview.render.passes.targets import Pass, Region, Target
from arborview.render.scene_graph import view_uniforms
from arborview.resources import shader_source
from arborview.scene.colors import Rgb, rgb
from arborview.scene.meshes import Mesh


class GlassVisual(Visual):  # type: ignore[misc]
    def __init__(self, mesh: Mesh, origin_um: Floats, color: Rgb, perspective: bool) -> None:
        variant = {"PERSPECTIVE": perspective, "SMOOTH": False}
        super().__init__(
            vcode=shader_source("view.glsl", "glass.vert", **variant),
            fcode=shader_source("view.glsl", "surface.glsl", "glass.frag", **variant),
        )
        corners = (mesh.vertices_um[mesh.faces] - origin_um, mesh.corner_normals)
        self._buffers = [gloo.VertexBuffer(data.reshape(-1, 3).astype(np.float32)) for data in corners]
        self.shared_program["a_place"], self.shared_program["a_normal"] = self._buffers
        self.shared_program["u_color"] = color if mesh.color is None else rgb(mesh.color)
        self._draw_mode = "triangles"

    def draw_with(self, opacity: float, uniforms: dict[str, Any]) -> None:
        """Only an opaque mesh hides what is drawn after it."""
        for name, value in {**uniforms, "u_opacity": opacity}.items():
            self.shared_program[name] = value
        blend = {"blend": opacity < 1, "blend_func": ("one", "one_minus_src_alpha")}
        self.set_gl_state(depth_test=True, depth_mask=opacity == 1, cull_face=False, **blend)
        self.draw()
        gloo.set_depth_mask(True)

    def release(self) -> None:
        for item in (*self._buffers, self.view_program):
            item.delete()

    def _prepare_transforms(self, view: Any) -> None:
        view.view_program.vert["to_eye"] = view.get_transform("visual", "document")


Glass = scene.visuals.create_visual_node(GlassVisual)


class Veil:
    def __init__(self, size: Size, smooth: bool) -> None:
        # At two samples a side, one filtered tap is a pixel's mean.
        self._side = 2 if smooth else 1
        self._picture = Target(
            (self._side * size[0], self._side * size[1]), "rgba8", filtered=True, depth=True
        )
        self._pass, self._everywhere = Pass("veil.frag"), Region()

    def fill(self, glasses: Sequence[tuple[Any, float]], view: View, surface: Target) -> None:
        """`glasses` are visuals with their opacities. They dim where `surface` holds a nearer cell."""
        uniforms = {**view_uniforms(view, self._side), "u_surface": surface.texture}
        self._picture.clear()
        with self._picture:
            for glass, opacity in sorted(glasses, key=lambda pair: -pair[1]):
                glass.draw_with(opacity, uniforms)

    def lay_over(self, frame: Target) -> None:
        self._pass.run(frame, self._everywhere, (1, 1), over=True, u_veil=self._picture, u_pixel=frame.texel)

    def release(self) -> None:
        self._picture.release()
        self._everywhere.release()
