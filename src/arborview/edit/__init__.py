"""Edits. Each returns a new morphology, in which the points that stay keep their ids.

A point is named by its id or, among several cells, by a mapping such as {"cell3": 120}. Where several make
sense, a list of ids serves for one. `part` is all, axon, dendrite, basal or apical.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
