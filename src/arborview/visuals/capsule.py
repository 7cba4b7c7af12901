"""Tubes and spheres, for the renderer."""

from typing import Any

import numpy as np
from vispy import gloo, scene

from arborview.arrays import Floats
from arborview.compile.geometry.batches import CHUNK
from arborview.compile.geometry.courses import packed_courses
from arborview.scene.looks import Look
from arborview.visuals.chunked import Chunk, ChunkedVisual
from arborview.visuals.gl_state import per_context

_COLUMNS = 256
# Over less than this, the jitter of a tracing would make a thin line glitter.
_COURSE_REACH_PX = 5.0


class CapsuleVisual(ChunkedVisual):
    """Ray-cast capsules. They live in textures, 64 bytes each, and one buffer of corners draws them all."""

    def __init__(self, look: Look, are_tubes: bool, **switches: int) -> None:
        self._are_tubes = are_tubes
        vertex, solid = ("capsule_outline.glsl", "capsule.vert"), ("capsule_ray.glsl", "capsule.frag")
        super().__init__(vertex, solid, "density_capsule.frag", look, **switches)
        self._draw_mode = "triangles"

    def _upload(self, capsules: Floats, pixel_um: float) -> Any:
        return capsule_texture(capsules, self._look.refined, pixel_um, self._are_tubes)

    def _bind(self, chunk: Chunk) -> None:
        self.set_uniforms(capsule_inputs(chunk.data))
        if self._look.refined:
            self.shared_program["a_slot"], self._index_buffer = _quads(chunk.data.shape[0])


def capsule_texture(capsules: Floats, with_courses: bool, pixel_um: float, are_tubes: bool = False) -> Any:
    rows = -(-len(capsules) // _COLUMNS)
    texels = np.full((rows * _COLUMNS, 12 + 4 * with_courses), -1, np.float32)
    texels[: len(capsules), :12] = capsules.reshape(-1, 12)
    if with_courses:
        texels[: len(capsules), 12:] = packed_courses(capsules, _COURSE_REACH_PX * pixel_um, are_tubes)
    return gloo.Texture2D(texels.reshape(rows, -1, 4), internalformat="rgba32f")


def capsule_inputs(texture: Any) -> dict[str, Any]:
    """For capsule_outline.glsl, in the current canvas."""
    rows, columns = texture.shape[:2]
    return {"a_slot": _corners(rows), "u_capsules": texture, "u_capsule_texel": (1 / columns, 1 / rows)}


@per_context
def _corners(rows: int) -> Any:
    assert rows * _COLUMNS <= CHUNK
    slot = np.arange(rows * _COLUMNS).repeat(3)
    corners = np.column_stack([slot % _COLUMNS, slot // _COLUMNS, np.arange(len(slot)) % 3 - 1])
    return gloo.VertexBuffer(corners.astype(np.float32))


@per_context
def _quads(rows: int) -> tuple[Any, Any]:
    slot = np.arange(rows * _COLUMNS)
    corners = [x.repeat(4) for x in (slot % _COLUMNS, slot // _COLUMNS)], np.tile([-1, 1, -2, 2], len(slot))
    indices = 4 * slot[:, None] + (0, 1, 2, 2, 1, 3)
    return gloo.VertexBuffer(np.vstack(corners).T.astype(np.float32, order="C")), gloo.IndexBuffer(
        indices.astype(np.uint32).ravel()
    )


CapsuleNode = scene.visuals.create_visual_node(CapsuleVisual)
