"""Where the overlays stand in the picture, and the room that they leave for the cells."""

from collections.abc import Sequence
from typing import Any

from arborview.arrays import Floats
from arborview.render import gauges
from arborview.render.color_key import color_key
from arborview.render.lettering import Style
from arborview.render.quality import Size
from arborview.render.sprites import Sprite
from arborview.scene.camera import Box
from arborview.scene.coloring import ColorScale
from arborview.scene.spec import SceneSpec
from arborview.scene.theme import Theme
from arborview.scene.timeline import Moment

_EM_PX, _SMALLEST_EM_PX = 27, 11
_MARGIN_SHARE = 0.04
_LEAST_FREE_SHARE = 0.5


class Overlays:
    """Keys stand on the right, the clock at the top left, and the axes and scale bar at the bottom left."""

    def __init__(
        self,
        spec: SceneSpec,
        theme: Theme,
        scales: Sequence[ColorScale],
        size: Size,
        picture_scale: float,
        node: Any,
    ) -> None:
        self._spec, self._size, self._node = spec, size, node
        em_px = max(_SMALLEST_EM_PX, round(_EM_PX * picture_scale))
        self._style = Style(theme, em_px, panels=spec.camera.um_per_pixel is not None)
        self._margin_px = max(2.0, _MARGIN_SHARE * min(size))
        self._sprites: dict[str, Any] = {}
        self._right_px = size[0] - self._margin_px
        self._keys = []
        for scale in reversed([] if spec.bare else scales):
            key = color_key(scale, self._style, size[1])
            self._right_px -= key.image.width
            self._keys.append((key, self._right_px, (size[1] - key.image.height) // 2))
        if self._keys:
            self._right_px -= 0.5 * self._style.em_px

    def free_boxes(self) -> list[Box]:
        """Two ways to keep clear of the corners: beside them for tall cells, between them for wide ones.

        Stills leave the clock's corner free too, so that they match a movie's last frame.
        """
        (width, height), margin, em = self._size, self._margin_px, self._style.em_px
        if self._spec.bare:
            return [(margin, margin, width - margin, height - margin)]
        beside = max(gauges.CLOCK_SIZE_EM[0] * em, gauges.SCALE_BAR_SHARE * width + em)
        below = (gauges.SCALE_BAR_HEIGHT_EM + gauges.AXES_SIZE_EM * self._spec.axes) * em
        boxes = [
            (margin + beside, margin, self._right_px, height - margin),
            (margin, margin + gauges.CLOCK_SIZE_EM[1] * em, self._right_px, height - margin - below),
        ]
        # In a thumbnail, overlapping the labels is better than vanishing between them.
        least_width, least_height = _LEAST_FREE_SHARE * width, _LEAST_FREE_SHARE * height
        free = []
        for left, top, right, bottom in boxes:
            left, top = min(left, (width - least_width) / 2), min(top, (height - least_height) / 2)
            free.append((left, top, max(right, left + least_width), max(bottom, top + least_height)))
        return free

    def set_view(self, um_per_pixel: float, eye_axes: Floats) -> None:
        if self._spec.bare:
            return
        if "scale bar" not in self._sprites:
            perspective = self._spec.camera.projection == "perspective"
            bar = gauges.scale_bar(self._style, um_per_pixel, self._size[0], perspective)
            self._sprite("scale bar").show(bar, self._margin_px, self._size[1] - self._margin_px - bar.height)
            for index, (key, left, top) in enumerate(self._keys):
                self._sprite(f"key {index}").show(key.image, left, top)
        if self._spec.axes:
            triad = gauges.axes(self._style, eye_axes)
            bottom = self._size[1] - self._margin_px - gauges.SCALE_BAR_HEIGHT_EM * self._style.em_px
            self._sprite("axes").show(triad, self._margin_px, bottom - triad.height)

    def set_moment(self, moment: Moment | None, decimals: int, window_ms: float) -> None:
        for name in self._sprites.keys() & {"clock", "cursor"}:
            self._sprites[name].visible = False
        # A plain highlight paints the axon with none of the colours that a key would explain.
        for index, (key, _, _) in enumerate(self._keys):
            unused = (
                moment is not None and self._spec.wave_style == "highlight" and key.scale.mode == "arrival"
            )
            self._sprite(f"key {index}").visible = not unused
        if moment is None or self._spec.bare:
            return
        face = gauges.clock(self._style, moment, decimals, window_ms)
        self._sprite("clock").show(face, self._margin_px, self._margin_px)
        for key, left, top in self._keys:
            low_ms, high_ms = key.scale.limits
            if (
                key.scale.mode == "arrival"
                and self._spec.wave_style == "trail"
                and low_ms <= moment.time_ms <= high_ms
            ):
                arrow = gauges.cursor(self._style)
                height = top + key.height_of(moment.time_ms) - arrow.height / 2
                self._sprite("cursor").show(arrow, left + key.bar_left_px - arrow.width - 2, height)

    def release(self) -> None:
        for sprite in self._sprites.values():
            sprite.release()

    def _sprite(self, name: str) -> Any:
        if name not in self._sprites:
            self._sprites[name] = Sprite(self._size, parent=self._node, name=name)
        return self._sprites[name]
