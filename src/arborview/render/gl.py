"""VisPy, started on the shared context. The other render modules take it from here."""

from typing import Any

from arborview.render.context import shared_canvas

canvas = shared_canvas()

from OpenGL import GL  # noqa: E402
from vispy import gloo, scene, visuals  # noqa: E402

__all__ = ["GL", "Visual", "canvas", "draw", "flush", "gloo", "scene", "visuals"]

Visual: Any = visuals.Visual


def flush(*objects: Any) -> None:
    """Carry out the commands that VisPy has queued for these GL objects, which frees the data they hold."""
    for item in objects:
        canvas.context.glir.associate(item.glir)
    canvas.context.flush_commands()


def draw(node: Any) -> None:
    """Draw one branch of the scene graph. The canvas's own `draw_visual` draws all, whichever it is given."""
    if node.visible:
        if isinstance(node, Visual):
            node.draw()
        for child in node.children:
            draw(child)
