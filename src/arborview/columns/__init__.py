"""Cortical microcolumns after Cruz et al. 2008: build blocks, cut sections, measure them and fit the model.

The names in `__all__`, which `__init__.pyi` lists, are the public interface.
Submodules are internal and may change.
"""

import lazy_loader

# Each is imported on first use, so that the command starts without numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
