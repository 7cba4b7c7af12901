"""Where trees leave a soma: the flares that blend them into its body, and the values that it takes from them.

A flare is a part of its stem's tube, and so has its colour, its time and its least width. The tube starts as
one of the body's spheres and narrows along a fillet: an arc that touches both that sphere and the stem.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.compile.geometry.capsules import between
from arborview.compile.geometry.slab import Band
from arborview.compile.geometry.soma_bodies import soma_bodies, soma_points
from arborview.compile.quantities import Values
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import AXON, SOMA
from arborview.morphology.selection import soma_of_each
from arborview.system.jit import jit

# The fillet's radius is so many of the body's radii and so many of the stem's.
_FILLET_OF_BODY, _FILLET_OF_STEM = 0.6, 5.0
# Two surfaces in one place would flicker between their colours. An axon's is mostly not the soma's.
_JUST_INSIDE, _AXON_INSIDE = 0.997, 0.95
_SPHERES_A_CAPSULE = 4


@dataclass(frozen=True, eq=False)
class Flares:
    stem: Ints = field(default_factory=lambda: np.empty(0, np.int32))
    """For each point, the stem whose flare its segment starts in, or -1. Empty if there are no flares."""
    fillets_um: Floats = field(default_factory=lambda: np.empty((0, 6)))
    """For each stem: the sphere's centre, the distance of the fillet's centre from the axis, and the path to
    the flare's end from the sphere's centre and from the stem's first point."""
    soma: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    values: Floats = field(default_factory=lambda: np.empty(0))
    """For each stem, the value that the wide part of its flare takes. Empty if that keeps the stem's."""


def stems_of(cells: Morphology) -> tuple[Ints, Ints]:
    """The first row of each tree that is linked to a soma, and that soma."""
    structure = cells.structure
    origins = structure.branch_start[structure.branch_parent < 0]
    above = cells.parent[origins]
    origins = origins[(above >= 0) & (cells.kind[above] == SOMA) & (cells.kind[origins] != SOMA)]
    rows, soma = soma_points(cells)
    return origins, soma[np.searchsorted(rows, cells.parent[origins])]


def flares_of(cells: Morphology, soma_scale: float, stem_scale: float, band: Band | None) -> Flares:
    """A soma outside the slab has none, since their parts within it would be blobs."""
    origins, soma = map(np.concatenate, zip(stems_of(cells), _loose_stems(cells), strict=True))
    if band is not None:
        inside = band.holds(cells.somata.xyz_um[soma])
        origins, soma = origins[inside], soma[inside]
    owner, capsules_um = soma_bodies(cells).of(soma)
    shares = np.linspace(0, 1, _SPHERES_A_CAPSULE)[None]
    owner, spheres_um = owner.repeat(shares.size), soma_scale * between(capsules_um, shares).reshape(-1, 4)
    spheres_um[:, :3] += cells.somata.xyz_um[soma[owner]]
    link_um = np.linalg.norm(cells.xyz_um[origins[owner]] - spheres_um[:, :3], axis=1)
    stem_um = stem_scale * cells.diameter_um[origins] / 2
    # The sphere that looks largest from the stem's first point. A thick stem needs a thicker one.
    order = np.lexsort(((link_um + stem_um[owner]) / np.maximum(spheres_um[:, 3], 1e-9), owner))
    chosen = order[np.searchsorted(owner, np.arange(len(origins)))]
    body_um = np.where(cells.kind[origins] == AXON, _AXON_INSIDE, _JUST_INSIDE) * spheres_um[chosen, 3]
    fillet_um = _FILLET_OF_BODY * body_um + _FILLET_OF_STEM * stem_um
    height_um = fillet_um + stem_um
    length_um = np.sqrt(np.maximum((fillet_um + body_um) ** 2 - height_um**2, 0))
    reach_um = length_um - link_um[chosen]
    stem = np.full(len(cells), -1, np.int32)
    stem[origins] = np.arange(len(origins))
    _spread(stem, cells.structure.tree_parent, cells.structure.distance_um, reach_um)
    return Flares(stem, np.column_stack([spheres_um[chosen, :3], height_um, length_um, reach_um]), soma)


def _loose_stems(cells: Morphology) -> tuple[Ints, Ints]:
    """Trees with no link that start within a diameter of their soma, as they do beside a long outline."""
    roots = np.flatnonzero((cells.parent < 0) & (cells.kind != SOMA) & ~cells.detached)
    soma = soma_of_each(cells)[roots] if len(roots) else roots
    roots, soma = roots[soma >= 0], soma[soma >= 0]
    distance_um = np.linalg.norm(cells.xyz_um[roots] - cells.somata.xyz_um[soma], axis=1)
    is_near = distance_um <= 1.5 * cells.somata.diameter_um[soma]
    return roots[is_near], soma[is_near]


@jit
def _spread(stem: Ints, parent: Ints, distance_um: Floats, reach_um: Floats) -> None:
    for point, above in enumerate(parent):
        if above >= 0 and stem[above] >= 0 and distance_um[above] < reach_um[stem[above]]:
            stem[point] = stem[above]


def with_stem_values(values: Values, origins: Ints, soma: Ints) -> Values:
    """A soma whose stems all start with a value takes the least of those."""
    least = np.full(len(values.somata), np.inf)
    with np.errstate(invalid="ignore"):
        np.minimum.at(least, soma, values.segments[origins, 1])
    return replace(values, somata=np.where(np.isfinite(least), least, values.somata))
