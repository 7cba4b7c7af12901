"""Measures of arbors and their activation. A table is a dict of arrays, which `pandas.DataFrame` takes.

Where a function takes `part`, it is all, axon, dendrite, basal or apical. Where its default is None, it is
the dendrites, or all of a cell that has none. Distances count from the soma, or from `center_um`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
