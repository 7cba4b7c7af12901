"""ArrivalIndex: covered pixels in order of arrival, so that a frame shades only those that the wave is on."""

import numpy as np

from arborview.arrays import Floats, Ints, Pixels
from arborview.render.passes.resolve import Cache
from arborview.render.passes.targets import RenderTarget

_COLUMNS = 4096
_NO_TIME_MS = 1e29
_TIME, _COVERAGE = 1, 2


class ArrivalIndex:
    def __init__(self, cache: Cache, by_time: bool) -> None:
        """`by_time`, a pixel with two layers stands in it twice, once for each time. Else it has no order."""
        width, height = cache.layers[0].size
        bin_px = cache.bin_px
        valid = cache.occupancy.repeat(bin_px, axis=0).repeat(bin_px, axis=1)[:height, :width]
        inside = np.flatnonzero(valid)
        texels = [
            layer.read_patch(0, 0, width, height).reshape(-1, 4).take(inside, axis=0)
            for layer in cache.layers
        ]
        timed = [np.flatnonzero((own[:, _COVERAGE] != 0) & (own[:, _TIME] < _NO_TIME_MS)) for own in texels]
        times_ms = np.concatenate([own[rows, _TIME] for own, rows in zip(texels, timed, strict=True)])
        chosen = np.concatenate(timed)
        order = np.argsort(times_ms) if by_time else np.unique(chosen, return_index=True)[1]
        chosen = chosen[order]
        self._times_ms: Floats = times_ms[order]
        row, column = np.divmod(inside[chosen], width)
        self._pixels: Ints = (height - 1 - row) * width + column
        self.size = (_COLUMNS, len(chosen) // _COLUMNS + 1)
        self.layers = [RenderTarget(self.size) for _ in texels]
        for layer, own in zip(self.layers, texels, strict=True):
            padded = np.zeros((self.size[1] * _COLUMNS, 4), np.float32)
            padded[: len(chosen)] = own.take(chosen, axis=0)
            # Shading turns the cache's rows over, so these go in upside down.
            layer.texture.set_data(padded.reshape(-1, _COLUMNS, 4)[::-1].copy())
        self.shaded = RenderTarget(self.size, "rgba8")

    def rows_between(self, first_ms: float, last_ms: float) -> tuple[int, int]:
        """The first row that holds a time in this range, and the one past the last."""
        slack_ms = 1e-5 * max(abs(first_ms), abs(last_ms))  # The shader reckons in single precision.
        first, end = np.searchsorted(
            self._times_ms, np.array([first_ms - slack_ms, last_ms + slack_ms], np.float32)
        )
        return int(first) // _COLUMNS, min(int(end) // _COLUMNS + 1, self.size[1])

    def put_back(self, first_row: int, end_row: int, cells: Pixels) -> None:
        """Copy these rows of `shaded` to their places among a frame's `cells`."""
        pixels = self._pixels[first_row * _COLUMNS : end_row * _COLUMNS]
        colors = self.shaded.read_color(first_row, end_row).view(np.uint32).ravel()
        cells.view(np.uint32).ravel()[pixels] = colors[: len(pixels)]

    def release(self) -> None:
        for target in (*self.layers, self.shaded):
            target.release()
