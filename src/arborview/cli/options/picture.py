"""The options of a picture, shared by render, movie and view."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

_color = partial(typer.Option, rich_help_panel="Colour")
_shape = partial(typer.Option, rich_help_panel="Parts and thickness")
_view = partial(typer.Option, rich_help_panel="View")
_figure = partial(typer.Option, rich_help_panel="Figure")
_wave = partial(typer.Option, rich_help_panel="Wave")

Size = Annotated[str, _view(metavar="WxH", help="In pixels.")]
Quality = Annotated[
    Literal["draft", "standard", "best"], _view(help="Draft has no smoothing, occlusion or halo.")
]
_MODES = (
    "arrival (where there is an axon), voltage, address, address-rank, depth, tissue-depth, order, distance, "
    "diameter, type or cell; or any column of a table of positions."
)


@dataclass(frozen=True)
class Picture:
    color_by: Annotated[str | None, _color(metavar="MODE", help=_MODES)] = None
    color: Annotated[str | None, _color(metavar="NAME", help="One colour instead.")] = None
    values: Annotated[
        Path | None, _color(metavar="T.csv", help="Your own values by point_id, still or over time_ms.")
    ] = None
    values_column: Annotated[str | None, _color(metavar="NAME", help="Which of its columns.")] = None
    cmap: Annotated[str | None, _color(metavar="NAME", help="Any matplotlib colour map, or maxsim.")] = None
    color_range: Annotated[
        tuple[float, float] | None, _color("--range", metavar="LOW HIGH", help="The colour map's limits.")
    ] = None
    subtree: Annotated[
        str | None, _color(metavar="PATH", help="Spread the address colours over one subtree, such as 1221.")
    ] = None
    depth_axis: Annotated[str, _color(metavar="AXIS", help="Where tissue depth grows: x, -x, y...")] = "-y"
    surface: Annotated[
        float | None, _color(metavar="UM", help="The coordinate of zero tissue depth. The topmost point.")
    ] = None
    focus: Annotated[
        list[str] | None,
        _color(metavar="CELL", help="Mute all others: a name, pattern, number or COLUMN=VALUE. Repeatable."),
    ] = None
    opacity: Annotated[float, _color(metavar="0-1", help="Of the cells.")] = 1.0
    fog: Annotated[float | None, _color(metavar="0-1", help="Fade the far cells. 0.6 in a crowd.")] = None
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
        _shape(metavar="PART[,PART...]", help="axons, dendrites, somata, boutons, contours or marks."),
    ] = None
    boutons_only: Annotated[bool, _shape("--boutons-only", help="Only the boutons, twice as large.")] = False
    bouton_scale: Annotated[float, _shape(metavar="FACTOR", help="Enlarge the boutons.")] = 1.0
    soma_scale: Annotated[float, _shape(metavar="FACTOR", help="Enlarge the somata.")] = 1.0
    mark_faults: Annotated[bool, _shape("--mark-faults", help="Ring what `check` finds.")] = False
    fault: Annotated[
        list[str] | None, _shape(metavar="CODE[,CODE...]", help="Ring only the faults with these codes.")
    ] = None
    column_axes: Annotated[bool, _shape("--column-axes", help="Draw each microcolumn's axis.")] = False
    bounding_box: Annotated[bool, _shape("--bounding-box", help="Draw the box around the cells.")] = False
    mesh: Annotated[
        list[Path] | None, _shape(metavar="FILE", help="A translucent surface, in µm. Repeatable.")
    ] = None
    slab: Annotated[float | None, _shape(metavar="UM", help="Draw only a slab this thick.")] = None
    slab_normal: Annotated[str, _shape(metavar="AXIS|X,Y,Z", help="The direction across the slab.")] = "z"
    slab_center: Annotated[float | None, _shape(metavar="UM", help="Its place that way. The middle.")] = None
    show_slab: Annotated[
        bool, _shape("--show-slab", help="Show the slab as a pane, and mute what lies outside.")
    ] = False

    size: Size = "1920x1080"
    quality: Quality = "standard"
    view: Annotated[Literal["front", "top", "side"], _view(help="From +z, +y or +x.")] = "front"
    projection: Annotated[Literal["parallel", "perspective"], _view(help="Parallel has one scale.")] = (
        "parallel"
    )
    azimuth: Annotated[float, _view(metavar="DEGREES", help="Move the viewer to the right.")] = 0.0
    elevation: Annotated[float, _view(metavar="DEGREES", help="Move the viewer up.")] = 0.0
    roll: Annotated[float, _view(metavar="DEGREES", help="Turn the picture anticlockwise.")] = 0.0
    zoom: Annotated[float, _view(metavar="FACTOR", help="Magnify.")] = 1.0
    um_per_pixel: Annotated[float | None, _view(metavar="UM", help="A fixed scale, not the fit.")] = None
    center: Annotated[str | None, _view(metavar="X,Y,Z", help="The point to look at.")] = None
    axes: Annotated[bool, _view("--axes/--no-axes", help="Show the x, y and z directions.")] = False
    bare: Annotated[bool, _view("--bare/--no-bare", help="No scale bar, colour bar, clock or axes.")] = False

    title: Annotated[str, _figure(metavar="TEXT", help="Above the picture.")] = ""
    panels: Annotated[
        str | None,
        _figure(
            metavar="A,B...", help="Side by side: view, front, top, side, dendrogram, histogram, traces."
        ),
    ] = None
    inset: Annotated[
        list[str] | None, _figure(metavar="X,Y,Z,WIDTH", help="Magnify this detail. Repeatable.")
    ] = None
    label: Annotated[
        list[str] | None, _figure(metavar="X,Y,Z:TEXT", help="Point at a place. Repeatable.")
    ] = None
    save_scene: Annotated[
        Path | None, _figure(metavar="F.toml", help="Also write the scene file that these options describe.")
    ] = None

    window: Annotated[float | None, _wave(metavar="MS", help="How long a point stays lit. 0.3 ms.")] = None
    highlight: Annotated[
        bool, _wave("--highlight/--no-highlight", help="Light only the window, as Maxsim does.")
    ] = False
    contact_distance: Annotated[
        float | None,
        _wave(metavar="UM", help="Light a soma when the spike reaches a bouton or terminal this near. 15."),
    ] = None
