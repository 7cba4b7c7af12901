"""The one OpenGL context of the process. Import VisPy only after `shared_canvas` has run."""

import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from arborview.errors import ArborviewError
from arborview.system.packages import graphics_advice

# EGL needs no display. The others serve macOS and Windows, which have no EGL.
_BACKENDS = ("egl",) if sys.platform == "linux" else ("glfw", "pyside6")


_pauses: list[Callable[[], None]] = []


@contextmanager
def pausing(callback: Callable[[], None]) -> Iterator[None]:
    """Have `callback` called often during a long frame. It may raise to abandon the frame."""
    _pauses.append(callback)
    try:
        yield
    finally:
        _pauses.pop()


def pause() -> None:
    if _pauses:
        _pauses[-1]()


def _prepare_environment() -> None:
    if sys.platform == "linux":
        os.environ.setdefault("EGL_PLATFORM", "surfaceless")
        os.environ.setdefault("PYOPENGL_PLATFORM", "egl")


def _hidden_canvas(backend: str) -> Any:
    import vispy

    # VisPy logs a failure at length before it raises it.
    logger = logging.getLogger("vispy")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        vispy.use(gl="gl+")
        from vispy.app import Application
        from vispy.scene import SceneCanvas

        # An application of its own leaves the caller's choice of VisPy backend alone.
        return SceneCanvas(size=(1, 1), show=False, app=Application(backend))
    finally:
        logger.setLevel(level)


@cache
def shared_canvas() -> Any:
    """A hidden SceneCanvas. It is kept, because each EGL canvas leaks its context."""
    _prepare_environment()
    causes = []
    for backend in _BACKENDS:
        try:
            return _hidden_canvas(backend)
        except Exception as error:  # Missing libraries surface as half a dozen unrelated types.
            causes.append(" ".join(str(error).split())[:160] or type(error).__name__)
    raise ArborviewError(f"OpenGL did not start ({'; '.join(causes)}). {graphics_advice()}")


@cache
def driver() -> dict[str, Any]:
    """The renderer's name, the GL version, the longest side of a buffer and the widest line."""
    shared_canvas().set_current()
    from OpenGL import GL

    limits = (GL.GL_MAX_TEXTURE_SIZE, GL.GL_MAX_RENDERBUFFER_SIZE)
    return {
        "renderer": GL.glGetString(GL.GL_RENDERER).decode(),
        "version": GL.glGetString(GL.GL_VERSION).decode(),
        "longest_side": min(int(GL.glGetIntegerv(limit)) for limit in limits),
        "widest_line": float(GL.glGetFloatv(GL.GL_ALIASED_LINE_WIDTH_RANGE)[1]),
    }
