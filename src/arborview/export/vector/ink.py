"""The ink style as strokes: a gap, an outline and a filling for each piece, as in capsule.frag."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from arborview.arrays import Floats, Mask
from arborview.compile.geometry.thickness import Edges
from arborview.compile.shading import PAPER_LIGHTS, WASH, smoothstep
from arborview.scene.theme import Theme


class Coat(NamedTuple):
    """A stroke for each piece. One of no width is left out."""

    width_px: Floats
    colors: Floats
    depth_um: Floats


def inked(
    plain: Coat, ends_px: Floats, pixel_um: Floats, has_value: Mask, edges: Edges, theme: Theme
) -> Iterator[Coat]:
    width_px, colors, depth_um = plain
    room = width_px / 2 / edges.outline_px
    outline_px = edges.outline_px * (2 - smoothstep(1.2, 1.7, room))
    filling_px = np.maximum(width_px - 2 * outline_px, 0)
    reach_px = width_px + 2 * edges.gap_px
    behind_um = _deepest_nearby(ends_px, depth_um, reach_px) + width_px / 2 * pixel_um
    if edges.gap_px:
        # An outline is enough to part a wide tube from what is behind it.
        gap_px = np.where(filling_px > 0, 0, width_px + 2 * edges.gap_px)
        gap_um = _deepest_nearby(ends_px, behind_um, 3 * reach_px) + 2 * edges.setback_px * pixel_um
        yield Coat(gap_px, np.broadcast_to(theme.background, colors.shape), gap_um)
    yield Coat(width_px, colors, np.where(filling_px > 0, behind_um, depth_um))
    paper, strength = float(not theme.dark), abs(PAPER_LIGHTS[theme.dark] - 1) * np.where(has_value, WASH, 1)
    yield Coat(filling_px, colors + strength[:, None] * (paper - colors), depth_um)


def _deepest_nearby(ends_px: Floats, depth_um: Floats, reach_px: Floats) -> Floats:
    """Among the pieces of its own run that each overlaps. What is drawn around it must go behind them all."""
    length_px = np.linalg.norm(ends_px[:, 1] - ends_px[:, 0], axis=1)
    opens = np.append(True, np.abs(ends_px[1:, 0] - ends_px[:-1, 1]).max(axis=1, initial=0) > 0.1)
    end_px = np.cumsum(length_px + opens[: len(length_px)] * 2 * reach_px.max(initial=0))
    first = np.searchsorted(end_px, end_px - length_px - reach_px)
    end = np.searchsorted(end_px - length_px, end_px + reach_px, side="right")
    return np.maximum.reduceat(np.append(depth_um, 0), np.column_stack([first, end]).ravel())[::2]
