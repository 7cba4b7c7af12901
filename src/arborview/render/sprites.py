"""The visual that lays a small picture over the frame."""

from typing import Any

import numpy as np
from PIL.Image import Image

from arborview.render.gl import Visual, gloo, scene
from arborview.render.quality import Size
from arborview.resources import shader_source


class SpriteVisual(Visual):  # type: ignore[misc]
    def __init__(self, frame_size: Size) -> None:
        super().__init__(vcode=shader_source("sprite.vert"), fcode=shader_source("sprite.frag"))
        self._picture = gloo.Texture2D(np.zeros((1, 1, 4), np.uint8), interpolation="nearest")
        self.shared_program["a_corner"] = np.array([[0, 0], [1, 0], [0, 1], [1, 1]], np.float32)
        self.shared_program["u_picture"] = self._picture
        self.shared_program["u_frame_size"] = frame_size
        self._draw_mode = "triangle_strip"
        self.set_gl_state(
            depth_test=False, cull_face=False, blend=True, blend_func=("one", "one_minus_src_alpha")
        )

    def show(self, picture: Image, left_px: float, top_px: float) -> None:
        self._picture.set_data(np.asarray(picture))
        self.shared_program["u_rectangle"] = (round(left_px), round(top_px), *picture.size)
        self.visible = True

    def release(self) -> None:
        for item in (self._picture, self.view_program):
            item.delete()

    def _prepare_transforms(self, view: Any) -> None:
        """A sprite is placed in pixels, whatever the camera does."""


Sprite = scene.visuals.create_visual_node(SpriteVisual)
