"""From copies of NEURON's sections to cells, and the place of each compartment on them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arborview.arrays import Floats, unit_vectors
from arborview.errors import ArborviewError, Notice, counted
from arborview.formats.limits import first_unusable
from arborview.formats.neuron.snapshot import CellCopy, SectionCopy
from arborview.formats.sections import SimulatorSections, kind_from_name, trace_sections
from arborview.morphology.arbor import Morphology
from arborview.morphology.combine import combine
from arborview.morphology.compartment_values import places_along
from arborview.morphology.parts import SOMA, Contour
from arborview.morphology.somata import circle
from arborview.morphology.tracing import REACH_UM, assemble
from arborview.morphology.walks import reroot

LABEL = "<NEURON>"

_FAN = 0.8
"""In radians: how far `define_shape` spreads the sections that join at one place."""
_LONGEST_SOMA = 4
"""In its own diameters. A longer one is drawn as a tube."""
_SOMA_SHARES = np.linspace(0, 1, 5)
_SAME_PLACE_UM = 1e-3
_LEAST_SPACING_UM = 20.0
_TORN_UM = 4 * REACH_UM


def cells_and_places(copies: Sequence[CellCopy]) -> tuple[Morphology, Floats]:
    """With the `places` of `CompartmentValues`."""
    shapes = [_shape(cell) for cell in copies]
    notices = _tear_notices(copies, shapes)
    if stylised := sum(len(section.points) < 2 for cell in copies for section in cell.sections):
        message = f"{counted(stylised, 'section')} with a length but no points, laid out as by define_shape"
        notices.append(Notice("no-shape", message, LABEL))
    homeless = [
        shape
        for cell, shape in zip(copies, shapes, strict=True)
        if cell.place_um is None and len(cell.sections[0].points) < 2
    ]
    if len(homeless) > 1:
        _set_side_by_side(homeless)
        message = f"{len(homeless):,} cells have no 3D points to place them, and are drawn side by side"
        notices.append(Notice("cells-unplaced", message, LABEL))
    if (heap := _largest_heap(shapes)) > 1:
        message = (
            f"{heap:,} cells lie at the same x and y, and hide one another; move all their 3D points with "
            "pt3dchange before the run (in LFPy, make them with pt3d=True)"
        )
        notices.append(Notice("cells-coincide", message, LABEL))
    each = [_cell(cell, shape) for cell, shape in zip(copies, shapes, strict=True)]
    cells = combine([cell for cell, _ in each])
    cells = replace(cells, notices=tuple(dict.fromkeys([*notices, *cells.notices])))
    return cells, np.vstack([places for _, places in each])


def _largest_heap(shapes: list[list[Floats]]) -> int:
    """Root sections that start alike, have one middle, or lie about the origin, where files put them."""
    starts = np.array([shape[0][0] for shape in shapes])
    middles = np.vstack([_at(shape[0], np.array([0.5])) for shape in shapes])
    alike = [
        np.unique(rows[:, :2].round(2) + 0.0, axis=0, return_counts=True)[1] for rows in (starts, middles)
    ]
    at_origin = np.linalg.norm(middles[:, :3], axis=1) < middles[:, 3] / 2
    return int(max(*map(np.max, alike), at_origin.sum()))


def _tear_notices(copies: Sequence[CellCopy], shapes: list[list[Floats]]) -> list[Notice]:
    """For the cells whose 3D points do not hold the soma and its trees together."""
    moved: dict[str, float] = {}
    apart: dict[str, float] = {}
    for cell, shape in zip(copies, shapes, strict=True):
        for tree, points in zip(cell.sections, shape, strict=True):
            if not _leaves_soma(cell, tree):
                continue
            soma, start_um = shape[tree.parent], points[0, :3]
            shift_um = float(np.linalg.norm(start_um - tree.points[0, :3]))
            if shift_um > REACH_UM and cell.place_um is None:
                moved.setdefault(cell.name, shift_um)
            if (gap_um := (np.linalg.norm(soma[:, :3] - start_um, axis=1) - soma[:, 3] / 2).min()) > _TORN_UM:
                apart.setdefault(cell.name, gap_um)
    causes = {
        "trees-moved": (moved, "lie away from their soma, and are drawn moved to it"),
        "trees-apart": (apart, "start far from their soma, as after pt3dchange and then define_shape"),
    }
    return [
        Notice(code, f"trees of {counted(len(found), 'cell')} {cause} ({name}: {um:,.0f} µm)", LABEL)
        for code, (found, cause) in causes.items()
        for name, um in list(found.items())[:1]
    ]


def _leaves_soma(cell: CellCopy, section: SectionCopy) -> bool:
    """And has points of its own."""
    return section.parent >= 0 and len(section.points) > 1 and _kind(cell.sections[section.parent]) == SOMA


def _left_its_anchors(cell: CellCopy, number: int, soma: Floats) -> bool:
    """`pt3dchange` does not move anchors. The trees of that section are then nearer to it than to them."""
    trees = [one for one in cell.sections if one.parent == number and one.anchor_um is not None]
    if not (trees := [one for one in trees if _leaves_soma(cell, one)]):
        return False
    anchors_um = np.array([one.anchor_um for one in trees])
    starts_um = np.array([one.points[0, :3] for one in trees])
    joints_um = _at(soma, np.array([one.fraction for one in trees]))[:, :3]
    return bool(np.linalg.norm(starts_um - joints_um) < np.linalg.norm(starts_um - anchors_um))


def _shape(cell: CellCopy) -> list[Floats]:
    """Each section's rows of x, y, z, diameter and share of its length, with one in each compartment.

    NEURON's `define_shape` is not called, since it changes the areas of tapered sections, and so the results.
    """
    shapes: list[Floats] = []
    siblings = Counter((section.parent, section.fraction) for section in cell.sections)
    seen = Counter[tuple[int, float]]()
    for section in cell.sections:
        joint = (section.parent, section.fraction)
        start_um: Floats = np.zeros(3)
        angle = 0.0
        if section.parent >= 0:
            above = shapes[section.parent]
            start_um = _at(above, np.array([section.fraction]))[0, :3]
            across, up = (above[-1, :2] - above[0, :2]) * (-1 if section.fraction < 0.5 else 1)
            angle = np.arctan2(up, across) + np.pi / 2 * (0 < section.fraction < 1)
            angle += _FAN * (seen[joint] / (siblings[joint] - 1) - 0.5) if siblings[joint] > 1 else 0
        seen[joint] += 1
        points = _straight(section, start_um, angle) if len(section.points) < 2 else section.points.copy()
        if found := first_unusable(points):
            raise ArborviewError(f"{section.name}: {found[1]}", LABEL)
        if section.parent < 0 and cell.place_um is not None and not points[0, :2].any():
            points[:, :3] += cell.place_um - points[:, :3].mean(axis=0)  # NetPyNE has not moved it there.
        if section.parent >= 0:
            gap_um = start_um - (points[0, :3] if section.anchor_um is None else section.anchor_um)
            # A tree may start a little off its soma. Further off, only the soma has been moved.
            if _kind(cell.sections[section.parent]) != SOMA:
                points[:, :3] += start_um - points[0, :3]
            elif np.linalg.norm(gap_um) > REACH_UM and not _left_its_anchors(cell, section.parent, above):
                points[:, :3] += gap_um
        shapes.append(_with_centres(points, section))
    return shapes


def _centres(section: SectionCopy) -> Floats:
    return (np.arange(len(section.diameters_um)) + 0.5) / len(section.diameters_um)


def _straight(section: SectionCopy, start_um: Floats, angle: float) -> Floats:
    along_um = np.concatenate([[0], _centres(section), [1]]) * section.length_um
    xyz_um = start_um + np.outer(along_um, [np.cos(angle), np.sin(angle), 0])
    return np.column_stack([xyz_um, np.pad(section.diameters_um, 1, "edge")])


def _with_centres(points: Floats, section: SectionCopy) -> Floats:
    along_um = np.append(0, np.linalg.norm(np.diff(points[:, :3], axis=0), axis=1).cumsum())
    shares = along_um / along_um[-1] if along_um[-1] else np.linspace(0, 1, len(points))
    rows = np.column_stack([points, shares])
    # A soma of three points would be drawn as a ball.
    wanted = np.union1d(_centres(section), _SOMA_SHARES) if _kind(section) == SOMA else _centres(section)
    new = wanted[np.abs(wanted[:, None] - shares).min(axis=1) * along_um[-1] > _SAME_PLACE_UM]
    return np.insert(rows, np.searchsorted(shares, new), _at(rows, new), axis=0)


def _at(rows: Floats, shares: Floats) -> Floats:
    return np.column_stack([np.interp(shares, rows[:, 4], column) for column in rows.T])


def _kind(section: SectionCopy) -> int:
    kind = kind_from_name(section.name.rpartition(".")[2])
    return 0 if kind == SOMA and section.length_um > _LONGEST_SOMA * section.diameters_um.mean() else kind


def _set_side_by_side(shapes: list[list[Floats]]) -> None:
    """In a grid that is about square, in the plane of x and y."""
    rows = [np.vstack(shape) for shape in shapes]
    size_um = np.max([np.ptp(own[:, :2], axis=0) + own[:, 3].max() for own in rows], axis=0)
    step_um = 1.1 * size_um + _LEAST_SPACING_UM
    across = max(round(np.sqrt(len(shapes) * step_um[1] / step_um[0])), 1)
    for number, shape in enumerate(shapes):
        for points in shape:
            points[:, :2] += step_um * (number % across, -(number // across))


def _rounded(soma: Floats) -> tuple[Contour, ...]:
    """A soma that is one plain cylinder stands for a round body, and gets an oval of its length and width."""
    along_um = soma[-1, :3] - soma[0, :3]
    if np.ptp(soma[:, 3]) > 0 or (np.diff(soma[:, 4]) < 0).any() or not along_um.any():
        return ()
    across = unit_vectors(np.cross(along_um, (0, 0, 1) if along_um[:2].any() else (0, 1, 0)))
    oval_um = circle(np.zeros(3), 1, corners=32)[:, :2] @ [along_um, soma[0, 3] * across]
    return (Contour("CellBody", soma[0, :3] + along_um / 2 + oval_um, closed=True),)


def _cell(copy: CellCopy, shape: list[Floats]) -> tuple[Morphology, Floats]:
    rows, sizes = np.vstack(shape), np.array([len(points) for points in shape])
    sections = SimulatorSections(
        points=rows[:, :4],
        sizes=sizes,
        kind=np.array([_kind(section) for section in copy.sections]),
        parent=np.array([section.parent for section in copy.sections]),
        fraction=np.array([section.fraction for section in copy.sections]),
        names=[section.name for section in copy.sections],
    )
    tracing = trace_sections(sections, LABEL, copy.name)
    # In place of the diameters, each point's section and share go through the same merging and splitting.
    tags: Floats = 2 * np.repeat(np.arange(len(sizes)), sizes) + rows[:, 4]
    tags = trace_sections(replace(sections, points=np.column_stack([rows[:, :3], tags])), LABEL).diameter_um
    section, share = (tags // 2).astype(np.int64), tags % 2
    parent = tracing.parent.copy()
    if len(soma := np.flatnonzero(tracing.kind == SOMA)):  # A soma is shown by its first point: its middle.
        off_um = np.linalg.norm(tracing.xyz_um[soma] - tracing.xyz_um[soma].mean(axis=0), axis=1)
        if (section[soma] == section[soma[0]]).all():
            off_um = np.abs(share[soma] - 0.5)
        reroot(parent, soma[[off_um.argmin()]])
    outlines = _rounded(rows[np.repeat(sections.kind, sizes) == SOMA]) if len(soma) else ()
    cell = assemble(replace(tracing, parent=parent, commented_outlines=outlines))

    end = cell.point_id - 1
    start = np.where((cell.parent < 0) | (cell.kind == SOMA), end, end[cell.parent])
    # Between two sections a segment belongs to the child, which comes first where the link was reversed.
    is_reversed = (tracing.parent[start] == end) & (cell.kind[cell.parent] != SOMA)
    owner = section[np.where(is_reversed, start, end)]
    ends = np.column_stack([start, end])
    shares = np.where(section[ends] == owner[:, None], share[ends], 0.0)
    from_soma = (cell.parent >= 0) & (cell.kind[cell.parent] == SOMA)
    shares[from_soma, 0] = shares[from_soma, 1]
    first = np.array([one.first for one in copy.sections])[owner, None]
    count = np.array([len(one.diameters_um) for one in copy.sections])[owner, None]
    return cell, np.where(first < 0, np.nan, places_along(first, count, shares))
