"""A scene's cells as a triangle mesh, in the view's colours."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from arborview.arrays import Floats, Ints, Pixels
from arborview.compile.animation.frames import FrameState
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.capsules import RADIUS, VALUE, divided
from arborview.compile.geometry.shapes import SPHERE_PARTS, TUBE_PARTS
from arborview.compile.vertex_colors import colored_capsules, colors_of
from arborview.errors import ArborviewError, Notice, counted
from arborview.export.mesh.surfaces import Surface, spheres, tubes, with_short_tapers
from arborview.layout.figure_layout import FigureLayout
from arborview.scene.settings import DEFAULT_SIZE, MESH_FORMATS, Tubes
from arborview.scene.spec import SceneSpec
from arborview.system.atomic_write import atomic_file

MOST_TRIANGLES = 20_000_000

_COLOR_STEPS = 32
_MANY_SOMATA = 200


def save_mesh(spec: SceneSpec, path: Path, shape: Tubes) -> tuple[Notice, ...]:
    """Write .glb, .ply, .obj or .stl in µm: closed tubes and spheres that overlap where they meet."""
    format = path.suffix.lower().removeprefix(".")
    if format not in MESH_FORMATS:
        raise ArborviewError(f"a mesh's name must end in .{', .'.join(MESH_FORMATS)}", str(path))
    with atomic_file(path, spec.input_files) as draft:
        spec = replace(spec, panels=(), insets=(), labels=())
        compiled = CompiledScene(spec, timed=False)
        mesh = _joined(spec, compiled, shape.sides, shape.least_diameter_um, format)
        draft.write_bytes(_encoded(mesh, format))
    return tuple(Notice("dropped", message, str(path)) for message in _losses(spec, compiled, format))


def _surfaces(
    compiled: CompiledScene, sides: int, least_diameter_um: float
) -> Iterator[tuple[DrawBatch, Surface]]:
    for batch in compiled.batches:
        part = batch.shape.part
        if part not in (*TUBE_PARTS, *SPHERE_PARTS) or batch.layer.opacity == 0:
            continue
        for chunk in colored_capsules(compiled, batch):
            capsules = chunk.astype(float)
            capsules[:, :, RADIUS] = np.maximum(capsules[:, :, RADIUS], least_diameter_um / 2)
            if part in SPHERE_PARTS:
                is_prominent = part == "somata" and len(batch.shape) <= _MANY_SOMATA
                yield batch, spheres(capsules, (sides >= 8) + (sides >= 24) + 2 * is_prominent)
                continue
            capsules = with_short_tapers(capsules)
            # Viewers blend between vertices, which would cut across the colour map on a long segment.
            low, high = compiled.materials[batch].scale.limits
            span = np.nan_to_num(np.ptp(np.clip(capsules[:, :, VALUE], low, high), axis=1)) / (high - low)
            pieces = np.maximum(np.ceil(_COLOR_STEPS * span), 1).astype(np.int64)
            yield batch, tubes(divided(capsules, pieces), sides)


def _joined(
    spec: SceneSpec, compiled: CompiledScene, sides: int, least_diameter_um: float, format: str
) -> Any:
    import trimesh

    state = FrameState()
    view = FigureLayout(replace(spec, bare=True), compiled, DEFAULT_SIZE, [state]).views[0].view(state.pose)
    pieces: list[tuple[Floats, Floats, Ints, Pixels]] = []
    vertex_count = face_count = 0
    for batch, surface in _surfaces(compiled, sides, least_diameter_um):
        if (face_count := face_count + len(surface.faces)) > MOST_TRIANGLES:
            cause = f"a mesh holds up to {MOST_TRIANGLES:,} triangles; take fewer cells, parts or sides"
            raise ArborviewError(cause)
        colors = colors_of(compiled, batch, surface.points, view, None)
        if format == "glb":  # Its vertex colours are linear, not sRGB.
            colors = np.where(colors <= 0.04045, colors / 12.92, ((colors + 0.055) / 1.055) ** 2.4)
        rgb = np.rint(255 * colors).astype(np.uint8)[surface.point]
        pieces.append(
            (surface.vertices_um + compiled.origin_um, surface.normals, surface.faces + vertex_count, rgb)
        )
        vertex_count += len(surface.vertices_um)
    if face_count == 0:
        raise compiled.nothing_to_draw()
    vertices_um, normals, faces, rgb = map(np.concatenate, zip(*pieces, strict=True))
    return trimesh.Trimesh(vertices_um, faces, vertex_normals=normals, vertex_colors=rgb, process=False)


def _encoded(mesh: Any, format: str) -> bytes:
    options: dict[str, dict[str, Any]] = {
        "glb": {"include_normals": True, "tree_postprocessor": _with_matt_material},
        "obj": {"include_normals": True, "digits": 4, "header": "Arborview. Lengths are in micrometres."},
    }
    content = mesh.export(file_type=format, **options.get(format, {}))
    return content.encode() if isinstance(content, str) else content


def _with_matt_material(tree: dict[str, Any]) -> None:
    """The format's own default is rough metal, which viewers show dark."""
    tree["materials"] = [{"pbrMetallicRoughness": {"metallicFactor": 0.0, "roughnessFactor": 0.6}}]
    for mesh in tree["meshes"]:
        for primitive in mesh["primitives"]:
            primitive["material"] = 0


def _losses(spec: SceneSpec, compiled: CompiledScene, format: str) -> Iterator[str]:
    outlined = {batch.layer for batch in compiled.batches if batch.shape.part == "contours"}
    if contours := sum(len(layer.morphology.contours) for layer in outlined):
        yield f"a mesh drops {counted(contours, 'contour')}, since lines have no surface"
    if spec.meshes:
        yield f"the mesh holds the cells alone, without {counted(len(spec.meshes), 'surface')} of the scene"
    if format == "stl":
        yield "STL drops the colours; GLB, PLY and OBJ keep them"
