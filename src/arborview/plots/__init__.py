"""Plots. Each draws into the matplotlib axes that it is given; `key=False` leaves out a colour bar or legend.

Those that show the arbor take the colour keywords of `Scene.add`, such as `color_by` and `cmap`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
