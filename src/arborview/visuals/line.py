"""Lines in the G-buffer."""

from typing import Any

import numpy as np
from vispy import gloo, scene

from arborview.arrays import Floats
from arborview.visuals.chunked import Chunk, ChunkedVisual
from arborview.visuals.shaders import shader_source


class LineVisual(ChunkedVisual):
    """Tubes too thin to show any shape, as plain lines. The driver rejects their hidden fragments early."""

    def __init__(self, perspective: bool) -> None:
        variant = {"PERSPECTIVE": perspective, "SMOOTH": False}
        super().__init__(
            shader_source("view.glsl", "line.vert", **variant),
            shader_source("gbuffer.glsl", "palette_index.glsl", "line.frag"),
        )
        self._draw_mode = "lines"

    def _upload(self, capsules: Floats) -> Any:
        vertices = capsules.reshape(-1, 6).view([("a_sphere", np.float32, 4), ("a_data", np.float32, 2)])
        return gloo.VertexBuffer(vertices.ravel())

    def _bind(self, chunk: Chunk) -> None:
        self.shared_program.bind(chunk.data)


LineNode = scene.visuals.create_visual_node(LineVisual)
