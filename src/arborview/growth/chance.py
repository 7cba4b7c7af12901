"""Random numbers for compiled growth. numba keeps a stream for each thread, and each cell restarts it."""

# A Generator for each cell would cost more to make and to hand over than the cell costs to grow.
# ruff: noqa: NPY002

import numpy as np

from arborview.arrays import Ints
from arborview.system.jit import jit_inner

DENDROGRAMS, SHAPES, SIZES, CHOOSING, COPYING = range(5)
"""What a seed's separate streams are for."""


def streams(seed: int, purpose: int, count: int) -> Ints:
    """A different start for each of so many cells, which does not depend on the count."""
    first = int(np.random.SeedSequence([seed, purpose]).generate_state(1)[0])
    return (first + np.arange(count, dtype=np.int64)) % 2**32


@jit_inner
def restart(stream: int) -> None:
    np.random.seed(stream)


@jit_inner
def uniform() -> float:
    return np.random.random()


@jit_inner
def normal() -> float:
    return np.random.standard_normal()


@jit_inner
def gamma(shape: float) -> float:
    return np.random.standard_gamma(shape)
