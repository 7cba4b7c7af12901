"""The system packages that drawing needs, and the command that installs them."""

import os
import shutil
import sys

_INSTALL_COMMANDS = {
    "apt-get": "{sudo}apt-get update && {sudo}apt-get install -y "
    "libegl1 libegl-mesa0 libgl1 libopengl0 libgl1-mesa-dri libfontconfig1",
    "dnf": "{sudo}dnf install -y mesa-libEGL mesa-libGL libglvnd-opengl mesa-dri-drivers fontconfig",
    "zypper": "{sudo}zypper install -y Mesa-libEGL1 Mesa-libGL1 Mesa-dri fontconfig",
    "pacman": "{sudo}pacman -S --needed --noconfirm mesa libglvnd fontconfig",
}


def install_command() -> str | None:
    """None on a Linux whose package manager is not known."""
    if sys.platform != "linux":
        return f'"{sys.executable}" -m pip install glfw'
    sudo = "" if os.geteuid() == 0 else "sudo "
    commands = (command for manager, command in _INSTALL_COMMANDS.items() if shutil.which(manager))
    command = next(commands, None)
    return None if command is None else command.format(sudo=sudo)


def graphics_advice() -> str:
    command = install_command()
    if command is None:
        return "Install Mesa with its EGL and llvmpipe drivers, and fontconfig."
    return f"To install what it needs, run: {command}"
