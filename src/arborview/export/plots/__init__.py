"""Plots. Each draws into the matplotlib axes that it is given; `key=False` leaves out a colour bar or legend.

Those that show the arbor take the colour keywords of `Scene.add`, such as `color_by` and `cmap`.
"""

from arborview.export.plots.arrivals import arrival_distance, histogram, profiles
from arborview.export.plots.shells import shell_map, sholl
from arborview.export.plots.trees import binary_tree, dendrogram, space_time
from arborview.export.plots.voltages import traces, voltage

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
