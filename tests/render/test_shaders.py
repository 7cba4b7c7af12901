"""Every variant of every shader passes Khronos's reference compiler, which is stricter than Mesa's."""

import re
import shutil
import subprocess
import sys
from itertools import product
from pathlib import Path

import pytest

from arborview.render.quality import QUALITIES
from arborview.resources import shader_files
from arborview.scene.looks import LOOKS
from arborview.visuals.shaders import look_switches

VALUES = {
    "SIDE": [quality.samples_per_side for quality in QUALITIES.values()],
    "LAYERS": [1, 2],
    "REACH": [2, 32],
}
SWITCH = re.compile(r"^#define (\w+) (\d+)$", re.MULTILINE)
# A process of its own, because a context compiles each pass only once.
COLLECT = """
import os, pathlib, sys, uuid
from vispy.gloo import gl
from vispy.gloo.glir import convert_shader
from arborview.visuals.forward import forward_sources
import drawn_scenes

def keep(shader, source, compile=gl.glShaderSource):
    kind = "vert" if gl.glGetShaderParameter(shader, gl.GL_SHADER_TYPE) == gl.GL_VERTEX_SHADER else "frag"
    pathlib.Path(sys.argv[1], f"{uuid.uuid4()}.{kind}").write_text(source, "utf-8")
    compile(shader, source)

gl.glShaderSource, os.environ["ARBORVIEW_ROUTE"] = keep, "gpu"
for name in ("voltage", "translucent", "lines", *drawn_scenes.STYLED):
    drawn_scenes.picture(name)
for source, kind in zip(forward_sources(), ("vert", "frag")):
    pathlib.Path(sys.argv[1], f"forward.{kind}").write_text(convert_shader("desktop", source), "utf-8")
"""


def variants(source):
    """With each combination of its switches. Those of the style stay, since a scene here has each style."""
    names = [name for name, _ in SWITCH.findall(source) if name not in look_switches(LOOKS["plain"])]
    for values in product(*(VALUES.get(name, [0, 1]) for name in names)):
        chosen = dict(SWITCH.findall(source)) | dict(zip(names, values, strict=True))
        yield SWITCH.sub(lambda match, chosen=chosen: f"#define {match[1]} {chosen[match[1]]}", source)


@pytest.mark.skipif(shutil.which("glslangValidator") is None, reason="this test needs glslangValidator")
def test_every_variant_is_valid_glsl_1_20(tmp_path):
    subprocess.run([sys.executable, "-c", COLLECT, tmp_path], cwd=Path(__file__).parents[1], check=True)
    sources = {
        (text, path.suffix) for path in tmp_path.iterdir() for text in variants(path.read_text("utf-8"))
    }
    assert all(text.startswith("#version 120") and text.isascii() for text, _ in sources)
    for file in shader_files():
        heading = file.read_text("utf-8").partition("\n")[0]
        assert any(heading in text for text, _ in sources), f"no scene here uses {file.name}"
    files = [tmp_path / f"variant{number}{suffix}" for number, (_, suffix) in enumerate(sources)]
    for file, (text, _) in zip(files, sources, strict=True):
        file.write_text(text, "utf-8")
    result = subprocess.run(["glslangValidator", *files], capture_output=True, text=True)
    assert result.returncode == 0 and "WARNING" not in result.stdout, result.stdout
