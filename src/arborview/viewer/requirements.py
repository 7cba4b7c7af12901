"""What the window needs of the machine."""

import os
import re
import sys
from importlib.util import find_spec

from arborview.errors import ArborviewError
from arborview.system.packages import pip_advice, window_advice
from arborview.system.qt_trial import qt_complaint

EXTRA_PACKAGES = {
    "h5": ("morphio", "morphio"),
    "sonata": ("h5py", "h5py"),
    "hoc": ("neuron", "neuron"),
    "view": ("PySide6", "PySide6-Essentials"),
    "notebook": ("jupyter_rfb", "jupyter_rfb"),
    "cluster": ("distributed", "distributed"),
    "fuse": ("manifold3d", "manifold3d"),
}
"""For each extra, the module that shows it to be there and the package that brings it."""

_NO_DISPLAY = (
    "there is no display to open a window on. Over SSH, connect with ssh -X; or draw without a window, "
    "with arborview render, arborview movie or Scene.widget() in a notebook"
)


def extra_advice(extra: str) -> str:
    return pip_advice(EXTRA_PACKAGES[extra][1])


def require_libraries() -> None:
    """Qt and the system's libraries that it loads. This needs no display."""
    if find_spec("PySide6") is None:
        raise ArborviewError(f"the window needs Qt. {extra_advice('view')}")
    if (complaint := qt_complaint("libraries")) is not None:
        library = re.search(r"\blib[\w+-]+\.so[.\d]*", complaint)
        cause = f"the system library {library[0]}" if library else f"libraries that do not load ({complaint})"
        raise ArborviewError(f"the window needs {cause}. {window_advice()}")


def has_display() -> bool:
    return sys.platform != "linux" or any(map(os.getenv, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))


def require_window() -> None:
    if find_spec("PySide6") is not None and not has_display():
        raise ArborviewError(_NO_DISPLAY)
    if find_spec("PySide6") is None or (complaint := qt_complaint("display")) is not None:
        require_libraries()
        remedy = "; check DISPLAY" * (sys.platform == "linux")
        raise ArborviewError(f"no window can be opened on this display ({complaint}){remedy}")
