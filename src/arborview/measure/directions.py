"""Which way a cell reaches: hexants and centres of mass."""

from collections.abc import Sequence

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.conduction.data_table import tabular
from arborview.errors import require_choice
from arborview.measure.segments import Segments, segments_of, sizes
from arborview.measure.tables import Groups, Table, ratio, select, tree_columns, xyz_columns
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.walks import root_of
from arborview.system.arguments import typed

HEXANTS = np.array(["x+", "x-", "y+", "y-", "z+", "z-"], object)

_WEIGHTS = {"area": "area_um2", "volume": "volume_um3", "length": "length_um"}
_BOUNDARY_NORMALS = np.array([[1, 1, 0], [1, -1, 0], [1, 0, 1], [1, 0, -1], [0, 1, 1], [0, 1, -1]], float)


def hexant_of(offset_um: Floats) -> Ints:
    """An index into `HEXANTS`: the face of a cube about the centre that each offset points at."""
    axis = np.abs(offset_um).argmax(axis=-1)
    return 2 * axis + (np.take_along_axis(offset_um, axis[..., None], -1)[..., 0] < 0)


@tabular
@typed
def hexants(
    morphology: Morphology, *, part: str | None = None, center_um: Sequence[float] | None = None
) -> Table:
    """For each cell: the length, area and volume in each of the six pyramids about the axes."""
    segments = segments_of(morphology, part, center_um)
    segment, hexant, share = _cut_at_boundaries(segments)
    cells = len(morphology.cell_names)
    groups = Groups(6 * segments.cell[segment] + hexant, 6 * cells)
    pieces = sizes(share * segments.length_um[segment], segments.diameter_um[segment])
    totals = {name: groups.sum(values) for name, values in pieces.items()}
    area_um2 = totals["area_um2"].reshape(cells, 6)
    return {
        **segments.labels(6),
        "hexant": np.tile(HEXANTS, cells),
        **totals,
        "area_share": ratio(area_um2, area_um2.sum(axis=1, keepdims=True)).ravel(),
    }


def _cut_at_boundaries(segments: Segments) -> tuple[Ints, Ints, Floats]:
    """For each piece: its segment, its hexant and its share of the segment."""
    hexant = hexant_of(segments.end_um)
    # A hexant is convex, so a segment with both ends in one stays in it.
    stays = hexant == hexant_of(segments.start_um)
    whole, cut = np.flatnonzero(stays), np.flatnonzero(~stays)
    start_um, step_um = segments.start_um[cut], segments.end_um[cut] - segments.start_um[cut]
    meets = np.nan_to_num(ratio(-start_um @ _BOUNDARY_NORMALS.T, step_um @ _BOUNDARY_NORMALS.T))
    edges = np.pad(np.sort(np.clip(meets, 0, 1), axis=1), ((0, 0), (1, 1)), constant_values=(0, 1))
    middles = (edges[:, 1:] + edges[:, :-1]) / 2
    cut_hexant = hexant_of(start_um[:, None] + middles[..., None] * step_um[:, None])
    return (
        np.append(whole, np.repeat(cut, middles.shape[1])),
        np.append(hexant[whole], cut_hexant),
        np.append(np.ones(len(whole)), np.diff(edges, axis=1)),
    )


@tabular
@typed
def centers_of_mass(
    morphology: Morphology,
    *,
    weight: str = "area",
    part: str | None = None,
    center_um: Sequence[float] | None = None,
) -> Table:
    """Each tree's centre of area, volume or length, and its offset from the soma. Tree 0 is the cell."""
    require_choice("the weight", weight, _WEIGHTS)
    segments = segments_of(morphology, part, center_um)
    origins, tree = np.unique(root_of(morphology.structure.tree_parent)[segments.rows], return_inverse=True)
    cells = len(morphology.cell_names)
    of_cells = {
        **segments.labels(1),
        "tree": np.zeros(cells, np.int64),
        **_centers(segments, Groups(segments.cell, cells), weight),
    }
    of_trees = {**tree_columns(morphology, origins), **_centers(segments, Groups(tree, len(origins)), weight)}
    both = {name: np.append(values, of_trees[name]) for name, values in of_cells.items()}
    return select(both, np.argsort(np.append(np.arange(cells), cell_of(morphology, origins)), kind="stable"))


def mean_offsets_um(segments: Segments, groups: Groups, weight: str = "area") -> Floats:
    """Each group's centre of mass, from the cell's centre."""
    return _weighted_mean(segments, groups, weight, (segments.start_um + segments.end_um) / 2)


def _weighted_mean(segments: Segments, groups: Groups, weight: str, xyz_um: Floats) -> Floats:
    mass = sizes(segments.length_um, segments.diameter_um)[_WEIGHTS[weight]]
    return np.column_stack([groups.mean(values, mass) for values in xyz_um.T])


def _centers(segments: Segments, groups: Groups, weight: str) -> Table:
    offset_um = mean_offsets_um(segments, groups, weight)
    center_um = segments.morphology.xyz_um[segments.rows] - segments.end_um
    return {
        **xyz_columns(_weighted_mean(segments, groups, weight, center_um) + offset_um),
        **xyz_columns(offset_um, "offset_"),
        "distance_um": np.linalg.norm(offset_um, axis=1),
        **{name: groups.sum(size) for name, size in sizes(segments.length_um, segments.diameter_um).items()},
    }
