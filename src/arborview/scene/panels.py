"""The parts of a figure: panels, insets and labels, as plain values."""

from dataclasses import dataclass

from arborview.errors import ArborviewError, require_choice, require_positive
from arborview.scene.camera import Camera, Vector, require_vector

PLOTS = ("dendrogram", "histogram", "traces")
CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")


@dataclass(frozen=True, kw_only=True)
class Panel:
    """`Scene.add_panel` describes the fields."""

    layers: tuple[str, ...] = ()
    camera: Camera | None = None
    plot: str | None = None
    title: str = ""

    def __post_init__(self) -> None:
        if self.plot is not None:
            require_choice("a panel's plot", self.plot, PLOTS)
            if self.camera is not None:
                raise ArborviewError("a panel has either a camera or a plot, not both")


@dataclass(frozen=True, kw_only=True)
class Inset:
    """`Scene.add_inset` describes the fields."""

    center_um: Vector
    width_um: float
    corner: str | None = None
    size: float = 0.36
    panel: int = 1

    def __post_init__(self) -> None:
        require_vector("an inset's centre", self.center_um)
        require_positive("an inset's width", self.width_um)
        if not 0.1 <= self.size <= 0.9:
            raise ArborviewError(f"an inset's size must be from 0.1 to 0.9 of its panel, not {self.size:g}")
        if self.corner is not None:
            require_choice("an inset's corner", self.corner, CORNERS)


@dataclass(frozen=True, kw_only=True)
class Label:
    """`Scene.add_label` describes the fields."""

    text: str
    at_um: Vector
    panel: int | None = None

    def __post_init__(self) -> None:
        require_vector("a label's place", self.at_um)
