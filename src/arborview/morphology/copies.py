"""Many turned and moved copies of a few cells."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import ArborviewError
from arborview.morphology.arbor import POINT_ARRAYS, Morphology
from arborview.morphology.parts import Contour, S
from arborview.morphology.rigid import cell_centers_um
from arborview.morphology.up_axes import stated

MOST_POINTS = 100_000_000
"""In anything grown, copied or unpacked. That many take 5 GB."""
_ROWS_AT_ONCE = 1 << 17


@dataclass(frozen=True, eq=False)
class Placements:
    """One row a copy: which cell it is, how it is turned about the y axis, and where its centre goes."""

    template: Ints
    turn: Floats
    """The angle's cosine and sine, which give the same points on every machine."""
    xyz_um: Floats


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Copies(Morphology):
    """A morphology that remembers what it was copied from. One that is changed with `replace` forgets."""

    source: tuple[Morphology, Placements] | None = field(default=None, init=False)


def require_room(points: int) -> None:
    if points > MOST_POINTS:
        raise ArborviewError(f"these cells have {points:,} points or more, and the cap is {MOST_POINTS:,}")


def copied(
    templates: Morphology, placements: Placements, names: tuple[str, ...], files: tuple[str, ...]
) -> Copies:
    """Trees, somata with their outlines, boutons and markers on trees are copied; nothing else is."""
    sizes = np.diff(templates.cell_offsets)[placements.template]
    offsets = np.append(0, np.cumsum(sizes))
    require_room(offsets[-1])
    shift = offsets[:-1] - templates.cell_offsets[placements.template]
    centres_um = cell_centers_um(templates)[placements.template]

    def moved(xyz_um: Floats, copy: Ints) -> Floats:
        (x, y, z), (cos, sin) = (xyz_um - centres_um[copy]).T, placements.turn[copy].T
        return np.column_stack([cos * x + sin * z, y, cos * z - sin * x]) + placements.xyz_um[copy]

    def spheres(old: S) -> S:
        by_point = np.argsort(old.point, kind="stable")
        bounds = np.searchsorted(old.point[by_point], templates.cell_offsets)
        counts = np.diff(bounds)[placements.template]
        require_room(counts.sum())
        copy = np.repeat(np.arange(len(counts)), counts)
        rows = by_point[
            np.arange(len(copy)) - (np.cumsum(counts) - counts - bounds[placements.template])[copy]
        ]
        new: dict[str, Any] = {}
        for item in fields(old):
            values = getattr(old, item.name)
            new[item.name] = (
                tuple(np.array(values, object)[rows]) if isinstance(values, tuple) else values[rows]
            )
        if "cell" in new:
            new["cell"] = copy
        return type(old)(**{**new, "xyz_um": moved(new["xyz_um"], copy), "point": new["point"] + shift[copy]})

    def outlines() -> Iterator[Contour]:
        for line in templates.soma_outlines:
            copy, count = np.flatnonzero(placements.template == line.cell), len(line.xyz_um)
            xyz_um = moved(np.tile(line.xyz_um, (len(copy), 1)), np.repeat(copy, count)).reshape(-1, count, 3)
            for cell, own_um in zip(copy.tolist(), xyz_um, strict=True):
                yield Contour(line.name, own_um, line.closed, cell)

    uses = np.bincount(placements.template, minlength=len(templates.cell_names))
    require_room(sum(int(uses[line.cell]) * len(line.xyz_um) for line in templates.soma_outlines))
    arrays: dict[str, Any] = {
        name: np.empty((offsets[-1], *getattr(templates, name).shape[1:]), getattr(templates, name).dtype)
        for name in POINT_ARRAYS
    }
    for start in range(0, offsets[-1], _ROWS_AT_ONCE):
        rows = np.arange(start, min(start + _ROWS_AT_ONCE, offsets[-1]))
        copy = np.searchsorted(offsets, rows, side="right") - 1
        original = rows - shift[copy]
        block = {name: getattr(templates, name)[original] for name in arrays}
        block["xyz_um"] = moved(block["xyz_um"], copy)
        block["parent"] = np.where(block["parent"] < 0, -1, block["parent"] + shift[copy])
        for name, values in block.items():
            arrays[name][start : start + len(rows)] = values
    copies = Copies(
        **arrays,
        cell_offsets=offsets,
        cell_names=names,
        files=files,
        tissue_section_names=templates.tissue_section_names,
        somata=spheres(templates.somata),
        markers=spheres(templates.markers),
        boutons=spheres(templates.boutons),
        soma_outlines=tuple(sorted(outlines(), key=lambda line: line.cell)),
        up_axes=stated(*(templates.up_axes[n] for n in placements.template)) if templates.up_axes else (),
        notices=templates.notices,
    )
    object.__setattr__(copies, "source", (templates, placements))
    return copies
