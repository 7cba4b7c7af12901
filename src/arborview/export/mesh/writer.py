"""A scene's cells as a triangle mesh, in the view's colours."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from arborview.compile.animation.frames import FrameState
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.contours import drawn_contours
from arborview.compile.vertex_colors import colors_of
from arborview.errors import ArborviewError, Notice, counted
from arborview.export.mesh.fusing import TriangleMesh, fused
from arborview.export.mesh.solids import Solids
from arborview.layout.figure_layout import FigureLayout
from arborview.scene.settings import DEFAULT_SIZE, MESH_FORMATS, Tubes
from arborview.scene.spec import SceneSpec
from arborview.system.atomic_write import atomic_file
from arborview.system.packages import require_library

MOST_TRIANGLES = 20_000_000
MOST_FUSED_TRIANGLES = 8_000_000


def save_mesh(spec: SceneSpec, path: Path, shape: Tubes) -> tuple[Notice, ...]:
    """Write .glb, .ply, .obj or .stl in µm: closed solids that overlap where they meet, or their union."""
    format, file = path.suffix.lower().removeprefix("."), str(path)
    if format not in MESH_FORMATS:
        raise ArborviewError(f"a mesh's name must end in .{', .'.join(MESH_FORMATS)}", file)
    if shape.fuse:
        require_library("manifold3d", "fusing a mesh", file)
    with atomic_file(path, spec.input_files) as draft:
        spec = replace(spec, panels=(), insets=(), labels=())
        compiled = CompiledScene(spec, timed=False)
        solids = Solids(compiled, shape, spec.look.refined)
        mesh, pieces = _joined(spec, solids, format), 1
        if shape.fuse:
            mesh, pieces = fused(mesh, solids.thinnest_um)
        draft.write_bytes(_encoded(mesh, format))
    notices = [Notice("dropped", message, file) for message in _losses(spec, compiled, format)]
    if solids.bridged:
        message = f"a straight tube is added to attach {counted(solids.bridged, 'tree')} with no traced link"
        notices.append(Notice("bridged", message, file))
    if pieces > 1:
        message = f"the fused mesh is in {pieces:,} pieces, since separate cells and fragments stay apart"
        if any(batch.shape.part == "boutons" for batch in compiled.batches):
            message += "; so do boutons that lie off the axon, unless you hide them"
        notices.append(Notice("several-pieces", message, file))
    return tuple(notices)


def _joined(spec: SceneSpec, solids: Solids, format: str) -> TriangleMesh:
    state, compiled = FrameState(), solids.compiled
    view = FigureLayout(replace(spec, bare=True), compiled, DEFAULT_SIZE, [state]).views[0].view(state.pose)
    noun, most = ("fused mesh", MOST_FUSED_TRIANGLES) if solids.shape.fuse else ("mesh", MOST_TRIANGLES)
    pieces: list[TriangleMesh] = []
    vertex_count = face_count = 0
    for batch, surface in solids:
        if (face_count := face_count + len(surface.faces)) > most:
            raise ArborviewError(f"a {noun} holds up to {most:,} triangles; take fewer cells, parts or sides")
        colors = colors_of(compiled, batch, surface.points, view, None)
        if format == "glb":  # Its vertex colours are linear, not sRGB.
            colors = np.where(colors <= 0.04045, colors / 12.92, ((colors + 0.055) / 1.055) ** 2.4)
        rgb = np.rint(255 * colors).astype(np.uint8)[surface.point]
        vertices_um = surface.vertices_um + compiled.origin_um
        pieces.append(TriangleMesh(vertices_um, surface.normals, surface.faces + vertex_count, rgb))
        vertex_count += len(vertices_um)
    if face_count == 0:
        raise compiled.nothing_to_draw()
    return TriangleMesh(*map(np.concatenate, zip(*pieces, strict=True)))


def _encoded(mesh: TriangleMesh, format: str) -> bytes:
    import trimesh

    options: dict[str, dict[str, Any]] = {
        "glb": {"include_normals": True, "tree_postprocessor": _with_matt_material},
        "obj": {"include_normals": True, "digits": 4, "header": "Arborview. Lengths are in micrometres."},
    }
    content = trimesh.Trimesh(
        mesh.vertices_um, mesh.faces, vertex_normals=mesh.normals, vertex_colors=mesh.rgb, process=False
    ).export(file_type=format, **options.get(format, {}))
    return content.encode() if isinstance(content, str) else content


def _with_matt_material(tree: dict[str, Any]) -> None:
    """The format's own default is rough metal, which viewers show dark."""
    tree["materials"] = [{"pbrMetallicRoughness": {"metallicFactor": 0.0, "roughnessFactor": 0.6}}]
    for mesh in tree["meshes"]:
        for primitive in mesh["primitives"]:
            primitive["material"] = 0


def _losses(spec: SceneSpec, compiled: CompiledScene, format: str) -> Iterator[str]:
    outlined = {batch.layer for batch in compiled.batches if batch.shape.part == "contours"}
    if contours := sum(len(own.polylines_um) for layer in outlined for own in drawn_contours(layer)):
        yield f"a mesh drops {counted(contours, 'contour')}, since lines have no surface"
    if spec.meshes:
        yield f"the mesh holds the cells alone, without {counted(len(spec.meshes), 'surface')} of the scene"
    if format == "stl":
        yield "STL drops the colours; GLB, PLY and OBJ keep them"
