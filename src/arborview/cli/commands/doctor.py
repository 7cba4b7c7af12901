"""arborview doctor"""

import platform
import subprocess
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from typing import Annotated

import typer

from arborview.errors import ArborviewError
from arborview.system.packages import pip_advice
from arborview.system.paths import temporary_folder

_LIBRARIES = ("vispy", "pyopengl", "numpy", "scipy", "numba", "matplotlib", "imageio-ffmpeg")
_PURPOSES = {
    "h5": "H5 files",
    "sonata": "SONATA circuits",
    "hoc": "HOC files",
    "view": "the window",
    "notebook": "live views in Jupyter",
    "cluster": "--jobs and --scheduler",
    "fuse": "--fuse, for watertight meshes",
}


def doctor(
    benchmark: Annotated[
        bool, typer.Option("--benchmark", help="Also measure how many frames a second this machine draws.")
    ] = False,
) -> None:
    """Check OpenGL, the encoder, the window and the extras, and say how to install what is missing."""
    print(f"Arborview {version('arborview')} on Python {platform.python_version()}, {platform.system()}")
    print(f"Libraries: {', '.join(f'{name} {version(name)}' for name in _LIBRARIES)}")
    healthy = True
    for name, check in (("OpenGL", _check_drawing), ("Encoder", _check_encoder)):
        try:
            print(f"{name}: ok, {check()}")
        except ArborviewError as error:
            print(f"{name}: FAILED. {error}")
            healthy = False
    _report_extras()
    if not healthy:
        raise typer.Exit(1)
    if benchmark:
        from arborview.cli.commands.doctor_benchmark import print_frame_rates

        print_frame_rates()


def _report_extras() -> None:
    """Nothing else depends on them, so a missing one is no failure."""
    from arborview.viewer import requirements

    for extra, (module, package) in requirements.EXTRA_PACKAGES.items():
        state = f"missing. {requirements.extra_advice(extra)}"
        if find_spec(module) is not None:
            state = f"ok, {package}"
            with suppress(PackageNotFoundError):  # Such as one that the system's packages brought.
                state += f" {version(package)}"
        print(f"Extra {extra} ({_PURPOSES[extra]}): {state}")
    try:
        requirements.require_libraries()
        requirements.require_window()
        print("Window: ok")
    except ArborviewError as error:
        print(f"Window: not available, because {error}")


def _check_drawing() -> str:
    from arborview.render.context import hidden_context

    context = hidden_context()
    found, through = context.driver, context.backend.name
    import arborview as av

    image = (
        av.Scene(bare=True, background="black").add(av.grow_axons(), color="white").to_image(size=(64, 64))
    )
    if not image[..., :3].any():
        remedy = "try LIBGL_ALWAYS_SOFTWARE=1" if platform.system() == "Linux" else "update its driver"
        raise ArborviewError(f"{found.renderer} drew a blank picture; {remedy}")
    return f"{found.renderer}, version {found.version}, through {through}, on the {found.route} route"


def _check_encoder() -> str:
    import numpy as np

    from arborview.export.movie.encoder import VIDEO_SUFFIXES, encode, ffmpeg_path

    for suffix in VIDEO_SUFFIXES:
        with temporary_folder() as folder:
            try:
                frames = np.zeros((2, 16, 16, 4), np.uint8)
                encode(frames, folder / f"test{suffix}", (16, 16), 30, True, suffix)
            except ArborviewError as error:
                advice = pip_advice("--force-reinstall imageio-ffmpeg")
                raise ArborviewError(f"{error}. Unset IMAGEIO_FFMPEG_EXE if it is set. {advice}") from None
    banner = subprocess.run([ffmpeg_path(), "-version"], capture_output=True, text=True, check=False).stdout
    return f"{' '.join(banner.split()[:3])}, writes {', '.join(VIDEO_SUFFIXES)}"
