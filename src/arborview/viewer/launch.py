"""Open the window, or say what stands in the way."""

import sys
from collections.abc import Callable

from arborview.scene.spec import SceneSpec
from arborview.viewer.requirements import require_window


def show(
    spec: SceneSpec, on_change: Callable[[SceneSpec], None], *, run_hoc: bool = False, checked: bool = False
) -> None:
    """Returns when the window closes. `checked` tells that the caller has run `require_window`."""
    widgets = sys.modules.get("PySide6.QtWidgets")
    if not checked and (widgets is None or widgets.QApplication.instance() is None):
        require_window()
    from arborview.viewer.qt.application import run_window

    run_window(spec, on_change, run_hoc)
