"""Cortical microcolumns after Cruz et al. 2008: build blocks, cut sections, measure them and fit the model.

The names in `__all__` are the public interface. Submodules are internal and may change.
"""

from arborview.columns.blocks import build
from arborview.columns.cutting import sections
from arborview.columns.fitting import Fit, fit
from arborview.columns.measurement import Measurement
from arborview.columns.measuring import measure
from arborview.columns.parameters import Parameters

__all__ = ["Fit", "Measurement", "Parameters", "build", "fit", "measure", "sections"]
