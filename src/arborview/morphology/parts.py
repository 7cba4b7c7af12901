"""What a tracing holds beside its trees: somata, markers, boutons and contours."""

from dataclasses import dataclass, field

import numpy as np

from arborview.arrays import Floats, Ints, Mask

# SWC's type codes serve for every format. Any other code is "other".
SOMA, AXON, BASAL_DENDRITE, APICAL_DENDRITE = 1, 2, 3, 4


def is_dendrite(kind: Ints) -> Mask:
    return (kind == BASAL_DENDRITE) | (kind == APICAL_DENDRITE)


def _no_points() -> Floats:
    return np.empty((0, 3))


def _no_numbers() -> Floats:
    return np.empty(0)


def _no_indices() -> Ints:
    return np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Spheres:
    """Objects with a centre and a size, each tied to a row of the point arrays."""

    xyz_um: Floats = field(default_factory=_no_points)
    diameter_um: Floats = field(default_factory=_no_numbers)
    point: Ints = field(default_factory=_no_indices)

    def __len__(self) -> int:
        return len(self.point)


@dataclass(frozen=True, eq=False)
class Somata(Spheres):
    """One sphere a soma. `point` is its first soma-typed point."""


@dataclass(frozen=True, eq=False)
class Markers(Spheres):
    """Every marker of the file. `point` is the traced point that it follows, or -1 for a free marker."""

    name: tuple[str, ...] = ()
    cell: Ints = field(default_factory=_no_indices)
    """Whose file each came from. Left out, all are the first cell's."""

    def __post_init__(self) -> None:
        if len(self.cell) == 0:
            object.__setattr__(self, "cell", np.zeros(len(self.point), np.int64))


@dataclass(frozen=True, eq=False)
class Boutons(Spheres):
    """Each joins the segment that ends at `point`, at `fraction` of the way from the segment's start."""

    fraction: Floats = field(default_factory=_no_numbers)


@dataclass(frozen=True, eq=False)
class Contour:
    """A traced outline, such as a section's edge or a layer border."""

    name: str
    xyz_um: Floats
    closed: bool
    cell: int = 0
