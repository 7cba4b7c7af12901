"""GLSL sources, and the uniforms that all geometry takes."""

from typing import Any

from arborview.compile.camera.view import View
from arborview.compile.shading import GLSL_CONSTANTS
from arborview.resources import data_folder
from arborview.scene.looks import Look


def view_uniforms(view: View, side: int) -> dict[str, Any]:
    """For view.glsl, in a buffer with `side` samples along a pixel's edge."""
    return {
        "u_buffer_size": (side * view.size[0], side * view.size[1]),
        "u_target": (side * view.target_px[0], side * (view.size[1] - view.target_px[1])),
        "u_um_per_sample": view.um_per_pixel / side,
        "u_spread_per_um": view.spread_per_um,
        "u_clip_depths": view.clip_depths_um,
        "u_cell_depths": view.cell_depths_um,
    }


def look_switches(look: Look) -> dict[str, Any]:
    """The #defines of the shaders that differ by style."""
    return {x.upper(): getattr(look, x) for x in ("refined", "outlined", "photographic", "see_through")}


def shader_source(*names: str, **defines: int) -> str:
    """The named GLSL files, joined in order under the given #defines and the shared constants."""
    header = [f"#define {name} {int(value)}" for name, value in defines.items()]
    header += [f"#define {name} {value!r}" for name, value in GLSL_CONSTANTS.items()]
    return "\n".join(
        [*header, *((data_folder("shaders") / name).read_text(encoding="utf-8") for name in names)]
    )
