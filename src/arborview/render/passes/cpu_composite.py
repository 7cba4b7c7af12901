"""The bloom and composite passes on the CPU.

They touch every pixel and do little with each, which a software driver does ten times slower than this.
"""

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats, Ints, Pixels
from arborview.compile.shading import BLOOM_STRENGTH, DENSEST_BLOOM, SPILL_SHARE
from arborview.scene.theme import Theme
from arborview.system.jit import jit

_BLUR_BLOCKS, _BLUR_REACH_BLOCKS = 1.6, 4
_NO_EMISSION = np.zeros((1, 1, 4), np.float32)


def composite_on_cpu(
    cells: Pixels,
    emission: Floats | None,
    block_px: int,
    theme: Theme,
    frame: Pixels,
    corner: tuple[int, int],
) -> None:
    """From premultiplied `cells` to straight alpha in `frame`. `emission` has rows of blocks, going up."""
    ground = np.array(theme.premultiplied_ground, np.float32)
    tint = np.array([*theme.bloom, 1], np.float32)
    bloom, spans = _bloom(_NO_EMISSION if emission is None else emission, ground, tint)
    (left, top), (height, width, _) = corner, cells.shape
    words, out = cells.view(np.uint32)[..., 0], frame[top : top + height].view(np.uint32)[..., 0]
    _compose(words, bloom, spans, block_px, ground, theme.bloom_spills, out, left)
    if not theme.opaque:
        with_straight_alpha(frame[top : top + height, left : left + width])


@jit
def _bloom(emission: Floats, ground: Floats, tint: Floats) -> tuple[Floats, Ints]:
    """What blur.frag and bloom.frag add to the ground, and the columns that glow in each row."""
    reach, (rows, columns, _) = _BLUR_REACH_BLOCKS, emission.shape
    weights = np.empty(2 * reach + 1, np.float32)
    for tap in range(len(weights)):
        weights[tap] = np.exp(-0.5 * ((tap - reach) / _BLUR_BLOCKS) ** 2) / (
            _BLUR_BLOCKS * np.sqrt(2 * np.pi)
        )
    spans = np.zeros((rows, 2), np.int64)
    spans[:, 0] = columns
    for row in range(rows):
        first, end = 0, columns
        while first < end and emission[row, first, 3] == 0:
            first += 1
        while first < end and emission[row, end - 1, 3] == 0:
            end -= 1
        for near in range(max(row - reach, 0), min(row + reach + 1, rows) if first < end else 0):
            spans[near, 0] = min(spans[near, 0], max(first - reach, 0))
            spans[near, 1] = max(spans[near, 1], min(end + reach, columns))

    bloom = np.zeros((rows, columns, 4), np.float32)
    line = np.empty(4 * (columns + 2 * reach), np.float32)
    for row in range(rows):
        first, count = 4 * spans[row, 0], 4 * (spans[row, 1] - spans[row, 0])
        if count <= 0:
            continue
        line[:] = 0
        middle, glow = line[4 * reach :], bloom[row].reshape(-1)[first:]
        for tap in range(len(weights)):
            source = emission[min(max(row + tap - reach, 0), rows - 1)].reshape(-1)[first:]
            for index in range(count):
                middle[index] += weights[tap] * source[index]
        for index in range(4 * reach):
            line[index], middle[count + index] = middle[index % 4], middle[count - 4 + index % 4]
        for tap in range(len(weights)):
            shifted = line[4 * tap :]
            for index in range(count):
                glow[index] += weights[tap] * shifted[index]
        for index in range(0, count, 4):
            strength = glow[index + 3]
            gain = np.float32(DENSEST_BLOOM * BLOOM_STRENGTH) / (1 + np.float32(BLOOM_STRENGTH) * strength)
            for channel in range(4):
                own = tint[channel] * glow[index + channel] - ground[channel] * strength
                glow[index + channel] = gain * own
    return bloom, spans


@jit
def _compose(
    cells: NDArray[np.uint32],
    bloom: Floats,
    spans: Ints,
    block_px: int,
    ground: Floats,
    spills: bool,
    frame: NDArray[np.uint32],
    left: int,
) -> None:
    (height, width), (rows, columns, _) = cells.shape, bloom.shape
    bare = np.uint32(0)
    for channel in range(4):
        bare |= np.uint32(255 * ground[channel] + 0.5) << np.uint32(8 * channel)
    line, found = np.empty(4 * (columns + 2), np.float32), np.empty(4 * (columns + 1), np.uint8)
    colors, behind = found.view(np.uint32), np.empty((columns + 2) * block_px + width, np.uint32)
    bare_bytes, spill = np.full(width, bare, np.uint32).view(np.uint8), np.uint16(256 * SPILL_SHARE + 0.5)
    grounds = np.empty(len(line), np.float32)
    for index in range(len(line)):
        grounds[index] = 255 * ground[index % 4] + 0.5
    # A block's colour holds at its middle, and runs evenly to the next one's.
    offset = (block_px + 1) // 2
    for y in range(height):
        behind[:] = bare
        place = (height - y - 0.5) / block_px + 0.5
        below, above = min(max(int(place) - 1, 0), rows - 1), min(int(place), rows - 1)
        first = max(min(spans[below, 0], spans[above, 0]) - 1, 0)
        count = min(max(spans[below, 1], spans[above, 1]) + 1, columns) - first
        if columns > 1 and count > 0:
            lower, upper = bloom[below].reshape(-1)[4 * first :], bloom[above].reshape(-1)[4 * first :]
            inner, share = line[4:], np.float32(place % 1)
            for index in range(4 * count):
                level = lower[index] + share * (upper[index] - lower[index])
                inner[index] = grounds[index] + np.float32(255) * level
            for channel in range(4):
                line[channel], inner[4 * count + channel] = inner[channel], inner[4 * count - 4 + channel]
            # Long loops with even strides are vectorised, so each step of all blocks is found first.
            for step in range(block_px):
                along = np.float32((step + 0.5 * (1 - block_px % 2)) / block_px)
                for index in range(4 * count + 4):
                    found[index] = np.int32(line[index] + along * (inner[index] - line[index]))
                for column in range(count + 1):
                    behind[np.uint32((first + column) * block_px + step)] = colors[column]
        under, over, out = behind[offset - block_px % 2 :], cells[y], frame[y][left:]
        for x in range(width):
            # Two channels at a time, each times (255 - alpha) / 255, rounded.
            clear = np.uint32(255 - (over[x] >> 24))
            even = np.uint32((under[x] & 0xFF00FF) * clear + 0x800080)
            odd = np.uint32(((under[x] >> 8) & 0xFF00FF) * clear + 0x800080)
            even = ((even + ((even >> 8) & 0xFF00FF)) >> 8) & 0xFF00FF
            odd = (odd + ((odd >> 8) & 0xFF00FF)) & 0xFF00FF00
            out[x] = over[x] + even + odd
        if spills and columns > 1 and count > 0:
            start, end = max(first - 1, 0) * block_px, min((first + count + 1) * block_px, width)
            shown, glowing = out[start:end].view(np.uint8), under[start:end].view(np.uint8)
            for index in range(len(shown)):
                added = np.uint16(max(glowing[index], bare_bytes[index]) - bare_bytes[index])
                shown[index] = max(shown[index], np.uint8(np.uint16(added * spill + 128) >> 8))


def with_straight_alpha(pixels: Pixels) -> Pixels:
    """Image files hold colours that are not multiplied by alpha."""
    edge = (pixels[..., 3] > 0) & (pixels[..., 3] < 255)
    colors = pixels[edge]
    colors[:, :3] = np.minimum(np.rint(colors[:, :3] * (255 / colors[:, 3:])), 255)
    pixels[edge] = colors
    return pixels
