"""Edits. Each returns a new morphology, in which the points that stay keep their ids.

A point is named by its id or, among several cells, by a mapping such as {"cell3": 120}. Where several make
sense, a list of ids serves for one. `part` is all, axon, dendrite, basal or apical.
"""

from arborview.edit.diameters import scale_diameter, set_diameter, smooth_diameters
from arborview.edit.joining import join
from arborview.edit.links import graft, prune, reroot
from arborview.edit.placing import correct_shrinkage, mirror, move, rotate
from arborview.edit.repairs import repair

__all__ = [
    "correct_shrinkage",
    "graft",
    "join",
    "mirror",
    "move",
    "prune",
    "repair",
    "reroot",
    "rotate",
    "scale_diameter",
    "set_diameter",
    "smooth_diameters",
]
