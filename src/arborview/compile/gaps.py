"""Where a colouring by difference has no number: the reasons, and their colours."""

import numpy as np

from arborview.arrays import Ints
from arborview.conduction.difference import STATUSES
from arborview.scene.colors import Rgb, rgb
from arborview.scene.layer import Layer
from arborview.scene.theme import Theme

# On a dark ground and on a light one. None has a hue of the diverging maps.
_COLORS = {
    "no longer reached": ("#ffffff", "#111111"),
    "newly reached": ("#e58cf5", "#b13fd0"),
    "new": ("#2fd683", "#0a9a55"),
}


def gap_statuses(layer: Layer) -> Ints | None:
    """For each point's segment, an index into `STATUSES`; 0 or less where its colour is the usual one."""
    return layer.difference.segments[1] if layer.mode == "difference" else None


def gap_colors(statuses: Ints, theme: Theme) -> dict[int, Rgb]:
    """For each status that occurs among these."""
    return {
        status: rgb(_COLORS[name][not theme.dark])
        if (name := STATUSES[status]) in _COLORS
        else theme.unreached
        for status in np.unique(statuses[statuses > 0]).tolist()
    }
