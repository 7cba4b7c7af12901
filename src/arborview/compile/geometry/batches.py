"""A layer split into what is drawn alike: by part, by whether its cells stand out, and by the slab."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import groupby

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.compile.gaps import gap_colors, gap_statuses
from arborview.compile.geometry.capsules import TIME, XYZ, cut, packed
from arborview.compile.geometry.contours import drawn_contours
from arborview.compile.geometry.lod import Lod
from arborview.compile.geometry.refinement import Refinement, as_beads
from arborview.compile.geometry.shapes import (
    SPHERE_PARTS,
    TUBE_PARTS,
    Shape,
    lines,
    point_rows,
    visible_shapes,
)
from arborview.compile.geometry.slab import Band
from arborview.compile.geometry.sleeves import myelin_shapes
from arborview.compile.geometry.thickness import diameter_scale
from arborview.compile.quantities import Values
from arborview.errors import ArborviewError, sole_file, suggestion
from arborview.morphology.arbor import cell_of
from arborview.scene.colors import Rgb, rgb
from arborview.scene.layer import Layer
from arborview.scene.theme import Theme

CHUNK = 16_384
_MUTED_OPACITY = 0.45
_MOST_NAMED_BATCHES = 64


@dataclass(frozen=True, eq=False, kw_only=True)
class DrawBatch:
    layer: Layer
    shape: Shape
    color: Rgb | None = None
    """One colour, in place of the layer's colouring."""
    opacity: float = 1.0
    """Multiplies the layer's."""
    bands: tuple[Band, ...] = ()
    """If there are any, only what lies in them is drawn."""
    stands_out: bool = False
    """From a muted crowd."""
    refinement: Refinement | None = None
    """Without it, tubes are straight and somata are spheres."""
    name: str = ""
    """Of its contours. Where a layer has very many names, those that look alike share a batch with none."""
    width_pt: float | None = None
    """Of its contours, where the user has chosen one."""

    @property
    def is_balls(self) -> bool:
        """Whether each flashes and is rimmed by itself. A shaped soma is one surface with its stems."""
        has_own_times = self.layer.soma_ms is not None or (
            self.layer.spike_trains is not None and self.layer.values is None
        )
        is_body = self.shape.part == "somata" and self.refinement is not None and not has_own_times
        return self.shape.part in SPHERE_PARTS and not is_body

    def chunks(
        self,
        origin_um: Floats,
        channels: tuple[Values, ...] = (),
        until: float | None = None,
        lod: Lod | None = None,
    ) -> Iterator[Floats]:
        """Its capsules, a few thousand at a time. With `until`, only as far as their times are below it.

        They are refined for `lod`, and without one are as traced.
        """
        scale = diameter_scale(self.layer.style, self.shape.part)
        shape, bands = self.shape, self.bands
        if bands and self.refinement is not None and shape.part == "somata":
            # A body is whole or absent by its centre, as a sphere is.
            shape, bands = shape.where(np.any([b.holds(shape.xyz_um[shape.end]) for b in bands], axis=0)), ()
        for first in range(0, len(shape), CHUNK):
            rows = slice(first, first + CHUNK)
            capsules = packed(shape, rows, origin_um, scale, channels)
            if self.refinement is not None and lod is not None:
                capsules = self.refinement.apply(capsules, shape.where(rows), origin_um, lod, *channels[:1])
            if until is not None:
                capsules = cut(capsules, np.nan_to_num(capsules[:, :, TIME]), -np.inf, until)
            if bands:
                heights_um = (capsules[:, :, XYZ] + origin_um) @ bands[0].normal
                capsules = np.vstack([cut(capsules, heights_um, b.low_um, b.high_um) for b in bands])
            yield from (capsules[start : start + CHUNK] for start in range(0, len(capsules), CHUNK))


def batches_of(
    layer: Layer, theme: Theme, band: Band | None, mute_outside: bool, refined: bool
) -> list[DrawBatch]:
    batches = [
        batch
        for shape in (*visible_shapes(layer), *myelin_shapes(layer))
        for batch in (_by_name(layer, refined) if shape.part == "contours" else _by_cell(layer, shape, theme))
        if len(batch.shape)
    ]
    if (statuses := gap_statuses(layer)) is not None:
        batches = [d for batch in batches for d in _by_status(batch, statuses, theme) if len(d.shape)]
    if refined and layer.positions is None:
        refinement = Refinement(layer, band)
        batches = [_refined(batch, refinement) for batch in batches]
    if band is None:
        return batches
    outside = [_muted(replace(batch, bands=band.outside), theme) for batch in batches if mute_outside]
    return [replace(batch, bands=(band,)) for batch in batches] + outside


def _refined(batch: DrawBatch, refinement: Refinement) -> DrawBatch:
    if batch.shape.part == "boutons":
        batch = replace(batch, shape=as_beads(batch.layer, batch.shape))
    return batch if batch.shape.part == "contours" else replace(batch, refinement=refinement)


def _muted(batch: DrawBatch, theme: Theme) -> DrawBatch:
    return replace(batch, color=theme.muted, opacity=_MUTED_OPACITY, stands_out=False)


def _by_name(layer: Layer, refined: bool) -> Iterator[DrawBatch]:
    """The plain style keeps the file's order, which decides pixels where contours coincide."""
    drawn = {own.name: own for own in drawn_contours(layer)}
    names = [name for line in layer.morphology.contours if (name := line.name.strip()) in drawn]
    runs = [0 if refined else run for run, (_, same) in enumerate(groupby(names)) for _ in same]
    are_few = len(set(zip(names, runs, strict=True))) <= _MOST_NAMED_BATCHES
    polylines_um = {name: iter(own.polylines_um) for name, own in drawn.items()}
    groups: dict[tuple[str, int, Rgb | None, float | None], list[Floats]] = {}
    for name, run in zip(names, runs, strict=True):
        key = name * are_few, run * are_few, drawn[name].color, drawn[name].width_pt
        groups.setdefault(key, []).append(next(polylines_um[name]))
    for (name, _, color, width_pt), own_um in groups.items():
        yield DrawBatch(
            layer=layer, shape=lines("contours", own_um), color=color, name=name, width_pt=width_pt
        )


def _by_status(batch: DrawBatch, statuses: Ints, theme: Theme) -> Iterator[DrawBatch]:
    """What has no difference in arrival gets the colour that says why."""
    if batch.color is not None or batch.shape.part not in (*TUBE_PARTS, *SPHERE_PARTS):
        yield batch
        return
    own = statuses[point_rows(batch.layer.morphology, batch.shape)]
    yield replace(batch, shape=batch.shape.where(own <= 0))
    for status, color in gap_colors(own, theme).items():
        yield replace(batch, shape=batch.shape.where(own == status), color=color)


def _by_cell(layer: Layer, shape: Shape, theme: Theme) -> Iterator[DrawBatch]:
    style = layer.style
    # Somata that no spike comes near would hide the axons that run among them.
    lit = None if layer.soma_ms is None or layer.positions is None else ~np.isnan(layer.soma_ms).all(axis=0)
    if shape.part not in (*TUBE_PARTS, *SPHERE_PARTS) or not (
        style.focus or style.hide_cells or style.cell_colors or lit is not None
    ):
        yield DrawBatch(layer=layer, shape=shape)
        return
    rows = point_rows(layer.morphology, shape)
    cell = rows if layer.positions is not None else cell_of(layer.morphology, rows)
    left = ~chosen_cells(layer, style.hide_cells)
    for color in dict.fromkeys(style.cell_colors.values()):
        own = left & chosen_cells(
            layer, [name for name in style.cell_colors if style.cell_colors[name] == color]
        )
        left &= ~own
        yield DrawBatch(layer=layer, shape=shape.where(own[cell]), color=rgb(color))
    standing = chosen_cells(layer, style.focus) if style.focus else left if lit is None else lit
    muted = left & ~standing
    yield DrawBatch(layer=layer, shape=shape.where((left & standing)[cell]), stands_out=bool(muted.any()))
    yield _muted(DrawBatch(layer=layer, shape=shape.where(muted[cell])), theme)


def chosen_cells(layer: Layer, choices: Collection[str]) -> Mask:
    """Cells by name, pattern or number from 1. Rows of a table of positions by number or COLUMN=VALUE."""
    names = layer.morphology.cell_names
    chosen = np.zeros(len(names if layer.positions is None else layer.positions), bool)
    number_of = {name: number for number, name in enumerate(names)} if layer.positions is None else {}
    for choice in choices:
        if choice in number_of:
            chosen[number_of[choice]] = True
        elif choice.isdecimal() and 1 <= int(choice) <= len(chosen):
            chosen[int(choice) - 1] = True
        elif layer.positions is not None or (layer.columns and "=" in choice):
            chosen |= _rows_with_value(layer, choice)
        elif any(matches := [fnmatchcase(name, choice) for name in names]):
            chosen |= matches
        else:
            cause = f"no cell has the name or number {choice!r}{suggestion(choice, names)}"
            raise ArborviewError(cause, sole_file(layer.files))
    return chosen


def _rows_with_value(layer: Layer, choice: str) -> Mask:
    columns, (name, _, value) = layer.columns, choice.partition("=")
    if name not in columns:
        cause = f"cells of a table are chosen by number or as COLUMN=VALUE, not {choice!r}"
        raise ArborviewError(cause + suggestion(name, columns), sole_file(layer.files))
    try:
        rows: Mask = columns[name] == (float(value) if columns[name].dtype.kind in "fiu" else value)
    except ValueError:
        rows = np.zeros(1, bool)
    if not rows.any():
        raise ArborviewError(f"no row has {value!r} in the column {name!r}", sole_file(layer.files))
    return rows
