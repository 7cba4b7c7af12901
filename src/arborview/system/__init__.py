"""What the program needs of the machine: compiling, memory, safe outputs, packages and workers."""

import os

PathLike = str | os.PathLike[str]
