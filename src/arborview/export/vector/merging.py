"""Many short strokes as few paths, which cover each other as the strokes would if drawn from the back."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.scene.camera import Size
from arborview.system.jit import jit

ENDS, WIDTH, COLOR, DEPTH = slice(0, 4), 4, slice(5, 8), 8
"""The columns of a table of strokes."""

# Strokes that differ by less than these steps are drawn alike. At 8 pt, that of width is 0.05 pt.
_COLOR_STEP, _WIDTH_STEP_EM, _WIDTH_STEP_SHARE = 6 / 255, 0.006, 0.4
_LIKE_COLORS = 12 / 255
"""Of two strokes so alike, either may lie on top."""
_SQUARE_EM, _MOST_SQUARES = 0.04, 2000
_JOINED_EM, _STRAIGHT = 0.001, 2e-3
_MOST_PATHS_TRIED = 64


class Polylines(NamedTuple):
    """One path, with round ends and joints."""

    points_px: Floats
    opens: Mask
    """The points at which the pen is set down."""
    width_px: float
    color: Floats


def merged(strokes: Floats, size: Size, em_px: float) -> Iterator[Polylines]:
    """From the back. Strokes that continue each other must be neighbours among those of their style."""
    width_px = strokes[:, WIDTH]
    _, style = np.unique(
        _color_classes(strokes[:, COLOR]) * 2**32
        + np.rint(width_px / (_WIDTH_STEP_EM * em_px) + np.log(width_px) / _WIDTH_STEP_SHARE).astype(
            np.int64
        ),
        return_inverse=True,
    )
    widths_px, colors = _class_means(strokes[:, WIDTH, None], style), _class_means(strokes[:, COLOR], style)
    square_px = max(_SQUARE_EM * em_px, max(size) / _MOST_SQUARES)
    ends = strokes[:, ENDS].reshape(-1, 2, 2).clip(-1e9, 1e9) / square_px
    low = np.clip(ends.min(axis=(0, 1)), 0, np.divide(size, square_px))
    columns, rows = np.clip(ends.max(axis=(0, 1)), low, np.divide(size, square_px)) - low
    path = _paths_of(
        np.argsort(-strokes[:, DEPTH], kind="stable"),
        ends - low,
        width_px / 2 / square_px,
        style,
        colors,
        np.full((int(rows) + 1, int(columns) + 1, 2), -1, np.int32),
    )
    order = np.argsort(path, kind="stable")
    points_px, opens, owner = _joined(strokes[order, ENDS].reshape(-1, 2, 2), path[order], _JOINED_EM * em_px)
    firsts = np.flatnonzero(np.diff(path[order][owner], prepend=-1))
    for first, end in zip(firsts, [*firsts[1:], len(opens)], strict=True):
        own = style[order[owner[first]]]
        yield Polylines(points_px[first:end], opens[first:end], float(widths_px[own, 0]), colors[own])


def _color_classes(colors: Floats) -> Ints:
    """Numbers from 0, the same for colours that the eye cannot tell apart."""
    steps = np.rint(colors / _COLOR_STEP).astype(np.int64)
    return np.unique(steps @ 256 ** np.arange(steps.shape[1]), return_inverse=True)[1]


def _class_means(values: Floats, classes: Ints) -> Floats:
    """So that a colour or a width that does not vary stays exactly as it was chosen."""
    return (
        np.column_stack([np.bincount(classes, column) for column in values.T]) / np.bincount(classes)[:, None]
    )


def _joined(ends_px: Floats, path: Ints, within_px: float) -> tuple[Floats, Mask, Ints]:
    """The points that are left, whether each opens a line, and its stroke."""
    goes_on = (path[1:] == path[:-1]) & (np.abs(ends_px[1:, 0] - ends_px[:-1, 1]).max(axis=1) < within_px)
    steps = (ends_px[:, 1] - ends_px[:, 0]) @ np.array([1, 1j])
    # By classes of heading, since small turns between neighbours could add up to a curve.
    heading = np.rint(np.angle(steps) / _STRAIGHT)
    is_passed = goes_on & (heading[1:] == heading[:-1])
    kept = np.column_stack([np.append(True, ~goes_on), np.append(~is_passed, True)])
    owner, side = np.nonzero(kept)
    return ends_px[kept], side == 0, owner


@jit
def _paths_of(order: Ints, ends: Floats, radii: Floats, style: Ints, colors: Floats, grid: Ints) -> Ints:
    """Each stroke joins the first path of its style that lies over all that the stroke must cover.

    A square of the `grid` holds the topmost path in it, and the topmost of another colour under that.
    """
    path, style_of, earlier = np.empty_like(style), np.empty_like(style), np.empty_like(style)
    latest, count = np.full(len(colors), -1), 0
    squares = np.empty((grid.shape[0] * grid.shape[1], 2), np.int32)
    for stroke in order:
        own, covered = style[stroke], _squares_under(ends[stroke], radii[stroke], grid, squares)
        floor = 0
        for n in range(covered):
            top, under = grid[squares[n, 0], squares[n, 1], 0], grid[squares[n, 0], squares[n, 1], 1]
            if top > floor:
                floor = max(floor, under if _are_alike(colors, style_of[top], own) else top)
        chosen = latest[own]
        if chosen < floor:
            style_of[count], earlier[count], latest[own], chosen = own, chosen, count, count
            count += 1
        for _ in range(_MOST_PATHS_TRIED):
            if earlier[chosen] < floor:
                break
            chosen = earlier[chosen]
        path[stroke] = chosen
        for n in range(covered):
            row, column = squares[n, 0], squares[n, 1]
            top = grid[row, column, 0]
            if chosen > top:
                if top >= 0 and not _are_alike(colors, style_of[top], own):
                    grid[row, column, 1] = top
                grid[row, column, 0] = chosen
    return path


@jit
def _are_alike(colors: Floats, first: int, second: int) -> bool:
    most = 0.0
    for channel in range(3):
        most = max(most, abs(colors[first, channel] - colors[second, channel]))
    return most <= _LIKE_COLORS


@jit
def _squares_under(ends: Floats, radius: float, grid: Ints, squares: Ints) -> int:
    """Lists the rows and columns that a stroke touches in `squares`, and counts them."""
    x, y, across, down = ends[0, 0], ends[0, 1], ends[1, 0] - ends[0, 0], ends[1, 1] - ends[0, 1]
    reach, squared, count = radius + 0.71, max(across**2 + down**2, 1e-12), 0
    top, bottom = int(y + min(down, 0) - reach), int(y + max(down, 0) + reach)
    left, right = int(x + min(across, 0) - reach), int(x + max(across, 0) + reach)
    for row in range(max(top, 0), min(bottom + 1, grid.shape[0])):
        for column in range(max(left, 0), min(right + 1, grid.shape[1])):
            off_x, off_y = column + 0.5 - x, row + 0.5 - y
            share = min(max((off_x * across + off_y * down) / squared, 0.0), 1.0)
            if (off_x - share * across) ** 2 + (off_y - share * down) ** 2 <= reach**2:
                squares[count, 0], squares[count, 1] = row, column
                count += 1
    return count
