"""What the visuals of capsules and of lines share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from vispy.visuals import Visual

from arborview.arrays import Floats
from arborview.compile.camera.view import View
from arborview.compile.geometry.capsules import RADIUS, XYZ
from arborview.scene.looks import Look
from arborview.visuals.gl_state import attributes_disabled
from arborview.visuals.shaders import look_switches, shader_source

MISSING = 1e30


@dataclass(frozen=True, eq=False)
class Chunk:
    data: Any
    count: int
    center_um: Floats
    radius_um: float


class ChunkedVisual(Visual):  # type: ignore[misc]
    """Capsules go to the GPU in chunks, and those outside the view are not drawn."""

    def __init__(
        self, vertex: Sequence[str], solid: Sequence[str], density: str, look: Look, **switches: int
    ) -> None:
        """The files of the vertex shader, and the fragment shader's last for each kind of picture."""
        source = partial(shader_source, "view.glsl", "gbuffer.glsl", **look_switches(look), **switches)
        wave = ("wave.glsl", "activity.glsl") * look.see_through
        adding = ("palette.glsl", "playback.glsl", "density.glsl", density)
        super().__init__(
            vcode=source(*wave, *vertex),
            fcode=source(*wave, "palette_index.glsl", *(adding if look.see_through else solid)),
        )
        self._look = look
        self._chunks: list[Chunk] = []
        self.seen: list[Chunk] = []
        self.set_gl_state(
            depth_test=not look.see_through,
            depth_func="less",
            blend=look.see_through,
            blend_func=("one", "one"),
            cull_face=False,
        )

    def add(self, capsules: Floats, pixel_um: float) -> Any:
        """At most `CHUNK` of them. Returns their buffer, which holds a copy until it is flushed."""
        ends = capsules.reshape(-1, 6)
        low_um, high_um = (np.array([pick(ends[:, axis]) for axis in range(3)]) for pick in (np.min, np.max))
        radius_um = float(np.linalg.norm(high_um - low_um) / 2 + ends[:, RADIUS].max())
        data = self._upload(np.where(np.isnan(capsules), np.float32(MISSING), capsules), pixel_um)
        self._chunks.append(Chunk(data, len(capsules), (low_um + high_um)[XYZ] / 2, radius_um))
        return data

    def clear(self) -> None:
        for chunk in self._chunks:
            chunk.data.delete()
        self._chunks, self.seen = [], []

    def cull(self, view: View, origin_um: Floats, margin_px: float) -> None:
        centers_um = np.array([chunk.center_um for chunk in self._chunks]).reshape(-1, 3) + origin_um
        seen = np.flatnonzero(view.sees(centers_um, np.array([c.radius_um for c in self._chunks]), margin_px))
        # From the front, so that the driver can reject hidden lines before it shades them.
        self.seen = [self._chunks[index] for index in seen[np.argsort(centers_um[seen] @ view.axes[2])]]

    def set_uniforms(self, uniforms: Mapping[str, Any]) -> None:
        for name, value in uniforms.items():
            self.shared_program[name] = value

    def draw_chunk(self, chunk: Chunk) -> None:
        self._bind(chunk)
        with attributes_disabled():
            super().draw()

    def release(self) -> None:
        self.clear()
        self.view_program.delete()

    def _prepare_transforms(self, view: Any) -> None:
        view.view_program.vert["to_eye"] = view.get_transform("visual", "document")

    def _upload(self, capsules: Floats, pixel_um: float) -> Any:
        raise NotImplementedError

    def _bind(self, chunk: Chunk) -> None:
        raise NotImplementedError
