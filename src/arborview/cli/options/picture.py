"""The options of a picture, shared by render, movie and view."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from arborview.cli.options import parsing
from arborview.cli.options.groups import Flags, Typed
from arborview.errors import ArborviewError, require_choice
from arborview.scene.baseline_choice import BaselineChoice
from arborview.scene.camera import VIEWS, Camera
from arborview.scene.figure_style import read_figure_style
from arborview.scene.layer_inputs import ActivityFiles, ValuesFile
from arborview.scene.mosaic import parse_mosaic
from arborview.scene.panels import PANEL_KINDS, PLOTS, Inset, Label, Panel
from arborview.scene.settings import Output, Settings
from arborview.scene.slab import Slab
from arborview.scene.style import PARTS, LayerStyle

S = TypeVar("S", bound=Settings)

_addition = partial(typer.Option, rich_help_panel="Additions")
_figure = partial(typer.Option, rich_help_panel="Picture")

SCREEN_OUTPUT = ("size", "quality")
SaveScene = Annotated[
    Path | None, typer.Option(metavar="F.toml", help="Also write the scene file that these options describe.")
]


@dataclass(frozen=True)
class PictureFlags:
    style: Annotated[Typed, Flags(LayerStyle)] = field(default_factory=dict)
    values_file: Annotated[Typed, Flags(ValuesFile)] = field(default_factory=dict)
    baseline: Annotated[Typed, Flags(BaselineChoice)] = field(default_factory=dict)
    activity: Annotated[Typed, Flags(ActivityFiles)] = field(default_factory=dict)
    camera: Annotated[Typed, Flags(Camera)] = field(default_factory=dict)
    slab_shape: Annotated[Typed, Flags(Slab)] = field(default_factory=dict)
    screen: Annotated[Typed, Flags(Output, only=SCREEN_OUTPUT)] = field(default_factory=dict)
    settings: Annotated[Typed, Flags(Settings)] = field(default_factory=dict)
    spike: Annotated[
        bool | None,
        typer.Option(help="Send one, or none. By default, where it would show.", rich_help_panel="Wave"),
    ] = None
    boutons_only: Annotated[
        bool,
        typer.Option("--boutons-only", help="Only the boutons, twice as large.", rich_help_panel="Shape"),
    ] = False
    mark_faults: Annotated[bool, _addition("--mark-faults", help="The same as --fault all.")] = False
    column_axes: Annotated[bool, _addition("--column-axes", help="The same as --guide columns.")] = False
    bounding_box: Annotated[bool, _addition("--bounding-box", help="The same as --guide box.")] = False
    mesh: Annotated[
        list[Path] | None, _addition(metavar="FILE", help="A translucent surface, in µm. Repeatable.")
    ] = None
    panels: Annotated[
        str | None,
        typer.Option(
            rich_help_panel="Panels", metavar="A,B...", help=f"Side by side: {', '.join(PANEL_KINDS)}."
        ),
    ] = None
    inset: Annotated[
        list[str] | None, _figure(metavar="X,Y,Z,WIDTH", help="Magnify this detail. Repeatable.")
    ] = None
    label: Annotated[
        list[str] | None, _figure(metavar="X,Y,Z:TEXT", help="Point at a place. Repeatable.")
    ] = None
    save_scene: SaveScene = None

    def style_changes(self) -> Typed:
        """With the shorthands spelt out."""
        changes: Typed = {"faults": ("all",)} if self.mark_faults else {}
        changes |= self.style
        if self.boutons_only:
            hidden = dict.fromkeys([*changes.get("hide", ()), *(part for part in PARTS if part != "boutons")])
            changes = {"bouton_scale": 2.0} | changes | {"hide": tuple(hidden)}
        guides = (*changes.get("guides", ()), *["columns"] * self.column_axes, *["box"] * self.bounding_box)
        return changes | {"guides": guides}

    def over(self, scene: S, output: Typed, movie: Typed) -> S:
        """All that concerns no single layer. A flag does away with the keys that it makes moot."""
        changes = dict(self.camera)
        if changes.keys() & (scales := ("um_per_pixel", "field_um")):
            changes = dict.fromkeys(scales) | changes
        if "view" in changes:
            changes = dict.fromkeys(("azimuth_deg", "elevation_deg", "roll_deg")) | changes
        camera = replace(scene.camera, **changes)
        panels = [replace(own, camera=own.camera and replace(own.camera, **changes)) for own in scene.panels]
        if self.panels is not None or not panels:
            panels = self._panels(camera)
        if self.settings.keys() & {"mosaic", "panel_columns"} or 0 < len(scene.panels) != len(panels):
            columns = None if "mosaic" in self.settings else scene.panel_columns
            scene = replace(scene, mosaic=None, panel_columns=columns, width_ratios=(), height_ratios=())
        if "size" in self.screen:
            output = {"height_mm": None, "dpi": None} | output
        settings: Typed = {"axes": scene.axes or "axes_at_um" in changes}
        settings |= read_figure_style(self.settings.get("figure_style")) | self.settings
        return replace(
            scene,
            camera=camera,
            output=replace(scene.output.with_changes(output), **self.screen, **output),
            movie=replace(scene.movie, **movie),
            slab=self._slab(scene.slab),
            panels=tuple(panels),
            insets=tuple(map(_inset, self.inset or ())) or scene.insets,
            labels=tuple(map(_label, self.label or ())) or scene.labels,
            **settings,
        )

    def _panels(self, camera: Camera) -> list[Panel]:
        """A mosaic of their kinds needs no list of them."""
        places = list(parse_mosaic(self.settings["mosaic"]).spans) if "mosaic" in self.settings else []
        kinds = (
            [name for name in places if len(name) > 1] if self.panels is None else parsing.words(self.panels)
        )
        named = sorted(kinds) == sorted(places)
        return [replace(_panel(camera, kind), name=kind if named else None) for kind in kinds]

    def _slab(self, slab: Slab | None) -> Slab | None:
        if slab is not None or "thickness_um" in self.slab_shape:
            return replace(slab, **self.slab_shape) if slab else Slab(**self.slab_shape)
        if self.slab_shape not in ({}, {"outside": "hidden"}):
            raise ArborviewError("a slab needs its thickness: --slab UM")
        return None


def _panel(camera: Camera, name: str) -> Panel:
    require_choice("a panel", name, PANEL_KINDS)
    if name in VIEWS:
        return Panel(camera=replace(camera, view=name), title=f"{name.capitalize()} view")
    return Panel(plot=name if name in PLOTS else None)


def _inset(text: str) -> Inset:
    x, y, z, width_um = parsing.numbers("--inset", text, 4)
    return Inset(center_um=(x, y, z), width_um=width_um)


def _label(text: str) -> Label:
    place, colon, words = text.partition(":")
    if not colon:
        raise ArborviewError(f"--label takes a place and a text, as X,Y,Z:TEXT, not {text!r}")
    return Label(text=words, at_um=parsing.point("--label", place))
