"""Measures of arbors and their activation. A table is a dict of arrays, which `pandas.DataFrame` takes.

Where a function takes `part`, it is all, axon, dendrite, basal or apical. Where its default is None, it is
the dendrites, or all of a cell that has none. Distances count from the soma, or from `center_um`.
"""

from arborview.measure.amounts import path_length, totals
from arborview.measure.branching import branches, by_order, hillman, nodes
from arborview.measure.clustering import Clustering
from arborview.measure.comparison import compare
from arborview.measure.crowding import packing, volume_fraction_fit
from arborview.measure.directions import centers_of_mass, hexants
from arborview.measure.sites import boutons, clusters, profiles
from arborview.measure.spheres import shell_map, sholl, volume_fraction
from arborview.measure.timing import arrival_bounds, axons

__all__ = [
    "Clustering",
    "arrival_bounds",
    "axons",
    "boutons",
    "branches",
    "by_order",
    "centers_of_mass",
    "clusters",
    "compare",
    "hexants",
    "hillman",
    "nodes",
    "packing",
    "path_length",
    "profiles",
    "shell_map",
    "sholl",
    "totals",
    "volume_fraction",
    "volume_fraction_fit",
]
