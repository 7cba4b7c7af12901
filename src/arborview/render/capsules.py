"""The visual that ray-casts tubes, spheres and lines into the surface buffer."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.errors import ArborviewError
from arborview.render.context import driver
from arborview.render.gl import Visual, flush, gloo, keep_queue_short, scene
from arborview.resources import shader_source
from arborview.scene.camera import Extent
from arborview.scene.quantities import Values
from arborview.scene.shapes import Shape

_COLUMNS, _BATCH_ROWS, _TEXELS = 1024, 32, 3
_BATCH = _COLUMNS * _BATCH_ROWS
_MISSING = 1e30


class CapsuleVisual(Visual):  # type: ignore[misc]
    """Capsules live in a texture, 48 bytes each. One small buffer of corners draws them batch by batch."""

    def __init__(self, shape: Shape, values: Values, times_ms: Values, extent: Extent, smooth: bool) -> None:
        """Positions are sent relative to the camera's target, so single precision is enough."""
        variant = {"PERSPECTIVE": extent.spread_per_um > 0, "SMOOTH": smooth}
        super().__init__(
            vcode=shader_source("view.glsl", "capsule.vert", **variant),
            fcode=shader_source("view.glsl", "surface.glsl", "capsule_ray.glsl", "capsule.frag", **variant),
        )
        self._batches = -(-len(shape) // _BATCH)
        rows = self._batches * _BATCH_ROWS
        if rows > (most_rows := driver()["longest_side"]):
            most = most_rows * _COLUMNS
            raise ArborviewError(f"this OpenGL driver takes {most:,} segments of a kind, not {len(shape):,}")
        self._capsules = gloo.Texture2D(shape=(rows, _TEXELS * _COLUMNS, 4), internalformat="rgba32f")
        for row in range(0, rows, _BATCH_ROWS):
            batch = slice(row * _COLUMNS, row * _COLUMNS + _BATCH)
            self._capsules.set_data(
                _texels(shape, values, times_ms, extent.target_um, batch), offset=(row, 0)
            )
            flush(self._capsules)
        slot = np.arange(min(len(shape), _BATCH)).repeat(3)
        # A batch takes rows from all over the texture, so all over the picture: a software driver shares
        # the picture between its threads, and would leave all but one idle on a single cell.
        row_in_batch = slot // _COLUMNS * self._batches
        corners = np.column_stack([slot % _COLUMNS, row_in_batch, np.arange(len(slot)) % 3 - 1])
        self._corners = gloo.VertexBuffer(corners.astype(np.float32))
        texel = (1 / (_TEXELS * _COLUMNS), 1 / rows)
        self.set_uniforms({"a_slot": self._corners, "u_capsules": self._capsules, "u_capsule_texel": texel})
        self._draw_mode = "triangles"
        self.set_gl_state(depth_test=True, depth_func="less", blend=False, cull_face=False)

    def set_uniforms(self, uniforms: Mapping[str, Any]) -> None:
        for name, value in uniforms.items():
            self.shared_program[name] = value

    def draw(self) -> None:
        for row in keep_queue_short(range(self._batches)):
            self.shared_program["u_first_row"] = float(row)
            super().draw()

    def release(self) -> None:
        for item in (self._capsules, self._corners, self.view_program):
            item.delete()

    def _prepare_transforms(self, view: Any) -> None:
        view.view_program.vert["to_eye"] = view.get_transform("visual", "document")


def _texels(shape: Shape, values: Values, times_ms: Values, origin_um: Floats, batch: slice) -> Floats:
    start, end = shape.start[batch], shape.end[batch]
    data = np.column_stack([shape.pick(values, batch), shape.pick(times_ms, batch)])
    texels = np.full((_BATCH, 4 * _TEXELS), -1, np.float32)
    texels[: len(end)] = np.column_stack(
        [
            shape.xyz_um[start] - origin_um,
            shape.diameter_um[shape.start_size[batch]] / 2,
            shape.xyz_um[end] - origin_um,
            shape.diameter_um[end] / 2,
            np.where(np.isnan(data), _MISSING, data),
        ]
    )
    return texels.reshape(_BATCH_ROWS, -1, 4)


Capsules = scene.visuals.create_visual_node(CapsuleVisual)
