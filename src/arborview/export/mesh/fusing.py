"""The union of closed solids as one surface, which stays watertight in a file's precision."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from arborview.arrays import Floats, Ints, Mask, Pixels, unit_vectors
from arborview.errors import ArborviewError
from arborview.system.memory import require_memory

_FINEST_GRID_UM = 2.0**-13
"""Just over the last decimal of our OBJ files."""
_LEAST_STEPS_ACROSS = 16
_BYTES_A_TRIANGLE = 1700


class TriangleMesh(NamedTuple):
    vertices_um: Floats
    normals: Floats
    faces: Ints
    rgb: Pixels


def fused(mesh: TriangleMesh, thinnest_um: float) -> tuple[TriangleMesh, int]:
    """The outer surface, and its number of pieces. No solid of `mesh` may pass through itself."""
    farthest_um = np.abs(mesh.vertices_um).max()
    # Single precision holds every multiple of this, also a little further out.
    grid_um = max(float(np.spacing(np.float32(1.001 * farthest_um))), _FINEST_GRID_UM)
    if thinnest_um < _LEAST_STEPS_ACROSS * grid_um:
        raise ArborviewError(
            f"at {farthest_um:,.0f} µm from the origin, a mesh file is too coarse for a diameter of "
            f"{thinnest_um:.2g} µm; move the cells nearer, or raise the least diameter to "
            f"{1.05 * _LEAST_STEPS_ACROSS * grid_um:.2g} µm"
        )
    require_memory(_BYTES_A_TRIANGLE * len(mesh.faces), "fusing the mesh", "take fewer cells, parts or sides")
    # Seams are full of slivers, which rounding would turn over.
    precision = 2 * grid_um / farthest_um
    mesh = _welded(_union(mesh).with_precision(precision).remove_degenerates().to_mesh64())
    is_outer, pieces = _outer_faces(mesh, grid_um)
    used, faces = np.unique(mesh.faces[is_outer], return_inverse=True)
    faces = faces.reshape(-1, 3)
    vertices_um = _distinct_on_grid(mesh.vertices_um[used], faces, grid_um)
    return TriangleMesh(vertices_um, mesh.normals[used], faces, mesh.rgb[used]), pieces


def _union(mesh: TriangleMesh) -> Any:
    from manifold3d import Manifold, OpType

    # Each solid's vertices follow one another.
    solid = _shells(mesh)
    firsts = np.append(np.flatnonzero(np.diff(solid, prepend=-1)), len(solid))
    faces = mesh.faces[np.argsort(mesh.faces[:, 0], kind="stable")]
    bounds = np.append(0, np.cumsum(np.bincount(solid[faces[:, 0]])))
    properties = np.hstack([mesh.vertices_um, mesh.normals, mesh.rgb])
    solids = [
        _manifold(properties[first:end], faces[low:high] - first)
        for (first, end), (low, high) in zip(pairwise(firsts), pairwise(bounds), strict=True)
    ]
    return Manifold.batch_boolean(solids, OpType.Add)


def _manifold(properties: Floats, faces: Ints) -> Any:
    from manifold3d import Manifold, Mesh64

    # Faces without ids of their own are merged where they lie in one plane, and the colours between are lost.
    return Manifold(
        Mesh64(properties, faces.astype(np.uint64), face_id=np.arange(len(faces), dtype=np.uint64))
    )


def _welded(union: Any) -> TriangleMesh:
    """A vertex on a seam comes once for each solid. It keeps the colour of its largest face."""
    properties, corners = np.asarray(union.vert_properties), np.asarray(union.tri_verts, np.int64)
    vertex = np.arange(len(properties))
    vertex[np.asarray(union.merge_from_vert, np.int64)] = union.merge_to_vert
    by_area = corners[np.argsort(-np.linalg.norm(_area_vectors(properties[:, :3], corners), axis=1))].ravel()
    used, first = np.unique(vertex[by_area], return_index=True)
    vertices_um, normals, rgb = np.hsplit(properties[by_area[first]], 3)
    faces = np.searchsorted(used, vertex)[corners]
    return TriangleMesh(vertices_um, unit_vectors(normals), faces, np.rint(rgb.clip(0, 255)).astype(np.uint8))


def _outer_faces(mesh: TriangleMesh, grid_um: float) -> tuple[Mask, int]:
    """Without cavities, what lies loose in them, and flakes that are thinner than the grid."""
    of_vertex = _shells(mesh)
    shell, corner_um = (
        of_vertex[mesh.faces[:, 0]],
        mesh.vertices_um[np.unique(of_vertex, return_index=True)[1]],
    )
    areas_um2 = _area_vectors(mesh.vertices_um, mesh.faces)
    heights_um = mesh.vertices_um[mesh.faces[:, 0]] - corner_um[shell]
    volume_um3 = np.bincount(shell, (areas_um2 * heights_um).sum(axis=1)) / 3
    least_um3 = np.bincount(shell, np.linalg.norm(areas_um2, axis=1)) * grid_um / 4
    is_outer, is_cavity = volume_um3 > least_um3, volume_um3 < -least_um3
    if is_cavity.any():
        cavities = _manifold(np.ascontiguousarray(mesh.vertices_um), mesh.faces[is_cavity[shell], ::-1])
        is_outer[is_outer] = np.equal(cavities.winding_number(corner_um[is_outer]), 0)
    return is_outer[shell], int(is_outer.sum())


def _distinct_on_grid(vertices_um: Floats, faces: Ints, grid_um: float) -> Floats:
    """Readers merge equal vertices and drop faces without area, so such vertices are moved by a step."""
    steps, random = np.rint(vertices_um / grid_um), np.random.default_rng(0)
    while True:
        order = np.lexsort(steps.T)
        repeats = order[1:][~np.diff(steps[order], axis=0).any(axis=1)]
        moved = np.union1d(repeats, faces[~_area_vectors(steps, faces).any(axis=1), 0])
        if len(moved) == 0:
            return steps * grid_um
        steps[moved] += random.integers(-1, 2, (len(moved), 3))


def _shells(mesh: TriangleMesh) -> Ints:
    """For each vertex, the number of its connected surface."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    edges, count = (mesh.faces[:, :2].ravel(), mesh.faces[:, 1:].ravel()), len(mesh.vertices_um)
    return connected_components(coo_array((np.ones(len(edges[0]), bool), edges), (count, count)), False)[1]


def _area_vectors(vertices_um: Floats, faces: Ints) -> Floats:
    first, second, third = (vertices_um[corner] for corner in faces.T)
    return np.cross(second - first, third - first) / 2
