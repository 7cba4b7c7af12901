"""The options of a picture, shared by render and movie."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal

import typer

import arborview as av
from arborview.cli import parsing
from arborview.errors import ArborviewError, sole_file

_color = partial(typer.Option, rich_help_panel="Colour")
_shape = partial(typer.Option, rich_help_panel="Parts and thickness")
_view = partial(typer.Option, rich_help_panel="View")
_wave = partial(typer.Option, rich_help_panel="Wave")

Size = Annotated[str, _view(metavar="WxH", help="In pixels.")]
Quality = Annotated[
    Literal["draft", "standard", "best"], _view(help="Draft has no smoothing, occlusion or halo.")
]
_MODES = "arrival, address, address-rank, depth, tissue-depth, order, distance, diameter, type or cell"


@dataclass(frozen=True)
class Picture:
    color_by: Annotated[
        str | None, _color(metavar="MODE", help=f"{_MODES}. Arrival where there is an axon.")
    ] = None
    color: Annotated[str | None, _color(metavar="NAME", help="One colour instead.")] = None
    cmap: Annotated[str | None, _color(metavar="NAME", help="Any matplotlib colour map.")] = None
    color_range: Annotated[
        tuple[float, float] | None, _color("--range", metavar="LOW HIGH", help="The colour map's limits.")
    ] = None
    subtree: Annotated[
        str | None, _color(metavar="PATH", help="Spread the address colours over one subtree, such as 1221.")
    ] = None
    depth_axis: Annotated[str, _color(metavar="AXIS", help="The direction of tissue depth: x, -x, y...")] = (
        "-y"
    )
    surface: Annotated[
        float | None, _color(metavar="UM", help="The coordinate of zero tissue depth. The topmost point.")
    ] = None
    background: Annotated[str | None, _color(metavar="NAME", help="A colour, or transparent.")] = None

    thickness: Annotated[
        Literal["data", "constant", "depth"],
        _shape(help="Traced diameters, one width, or wider when nearer."),
    ] = "data"
    exaggeration: Annotated[float, _shape(metavar="FACTOR", help="Multiply the traced diameters.")] = 1.0
    line_width: Annotated[
        float | None, _shape(metavar="PX", help="The least width with --thickness data, else the width.")
    ] = None
    hide: Annotated[
        list[str] | None,
        _shape(metavar="PART[,PART...]", help="axons, dendrites, somata, boutons or contours."),
    ] = None
    boutons_only: Annotated[bool, _shape("--boutons-only", help="Only the boutons, twice as large.")] = False
    bouton_scale: Annotated[float | None, _shape(metavar="FACTOR", help="Enlarge the boutons.")] = None

    size: Size = "1920x1080"
    quality: Quality = "standard"
    view: Annotated[Literal["front", "top", "side"], _view(help="From +z, +y or +x.")] = "front"
    projection: Annotated[Literal["parallel", "perspective"], _view(help="Parallel keeps one scale.")] = (
        "parallel"
    )
    azimuth: Annotated[float, _view(metavar="DEGREES", help="Move the viewer to the right.")] = 0.0
    elevation: Annotated[float, _view(metavar="DEGREES", help="Move the viewer up.")] = 0.0
    um_per_pixel: Annotated[float | None, _view(metavar="UM", help="A fixed scale instead of the fit.")] = (
        None
    )
    center: Annotated[str | None, _view(metavar="X,Y,Z", help="The point to look at.")] = None
    axes: Annotated[bool, _view("--axes", help="Show the x, y and z directions.")] = False
    bare: Annotated[bool, _view("--bare", help="No scale bar, colour bar, clock or axes.")] = False

    window: Annotated[float | None, _wave(metavar="MS", help="How long a point stays lit. 0.3 ms.")] = None
    highlight: Annotated[bool, _wave("--highlight", help="Light only the window, as Maxsim does.")] = False

    def scene(self, cells: "av.Morphology", spike: "av.Activation | None") -> "av.Scene":
        from arborview.scene.layer import PARTS
        from arborview.scene.theme import DEFAULT_BACKGROUND

        hide = [part.strip() for parts in self.hide or () for part in parts.split(",")]
        bouton_scale = self.bouton_scale
        if self.boutons_only:
            if len(cells.boutons) == 0:
                file = sole_file(cells.files)
                raise ArborviewError("there are no boutons to show; --bouton-name chooses markers", file)
            hide += [part for part in PARTS if part != "boutons"]
        if bouton_scale is None:
            bouton_scale = 2.0 if self.boutons_only else 1.0
        camera = av.Camera(
            view=self.view,
            projection=self.projection,
            azimuth_deg=self.azimuth,
            elevation_deg=self.elevation,
            um_per_pixel=self.um_per_pixel,
            center_um=None if self.center is None else parsing.point("--center", self.center),
        )
        return av.Scene(
            camera=camera,
            background=self.background or DEFAULT_BACKGROUND,
            wave_style="highlight" if self.highlight else "trail",
            window_ms=self.window,
            axes=self.axes,
            bare=self.bare,
        ).add(
            cells,
            activation=spike,
            color_by=self.color_by,
            color=self.color,
            cmap=self.cmap,
            color_range=self.color_range,
            subtree=self.subtree,
            depth_axis=self.depth_axis,
            surface_um=self.surface,
            thickness=self.thickness,
            exaggeration=self.exaggeration,
            line_width_px=self.line_width,
            bouton_scale=bouton_scale,
            hide=hide,
        )
