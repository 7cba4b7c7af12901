"""Make sure that OpenGL starts: install the system's libraries where allowed, else print the command."""

import argparse
import os
import shutil
import subprocess
import sys
from collections.abc import Callable

from arborview.errors import ArborviewError
from arborview.system.packages import WINDOW_PACKAGES, graphics_advice, install_command, window_advice
from arborview.viewer.requirements import require_libraries


def opengl_starts() -> bool:
    # In a child, because a library that failed to load is not looked for again.
    probe = [sys.executable, "-c", "from arborview.render.context import driver; driver()"]
    return subprocess.run(probe, capture_output=True, check=False).returncode == 0


def may_install() -> bool:
    if sys.platform != "linux" or os.geteuid() == 0:
        return True
    if shutil.which("sudo") is None:
        return False
    return subprocess.run(["sudo", "-n", "true"], capture_output=True, check=False).returncode == 0


def qt_loads() -> bool:
    try:
        require_libraries()
    except ArborviewError:
        return False
    return True


def prepare(fault: str, works: Callable[[], bool], command: str | None, advice: str) -> None:
    if works():
        return
    if command is None or not may_install():
        sys.exit(f"{fault}. {advice}")
    print(f"{fault}. Running: {command}", flush=True)
    subprocess.run(command, shell=True, check=False, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})
    if not works():
        sys.exit(f"{fault} even now. For the cause, run: .venv/bin/arborview doctor")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--window", action="store_true", help="also the libraries that Qt needs")
    window = parser.parse_args().window
    prepare("OpenGL does not start", opengl_starts, install_command(), graphics_advice())
    if window:
        prepare("Qt does not load", qt_loads, install_command(WINDOW_PACKAGES), window_advice())


if __name__ == "__main__":
    main()
