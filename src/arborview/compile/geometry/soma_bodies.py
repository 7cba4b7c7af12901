"""Each soma's body as a few capsules: from its outlines or its SWC points, or else its sphere."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from weakref import WeakKeyDictionary

import numpy as np

from arborview.arrays import Floats, Ints, numbered, unit_vectors
from arborview.compile.geometry.medial_axis import inflated
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.copies import Copies, Placements
from arborview.morphology.parts import SOMA
from arborview.morphology.walks import root_of

MOST_SHAPED_SOMATA = 200
"""Each takes some milliseconds. Copies of a cell count once."""

_POINTS_OF_A_BALL = 3
# The outline's spread out of its plane, over its lesser spread within it.
_LEAST_WARP, _MOST_WARP = 0.01, 0.5
# An outline that has been turned on its side is not many times deeper than it is wide.
_DEEPEST_TURNED = 4
# In widths of the widest outline, from the middle. Beyond that, the depths are out of scale.
_DEEPEST_OUTLINE = 1.5

_bodies: "WeakKeyDictionary[Morphology, SomaBodies]" = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class SomaBodies:
    capsules_um: Floats
    """Of shape (n, 2, 4): each end's place from its soma's centre, and its radius."""
    offsets: Ints
    """Soma n has the capsules from `offsets[n]` up to `offsets[n + 1]`."""

    def of(self, somata: Ints) -> tuple[Ints, Floats]:
        """The capsules of these somata, after the place of each one's soma among them."""
        owner, place = numbered(self.offsets[somata + 1] - self.offsets[somata])
        return owner, self.capsules_um[self.offsets[somata][owner] + place - 1]


def soma_bodies(cells: Morphology) -> SomaBodies:
    if cells not in _bodies:
        source = cells.source if isinstance(cells, Copies) else None
        _bodies[cells] = _built(cells) if source is None else _copied(cells, *source)
    return _bodies[cells]


def soma_points(cells: Morphology) -> tuple[Ints, Ints]:
    """The rows that have the soma's type, and the soma of each."""
    rows = np.flatnonzero(cells.kind == SOMA)
    above = cells.parent[rows]
    within = np.where((above >= 0) & (cells.kind[above] == SOMA), np.searchsorted(rows, above), -1)
    return rows, np.searchsorted(cells.somata.point, rows[root_of(within)])


def _built(cells: Morphology) -> SomaBodies:
    somata = cells.somata
    balls_um = np.zeros((len(somata), 2, 4))
    balls_um[:, :, 3] = somata.diameter_um[:, None] / 2
    shaped = {}
    for soma, outlines_um in islice(_outlines(cells), MOST_SHAPED_SOMATA):
        if (body_um := _body([line_um - somata.xyz_um[soma] for line_um in outlines_um])) is not None:
            shaped[soma] = body_um
    counts = np.ones(len(somata), np.int64)
    counts[list(shaped)] = [len(body_um) for body_um in shaped.values()]
    bodies = SomaBodies(np.repeat(balls_um, counts, axis=0), np.append(0, counts.cumsum()))
    for soma, body_um in shaped.items():
        bodies.capsules_um[bodies.offsets[soma] : bodies.offsets[soma + 1]] = body_um
    return bodies


def _copied(cells: Morphology, templates: Morphology, placements: Placements) -> SomaBodies:
    copy = cell_of(cells, cells.somata.point)
    points = cells.somata.point - cells.cell_offsets[copy] + templates.cell_offsets[placements.template[copy]]
    owner, capsules_um = soma_bodies(templates).of(np.searchsorted(templates.somata.point, points))
    turned_um = np.dstack([placements.turned(capsules_um[..., :3], copy[owner]), capsules_um[..., 3]])
    return SomaBodies(turned_um, np.searchsorted(owner, np.arange(len(copy) + 1)))


def _outlines(cells: Morphology) -> Iterator[tuple[int, list[Floats]]]:
    """The somata whose shape was traced, each with its outlines."""
    somata, traced = cells.somata, dict[int, list[Floats]]()
    firsts = np.searchsorted(somata.point, cells.cell_offsets)
    for line in cells.soma_outlines:
        centres_um = somata.xyz_um[firsts[line.cell] : firsts[line.cell + 1]]
        if len(centres_um) and len(line.xyz_um) > 2:
            nearest = np.linalg.norm(centres_um - line.xyz_um.mean(axis=0), axis=1).argmin()
            traced.setdefault(int(firsts[line.cell] + nearest), []).append(line.xyz_um)
        if len(traced) > MOST_SHAPED_SOMATA:
            break
    yield from traced.items()
    rows, owner = soma_points(cells)
    for soma in np.flatnonzero(np.bincount(owner) > _POINTS_OF_A_BALL).tolist():
        if soma not in traced:
            own = rows[owner == soma]
            yield soma, _outline_of_points(cells.xyz_um[own], cells.diameter_um[own])


def _outline_of_points(xyz_um: Floats, diameter_um: Floats) -> list[Floats]:
    """Thin points that come back to their start are an outline. A stack of cylinders gives its profile."""
    centre_um = xyz_um.mean(axis=0)
    axis = np.linalg.svd(xyz_um - centre_um, full_matrices=False)[2][0]
    along_um = (xyz_um - centre_um) @ axis
    length_um, order = np.ptp(along_um), np.argsort(along_um)
    if length_um < diameter_um.max():
        return []
    gap_um = np.linalg.norm(xyz_um[-1] - xyz_um[0])
    if gap_um < 0.75 * length_um and np.median(diameter_um) < length_um / 4:
        return [xyz_um]
    across = unit_vectors(np.cross(axis, (0, 0, 1) if abs(axis[2]) < 0.9 else (0, 1, 0)))
    half_um = diameter_um[order, None] / 2 * across
    return [np.vstack([xyz_um[order] + half_um, (xyz_um[order] - half_um)[::-1]])]


def _body(outlines_um: list[Floats]) -> Floats | None:
    """The widest outline, inflated at the depth of the soma's centre, and drawn out to a stack's ends."""
    if not outlines_um:
        return None
    middles_um = np.array([line_um.mean(axis=0) for line_um in outlines_um])
    sizes_um = np.array([np.linalg.norm(x - x.mean(axis=0), axis=1).mean() for x in outlines_um])
    widest = sizes_um.argmax()
    axes, sheet = _plane(outlines_um[widest] - middles_um[widest])
    flat_um = inflated(outlines_um[widest] @ (axes[0] + 1j * axes[1]))
    if flat_um is None or np.linalg.norm(axes[:2] @ middles_um[widest]) > 2 * sizes_um[widest]:
        return None
    body_um = np.dstack([flat_um[:, :, :2] @ sheet, flat_um[:, :, 2]])
    core_um, depths_um = body_um[0, 0], middles_um @ axes[2]
    in_scale = np.flatnonzero(np.abs(depths_um) < _DEEPEST_OUTLINE * 2 * core_um[3])
    for end in in_scale[np.argsort(depths_um[in_scale])[[0, -1]]] if len(in_scale) else ():
        if abs(depths_um[end]) > core_um[3]:
            radius_um = np.clip(sizes_um[end], 0.6 * core_um[3], core_um[3])
            tip_um = np.append(middles_um[end] - np.sign(depths_um[end]) * radius_um * axes[2], radius_um)
            body_um = np.vstack([body_um, [[core_um, tip_um]]])
    return body_um


def _plane(outline_um: Floats) -> tuple[Floats, Floats]:
    """The axes in which a centred outline is a silhouette, and the two that span the sheet it lies on."""
    _, spread_um, axes = np.linalg.svd(outline_um, full_matrices=False)
    width_um, height_um, depth_um = np.ptp(outline_um, axis=0)
    is_stretched = depth_um > _DEEPEST_TURNED * max(width_um, height_um)
    if is_stretched or spread_um[2] > _MOST_WARP * spread_um[1]:
        return np.eye(3), np.eye(3)[:2]
    if spread_um[2] > _LEAST_WARP * spread_um[1] and abs(axes[2, 2]) > 0.5:
        # It has not been turned: the tracer followed the edge in focus, and saw it along z.
        return np.eye(3), np.column_stack([np.eye(2), -axes[2, :2] / axes[2, 2]])
    return axes, axes[:2]
