"""A mesh as a thin tinted shell."""

from typing import Any

import numpy as np
from vispy import gloo, scene
from vispy.visuals import Visual

from arborview.arrays import Floats
from arborview.scene.colors import Rgb, rgb
from arborview.scene.meshes import Mesh
from arborview.visuals.gl_state import attributes_disabled
from arborview.visuals.shaders import shader_source


class MeshVisual(Visual):  # type: ignore[misc]
    def __init__(self, mesh: Mesh, origin_um: Floats, color: Rgb, perspective: bool) -> None:
        variant = {"PERSPECTIVE": perspective, "SMOOTH": False, "REFINED": False}
        super().__init__(
            vcode=shader_source("view.glsl", "mesh.vert", **variant),
            fcode=shader_source("view.glsl", "gbuffer.glsl", "lighting.glsl", "mesh.frag", **variant),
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
        with attributes_disabled():
            self.draw()
        gloo.set_depth_mask(True)

    def release(self) -> None:
        for item in (*self._buffers, self.view_program):
            item.delete()

    def _prepare_transforms(self, view: Any) -> None:
        view.view_program.vert["to_eye"] = view.get_transform("visual", "document")


MeshNode = scene.visuals.create_visual_node(MeshVisual)
