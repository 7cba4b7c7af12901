"""Repeated growth on given stems, as the chapter ran it."""

from dataclasses import dataclass, replace

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.growth.chance import DENDROGRAMS, streams
from arborview.growth.comparison import Curves, curves_of, in_space, statistics
from arborview.growth.dendrogram import grow_on_stems
from arborview.growth.observed import Branches
from arborview.growth.parameters import GrowthParameters
from arborview.growth.rules import Records
from arborview.reproduce.burke.real import BIN_UM

RUNS = 20


@dataclass(frozen=True, eq=False)
class Runs:
    """Each run counts as one cell."""

    dendrograms: list[Records]
    branches: Branches
    statistics: dict[str, float]
    curves: Curves


def varied(cell: GrowthParameters, **changes: float) -> GrowthParameters:
    return replace(cell, dendrites=replace(cell.dendrites, **changes))  # type: ignore[arg-type]


def dendrograms(cell: GrowthParameters, stems_um: Floats, seed: int, count: int = RUNS) -> list[Records]:
    numbers = streams(seed, DENDROGRAMS, count * len(stems_um)).reshape(count, -1)
    return [grow_on_stems(cell.dendrites, cell.step_um, stems_um, own) for own in numbers]


def branch_counts(cell: GrowthParameters, stems_um: Floats, seed: int, count: int = RUNS) -> Ints:
    return np.array([len(run) for run in dendrograms(cell, stems_um, seed, count)])


def run(cell: GrowthParameters, stems_um: Floats, seed: int) -> Runs:
    grown = dendrograms(cell, stems_um, seed)
    branches = in_space(grown, cell, seed)
    return Runs(grown, branches, statistics(branches), curves_of(branches, BIN_UM))
