"""Many cells as one set of arrays, and back."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from itertools import chain, pairwise
from typing import Any

import numpy as np

from arborview.arrays import Ints
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.columns import joined_columns
from arborview.morphology.parts import S, Spheres, spheres_at
from arborview.morphology.up_axes import for_each, stated

_POINT_ARRAYS = ("xyz_um", "diameter_um", "kind", "point_id", "detached")


def combine(cells: Sequence[Morphology]) -> Morphology:
    if len(cells) == 1:
        return cells[0]
    offsets = np.cumsum([0, *map(len, cells)])
    section_offsets = np.cumsum([0, *(len(cell.tissue_section_names) for cell in cells)])
    joined = {
        name: _join([getattr(cell, name) for cell in cells])
        for name in (*_POINT_ARRAYS, "files", "tissue_section_names", "notices")
    }
    firsts = np.cumsum([0, *(len(cell.cell_names) for cell in cells)])
    for name in ("contours", "soma_outlines"):
        joined[name] = tuple(
            replace(line, cell=line.cell + int(first))
            for cell, first in zip(cells, firsts, strict=False)
            for line in getattr(cell, name)
        )
    markers = _join_spheres([cell.markers for cell in cells], offsets)
    return Morphology(
        parent=_join_indices([cell.parent for cell in cells], offsets),
        tissue_section=_join_indices([cell.tissue_section for cell in cells], section_offsets),
        cell_offsets=np.append(0, _join_indices([cell.cell_offsets[1:] for cell in cells], offsets)),
        cell_names=distinct_names(_join([cell.cell_names for cell in cells])),
        somata=_join_spheres([cell.somata for cell in cells], offsets),
        markers=replace(markers, cell=_join_indices([cell.markers.cell for cell in cells], firsts)),
        boutons=_join_spheres([cell.boutons for cell in cells], offsets),
        up_axes=stated(*_join([for_each(cell.up_axes, len(cell.cell_names)) for cell in cells])),
        cell_columns=joined_columns([cell.cell_columns for cell in cells], np.diff(firsts).tolist()),
        circuits=tuple(dict.fromkeys(circuit for cell in cells for circuit in cell.circuits)),
        **joined,
    )


def split(cells: Morphology) -> list[Morphology]:
    """Each cell by itself. The notices of several cells are left behind."""
    count = len(cells.cell_names)
    if count == 1:
        return [cells]
    markers = cells.markers
    owner = np.where(markers.point < 0, markers.cell, cell_of(cells, markers.point))
    parts = {
        "somata": _split_spheres(cells.somata, cell_of(cells, cells.somata.point), cells.cell_offsets),
        "boutons": _split_spheres(cells.boutons, cell_of(cells, cells.boutons.point), cells.cell_offsets),
        "markers": _split_spheres(replace(markers, cell=np.zeros_like(owner)), owner, cells.cell_offsets),
    }
    lines: dict[str, list[Any]] = {name: [()] * count for name in ("contours", "soma_outlines")}
    for name, by_cell in lines.items():
        for line in getattr(cells, name):
            by_cell[line.cell] += (replace(line, cell=0),)
    result = []
    for index, (start, end) in enumerate(pairwise(cells.cell_offsets)):
        used, section = np.unique(np.append(-1, cells.tissue_section[start:end]), return_inverse=True)
        own: dict[str, Any] = {name: getattr(cells, name)[start:end] for name in _POINT_ARRAYS}
        own |= {name: by_cell[index] for name, by_cell in (parts | lines).items()}
        result.append(
            Morphology(
                parent=np.maximum(cells.parent[start:end] - start, -1),
                tissue_section=(section[1:] - 1).astype(np.int32),
                tissue_section_names=tuple(cells.tissue_section_names[tag] for tag in used[1:]),
                cell_offsets=np.array([0, end - start]),
                cell_names=(cells.cell_names[index],),
                files=(cells.files[index],),
                up_axes=stated(*cells.up_axes[index : index + 1]),
                cell_columns={name: values[index : index + 1] for name, values in cells.cell_columns.items()},
                circuits=cells.circuits,
                **own,
            )
        )
    return result


def _split_spheres(spheres: Spheres, owner: Ints, offsets: Ints) -> list[Any]:
    order = np.argsort(owner, kind="stable")
    groups = np.split(order, np.searchsorted(owner[order], np.arange(1, len(offsets) - 1)))
    return [
        replace(spheres_at(spheres, rows), point=np.maximum(spheres.point[rows] - offset, -1))
        for rows, offset in zip(groups, offsets, strict=False)
    ]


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


def distinct_names(names: Sequence[str], key: Callable[[str], str] = str) -> tuple[str, ...]:
    """Number the repeats, so that a name identifies one cell in tables and legends."""
    taken, uses, result = set(map(key, names)), Counter[str](), []
    for name in names:
        uses[key(name)] += 1
        distinct = name
        if uses[key(name)] > 1:
            while key(distinct := f"{name} ({uses[key(name)]})") in taken:
                uses[key(name)] += 1
        result.append(distinct)
    return tuple(result)
