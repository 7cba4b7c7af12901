"""Plots. Each draws into the matplotlib axes that it is given; `key=False` leaves out a colour bar or legend.

Those that show the arbor take the colour keywords of `Scene.add`, such as `color_by` and `cmap`.
"""

from arborview.plots.arrivals import arrival_distance, histogram, profiles
from arborview.plots.shells import shell_map, sholl
from arborview.plots.trees import binary_tree, dendrogram, space_time
from arborview.plots.voltages import traces, voltage

__all__ = [
    "arrival_distance",
    "binary_tree",
    "dendrogram",
    "histogram",
    "profiles",
    "shell_map",
    "sholl",
    "space_time",
    "traces",
    "voltage",
]
