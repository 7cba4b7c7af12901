"""Large scenes made of copies of one reconstruction."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

import arborview as av
from arborview.morphology.combine import combine
from arborview.morphology.parts import Boutons, Markers
from arborview.resources import example_axons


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
