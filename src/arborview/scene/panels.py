"""The parts of a figure: panels, insets and labels, as plain values."""

from dataclasses import MISSING, dataclass

from arborview.errors import ArborviewError
from arborview.options import Options, option
from arborview.scene.camera import VIEWS, Camera, Vector
from arborview.scene.figure_style import CORNERS

PLOTS = ("dendrogram", "histogram", "traces", "raster", "rate")
PANEL_KINDS = ("view", *VIEWS, *PLOTS)


@dataclass(frozen=True, kw_only=True)
class Panel(Options):
    layers: tuple[str, ...] = option((), "Layers", "The layers and meshes to show, by name.", unset="all")
    camera: Camera | None = None
    plot: str | None = option(None, "Plot", "Of its layers, in place of a view.", choices=PLOTS)
    title: str = ""
    name: str | None = option(None, "Panel's name", "Its place in the mosaic.", unset="the next free place")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.plot is not None and self.camera is not None:
            raise ArborviewError("a panel has either a camera or a plot, not both")


@dataclass(frozen=True, kw_only=True)
class Inset(Options):
    center_um: Vector = option(MISSING, "Inset's centre", "The middle of the detail.")
    width_um: float = option(MISSING, "Inset's width", "Of the detail, in the tissue.", positive=True)
    corner: str | None = option(None, "Corner", "Where it stands.", unset="the emptiest", choices=CORNERS)
    size: float = option(0.36, "Inset's size", "As a share of its panel's width.", limits=(0.1, 0.9))
    panel: int = option(1, "Panel", "The number of its panel.")


@dataclass(frozen=True, kw_only=True)
class Label(Options):
    text: str
    at_um: Vector = option(MISSING, "Label's place", "The place to point at.")
    panel: int | None = option(None, "Panel", "The number of the only panel to show it.")
