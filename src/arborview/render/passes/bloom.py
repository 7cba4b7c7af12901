"""Bloom: the wave's light, spread over the background."""

import numpy as np

from arborview.arrays import Floats
from arborview.system.jit import jit

BLOOM_LEVELS = 1023
_BLOOM_STRENGTH, _DENSEST_BLOOM = 4.0, 0.85
_BLUR_BLOCKS, _BLUR_REACH_BLOCKS = 1.6, 4


@jit
def bloom_levels(emission: Floats) -> Floats:
    """Blurred, and saturating where many branches glow."""
    reach, (rows, columns) = _BLUR_REACH_BLOCKS, emission.shape
    weights = np.empty(2 * reach + 1, np.float32)
    for tap in range(len(weights)):
        weights[tap] = np.exp(-0.5 * ((tap - reach) / _BLUR_BLOCKS) ** 2) / (
            _BLUR_BLOCKS * np.sqrt(2 * np.pi)
        )
    levels = np.zeros((rows, columns), np.float32)
    line = np.empty(columns + 2 * reach, np.float32)
    for row in range(rows):
        line[:] = 0
        middle, glow = line[reach:], levels[row]
        for tap in range(len(weights)):
            source = emission[min(max(row + tap - reach, 0), rows - 1)]
            for column in range(columns):
                middle[column] += weights[tap] * source[column]
        line[:reach], line[reach + columns :] = line[reach], line[reach + columns - 1]
        for tap in range(len(weights)):
            shifted = line[tap:]
            for column in range(columns):
                glow[column] += weights[tap] * shifted[column]
        for column in range(columns):
            strength = np.float32(_BLOOM_STRENGTH) * glow[column]
            glow[column] = np.float32(BLOOM_LEVELS * _DENSEST_BLOOM) * strength / (np.float32(1) + strength)
    return levels
