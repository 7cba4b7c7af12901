"""Overlays set in pixels, and laid over a frame."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from PIL import Image, ImageChops, ImageDraw, ImageFilter

from arborview.arrays import Pixels
from arborview.layout.display_list import Bar, Item, Overlay, Placed, Polygon, Ramp, Rings, Text

PANEL_OPACITY = 215 / 255
_SHAPE_SAMPLES = 4

Stencil = tuple[Image.Image, int, int]
"""A mask, and where its top left corner lies."""


def lay_over(frame: Pixels, shown: Placed) -> None:
    overlay, left, top = shown
    rows, columns = slice(max(top, 0), top + overlay.height), slice(max(left, 0), left + overlay.width)
    if rows.stop > 0 and columns.stop > 0 and frame[rows, columns].size:
        below = Image.fromarray(frame[rows, columns])
        below.alpha_composite(overlay_picture(overlay), source=(max(-left, 0), max(-top, 0)))
        frame[rows, columns] = np.asarray(below)


@lru_cache(maxsize=24)
def overlay_picture(overlay: Overlay) -> Image.Image:
    picture = Image.new("RGBA", (overlay.width, overlay.height))
    for item in overlay.items:
        if isinstance(item, Ramp):
            strip = np.frombuffer(item.colors, np.uint8).reshape(-1, 1, 3).repeat(item.width_px, axis=1)
            picture.paste(
                Image.fromarray(strip.swapaxes(0, 1) if item.flat else strip), (item.left, item.top)
            )
            continue
        mask, left, top = _stencil(item, picture.size)
        layer = Image.new("RGBA", mask.size, _to_bytes(item.color))
        layer.putalpha(mask)
        picture.alpha_composite(
            layer.crop((max(-left, 0), max(-top, 0), *mask.size)), (max(left, 0), max(top, 0))
        )
    return _backed(picture, overlay) if overlay.backed and overlay.style.theme.opaque else picture


def _stencil(item: Item, size: tuple[int, int]) -> Stencil:
    if isinstance(item, Text):
        mask = Image.new("L", size)
        ImageDraw.Draw(mask).text(item.place, item.text, 255, item.face, item.anchor)
        return mask, 0, 0
    if isinstance(item, Bar):
        # The last column is as opaque as the fraction of a pixel that it stands for.
        whole = int(item.length_px)
        mask = Image.new("L", (whole + 1, item.height_px), 255)
        mask.paste(round(255 * (item.length_px % 1)), (whole, 0, whole + 1, item.height_px))
        return mask, item.left, item.top
    if isinstance(item, Polygon):
        return _polygon(item, size)
    assert isinstance(item, Rings)
    return _rings(item, size)


def _polygon(polygon: Polygon, size: tuple[int, int]) -> Stencil:
    corners = np.array(polygon.corners)
    low = np.floor(corners.min(axis=0)).clip(0, size).astype(int)
    width, height = (
        np.maximum(np.ceil(corners.max(axis=0)).clip(0, size).astype(int) - low, 1) * _SHAPE_SAMPLES
    )
    mask = Image.new("L", (int(width), int(height)))
    ImageDraw.Draw(mask).polygon(((corners - low) * _SHAPE_SAMPLES - 0.5).ravel().tolist(), 255)
    return mask.reduce(_SHAPE_SAMPLES), int(low[0]), int(low[1])


def _rings(rings: Rings, size: tuple[int, int]) -> Stencil:
    reach = math.ceil(rings.radius_px + rings.width_px) + 1
    steps = np.arange(-reach, reach + 1) + 0.5
    cover = np.zeros((size[1] + 2 * reach + 1, size[0] + 2 * reach + 1), np.float32)
    for x, y in rings.centres:
        off_px = np.abs(np.hypot(steps - x % 1, (steps - y % 1)[:, None]) - rings.radius_px)
        patch = cover[int(y) : int(y) + len(steps), int(x) : int(x) + len(steps)]
        np.maximum(patch, np.clip(rings.width_px / 2 + 0.5 - off_px, 0, 1), out=patch)
    return Image.fromarray(np.rint(255 * cover).astype(np.uint8)), -reach, -reach


def _backed(picture: Image.Image, overlay: Overlay) -> Image.Image:
    style = overlay.style
    spread = picture.getchannel("A").filter(ImageFilter.BoxBlur(max(1, style.em_px // 6)))
    spread = ImageChops.add(spread, spread, scale=1 / 6)
    if style.panels:
        panel = Image.new("L", picture.size)
        box = (0, 0, picture.width - 1, picture.height - 1)
        ImageDraw.Draw(panel).rounded_rectangle(box, style.em_px // 3, round(255 * PANEL_OPACITY))
        spread = ImageChops.lighter(spread, panel)
    backing = Image.new("RGBA", picture.size, _to_bytes(style.theme.background))
    backing.putalpha(spread)
    return Image.alpha_composite(backing, picture)


def _to_bytes(color: Sequence[float]) -> tuple[int, ...]:
    return tuple(round(255 * channel) for channel in color)
