"""The decorator for functions that only compiled code calls."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba

P = ParamSpec("P")
R = TypeVar("R")


def inner(function: Callable[P, R]) -> Callable[P, R]:
    """It gets no entry from Python and no cache of its own, which shortens the first run's compiling."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(Callable[P, R], numba.njit(**options)(function))
