"""Many cells as one set of arrays."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import fields
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from arborview.arrays import Ints
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import Spheres

S = TypeVar("S", bound=Spheres)


def combine(cells: Sequence[Morphology]) -> Morphology:
    if len(cells) == 1:
        return cells[0]
    offsets = np.cumsum([0, *map(len, cells)])
    section_offsets = np.cumsum([0, *(len(cell.tissue_section_names) for cell in cells)])
    joined = {
        name: _join([getattr(cell, name) for cell in cells])
        for name in (
            *("xyz_um", "diameter_um", "kind", "point_id", "detached", "files"),
            *("tissue_section_names", "contours", "soma_outlines", "notices"),
        )
    }
    return Morphology(
        parent=_join_indices([cell.parent for cell in cells], offsets),
        tissue_section=_join_indices([cell.tissue_section for cell in cells], section_offsets),
        cell_offsets=np.append(0, _join_indices([cell.cell_offsets[1:] for cell in cells], offsets)),
        cell_names=_distinct(_join([cell.cell_names for cell in cells])),
        somata=_join_spheres([cell.somata for cell in cells], offsets),
        markers=_join_spheres([cell.markers for cell in cells], offsets),
        boutons=_join_spheres([cell.boutons for cell in cells], offsets),
        **joined,
    )


def _join(pieces: Sequence[Any]) -> Any:
    return tuple(chain(*pieces)) if isinstance(pieces[0], tuple) else np.concatenate(pieces)


def _join_indices(pieces: Sequence[Ints], offsets: Ints) -> Ints:
    return np.concatenate(
        [np.where(piece < 0, -1, piece + int(offset)) for piece, offset in zip(pieces, offsets, strict=False)]
    )


def _join_spheres(pieces: Sequence[S], offsets: Ints) -> S:
    joined = {item.name: _join([getattr(piece, item.name) for piece in pieces]) for item in fields(pieces[0])}
    joined["point"] = _join_indices([piece.point for piece in pieces], offsets)
    return type(pieces[0])(**joined)


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    """Number the repeats, so that a name identifies one cell in tables and legends."""
    taken, uses, result = set(names), Counter[str](), []
    for name in names:
        uses[name] += 1
        distinct = name
        if uses[name] > 1:
            while (distinct := f"{name} ({uses[name]})") in taken:
                uses[name] += 1
        result.append(distinct)
    return tuple(result)
