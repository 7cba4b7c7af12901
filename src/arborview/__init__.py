"""Activation movies, figures and arrival times from traced axons.

The names in `__all__` are the public interface. So are those in the `__all__` of each package among
them. Other submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from arborview import columns, edit, measure, plots
    from arborview.api import Scene
    from arborview.conduction.activation import Activation
    from arborview.conduction.cable.models import HodgkinHuxley, Myelinated
    from arborview.conduction.comparison import compare_models
    from arborview.conduction.contacts import Contacts, contacts
    from arborview.conduction.rules.maxsim import Maxsim
    from arborview.conduction.simulation import simulate
    from arborview.edit.checks import Fault, check
    from arborview.errors import ArborviewError, Notice
    from arborview.formats.inputs import load
    from arborview.formats.outputs import save
    from arborview.formats.positions import load_positions
    from arborview.growth.callosal import grow_axons
    from arborview.growth.cells import grow_cells
    from arborview.growth.fitting import GrowthFit, fit_growth
    from arborview.growth.forest import Forest, grow_forest
    from arborview.growth.parameters import GrowthParameters
    from arborview.morphology.arbor import Morphology
    from arborview.morphology.measures import info
    from arborview.morphology.positions import Positions
    from arborview.scene.camera import Camera
    from arborview.scene.slab import Slab
    from arborview.system.workers.session import cluster

__all__ = [
    "Activation",
    "ArborviewError",
    "Camera",
    "Contacts",
    "Fault",
    "Forest",
    "GrowthFit",
    "GrowthParameters",
    "HodgkinHuxley",
    "Maxsim",
    "Morphology",
    "Myelinated",
    "Notice",
    "Positions",
    "Scene",
    "Slab",
    "check",
    "cluster",
    "columns",
    "compare_models",
    "contacts",
    "edit",
    "fit_growth",
    "grow_axons",
    "grow_cells",
    "grow_forest",
    "info",
    "load",
    "load_positions",
    "measure",
    "plots",
    "save",
    "simulate",
]

# Imported on first use, so that the command starts without numba.
_HOMES = {
    "Activation": "conduction.activation",
    "ArborviewError": "errors",
    "Camera": "scene.camera",
    "Contacts": "conduction.contacts",
    "Fault": "edit.checks",
    "Forest": "growth.forest",
    "GrowthFit": "growth.fitting",
    "GrowthParameters": "growth.parameters",
    "HodgkinHuxley": "conduction.cable.models",
    "Maxsim": "conduction.rules.maxsim",
    "Morphology": "morphology.arbor",
    "Myelinated": "conduction.cable.models",
    "Notice": "errors",
    "Positions": "morphology.positions",
    "Scene": "api",
    "Slab": "scene.slab",
    "check": "edit.checks",
    "cluster": "system.workers.session",
    "compare_models": "conduction.comparison",
    "contacts": "conduction.contacts",
    "fit_growth": "growth.fitting",
    "grow_axons": "growth.callosal",
    "grow_cells": "growth.cells",
    "grow_forest": "growth.forest",
    "info": "morphology.measures",
    "load": "formats.inputs",
    "load_positions": "formats.positions",
    "save": "formats.outputs",
    "simulate": "conduction.simulation",
}

_PACKAGES = ("columns", "edit", "measure", "plots")

if not TYPE_CHECKING:  # A type checker must still catch a misspelt name.

    def __getattr__(name: str) -> Any:
        if name in _PACKAGES:
            return import_module(f"arborview.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'arborview' has no attribute {name!r}")
        return getattr(import_module(f"arborview.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
