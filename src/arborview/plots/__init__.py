"""Plots. Each draws into the matplotlib axes that it is given; `key=False` leaves out a colour bar or legend.

Those that show the arbor take the colour keywords of `Scene.add`, such as `color_by` and `cmap`.
"""

import lazy_loader

from arborview.scene.color_maps import register_color_maps as _register_color_maps

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

_register_color_maps()
