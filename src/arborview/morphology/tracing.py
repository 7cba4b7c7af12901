"""From what a reader found in one file to a Morphology: sorted, rooted at the soma, and checked."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import PurePath

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.errors import ArborviewError, Notice
from arborview.morphology.arbor import Morphology, describe_place, notices_by_cell, segment_lengths_um
from arborview.morphology.boutons import with_boutons
from arborview.morphology.nearest import nearest_on_segments
from arborview.morphology.parts import SOMA, Contour, Markers, is_dendrite
from arborview.morphology.somata import false_somata, nearest_soma, somata_from_points, spheres_from_outlines
from arborview.morphology.source import Source
from arborview.morphology.up_axes import stated
from arborview.morphology.walks import depth_first_order, reroot, root_of

REACH_UM = 50.0
"""Where a format has no links to the soma, a tree that starts this near a soma or a dendrite reaches it."""

MOST_SOMA_OUTLINES = 20_000

_MOST_POINTS_OF_A_BALL = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Tracing:
    """One file's points in the file's order. `parent` holds rows, or -1."""

    file: str
    name: str | None = None
    """The cell's, if it is not the file's."""
    units: str = "um"
    """Of all its lengths, as far as the file tells, until it is calibrated."""
    up: str | None = None
    """The axis that points up, only if the file or its format says so."""
    xyz_um: Floats
    diameter_um: Floats
    parent: Ints
    kind: Ints
    point_id: Ints
    line: Ints | None = None
    tissue_section: Ints | None = None
    tissue_section_names: tuple[str, ...] = ()
    markers: Markers = field(default_factory=Markers)
    contours: tuple[Contour, ...] = ()
    soma_outlines: tuple[Contour, ...] = ()
    commented_outlines: tuple[Contour, ...] = ()
    """From our own comments. They replace `soma_outlines`, but have no say in a soma's centre and size."""
    attached_roots: tuple[int, ...] = ()
    fragment_roots: tuple[int, ...] = ()
    """Where a format has no links to the soma: the rows at which the file itself settles the matter."""
    notices: tuple[Notice, ...] = ()

    def line_of(self, row: int) -> int | None:
        return None if self.line is None else int(self.line[row])


def calibrated(tracing: Tracing, source: Source) -> Tracing:
    """From the file's units and axes to micrometres along ours."""
    if source.changes_nothing:
        return tracing
    markers = tracing.markers

    def placed(lines: tuple[Contour, ...]) -> tuple[Contour, ...]:
        return tuple(replace(line, xyz_um=source.positions_um(line.xyz_um)) for line in lines)

    return replace(
        tracing,
        up=source.kept_up(tracing.up),
        xyz_um=source.positions_um(tracing.xyz_um),
        diameter_um=source.sizes_um(tracing.diameter_um),
        markers=replace(
            markers,
            xyz_um=source.positions_um(markers.xyz_um),
            diameter_um=source.sizes_um(markers.diameter_um),
        ),
        contours=placed(tracing.contours),
        soma_outlines=placed(tracing.soma_outlines),
        commented_outlines=placed(tracing.commented_outlines),
    )


def assemble(tracing: Tracing, bouton_names: Collection[str] | None = None) -> Morphology:
    near_soma = np.zeros(len(tracing.parent), bool)
    is_unlinked = bool(tracing.soma_outlines) and not (tracing.kind == SOMA).any()
    if is_unlinked:
        tracing, near_soma = _add_soma_points(tracing)
    tracing, order = _root_at_soma(tracing)
    tracing = _without_false_somata(tracing, order)
    row_of = np.append(np.argsort(order), -1)  # The last entry maps -1 to itself.
    xyz_um, parent, kind = tracing.xyz_um[order], row_of[tracing.parent[order]], tracing.kind[order]
    diameter_um = np.maximum(tracing.diameter_um[order], 0.0)
    detached = np.zeros(len(order), bool)
    if (kind == SOMA).any():
        root = root_of(parent)
        detached = ~((kind == SOMA) | near_soma[order])[root]
        if is_unlinked:
            settled = np.isin(order, tracing.fragment_roots)
            detached = _detached_from_dendrites(xyz_um, parent, kind, root, detached, settled)
    sections = tracing.tissue_section
    cell = Morphology(
        xyz_um=xyz_um,
        diameter_um=diameter_um,
        parent=parent,
        kind=kind.astype(np.int32),
        point_id=tracing.point_id[order],
        detached=detached,
        tissue_section=(np.full(len(order), -1) if sections is None else sections[order]).astype(np.int32),
        tissue_section_names=tracing.tissue_section_names,
        cell_offsets=np.array([0, len(order)]),
        cell_names=(tracing.name or PurePath(tracing.file.removesuffix(".gz")).stem,),
        files=(tracing.file,),
        up_axes=stated(tracing.up),
        somata=somata_from_points(xyz_um, diameter_um, parent, kind),
        markers=replace(tracing.markers, point=row_of[tracing.markers.point]),
        contours=tracing.contours,
        soma_outlines=tracing.commented_outlines or tracing.soma_outlines,
    )
    negative = np.flatnonzero(tracing.diameter_um[order] < 0)
    notices = (
        *tracing.notices,
        *notices_by_cell(cell, negative, "negative-diameter", "point", "with a negative size, read as zero"),
        *_fragment_notices(cell),
    )
    return with_boutons(replace(cell, notices=notices), bouton_names)


def _add_soma_points(tracing: Tracing) -> tuple[Tracing, Mask]:
    """Give each outlined soma a point, with ids after the trees', and tell which roots are within reach."""
    if len(tracing.soma_outlines) > MOST_SOMA_OUTLINES:
        raise ArborviewError(
            f"there are over {MOST_SOMA_OUTLINES:,} soma outlines, which is the limit", tracing.file
        )
    roots = np.flatnonzero(tracing.parent < 0)
    centre_um, diameter_um = spheres_from_outlines(tracing.soma_outlines, tracing.xyz_um[roots])
    count, added = len(tracing.parent), len(centre_um)
    nearest, gap_um = nearest_soma(tracing.xyz_um[roots], centre_um, diameter_um)
    near_soma = np.zeros(count + added, bool)
    near_soma[roots] = gap_um <= REACH_UM
    near_soma[list(tracing.attached_roots)], near_soma[list(tracing.fragment_roots)] = True, False
    # A link is drawn, so only a tree that starts at the soma's edge gets one.
    touches = near_soma[roots] & (gap_um <= np.minimum(diameter_um[nearest] / 2, REACH_UM))
    parent = np.append(tracing.parent, np.full(added, -1))
    parent[roots[touches]] = count + nearest[touches]
    sections = tracing.tissue_section
    extended = replace(
        tracing,
        xyz_um=np.vstack([tracing.xyz_um, centre_um]),
        diameter_um=np.append(tracing.diameter_um, diameter_um),
        parent=parent,
        kind=np.append(tracing.kind, np.full(added, SOMA)),
        point_id=np.append(tracing.point_id, tracing.point_id.max(initial=0) + 1 + np.arange(added)),
        tissue_section=None if sections is None else np.append(sections, np.full(added, -1)),
    )
    return extended, near_soma


def _root_at_soma(tracing: Tracing) -> tuple[Tracing, Ints]:
    """The tracing with every tree that holds a soma rooted there, and its rows in depth-first order."""
    order = depth_first_order(tracing.parent)
    if len(order) < len(tracing.parent):
        raise _cycle_error(tracing, order)
    root = np.empty_like(order)
    is_root = tracing.parent[order] < 0
    root[order] = order[is_root][np.cumsum(is_root) - 1]
    is_soma = tracing.kind == SOMA
    buried = np.flatnonzero(is_soma & ~is_soma[root])
    if len(buried) == 0:
        return tracing, order
    new_roots = buried[np.unique(root[buried], return_index=True)[1]]
    parent = tracing.parent.copy()
    reroot(parent, new_roots)
    message = (
        f"the soma (point {tracing.point_id[new_roots[0]]}) is not the root; the tree is re-rooted there"
    )
    notice = Notice("re-rooted", message, tracing.file, tracing.line_of(new_roots[0]))
    return replace(tracing, parent=parent, notices=(*tracing.notices, notice)), depth_first_order(parent)


def _without_false_somata(tracing: Tracing, order: Ints) -> Tracing:
    if np.count_nonzero(tracing.kind == SOMA) <= _MOST_POINTS_OF_A_BALL:
        return tracing
    parent = np.append(np.argsort(order), -1)[tracing.parent[order]]
    rows = order[false_somata(tracing.xyz_um[order], tracing.diameter_um[order], parent, tracing.kind[order])]
    if len(rows) == 0:
        return tracing
    kind = tracing.kind.copy()
    kind[rows] = 0
    message = (
        f"{len(rows):,} points have the soma's type, 1, but form a tree that spans "
        f"{np.ptp(tracing.xyz_um[rows], axis=0).max():,.0f} µm; they are read as neurite of no type"
    )
    notice = Notice("false-soma", message, tracing.file, tracing.line_of(rows[0]))
    return replace(tracing, kind=kind, notices=(*tracing.notices, notice))


def _cycle_error(tracing: Tracing, reachable: Ints) -> ArborviewError:
    row = int(np.setdiff1d(np.arange(len(tracing.parent)), reachable)[0])
    seen = set()
    while row not in seen:
        seen.add(row)
        row = int(tracing.parent[row])
    cause = f"point {tracing.point_id[row]} is its own ancestor: the parents form a cycle"
    if tracing.line is None:
        cause += f", at {describe_place(tracing.xyz_um[row])}"
    return ArborviewError(cause, tracing.file, tracing.line_of(row))


def _detached_from_dendrites(
    xyz_um: Floats, parent: Ints, kind: Ints, root: Ints, detached: Mask, settled: Mask
) -> Mask:
    """`detached`, less the trees that start within reach of a dendrite that itself reaches the soma."""
    while True:
        loose = np.flatnonzero(detached & (parent < 0) & ~settled)
        ends = np.flatnonzero(is_dendrite(kind) & ~detached)
        if len(loose) == 0 or len(ends) == 0:
            return detached
        starts = np.where(parent[ends] < 0, ends, parent[ends])
        joined = loose[nearest_on_segments(xyz_um[loose], xyz_um[starts], xyz_um[ends])[2] <= REACH_UM]
        if len(joined) == 0:
            return detached
        detached = detached & ~np.isin(root, joined)


def _fragment_notices(cell: Morphology) -> list[Notice]:
    roots = np.flatnonzero(cell.detached & (cell.parent < 0))
    if len(roots) == 0:
        return []
    length_um = segment_lengths_um(cell)[cell.detached].sum()
    fault = f"not reaching the soma: {length_um:,.0f} µm, drawn but not fired unless a spike starts there"
    return notices_by_cell(cell, roots, "fragment", "fragment", fault)
