"""Lines and panes that explain a block: column axes, its box, and a section's slab."""

import numpy as np

from arborview.arrays import Floats, Mask
from arborview.columns.blocks import box_size_um
from arborview.compile.geometry.shapes import Shape, lines
from arborview.compile.geometry.slab import Band, box_edges, faces_in_box
from arborview.errors import ArborviewError, sole_file
from arborview.scene.layer import Layer
from arborview.scene.meshes import Mesh

_PANE_OPACITY = 0.16


def layer_box_um(layer: Layer) -> tuple[Floats, Floats]:
    if layer.block is not None:
        half_um = box_size_um(layer.block.box_um) / 2
        return -half_um, half_um
    return bounds_um(layer.morphology.xyz_um)


def bounds_um(xyz_um: Floats) -> tuple[Floats, Floats]:
    """Column by column, which numpy does several times faster than along an axis."""
    return np.array([column.min() for column in xyz_um.T]), np.array([column.max() for column in xyz_um.T])


def guide_shapes(layer: Layer) -> list[Shape]:
    shapes = []
    if "box" in layer.style.guides and len(layer.morphology):
        shapes.append(lines("guides", list(box_edges(*layer_box_um(layer)))))
    if "columns" in layer.style.guides:
        shapes.append(column_axes(layer, layer.morphology.xyz_um))
    return shapes


def column_axes(layer: Layer, xyz_um: Floats, counted: Mask | None = None) -> Shape:
    """A line along y through the mean x and z of each column's cells."""
    column = None if layer.positions is None else layer.positions.columns.get("column")
    if column is None or column.dtype.kind not in "fiu":
        raise ArborviewError(
            "column axes need a table with a numeric column 'column'", sole_file(layer.files)
        )
    member = (column >= 0) if counted is None else (column >= 0) & counted
    _, number, sizes = np.unique(column[member], return_inverse=True, return_counts=True)
    ends_um = np.empty((len(sizes), 2, 3))
    for axis in (0, 2):
        ends_um[:, :, axis] = (np.bincount(number, xyz_um[member, axis]) / sizes)[:, None]
    ends_um[:, :, 1] = [side[1] for side in layer_box_um(layer)]
    return lines("columns", list(ends_um))


def slab_pane(band: Band, low_um: Floats, high_um: Floats) -> tuple[Shape, list[Mesh]]:
    """The edges and the faces of the slab, within the box."""
    faces = faces_in_box(band, low_um, high_um)
    panes = [
        Mesh(
            name="",
            vertices_um=corners,
            faces=np.array([(0, corner, corner + 1) for corner in range(1, len(corners) - 1)]),
            opacity=_PANE_OPACITY,
            fit=False,
        )
        for corners in faces
    ]
    edges = [np.vstack([corners, corners[:1]]) for corners in faces]
    return lines("guides", edges), panes
