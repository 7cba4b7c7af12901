"""Activation movies, figures and arrival times from traced axons.

The names in `__all__`, which `__init__.pyi` lists, are the public interface. So are those in
the `__all__` of each package among them. Other submodules are internal and may change.
"""

import sys as _sys
from importlib import import_module as _import_module

import lazy_loader

# Each is imported on first use, so that the command starts without numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

if "matplotlib" in _sys.modules:
    _import_module("arborview.scene.color_maps")  # Which registers them.
