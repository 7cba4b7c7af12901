"""Triangle meshes, through trimesh."""

from pathlib import Path

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import ArborviewError

MESH_SUFFIXES = (".obj", ".ply", ".stl", ".glb", ".off")


def read_mesh(path: Path) -> tuple[Floats, Ints]:
    """Vertices and triangles. Only the file itself is read: no material or texture that it names."""
    import trimesh

    file, suffix = str(path), path.suffix.lower()
    if suffix not in MESH_SUFFIXES:
        raise ArborviewError(f"a mesh's name must end in one of {', '.join(MESH_SUFFIXES)}", file)
    try:
        with path.open("rb") as stream:
            mesh = trimesh.load_mesh(stream, file_type=suffix[1:], resolver={}, skip_materials=True)
        mesh.merge_vertices(merge_tex=True, merge_norm=True)
        return np.array(mesh.vertices, float), np.array(mesh.faces, np.int64)
    except OSError as error:
        raise ArborviewError(f"cannot be read: {error.strerror}", file) from None
    except MemoryError:
        raise
    except Exception as error:  # Each of trimesh's readers fails in its own way.
        raise ArborviewError(f"this is not a readable {suffix[1:].upper()} mesh: {error}", file) from None
