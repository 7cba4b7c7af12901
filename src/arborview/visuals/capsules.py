"""The visuals that draw tubes, spheres and lines into the surface buffer."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.compile.camera.view import View
from arborview.compile.geometry.batches import CHUNK
from arborview.compile.geometry.capsules import RADIUS, XYZ
from arborview.render.gl import Visual, flush, gloo, keep_queue_short, scene
from arborview.resources import shader_source

MISSING = 1e30
_COLUMNS, _TEXELS = 256, 3


@dataclass(frozen=True, eq=False)
class _Chunk:
    data: Any
    count: int
    center_um: Floats
    radius_um: float


class _ChunkedVisual(Visual):  # type: ignore[misc]
    """Capsules go to the GPU in chunks, and those outside the view are not drawn."""

    def __init__(self, vertex: str, fragment: str) -> None:
        super().__init__(vcode=vertex, fcode=fragment)
        self._chunks: list[_Chunk] = []
        self._seen: list[_Chunk] = []
        self.set_gl_state(depth_test=True, depth_func="less", blend=False, cull_face=False)

    def add(self, capsules: Floats) -> None:
        """At most `CHUNK` of them."""
        ends = capsules.reshape(-1, 6)
        low_um, high_um = (np.array([pick(ends[:, axis]) for axis in range(3)]) for pick in (np.min, np.max))
        radius_um = float(np.linalg.norm(high_um - low_um) / 2 + ends[:, RADIUS].max())
        data = self._upload(np.where(np.isnan(capsules), np.float32(MISSING), capsules))
        self._chunks.append(_Chunk(data, len(capsules), (low_um + high_um)[XYZ] / 2, radius_um))
        flush(data)

    def clear(self) -> None:
        for chunk in self._chunks:
            chunk.data.delete()
        self._chunks, self._seen = [], []

    def cull(self, view: View, origin_um: Floats, margin_px: float) -> None:
        centers_um = np.array([chunk.center_um for chunk in self._chunks]).reshape(-1, 3) + origin_um
        seen = np.flatnonzero(view.sees(centers_um, np.array([c.radius_um for c in self._chunks]), margin_px))
        # From the front, so that the driver can reject hidden threads before it shades them.
        self._seen = [self._chunks[index] for index in seen[np.argsort(centers_um[seen] @ view.axes[2])]]

    def set_uniforms(self, uniforms: Mapping[str, Any]) -> None:
        for name, value in uniforms.items():
            self.shared_program[name] = value

    def draw(self) -> None:
        for chunk in keep_queue_short(self._seen):
            self._bind(chunk)
            super().draw()

    def release(self) -> None:
        self.clear()
        self.view_program.delete()

    def _prepare_transforms(self, view: Any) -> None:
        view.view_program.vert["to_eye"] = view.get_transform("visual", "document")

    def _upload(self, capsules: Floats) -> Any:
        raise NotImplementedError

    def _bind(self, chunk: _Chunk) -> None:
        raise NotImplementedError


class CapsuleVisual(_ChunkedVisual):
    """Ray-cast capsules. They live in textures, 48 bytes each, and one buffer of corners draws them all."""

    def __init__(self, perspective: bool, smooth: bool) -> None:
        variant = {"PERSPECTIVE": perspective, "SMOOTH": smooth}
        fragment_files = ("view.glsl", "surface.glsl", "paint.glsl", "capsule_ray.glsl", "capsule.frag")
        super().__init__(
            shader_source("view.glsl", "capsule.vert", **variant), shader_source(*fragment_files, **variant)
        )
        self._draw_mode = "triangles"

    def _upload(self, capsules: Floats) -> Any:
        texels = np.full((-(-len(capsules) // _COLUMNS) * _COLUMNS, 2, 6), -1, np.float32)
        texels[: len(capsules)] = capsules
        return gloo.Texture2D(texels.reshape(-1, _TEXELS * _COLUMNS, 4), internalformat="rgba32f")

    def _bind(self, chunk: _Chunk) -> None:
        rows = chunk.data.shape[0]
        texel = (1 / (_TEXELS * _COLUMNS), 1 / rows)
        self.set_uniforms({"a_slot": _corners(rows), "u_capsules": chunk.data, "u_capsule_texel": texel})


@cache
def _corners(rows: int) -> Any:
    assert rows * _COLUMNS <= CHUNK
    slot = np.arange(rows * _COLUMNS).repeat(3)
    corners = np.column_stack([slot % _COLUMNS, slot // _COLUMNS, np.arange(len(slot)) % 3 - 1])
    return gloo.VertexBuffer(corners.astype(np.float32))


class ThreadVisual(_ChunkedVisual):
    """Tubes too thin to show any shape, as plain lines. The driver rejects their hidden fragments early."""

    def __init__(self, perspective: bool) -> None:
        variant = {"PERSPECTIVE": perspective, "SMOOTH": False}
        super().__init__(
            shader_source("view.glsl", "thread.vert", **variant),
            shader_source("surface.glsl", "paint.glsl", "thread.frag"),
        )
        self._draw_mode = "lines"

    def _upload(self, capsules: Floats) -> Any:
        vertices = capsules.reshape(-1, 6).view([("a_sphere", np.float32, 4), ("a_data", np.float32, 2)])
        return gloo.VertexBuffer(vertices.ravel())

    def _bind(self, chunk: _Chunk) -> None:
        self.shared_program.bind(chunk.data)


Capsules = scene.visuals.create_visual_node(CapsuleVisual)
Threads = scene.visuals.create_visual_node(ThreadVisual)
