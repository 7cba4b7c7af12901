"""Activation movies, figures and arrival times from traced axons.

The names in `__all__` are the public interface. So are those in the `__all__` of each package among
them. Other submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from arborview import columns
    from arborview.api import Scene
    from arborview.conduction.activation import Activation
    from arborview.conduction.maxsim import Maxsim
    from arborview.conduction.simulation import simulate
    from arborview.errors import ArborviewError, Notice
    from arborview.formats.inputs import load
    from arborview.growth.callosal import grow_axons
    from arborview.morphology.arbor import Morphology
    from arborview.morphology.measures import info
    from arborview.scene.camera import Camera

__all__ = [
    "Activation",
    "ArborviewError",
    "Camera",
    "Maxsim",
    "Morphology",
    "Notice",
    "Scene",
    "columns",
    "grow_axons",
    "info",
    "load",
    "simulate",
]

# Imported on first use, so that the command starts without numba.
_HOMES = {
    "Activation": "conduction.activation",
    "ArborviewError": "errors",
    "Camera": "scene.camera",
    "Maxsim": "conduction.maxsim",
    "Morphology": "morphology.arbor",
    "Notice": "errors",
    "Scene": "api",
    "grow_axons": "growth.callosal",
    "info": "morphology.measures",
    "load": "formats.inputs",
    "simulate": "conduction.simulation",
}

_PACKAGES = ("columns",)

if not TYPE_CHECKING:  # A type checker must still catch a misspelt name.

    def __getattr__(name: str) -> Any:
        if name in _PACKAGES:
            return import_module(f"arborview.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'arborview' has no attribute {name!r}")
        return getattr(import_module(f"arborview.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
