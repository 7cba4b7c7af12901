"""A scene in Jupyter: as a picture, or as a live view. Neither needs Qt or a display."""

from collections.abc import Callable
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

from arborview.errors import ArborviewError
from arborview.export.images import png_bytes
from arborview.export.still import draw_still
from arborview.scene.camera import Size
from arborview.scene.settings import check_size
from arborview.scene.spec import SceneSpec
from arborview.viewer.requirements import extra_advice

PICTURE_SIZE = (960, 540)


def png_of(spec: SceneSpec) -> bytes | None:
    """None for an empty scene, which Jupyter then shows as text."""
    if not spec.names:
        return None
    if spec.output.size is None and spec.output.width_mm is None:
        spec = replace(spec, output=replace(spec.output, size=PICTURE_SIZE))
    return png_bytes(draw_still(spec), opaque=False)


def live_view(spec: SceneSpec, on_change: Callable[[SceneSpec], None], size: Size) -> Any:
    """A widget to orbit, zoom, probe and scrub in. It reports each move of the camera and of the time."""
    check_size(size)
    if find_spec("jupyter_rfb") is None:
        raise ArborviewError(f"a live view needs jupyter_rfb. {extra_advice('notebook')}")
    from arborview.viewer.notebook.widget import LiveView

    return LiveView(spec, on_change, size)
