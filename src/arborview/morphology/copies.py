"""Many turned and moved copies of a few cells."""

from collections.abc import Iterator
from copy import copy as copy_of
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import ArborviewError, Notice
from arborview.morphology.arbor import POINT_ARRAYS, Morphology, cell_of
from arborview.morphology.parts import AXON, Contour, S
from arborview.morphology.rigid import cell_centers_um
from arborview.morphology.up_axes import stated

MOST_POINTS = 100_000_000
"""In anything grown, copied or unpacked. That many take 5 GB."""
_ROWS_AT_ONCE = 1 << 17


@dataclass(frozen=True, eq=False)
class Placements:
    """One row a copy: which cell it is, how it is turned about its centre, and where that centre goes."""

    template: Ints
    turn: Floats
    """A matrix; or, about the y axis, a cosine and a sine, which give the same points on every machine."""
    xyz_um: Floats

    @property
    def turns_about_y(self) -> bool:
        return self.turn.ndim == 2

    def turned(self, xyz_um: Floats, copy: Ints) -> Floats:
        """Of shape (..., 3), with one `copy` for each row."""
        x, y, z = xyz_um.T
        if self.turns_about_y:
            cos, sin = self.turn[copy].T
            return np.array([cos * x + sin * z, y, cos * z - sin * x]).T
        # Term by term, so that equal places stay equal, as a bouton and its marker must.
        return np.array([a * x + b * y + c * z for a, b, c in self.turn[copy].transpose(1, 2, 0)]).T


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Copies(Morphology):
    """A morphology that remembers what it was copied from. One that is changed with `replace` forgets.

    Each of its point arrays may be made only when it is first asked for.
    """

    source: tuple[Morphology, Placements] | None = field(default=None, init=False)

    def __len__(self) -> int:
        return int(self.cell_offsets[-1])

    @cached_property
    def has_axon(self) -> bool:
        if self.source is None:
            return bool((self.kind == AXON).any())
        templates, placements = self.source
        return bool(
            np.isin(cell_of(templates, np.flatnonzero(templates.kind == AXON)), placements.template).any()
        )

    if not TYPE_CHECKING:  # Or any misspelt name would pass.

        def __getattr__(self, name: str) -> Any:
            if name not in POINT_ARRAYS or self.source is None:
                raise AttributeError(f"'Morphology' object has no attribute {name!r}", name=name, obj=self)
            if len(self) > MOST_POINTS:
                cause = f"these cells have {len(self):,} points, and the cap is {MOST_POINTS:,}"
                raise ArborviewError(f"{cause}; choose fewer with --nodes")
            return vars(self).setdefault(name, _expanded(name, *self.source, self.cell_offsets))


def require_room(points: int) -> None:
    if points > MOST_POINTS:
        raise ArborviewError(f"these cells have {points:,} points or more, and the cap is {MOST_POINTS:,}")


def with_notices(cells: Morphology, notices: tuple[Notice, ...]) -> Morphology:
    """Unlike `replace`, this leaves copies what they are."""
    noted = copy_of(cells)
    object.__setattr__(noted, "notices", notices)
    return noted


def copied(
    templates: Morphology, placements: Placements, names: tuple[str, ...], files: tuple[str, ...]
) -> Copies:
    """With all their points made at once."""
    require_room(np.diff(templates.cell_offsets)[placements.template].sum())
    copies = lazily_copied(
        templates,
        placements,
        cell_names=names,
        files=files,
        up_axes=stated(*(templates.up_axes[n] for n in placements.template)) if templates.up_axes else (),
        notices=templates.notices,
    )
    for name in POINT_ARRAYS:
        getattr(copies, name)
    return copies


def _expanded(name: str, templates: Morphology, placements: Placements, offsets: Ints) -> Any:
    shift = offsets[:-1] - templates.cell_offsets[placements.template]
    old, centres_um = getattr(templates, name), cell_centers_um(templates)[placements.template]
    new = np.empty((offsets[-1], *old.shape[1:]), old.dtype)
    for start in range(0, offsets[-1], _ROWS_AT_ONCE):
        end = min(start + _ROWS_AT_ONCE, offsets[-1])
        copy = np.repeat(np.arange(len(shift)), np.diff(offsets.clip(start, end)))
        block = old[np.arange(start, end) - shift[copy]]
        if name == "xyz_um":
            block = placements.turned(block - centres_um[copy], copy) + placements.xyz_um[copy]
        elif name == "parent":
            block = np.where(block < 0, -1, block + shift[copy])
        new[start:end] = block
    new.flags.writeable = False
    return new


def lazily_copied(templates: Morphology, placements: Placements, **of_cells: Any) -> Copies:
    """Trees, somata with their outlines, boutons and markers on trees are copied; nothing else is.

    `of_cells` are the morphology's other fields, such as `cell_names` and `files`.
    """
    offsets = np.append(0, np.cumsum(np.diff(templates.cell_offsets)[placements.template]))
    shift = offsets[:-1] - templates.cell_offsets[placements.template]
    centres_um = cell_centers_um(templates)[placements.template]

    def moved(xyz_um: Floats, copy: Ints) -> Floats:
        return np.ascontiguousarray(
            placements.turned(xyz_um - centres_um[copy], copy) + placements.xyz_um[copy]
        )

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
    unmade: dict[str, Any] = dict.fromkeys(POINT_ARRAYS)
    copies = Copies(
        **unmade,
        cell_offsets=offsets,
        tissue_section_names=templates.tissue_section_names,
        somata=spheres(templates.somata),
        markers=spheres(templates.markers),
        boutons=spheres(templates.boutons),
        soma_outlines=tuple(sorted(outlines(), key=lambda line: line.cell)),
        **of_cells,
    )
    for name in POINT_ARRAYS:
        del vars(copies)[name]
    object.__setattr__(copies, "source", (templates, placements))
    return copies
