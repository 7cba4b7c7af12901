"""All that a scene holds besides its cells and meshes."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Integral
from typing import Any

from arborview.errors import ArborviewError, require_interval, require_positive
from arborview.options import Options, as_text, changed, option
from arborview.scene.arrangement import Arrangement
from arborview.scene.camera import Camera, Size
from arborview.scene.colors import Color, alpha_of, as_color_name
from arborview.scene.figure_style import FigureStyle
from arborview.scene.keyframes import Keyframe
from arborview.scene.looks import LOOKS, Look
from arborview.scene.mosaic import as_mosaic_text, parse_mosaic
from arborview.scene.panels import Inset, Label, Panel
from arborview.scene.slab import Slab
from arborview.scene.theme import TRANSPARENT, theme_for
from arborview.system import PathLike
from arborview.system.arguments import of_type, require_field_types

QUALITY_NAMES = ("draft", "standard", "best")
DEFAULT_SIZE = (1920, 1080)
MESH_FORMATS = ("glb", "ply", "obj", "stl")
DEFAULT_FRAMES = 240
DEFAULT_WINDOW_MS = 0.3
CROWD_FOG, INK_FOG = 0.55, 0.35
MM_PER_INCH = 25.4
IMAGE_DPI, PAGE_DPI, PAGE_WIDTH_MM = 300.0, 600.0, 183.0
SMALLEST_SIDE_PX = 16
MOST_FRAMES, MOST_STRIP_FRAMES = 1_000_000, 100
MOST_PIXELS = 1_000_000_000


_WAVE_STYLES = {"trail": "Leaves its colours", "highlight": "Highlight alone"}

_picture = partial(option, group="Picture")
_panels = partial(option, group="Panels")
_wave = partial(option, group="Wave")
_print = partial(option, group="Print")
_movie = partial(option, group="Movie")


def check_size(size: Size) -> None:
    shown = "x".join(map(str, size))
    if len(size) != 2 or not all(isinstance(side, Integral) and side >= SMALLEST_SIDE_PX for side in size):
        raise ArborviewError(f"a size is two whole numbers of at least {SMALLEST_SIDE_PX}, not {shown}")
    if int(size[0]) * int(size[1]) > MOST_PIXELS:
        raise ArborviewError(f"{shown} is too large: a picture has at most {MOST_PIXELS:,} pixels")


def _path_text(path: PathLike) -> str:
    return os.fspath(of_type("figure_style", path, PathLike))


def _background_name(color: Color) -> str:
    name = as_color_name(color)
    return TRANSPARENT if name is not color and alpha_of(name) == 0 else name


@dataclass(frozen=True, kw_only=True)
class Output(Options):
    size: Size | None = _picture(
        None, "Size", "In pixels.", unset="{}x{}".format(*DEFAULT_SIZE), check=check_size, metavar="WxH"
    )
    quality: str = _picture(
        "standard", "Quality", "Draft has no smoothing, occlusion or bloom.", choices=QUALITY_NAMES
    )
    time_ms: float | None = _wave(None, "Time", "Show the wave at this time.")
    filmstrip: int | None = _wave(
        None,
        "Filmstrip",
        "Show the view at so many even steps of the spike.",
        limits=(2, MOST_STRIP_FRAMES),
    )
    filmstrip_ms: tuple[float, ...] = _wave(
        (), "Filmstrip's times", "Show the view at each of these times.", flag="--filmstrip-times"
    )
    width_mm: float | None = _print(
        None, "Printed width", "The printed width. Text is then in points, and the ground white.",
        unset=f"none; {PAGE_WIDTH_MM:g} in PDF and SVG", positive=True, flag="--width-mm",
    )  # fmt: skip
    height_mm: float | None = _print(
        None, "Printed height", "The printed height.", unset="in proportion", positive=True,
        flag="--height-mm",
    )  # fmt: skip
    dpi: float | None = _print(
        None, "Resolution", "Dots an inch.", unset=f"{IMAGE_DPI:g}; {PAGE_DPI:g} in PDF and SVG",
        positive=True, metavar="N",
    )  # fmt: skip
    vector: bool = _print(
        False, "Draw the cells as strokes", "In PDF and SVG, strokes in place of a shaded image.",
        flag="--vector/--shaded",
    )  # fmt: skip

    def with_changes(self, changes: Mapping[str, Any]) -> "Output":
        """None changes nothing. A new time, or new times, do away with the old."""
        times = ("time_ms", "filmstrip", "filmstrip_ms")
        is_new = any(changes.get(name) is not None for name in times)
        return changed(
            replace(self, time_ms=None, filmstrip=None, filmstrip_ms=()) if is_new else self, changes
        )

    @property
    def is_filmstrip(self) -> bool:
        return bool(self.filmstrip or self.filmstrip_ms)

    @property
    def is_timed(self) -> bool:
        return self.time_ms is not None or self.is_filmstrip


@dataclass(frozen=True, kw_only=True)
class Movie(Options):
    frames: int | None = _movie(
        None, "Number of frames", "How many frames.", limits=(1, MOST_FRAMES),
        unset=f"{DEFAULT_FRAMES}, or as many as keyframes, trains and holds need",
    )  # fmt: skip
    fps: float = _movie(30.0, "Frame rate", "Frames a second.", positive=True, metavar="N")
    orbit_deg: float = _movie(0.0, "Orbit", "Circle the cells meanwhile.")
    time_range_ms: tuple[float, float] | None = _movie(
        None, "Time range", "The first and the last frame's times, with even steps between.",
        check=partial(require_interval, "the time range"), metavar="FIRST LAST",
    )  # fmt: skip
    slow_motion: tuple[tuple[float, float, float], ...] = _movie(
        (), "Slow motion", "Between two times in ms, play so many times slower.", flag="--slow",
        metavar="FROM,TO,FACTOR",
    )  # fmt: skip
    holds: tuple[tuple[float, float], ...] = _movie(
        (), "Hold", "At this time in ms, pause for so many seconds.", flag="--hold", metavar="MS,SECONDS"
    )
    follow: str | int | None = _movie(
        None, "Follow", "Travel with the spike to this point: an id, CELL:ID, or last.",
        metavar="[CELL:]ID|last", convert=as_text,
    )  # fmt: skip
    animate: str | None = _movie(
        None, "Animation", "In place of a spike, arbors grow or a block forms.", choices=("growth", "steps")
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for first_ms, last_ms, factor in self.slow_motion:
            require_interval("slow motion", (first_ms, last_ms))
            require_positive("slow motion's factor", factor)
        require_positive("a hold's length", *(lasts_s for _, lasts_s in self.holds))


@dataclass(frozen=True, eq=False, kw_only=True)
class Settings(Arrangement, FigureStyle):
    title: str = _picture("", "Title", "Above the picture.", metavar="TEXT", convert=as_text)
    style: str = _picture(
        "tubes", "Style",
        "Plain is flat. Cover adds shadows and a depth of field. Ink is for print, and xray for crowds.",
        choices={name: look.label for name, look in LOOKS.items()},
    )  # fmt: skip
    background: str | None = _picture(
        None, "Background", "A colour, or transparent.", unset="dark; white in print and for ink",
        offers=("black", "white", "transparent"), convert=_background_name, check=theme_for,
    )  # fmt: skip
    wave_style: str = _wave(
        "trail", "Wave's style",
        "A highlight lights only the wave's window, as Maxsim does. A trail keeps the colours.",
        choices=_WAVE_STYLES, flag="--highlight/--no-highlight",
    )  # fmt: skip
    window_ms: float | None = _wave(
        None, "Window", "How long a point stays lit.",
        unset=f"{DEFAULT_WINDOW_MS} ms, or more for a slow spike", positive=True,
    )  # fmt: skip
    fog: float | None = _picture(
        None, "Fog", "How far the farthest cells fade.",
        unset=f"{CROWD_FOG} in a crowd, {INK_FOG} for ink, else 0", limits=(0, 1), metavar="0-1",
    )  # fmt: skip
    axes: bool = _picture(False, "Show the axes", "Show the x, y and z directions.", flag="--axes/--no-axes")
    bare: bool = _picture(
        False, "No bars, legends or clock", "No scale bar, colour bar, legend, clock or axes.",
        flag="--bare/--no-bare",
    )  # fmt: skip
    panel_columns: int | None = _panels(
        None, "Panels in a row", "How many panels stand side by side.", unset="automatic", positive=True
    )
    mosaic: str | tuple[tuple[str, ...], ...] | None = _panels(
        None, "Mosaic", "The panels' places, as in matplotlib: AA;BC is a wide one over two small ones.",
        unset="a grid", convert=as_mosaic_text, check=parse_mosaic, metavar="ROW;ROW",
    )  # fmt: skip
    width_ratios: tuple[float, ...] = _panels(
        (),
        "Columns' widths",
        "The columns' relative widths.",
        unset="equal",
        positive=True,
        metavar="X[,X...]",
    )
    height_ratios: tuple[float, ...] = _panels(
        (), "Rows' heights", "The rows' relative heights.", unset="equal", positive=True, metavar="X[,X...]"
    )
    panel_scales: str | None = _panels(
        None, "Panels' scales", "Views have one scale, or each fits its cells.", choices=("shared", "own"),
        unset="shared; in a mosaic, by views of one size",
    )  # fmt: skip
    figure_style: str | None = option(
        None, "Figure style", "A lab's file of type, lines and bars, for all that is not set here.",
        group="Type and lines", metavar="F.toml", convert=_path_text,
    )  # fmt: skip
    camera: Camera = field(default_factory=Camera)
    slab: Slab | None = None
    output: Output = field(default_factory=Output)
    movie: Movie = field(default_factory=Movie)
    panels: tuple[Panel, ...] = ()
    insets: tuple[Inset, ...] = ()
    labels: tuple[Label, ...] = ()
    keyframes: tuple[Keyframe, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        require_field_types(self, "camera", "slab")

    @property
    def look(self) -> Look:
        return LOOKS[self.style]

    @property
    def camera_moves(self) -> bool:
        return bool(self.movie.orbit_deg or self.keyframes)


@dataclass(frozen=True, kw_only=True)
class Tubes(Options):
    """Those of an exported mesh."""

    sides: int = option(12, "Number of sides", "Around each tube.", limits=(3, 64), group="Meshes")
    least_diameter_um: float = option(
        0.05, "Least diameter", "Thicken whatever is thinner.", positive=True, group="Meshes"
    )
    fuse: bool = option(
        False, "Fuse", "Unite all parts in one watertight surface, for printing and for Blender.",
        group="Meshes",
    )  # fmt: skip
