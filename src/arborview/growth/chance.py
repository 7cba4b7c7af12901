"""Random numbers for compiled growth. numba keeps a stream for each thread, and each cell restarts it."""

# A Generator for each cell would cost more to make and to hand over than the cell costs to grow.

import numpy as np

from arborview.arrays import Ints

DENDROGRAMS, SHAPES, SIZES, CHOOSING, COPYING = range(5)
"""What a seed's separate streams are for."""

# Only for compiled code, where these mean the thread's own stream.
restart, uniform = np.random.seed, np.random.random
normal, gamma = np.random.standard_normal, np.random.standard_gamma


def streams(seed: int, purpose: int, count: int) -> Ints:
    """A different start for each of so many cells, which does not depend on the count."""
    first = int(np.random.SeedSequence([seed, purpose]).generate_state(1)[0])
    return (first + np.arange(count, dtype=np.int64)) % 2**32
