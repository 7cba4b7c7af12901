"""All that a scene holds, as plain data."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass, field
from numbers import Integral

from arborview.conduction.activation import Activation
from arborview.errors import (
    ArborviewError,
    require_choice,
    require_finite,
    require_interval,
    require_positive,
    require_share,
    suggestion,
)
from arborview.scene.camera import Camera, Size
from arborview.scene.keyframes import Keyframe
from arborview.scene.layer import Layer
from arborview.scene.meshes import Mesh
from arborview.scene.panels import Inset, Label, Panel
from arborview.scene.slab import Slab
from arborview.scene.theme import WAVE_STYLES, theme_for

QUALITY_NAMES = ("draft", "standard", "best")
ANIMATIONS = ("growth", "steps")
DEFAULT_SIZE = (1920, 1080)
SMALLEST_SIDE_PX = 16

_MOST_FRAMES = 1_000_000
_MOST_PIXELS = 1_000_000_000


def check_size(size: Size) -> None:
    shown = "x".join(map(str, size))
    if len(size) != 2 or not all(isinstance(side, Integral) and side >= SMALLEST_SIDE_PX for side in size):
        raise ArborviewError(f"a size is two whole numbers of at least {SMALLEST_SIDE_PX}, not {shown}")
    if int(size[0]) * int(size[1]) > _MOST_PIXELS:
        raise ArborviewError(f"{shown} is too large: a picture has at most {_MOST_PIXELS:,} pixels")


def unused_name(chosen: str | None, usual: str, taken: Collection[str]) -> str:
    """The user's choice, which must be free, or else the usual name with a number if need be."""
    if chosen is not None and (chosen in taken or not chosen):
        raise ArborviewError(f"each layer and mesh needs a name of its own, not {chosen!r}")
    numbered = (f"{usual} ({number})" if number > 1 else usual or "cells" for number in itertools.count(1))
    return chosen or next(name for name in numbered if name not in taken)


@dataclass(frozen=True, kw_only=True)
class Output:
    """`Scene.save_figure` describes the fields."""

    size: Size | None = None
    quality: str = "standard"
    time_ms: float | None = None
    width_mm: float | None = None
    height_mm: float | None = None
    dpi: float | None = None
    vector: bool = False

    def __post_init__(self) -> None:
        if self.size is not None:
            check_size(self.size)
        require_choice("the quality", self.quality, QUALITY_NAMES)
        require_finite("the time", self.time_ms or 0.0)
        require_positive("the width", self.width_mm)
        require_positive("the height", self.height_mm)
        require_positive("the resolution", self.dpi)


@dataclass(frozen=True, kw_only=True)
class Movie:
    """`Scene.save_movie` describes the fields."""

    frames: int | None = None
    fps: float = 30.0
    orbit_deg: float = 0.0
    time_range_ms: tuple[float, float] | None = None
    slow_motion: tuple[tuple[float, float, float], ...] = ()
    holds: tuple[tuple[float, float], ...] = ()
    follow: str | int | None = None
    animate: str | None = None

    def __post_init__(self) -> None:
        frames = 1 if self.frames is None else self.frames
        if not (isinstance(frames, Integral) and 1 <= int(frames) <= _MOST_FRAMES):
            cause = f"the number of frames must be a whole number from 1 to {_MOST_FRAMES:,}, not {frames}"
            raise ArborviewError(cause)
        require_positive("the frame rate", self.fps)
        require_finite("the orbit", self.orbit_deg)
        require_interval("the time range", self.time_range_ms)
        for name, rows, width in (("slow motion", self.slow_motion, 3), ("holds", self.holds, 2)):
            if not all(isinstance(row, tuple) and len(row) == width for row in rows):
                raise ArborviewError(f"{name} must be a list with {width} numbers in each item, not {rows}")
        for first_ms, last_ms, factor in self.slow_motion:
            require_interval("slow motion", (first_ms, last_ms))
            require_positive("slow motion's factor", factor)
        for time_ms, lasts_s in self.holds:
            require_finite("a hold's time", time_ms)
            require_positive("a hold's length", lasts_s)
        if self.animate is not None:
            require_choice("the animation", self.animate, ANIMATIONS)


@dataclass(frozen=True, eq=False, kw_only=True)
class Settings:
    """All but the cells and meshes. `Scene` describes the fields; a scene file has them as its keys."""

    title: str = ""
    background: str | None = None
    wave_style: str = "trail"
    window_ms: float | None = None
    fog: float | None = None
    axes: bool = False
    bare: bool = False
    panel_columns: int | None = None
    camera: Camera = field(default_factory=Camera)
    slab: Slab | None = None
    output: Output = field(default_factory=Output)
    movie: Movie = field(default_factory=Movie)
    panels: tuple[Panel, ...] = ()
    insets: tuple[Inset, ...] = ()
    labels: tuple[Label, ...] = ()
    keyframes: tuple[Keyframe, ...] = ()

    def __post_init__(self) -> None:
        if self.background is not None:
            theme_for(self.background)
        require_choice("the wave's style", self.wave_style, WAVE_STYLES)
        require_positive("the window", self.window_ms)
        require_share("the fog", self.fog)
        require_positive("the number of panels in a row", self.panel_columns)


@dataclass(frozen=True, eq=False, kw_only=True)
class SceneSpec(Settings):
    layers: tuple[Layer, ...] = ()
    meshes: tuple[Mesh, ...] = ()
    file: str | None = None
    """The scene file that it came from."""

    @property
    def activations(self) -> list[Activation]:
        return [layer.activation for layer in self.layers if layer.activation is not None]

    @property
    def names(self) -> list[str]:
        return [layer.name for layer in self.layers] + [mesh.name for mesh in self.meshes]

    @property
    def opacities(self) -> dict[str, float]:
        of_layers = {layer.name: layer.style.opacity for layer in self.layers}
        return of_layers | {mesh.name: mesh.opacity for mesh in self.meshes}

    @property
    def input_files(self) -> list[str]:
        others = [self.file, *(mesh.file for mesh in self.meshes)]
        return list(dict.fromkeys([file for layer in self.layers for file in layer.files])) + [
            file for file in others if file is not None
        ]

    def check_references(self) -> None:
        """Panels and keyframes may be added before the layers that they name, so this waits for drawing."""
        used = [name for panel in self.panels for name in panel.layers]
        for name in (*used, *(name for key in self.keyframes for name in key.opacity)):
            if name not in self.names:
                hint = suggestion(name, self.names) or f"; the names are {', '.join(self.names)}"
                raise ArborviewError(f"no layer or mesh is named {name!r}{hint}", self.file)
        views = [n for n, panel in enumerate(self.panels or [Panel()], 1) if panel.plot is None]
        for number in (*(inset.panel for inset in self.insets), *(label.panel for label in self.labels)):
            if number is not None and number not in views:
                raise ArborviewError(f"there is no panel {number} with a view of the cells", self.file)
