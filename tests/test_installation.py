"""The package works away from its checkout, with only the dependencies that it declares."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image

CHECKOUT = Path(__file__).resolve().parents[1]
UNSET = ("PYTHONPATH", "DISPLAY", "EGL_PLATFORM", "PYOPENGL_PLATFORM")


def run(*command, cwd=None):
    environment = {
        name: value for name, value in os.environ.items() if name not in UNSET and name[:4] != "GIT_"
    }
    result = subprocess.run(list(map(str, command)), cwd=cwd, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", folder)
    return folder / "bin"


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    shutil.copytree(CHECKOUT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "arborview-demo"))
    return copy


def wheel(source):
    run(sys.executable, "-m", "build", "--wheel", source)
    return next((source / "dist").glob("*.whl"))


def git_url(source):
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false")
    for arguments in (("init",), ("add", "."), (*identity, "commit", "-m", "Test")):
        run("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


def installed(programs, package):
    run(programs / "pip", "uninstall", "--yes", "arborview")
    run(programs / "pip", "install", "--no-compile", package)
    (folder,) = programs.parent.glob("lib/*/site-packages/arborview")
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_git_and_a_wheel_install_the_same_files_and_the_demo_runs(programs, source, tmp_path):
    from_git = installed(programs, git_url(source))
    assert installed(programs, wheel(source)) == from_git
    shutil.rmtree(source)
    run(programs / "arborview", "demo", "--frames", 8, "--size", "480x270", cwd=tmp_path)

    demo = tmp_path / "arborview-demo"
    assert imageio_ffmpeg.count_frames_and_secs(str(demo / "spike.mp4"))[0] == 8
    with Image.open(demo / "arrival.png") as figure:
        assert (np.ptp(np.asarray(figure)[:, :380], axis=2) > 60).sum() > 1000
    with (demo / "arrival.csv").open(newline="") as stream:
        assert len({row["cell"] for row in csv.DictReader(stream)}) == 3
