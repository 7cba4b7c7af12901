"""Libraries that only some formats need."""

import sys
from importlib.util import find_spec

from arborview.errors import ArborviewError


def require_library(module: str, purpose: str, file: str) -> None:
    if find_spec(module) is None:
        command = f"{sys.executable} -m pip install {module}"
        raise ArborviewError(f"{purpose} needs the library {module}; install it with: {command}", file)
