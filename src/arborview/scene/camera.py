"""Camera: where the viewer stands, as plain values."""

from dataclasses import dataclass
from functools import partial

from arborview.errors import ArborviewError
from arborview.morphology.up_axes import UP_FRAMES
from arborview.options import Options, documented, option

# Rows: the tissue's directions that point right, up and away from the viewer, while y is up.
VIEWS = {
    "front": ((1, 0, 0), (0, 1, 0), (0, 0, -1)),
    "top": ((1, 0, 0), (0, 0, -1), (0, -1, 0)),
    "side": ((0, 0, -1), (0, 1, 0), (-1, 0, 0)),
}

Vector = tuple[float, float, float]
Size = tuple[int, int]
"""Width and height in pixels."""


_camera = partial(option, group="Camera")


@documented()
@dataclass(frozen=True, kw_only=True)
class Camera(Options):
    """By default it fits the cells, seen from +z with x right and y up, unless the files say otherwise."""

    view: str = _camera("front", "View", "While y is up, from +z, +y or +x.", choices=tuple(VIEWS))
    up: str | None = _camera(
        None, "Up axis", "The axis that points up. It turns the view, and not the data.",
        unset="y; -y for files in image coordinates", choices=tuple(UP_FRAMES),
    )  # fmt: skip
    projection: str = _camera(
        "parallel", "Projection", "Parallel has one scale.", choices=("parallel", "perspective")
    )
    azimuth_deg: float = _camera(0.0, "Azimuth", "Move the viewer to the right.")
    elevation_deg: float = _camera(0.0, "Elevation", "Move the viewer up.")
    roll_deg: float = _camera(0.0, "Roll", "Turn the picture anticlockwise.")
    um_per_pixel: float | None = _camera(
        None, "Scale in µm a pixel", "A fixed scale, at the centre's depth.", unset="the fit", positive=True,
        metavar="UM",
    )  # fmt: skip
    field_um: float | None = _camera(
        None, "Field", "The picture's height in the tissue, in place of a scale.", positive=True,
        flag="--field-of-view",
    )  # fmt: skip
    zoom: float = _camera(1.0, "Zoom", "Magnify the fit, the scale or the field.", positive=True)
    center_um: Vector | None = _camera(None, "Centre", "The point to look at and orbit.", unset="the middle")
    distance_um: float | None = _camera(
        None, "Eye's distance", "From the eye to the centre, in perspective.", unset="automatic",
        positive=True, flag="--eye-distance", needs=("projection", ["perspective"]),
    )  # fmt: skip
    axes_deg: Vector | None = _camera(
        None, "Axes' turn", "Turn the axes that define the views, about x, y, then z.",
        flag="--turn-axes",
    )  # fmt: skip
    axes_at_um: Vector | None = _camera(None, "Axes' place", "Draw the axes at this point.", unset="a corner")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.um_per_pixel is not None and self.field_um is not None:
            raise ArborviewError("give either the scale in µm a pixel or the field, not both")

    @property
    def has_own_scale(self) -> bool:
        return self.um_per_pixel is not None or self.field_um is not None
