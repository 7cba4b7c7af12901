"""A batch split into what an illustrator would pick out by name: cells, their parts, and contours."""

from collections.abc import Iterator

import numpy as np

from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.shapes import SPHERE_PARTS, TUBE_PARTS, Shape, point_rows
from arborview.morphology.arbor import cell_of

Names = tuple[str, ...]
"""Of nested groups, from the outermost."""

MOST_CELLS_NAMED = 100
CROWD, SOMA, SOMA_OUTLINE, GAPS = "crowd", "soma", "soma outline", "gaps"
STACKING = (GAPS, SOMA_OUTLINE, "dendrites", "axon", "myelin", SOMA, "boutons", "nodes")
"""A cell's parts, from the back."""

_PART_NAMES = {"axons": "axon", "somata": SOMA, "sleeves": "myelin"}


def is_crowded(batches: list[DrawBatch]) -> bool:
    """Whether they draw too many cells to pick from, which then keep their exact order in depth."""
    layer = batches[0].layer
    rows = [point_rows(layer.morphology, batch.shape) for batch in batches if is_of_cells(batch)]
    if not rows or layer.positions is not None:
        return bool(rows)
    return len(np.unique(cell_of(layer.morphology, np.concatenate(rows)))) > MOST_CELLS_NAMED


def is_of_cells(batch: DrawBatch) -> bool:
    return batch.shape.part in (*TUBE_PARTS, *SPHERE_PARTS)


def named_shapes(batch: DrawBatch, shape: Shape, crowded: bool) -> Iterator[tuple[Names, Shape]]:
    """`shape` is the batch's, or stands in for it. A layer of one cell has no group for the cell."""
    layer, cells = batch.layer, batch.layer.morphology
    part = _PART_NAMES.get(shape.part, shape.part)
    if shape.part == "contours":
        yield from (((layer.name, part, name), own) for name, own in _contours(batch, shape))
    elif not is_of_cells(batch):
        yield (layer.name, part), shape
    elif crowded:
        yield (layer.name, CROWD), shape
    elif len(cells.cell_names) == 1:
        yield (layer.name, part), shape
    else:
        cell = cell_of(cells, point_rows(cells, shape))
        for number in np.unique(cell):
            name = cells.cell_names[number]
            name += f" ({number + 1})" * (cells.cell_names.count(name) > 1)
            yield (layer.name, name, part), shape.where(cell == number)


def _contours(batch: DrawBatch, shape: Shape) -> Iterator[tuple[str, Shape]]:
    """A shape has no names, so each of its lines is known by its points."""
    names = {np.asarray(line.xyz_um, float).tobytes(): line.name for line in batch.layer.morphology.contours}
    lines: dict[str, list[np.ndarray]] = {}
    for rows in np.split(np.arange(len(shape)), np.flatnonzero(shape.start[1:] != shape.end[:-1]) + 1):
        xyz_um = shape.xyz_um[np.append(shape.start[rows[0]], shape.end[rows])].astype(float)
        name = names.get(xyz_um.tobytes()) or names.get(xyz_um[:-1].tobytes()) or "contour"
        lines.setdefault(name, []).append(rows)
    yield from ((name, shape.where(np.concatenate(rows))) for name, rows in lines.items())
