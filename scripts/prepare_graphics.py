"""Make sure that OpenGL starts: install the system's libraries where allowed, else print the command."""

import os
import shutil
import subprocess
import sys

from arborview.render.system import graphics_advice, install_command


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


def main() -> None:
    if opengl_starts():
        return
    command = install_command()
    if command is None or not may_install():
        sys.exit(f"OpenGL does not start. {graphics_advice()}")
    print(f"OpenGL does not start. Running: {command}", flush=True)
    subprocess.run(command, shell=True, check=False, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})
    if not opengl_starts():
        sys.exit("OpenGL still does not start. For the cause, run: .venv/bin/arborview doctor")


if __name__ == "__main__":
    main()
