"""Lines, for the renderer."""

from typing import Any

import numpy as np
from vispy import gloo, scene

from arborview.arrays import Floats
from arborview.compile.geometry.capsules import RADIUS
from arborview.compile.geometry.courses import packed_directions
from arborview.scene.looks import Look
from arborview.visuals.chunked import Chunk, ChunkedVisual


class LineVisual(ChunkedVisual):
    """Tubes too thin to show any shape, as plain lines. The driver rejects their hidden fragments early."""

    def __init__(self, look: Look, **switches: int) -> None:
        super().__init__(["line.vert"], ["line.frag"], "density_line.frag", look, **switches)
        self._draw_mode = "lines"

    def _upload(self, capsules: Floats, pixel_um: float) -> Any:
        if self._look.refined:
            capsules[:, :, RADIUS] = packed_directions(capsules)[:, None]
        vertices = capsules.reshape(-1, 6).view([("a_sphere", np.float32, 4), ("a_data", np.float32, 2)])
        return gloo.VertexBuffer(vertices.ravel())

    def _bind(self, chunk: Chunk) -> None:
        self.shared_program.bind(chunk.data)


LineNode = scene.visuals.create_visual_node(LineVisual)
