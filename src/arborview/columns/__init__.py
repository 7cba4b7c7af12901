"""Cortical microcolumns after Cruz et al. 2008: build blocks, cut sections, measure them and fit the model.

The names in `__all__` are the public interface. Submodules are internal and may change.
"""

from arborview.columns.blocks import build
from arborview.columns.cutting import sections
from arborview.columns.parameters import Parameters

__all__ = ["Parameters", "build", "sections"]
