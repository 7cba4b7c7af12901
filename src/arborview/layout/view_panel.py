"""A laid-out figure's views and plots."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from arborview.compile.animation.frames import FrameState
from arborview.compile.camera.framing import Framing, Pose
from arborview.compile.camera.view import Box, View
from arborview.layout.grid import Rect
from arborview.scene.panels import Inset


@dataclass(frozen=True, eq=False)
class ViewPanel:
    number: int
    rect: Rect
    """The frame in which the cells are drawn."""
    area: Rect
    """The frame with its margins, in which the scale bar and the axes stand. The plain style has none."""
    names: tuple[str, ...]
    """The layers and meshes that it shows."""
    framing: Framing
    corners: Box
    """From the frame's corner, the box in whose corners the scale bar and the axes stand."""
    inset: Inset | None = None
    host: "ViewPanel | None" = None
    """The view that an inset magnifies."""
    time_ms: float | None = None
    """In a filmstrip, whose frames all have the number of the one view that they show."""

    @property
    def has_margins(self) -> bool:
        return self.rect != self.area

    def state(self, whole: FrameState) -> FrameState:
        return whole if self.time_ms is None else replace(whole, time_ms=self.time_ms)

    def view(self, pose: Pose) -> View:
        whole = self.framing.view(pose)
        if self.inset is None:
            return whole
        um_per_pixel = self.inset.width_um / self.rect.width
        deeper_um = float(whole.project(np.array(self.inset.center_um))[1])
        near_um, far_um = (depth_um - deeper_um for depth_um in whole.clip_depths_um)
        # The same eye would see a detail at the picture's edge askew, and a nearer one would pass the cells.
        return replace(
            whole,
            size=self.rect.size,
            target_um=self.inset.center_um,
            target_px=(self.rect.width / 2, self.rect.height / 2),
            um_per_pixel=um_per_pixel,
            spread_per_um=0.0,
            cell_depths_um=(whole.cell_depths_um[0] - deeper_um, whole.cell_depths_um[1] - deeper_um),
            clip_depths_um=(near_um, far_um),
            finest_um=um_per_pixel,
        )


class PlotPanel(NamedTuple):
    rect: Rect
    axes: tuple[float, float, float, float]
    """Left, top, width and height of the axes, in the picture's pixels."""
    kind: str
    names: tuple[str, ...]
