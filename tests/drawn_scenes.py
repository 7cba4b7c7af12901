"""Scenes that between them take every pass, and a count of what OpenGL hands back."""

from functools import cache
from pathlib import Path

import numpy as np
import trimesh

import arborview as av

_FOLDER = Path(__file__).resolve().parents[1] / "assets" / "gallery"
# The scenes in STYLED take the same passes as these, in a tenth of the time.
GALLERY = sorted(path for path in _FOLDER.glob("*.toml") if path.stem not in ("cover", "ink", "xray"))
STYLED = [f"{style} {name}" for style in ("plain", "cover", "ink", "xray") for name in ("soma", "lines")]
NAMES = [*(path.stem for path in GALLERY), "translucent", "lines", *STYLED]
SIZE = (602, 341)
"""No multiple of a block."""


@cache
def scene_named(name):
    """With the arguments of its `to_image`."""
    if name == "translucent":
        axons, scene = (
            [av.grow_axons(seed=seed) for seed in (1, 2)],
            av.Scene(background="transparent", axes=True),
        )
        for axon, opacity in zip(axons, (1, 0.5), strict=True):
            scene.add(axon, name=str(opacity), activation=av.simulate(axon), opacity=opacity)
        tip_um = axons[0].xyz_um[-1]
        scene.add_mesh(trimesh.creation.icosphere(2, 600).apply_translation(tip_um))
        scene.add_inset(tip_um, 500).add_label("Tip", tip_um)
        return scene, {"time_ms": float(np.nanmedian(av.simulate(axons[0]).arrival_ms)), "quality": "best"}
    style = name.rpartition(" ")[0] or "tubes"
    if name.endswith("lines"):
        return av.Scene(style=style).add(av.grow_forest(av.Forest(count=14))), {"quality": "draft"}
    if name.endswith("soma"):
        cell = av.grow_cells(1)
        camera = av.Camera(center_um=tuple(cell.somata.xyz_um[0]), field_um=400, projection="perspective")
        return av.Scene(style=style, camera=camera).add(cell), {"time_ms": 0.004}
    return av.Scene.load(GALLERY[NAMES.index(name)]), {}


def picture(name):
    scene, arguments = scene_named(name)
    return scene.to_image(size=SIZE, **arguments)


def premultiplied(image):
    return np.dstack([image[..., :3] * (image[..., 3:] / 255), image[..., 3]])


def count_reads(monkeypatch):
    """A list that gets the bytes of each call that reads from the GPU, through PyOpenGL or VisPy."""
    from OpenGL import GL
    from vispy.gloo import gl

    def counting(read):
        def counted(*arguments):
            result = read(*arguments)
            reads.append(memoryview(arguments[-1] if result is None else result).nbytes)
            return result

        return counted

    reads = []
    for module, name in (
        (gl, "glReadPixels"),
        *((GL, f"gl{x}") for x in ("ReadPixels", "GetTexImage", "GetBufferSubData")),
    ):
        monkeypatch.setattr(module, name, counting(getattr(module, name)))
    return reads
