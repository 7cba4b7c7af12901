"""Large scenes: copies of one reconstruction, a generated forest, and a block of somata."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

import arborview as av
from arborview.morphology.combine import combine
from arborview.morphology.parts import Boutons, Markers
from arborview.resources import example_axons

_SEGMENTS_A_CELL = 1890
_SOMATA_PER_UM3 = 4.46e-5


def tiled(source: Path | None, segments: int) -> av.Morphology:
    """Copies on a 16:9 grid that overlap by half. Boutons and contours go, as the peer draws none."""
    cell = av.load(source or example_axons()[0])
    cell = replace(cell, boutons=Boutons(), markers=Markers(), contours=(), notices=())
    copies = max(1, round(segments / len(cell)))
    pitch_um = np.ptp(cell.xyz_um, axis=0)[:2] / 2
    columns = max(1, round(math.sqrt(copies * 16 / 9 * pitch_um[1] / pitch_um[0])))
    shifts_um = [(*(pitch_um * divmod(index, columns)[::-1]), 0.0) for index in range(copies)]
    return combine(
        [
            replace(
                cell,
                xyz_um=cell.xyz_um + shift,
                somata=replace(cell.somata, xyz_um=cell.somata.xyz_um + shift),
            )
            for shift in shifts_um
        ]
    )


def forest(segments: int) -> av.Morphology:
    """Unique cortical cells on a block of microcolumns, as dense at any size."""
    count = round(segments / _SEGMENTS_A_CELL)
    width_um = 120 * math.sqrt(count)
    return av.grow_forest(av.Forest(layout="columns", box_um=(width_um, 300, 0.4 * width_um), count=count))


def block(somata: int) -> av.Positions:
    """A slab of microcolumns of 16 by 9 by 4, with about this many."""
    unit_um = (somata / _SOMATA_PER_UM3 / (16 * 9 * 4)) ** (1 / 3)
    return av.columns.build(box_um=(16 * unit_um, 9 * unit_um, 4 * unit_um))


def arbors(source: str | None, segments: int) -> av.Morphology:
    """`source` is a file, "forest", or None for a synthetic axon."""
    return forest(segments) if source == "forest" else tiled(source and Path(source), segments)


def label(source: str | None) -> str:
    return Path(source).name.partition(".")[0] if source else "synthetic axon"
