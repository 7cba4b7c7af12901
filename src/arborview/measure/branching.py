"""Measures of branches and nodes: one by one, by order, and by tree."""

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.conduction.data_table import tabular
from arborview.measure.directions import mean_offsets_um
from arborview.measure.segments import segments_of, sizes
from arborview.measure.tables import (
    Groups,
    Table,
    angles_deg,
    part_or_default,
    ratio,
    select,
    tree_columns,
    tree_part_index,
    xyz_columns,
)
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.selection import require_part
from arborview.morphology.walks import root_of
from arborview.system.arguments import typed

_HIGHEST_POWER = 64.0
_BISECTIONS = 45


@tabular
@typed
def branches(morphology: Morphology, *, part: str = "all") -> Table:
    """For each branch: its place in the tree, its size, and its diameters. `point_id` is its last point."""
    structure = morphology.structure
    chosen = require_part(morphology, part)[structure.branch_start]
    columns = {
        **tree_columns(morphology, structure.branch_start),
        "point_id": morphology.point_id[structure.branch_end],
        "order": structure.branch_order,
        "address": structure.branch_address,
        "address_path": np.array(structure.branch_paths, object),
        **branch_measures(morphology),
    }
    return select(columns, chosen)


def branch_measures(morphology: Morphology) -> Table:
    """A row for each of the structure's branches."""
    structure, diameter_um = morphology.structure, morphology.diameter_um
    first, last = structure.branch_start, structure.branch_end
    groups = Groups(structure.branch, len(first))
    size = {name: groups.sum(values) for name, values in sizes(structure.length_um, diameter_um).items()}
    mean_um = groups.mean(diameter_um, structure.length_um)
    span_um = structure.distance_um[last] - structure.distance_um[first]
    return {
        "is_terminal": structure.child_count[last] == 0,
        "start_distance_um": structure.distance_um[first] - structure.length_um[first],
        **size,
        "chord_um": np.linalg.norm(_chords_um(morphology), axis=1),
        "mean_diameter_um": np.where(np.isnan(mean_um), diameter_um[last], mean_um),
        "start_diameter_um": diameter_um[first],
        "end_diameter_um": diameter_um[last],
        "taper": ratio(diameter_um[last] - diameter_um[first], span_um),
    }


@tabular
@typed
def by_order(morphology: Morphology, *, part: str = "all") -> Table:
    """For each cell, part and order: the number of branches, and their lengths and diameters."""
    structure = morphology.structure
    chosen = require_part(morphology, part)[structure.branch_start]
    each, rows = select(branch_measures(morphology), chosen), structure.branch_start[chosen]
    order = structure.branch_order[chosen]
    key = (4 * cell_of(morphology, rows) + tree_part_index(morphology, rows)) * (order.max(initial=0) + 1)
    _, firsts, index = np.unique(key + order, return_index=True, return_inverse=True)
    groups, labels = Groups(index, len(firsts)), tree_columns(morphology, rows[firsts])
    return {
        **{name: labels[name] for name in ("cell", "part")},
        "order": order[firsts],
        "branches": groups.count(),
        "terminals": groups.count(each["is_terminal"]),
        "length_um": groups.sum(each["length_um"]),
        "mean_length_um": groups.mean(each["length_um"]),
        "sd_length_um": groups.sd(each["length_um"]),
        "mean_diameter_um": groups.mean(each["mean_diameter_um"]),
        "sd_diameter_um": groups.sd(each["mean_diameter_um"]),
    }


@tabular
@typed
def nodes(morphology: Morphology, *, part: str = "all") -> Table:
    """For each node: its diameters, geometric ratio (GR), branch power and angles."""
    structure = morphology.structure
    rows = np.flatnonzero(require_part(morphology, part) & (structure.child_count > 1))
    return {
        **tree_columns(morphology, rows),
        "point_id": morphology.point_id[rows],
        **xyz_columns(morphology.xyz_um[rows]),
        "order": structure.branch_order[structure.branch[rows]],
        "distance_um": structure.distance_um[rows],
        **_node_measures(morphology, rows),
    }


@tabular
@typed
def hillman(morphology: Morphology, *, part: str | None = None) -> Table:
    """For each dendrite: Hillman's seven parameters of form. `branches` and `nodes` have each value."""
    structure = morphology.structure
    origins = np.flatnonzero(part_or_default(morphology, part, "dendrite")[0] & (structure.tree_parent < 0))
    # Trees that are not measured fall into a spare group at the end.
    tree = np.full(len(morphology), len(origins))
    tree[origins] = np.arange(len(origins))
    tree = tree[root_of(structure.tree_parent)]
    node_rows = np.flatnonzero(structure.child_count > 1)
    branch, node = branch_measures(morphology), _node_measures(morphology, node_rows)
    by_branch = Groups(tree[structure.branch_start], len(origins) + 1)
    by_node = Groups(tree[node_rows], len(origins) + 1)
    terminal, length_um = branch["is_terminal"], branch["length_um"]
    span_um = length_um - structure.length_um[structure.branch_start]
    measures = {
        "terminal_diameter_um": by_branch.mean(branch["end_diameter_um"], terminal),
        "taper": by_branch.mean(branch["taper"], span_um),
        "branch_length_um": by_branch.mean(length_um),
        "parent_length_um": by_branch.mean(length_um, ~terminal),
        "terminal_length_um": by_branch.mean(length_um, terminal),
        "branch_power": by_node.median(node["branch_power"]),
        **{
            name: by_node.mean(node[name])
            for name in ("geometric_ratio", "daughter_ratio", "daughter_angle_deg", "axis_angle_deg")
        },
        "terminals": by_branch.count(terminal),
    }
    return {
        **tree_columns(morphology, origins),
        "point_id": morphology.point_id[origins],
        "stem_diameter_um": morphology.diameter_um[origins],
        **{name: values[:-1] for name, values in measures.items()},
    }


def _chords_um(morphology: Morphology) -> Floats:
    structure = morphology.structure
    above = structure.tree_parent[structure.branch_start]
    base = np.where(above < 0, structure.branch_start, above)
    return morphology.xyz_um[structure.branch_end] - morphology.xyz_um[base]


def _node_measures(morphology: Morphology, rows: Ints) -> Table:
    """Where a node has more than two daughters, ratios and angles are between the two thickest."""
    structure, diameter_um = morphology.structure, morphology.diameter_um
    mother, count = structure.tree_parent[structure.branch_start], structure.child_count[rows]
    daughter = np.flatnonzero(np.isin(mother, rows))
    daughter = daughter[np.lexsort((-diameter_um[structure.branch_start[daughter]], mother[daughter]))]
    daughter_um, first = diameter_um[structure.branch_start[daughter]], np.cumsum(count) - count
    groups = Groups(np.repeat(np.arange(len(rows)), count), len(rows))
    chord_um = _chords_um(morphology)
    segments, origin = segments_of(morphology, "all", None), root_of(structure.tree_parent)
    axis_um = mean_offsets_um(segments, Groups(origin[segments.rows], len(morphology)))[origin[rows]]
    return {
        "daughters": count,
        "diameter_um": diameter_um[rows],
        "thicker_daughter_um": daughter_um[first],
        "thinner_daughter_um": daughter_um[first + 1],
        "geometric_ratio": ratio(groups.sum(daughter_um**1.5), diameter_um[rows] ** 1.5),
        "branch_power": _branch_powers(groups, ratio(daughter_um, diameter_um[rows][groups.index])),
        "daughter_ratio": ratio(daughter_um[first], daughter_um[first + 1]),
        "daughter_angle_deg": angles_deg(chord_um[daughter[first]], chord_um[daughter[first + 1]]),
        "axis_angle_deg": angles_deg(segments.offset_um[rows], axis_um),
    }


def _branch_powers(nodes: Groups, relative_diameter: Floats) -> Floats:
    """The power at which the daughters' diameters add up to their parent's. All must be thinner than it."""
    thinner = (relative_diameter > 0) & (relative_diameter < 1)
    share = np.where(thinner, relative_diameter, 0.0)
    low, width = np.zeros(nodes.size), _HIGHEST_POWER
    for _ in range(_BISECTIONS):
        width /= 2
        low += width * (nodes.sum(share ** (low + width)[nodes.index]) >= 1)
    return np.where((nodes.count(~thinner) == 0) & (low + width < _HIGHEST_POWER), low.round(10), np.nan)
