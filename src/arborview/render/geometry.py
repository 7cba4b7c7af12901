"""The branch of the scene graph that holds the cells: a node for each layer, a visual for each part."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.render.capsules import Capsules
from arborview.render.gl import scene, visuals
from arborview.render.quality import Quality, Size
from arborview.scene.camera import Extent, Framing
from arborview.scene.coloring import Coloring
from arborview.scene.layer import Layer
from arborview.scene.merging import merged
from arborview.scene.quantities import arrival_times
from arborview.scene.shapes import Shape
from arborview.scene.theme import Theme
from arborview.scene.thickness import thickness_of


class Geometry:
    def __init__(self, node: Any, extent: Extent, framing: Framing, size: Size, quality: Quality) -> None:
        self._node = node
        self._node.transform = visuals.transforms.MatrixTransform()
        self._extent, self._smooth, self._side = extent, quality.smooth, quality.samples_per_side
        self._visuals: list[Any] = []
        self._palette_rows: list[Floats] = []
        # In perspective a pixel is smallest at the nearest cell.
        finest_um = framing.um_per_pixel * (1 + extent.spread_per_um * extent.cell_depths_um[0])
        self._merged_um = quality.merged_px * finest_um
        side = self._side
        self._view_uniforms = {
            "u_buffer_size": (side * size[0], side * size[1]),
            "u_target": (side * framing.target_px[0], side * (size[1] - framing.target_px[1])),
            "u_um_per_sample": framing.um_per_pixel / side,
            "u_spread_per_um": extent.spread_per_um,
            "u_clip_depths": extent.clip_depths_um,
            "u_cell_depths": extent.cell_depths_um,
        }

    @property
    def palette(self) -> Floats:
        """For each visual a row: the colour for no value, then its colour map."""
        return np.array(self._palette_rows)

    def add(
        self, layer: Layer, shapes: Sequence[Shape], coloring: Coloring, theme: Theme, picture_scale: float
    ) -> None:
        branch, times_ms = scene.Node(parent=self._node), arrival_times(layer)
        neutral = {"dendrites": theme.dendrite, "somata": theme.soma, "contours": theme.contour}
        for shape in (merged(layer, shape, self._merged_um) for shape in shapes):
            visual = Capsules(
                shape, coloring.values, times_ms, self._extent, self._smooth, parent=branch, name=shape.part
            )
            self._visuals.append(visual)
            thickness = thickness_of(layer, shape.part, picture_scale)
            visual.set_uniforms(self._view_uniforms)
            visual.set_uniforms(
                {
                    "u_radius_scale": thickness.scale,
                    "u_floor_radius": self._side * thickness.floor_px / 2,
                    "u_fixed_radius": self._side * thickness.fixed_px / 2,
                    "u_depth_taper": float(thickness.falls_with_depth),
                    "u_always_solid": float(shape.part in ("somata", "boutons")),
                    "u_value_is_depth": float(layer.color_by == "depth" and shape.part != "contours"),
                    "u_value_limits": coloring.scale.limits,
                    "u_palette_row": float(len(self._palette_rows)),
                    "u_paint_sign": -1.0 if shape.part == "boutons" else 1.0,
                }
            )
            self._palette_rows.append(
                np.vstack([neutral.get(shape.part, theme.unreached), coloring.scale.colors])
            )

    def turn_to(self, eye_axes: Floats) -> None:
        matrix = np.eye(4)
        matrix[:3, :3] = eye_axes.T  # VisPy multiplies row vectors from the left.
        self._node.transform.matrix = matrix

    def release(self) -> None:
        for visual in self._visuals:
            visual.release()
