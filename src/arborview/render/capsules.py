"""The visual that ray-casts tubes, spheres and lines into the surface buffer."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.render.gl import Visual, flush, gloo, scene
from arborview.resources import shader_source
from arborview.scene.quantities import Values
from arborview.scene.shapes import Shape

_VERTEX = np.dtype([("a_start", "f4", 4), ("a_end", "f4", 4), ("a_data", "f4", 4), ("a_corner", "f4")])
_QUAD = np.array([0, 1, 2, 2, 1, 3], np.uint32)
# Uploading in pieces keeps the peak of memory near the size of the finished buffer.
_CAPSULES_AT_ONCE = 32_768
_MISSING = 1e30


class CapsuleVisual(Visual):  # type: ignore[misc]
    """Four vertices a capsule: on Mesa's software renderer, indexed quads are faster than instances."""

    def __init__(self, shape: Shape, values: Values, times_ms: Values, origin_um: Floats) -> None:
        """Positions are sent relative to `origin_um`, so that single precision serves in any frame."""
        fragment = shader_source("surface.glsl", "capsule_ray.glsl", "capsule.frag")
        super().__init__(vcode=shader_source("capsule.vert"), fcode=fragment)
        self._vertices = gloo.VertexBuffer(np.zeros(4, _VERTEX))
        self._vertices.resize_bytes(4 * len(shape) * _VERTEX.itemsize)
        for first in range(0, len(shape), _CAPSULES_AT_ONCE):
            capsules = slice(first, first + _CAPSULES_AT_ONCE)
            self._vertices.set_subdata(
                _vertices(shape, values, times_ms, origin_um, capsules), offset=4 * first
            )
            flush(self._vertices)
        self._index_buffer = gloo.IndexBuffer(
            (4 * np.arange(len(shape), dtype=np.uint32)[:, None] + _QUAD).ravel()
        )
        for name in _VERTEX.names or ():
            self.shared_program[name] = self._vertices[name]
        self._draw_mode = "triangles"
        self.set_gl_state(depth_test=True, depth_func="less", blend=False, cull_face=False)

    def set_uniforms(self, uniforms: Mapping[str, Any]) -> None:
        for name, value in uniforms.items():
            self.shared_program[name] = value

    def release(self) -> None:
        for item in (self._vertices, self._index_buffer, self.view_program):
            item.delete()

    def _prepare_transforms(self, view: Any) -> None:
        view.view_program.vert["to_eye"] = view.get_transform("visual", "document")


def _vertices(shape: Shape, values: Values, times_ms: Values, origin_um: Floats, capsules: slice) -> Any:
    start, end = shape.start[capsules], shape.end[capsules]
    table = np.empty((len(end), 4, _VERTEX.itemsize // 4), np.float32)
    data = np.column_stack([shape.pick(values, capsules), shape.pick(times_ms, capsules)])
    table[:, :, :12] = np.column_stack(
        [
            shape.xyz_um[start] - origin_um,
            shape.diameter_um[shape.start_size[capsules]] / 2,
            shape.xyz_um[end] - origin_um,
            shape.diameter_um[end] / 2,
            np.where(np.isnan(data), _MISSING, data),
        ]
    ).astype(np.float32)[:, None]
    table[:, :, 12] = range(4)
    return table.reshape(-1).view(_VERTEX)


Capsules = scene.visuals.create_visual_node(CapsuleVisual)
