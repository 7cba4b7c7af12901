"""Many cells, planted on a cubic array, on a block of microcolumns or at given positions."""

import math
import os
from dataclasses import replace

import numpy as np

from arborview import columns
from arborview.arrays import Floats, Ints, Mask
from arborview.columns.parameters import neurons_per_um3
from arborview.edit.placing import transformed
from arborview.errors import NO_EFFECT, ArborviewError, Notice, counted, sole_file
from arborview.growth.cells import MOST_CELLS, GrowthSites, cell_names, grow_at, require_cell_count
from arborview.growth.chance import CHOOSING, COPYING
from arborview.growth.parameters import GrowthParameters, as_parameters
from arborview.growth.planting import DEFAULT_PRESET, USUAL_COUNTS, Forest
from arborview.morphology.arbor import Morphology
from arborview.morphology.copies import Placements, copied
from arborview.morphology.parts import APICAL_DENDRITE
from arborview.morphology.positions import DEFAULT_SOMA_DIAMETER_UM, Positions
from arborview.morphology.rigid import CellMoves, cell_centers_um, frame_of, turns_to
from arborview.morphology.up_axes import USUAL_UP, common_up
from arborview.options import options_of
from arborview.system.arguments import of_type

_LEAST_UNDER_PIA_UM = 150.0
_SURELY_TOO_MANY = 1.1 * MOST_CELLS
"""As an estimate of a block's neurons, which spares building it."""


def grow_forest(
    forest: Forest | None = None,
    *,
    positions: Positions | Floats | None = None,
    templates: Morphology | None = None,
    workers: int | None = None,
) -> Morphology:
    """Plant a forest, as one morphology.

    `positions` are a table of cells, or an array with a row of x, y and z for each. Those whose `kind` is
    interneuron get no apical dendrite. `templates` are cells to copy in place of grown ones; each copy is
    turned at random about the up axis.
    """
    forest = of_type("forest", forest, Forest | None) or Forest()
    workers = of_type("workers", workers, int | None)
    if isinstance(positions, str | os.PathLike):
        raise ArborviewError("positions takes a table or an array; read a file with load_positions")
    of_type("positions", positions, Positions | Floats | None)
    if not isinstance(templates, Morphology | None):
        raise ArborviewError("templates takes a Morphology; read files with load")
    if forest.pia_um is not None and (templates is not None or forest.variants is not None):
        raise ArborviewError("copies keep their own height, so a pia can be set only for unique cells")
    layout = forest.layout or ("cubic" if positions is None else "positions")
    if (layout == "positions") != (positions is not None):
        fault = "needs a table of positions" if positions is None else "takes no table of positions"
        raise ArborviewError(f"the layout {layout!r} {fault}")
    sites = _sites(forest, layout, positions)
    said = positions.up_axes if isinstance(positions, Positions) else ()
    up = (forest.up or common_up(said)) if layout == "positions" else USUAL_UP
    planted = _planted(forest, sites, templates, workers, up)
    idle = _idle_options(forest, layout, len(sites.xyz_um))
    return replace(planted, notices=(*planted.notices, *idle)) if idle else planted


def _idle_options(forest: Forest, layout: str, places: int) -> list[Notice]:
    needs = {"block": "columns"} if forest.block is not None else {}
    for name, own in options_of(Forest).items():
        if own.needs and getattr(forest, name) != own.default:
            (needs[name],) = own.needs[1]
    messages = [
        f"without layout = {needed!r} there is no use for {name}"
        for name, needed in needs.items()
        if needed != layout
    ]
    if (forest.variants or 0) > places:
        messages.append(
            f"{forest.variants:,} variants were asked for, and the forest has {counted(places, 'place')}"
        )
    return [Notice(NO_EFFECT, message) for message in messages]


def _planted(
    forest: Forest, sites: GrowthSites, templates: Morphology | None, workers: int | None, up: str
) -> Morphology:
    if templates is not None:
        if forest.parameters is not None or forest.variants is not None:
            raise ArborviewError(
                "a forest is of copies or of grown cells; give reconstructions or parameters"
            )
        return _copies(templates, _originals_for(templates, sites, forest.seed), sites, forest.seed, up)
    cell = as_parameters(forest.parameters or DEFAULT_PRESET)
    if forest.variants is not None:
        kinds, variant = _variants_for(sites, forest.variants, cell.apical is not None, forest.seed)
        return _copies(grow_at(kinds, cell, forest.seed, workers), variant, sites, forest.seed, up)
    sites = _with_y_up(sites, up)
    pia_um = _pia_um(forest, cell, sites.xyz_um[:, 1], up)
    return _turned_back(grow_at(sites, cell, forest.seed, workers, pia_um), up)


def _with_y_up(sites: GrowthSites, up: str) -> GrowthSites:
    """Cells grow towards +y."""
    return sites if up == USUAL_UP else replace(sites, xyz_um=sites.xyz_um @ frame_of(up).T)


def _turned_back(cells: Morphology, up: str) -> Morphology:
    return cells if up == USUAL_UP else _saying(transformed(cells, frame_of(up).T, np.zeros(3)), up)


def _saying(cells: Morphology, up: str) -> Morphology:
    return replace(cells, up_axes=() if up == USUAL_UP else (up,) * len(cells.cell_names))


def _sites(forest: Forest, layout: str, positions: Positions | Floats | None) -> GrowthSites:
    if layout == "columns":
        tissue = forest.block or columns.Parameters()
        places = math.prod(forest.box_um) * neurons_per_um3(tissue) * (1 - tissue.omitted_fraction)
        if (cells := min(forest.count or math.inf, places)) > _SURELY_TOO_MANY:
            raise ArborviewError(f"that makes some {cells:.2g} cells, and the cap is {MOST_CELLS:,}")
        positions = columns.build(forest.block, box_um=forest.box_um, seed=forest.seed)
    elif layout == "cubic":
        positions = _cubic_array(forest)
    table = positions if isinstance(positions, Positions) else None
    xyz_um = np.asarray(table.xyz_um if table is not None else positions, float)
    file = sole_file(table.files) if table is not None else None
    if xyz_um.ndim != 2 or xyz_um.shape[1] != 3 or not np.isfinite(xyz_um).all():
        raise ArborviewError("positions need a row of three finite numbers for each cell", file)
    if len(xyz_um) < (forest.count or 1):
        raise ArborviewError(
            f"there are {len(xyz_um):,} places, too few to plant {forest.count or 1:,}", file
        )
    chosen = np.sort(np.random.default_rng([forest.seed, CHOOSING]).permutation(len(xyz_um))[: forest.count])
    require_cell_count(len(chosen))
    soma_um, interneuron = np.full(len(xyz_um), np.nan), np.zeros(len(xyz_um), bool)
    if table is not None:
        # A table with no sizes has the default throughout; a block's sizes keep its somata apart.
        if layout == "columns" or (table.diameter_um != DEFAULT_SOMA_DIAMETER_UM).any():
            soma_um = table.diameter_um.astype(float)
        if "kind" in table.columns:
            interneuron = np.char.lower(table.columns["kind"].astype(str)) == "interneuron"
    return GrowthSites(xyz_um[chosen] + forest.offset_um, soma_um[chosen], interneuron[chosen])


def _cubic_array(forest: Forest) -> Floats:
    counts = forest.counts
    if counts is None:
        side = math.ceil((forest.count or 0) ** (1 / 3) - 1e-9)
        counts = (side, side, side) if side else USUAL_COUNTS
    require_cell_count(math.prod(map(int, counts)))
    return (np.indices(counts).reshape(3, -1).T - (np.array(counts) - 1) / 2) * forest.spacing_um


def _pia_um(forest: Forest, cell: GrowthParameters, y_um: Floats, up: str) -> float | None:
    """It and `y_um` are heights, which run against the coordinate on an axis such as -y."""
    sign = -1 if up.startswith("-") else 1
    if forest.pia_um is not None:
        if sign * forest.pia_um <= y_um.max():
            raise ArborviewError(
                f"the pia at {up[-1]} = {forest.pia_um:g} µm is not above the highest soma, at "
                f"{sign * y_um.max():g}" + f", since {up} is up" * (up != USUAL_UP)
            )
        return sign * forest.pia_um
    if cell.apical is None:
        return None
    return float(max(y_um.mean() + np.median(cell.apical.height_um), y_um.max() + _LEAST_UNDER_PIA_UM))


def _variants_for(sites: GrowthSites, count: int, kinds_differ: bool, seed: int) -> tuple[GrowthSites, Ints]:
    """The cells to grow, and which stands at each site. Each stands for sites of one kind and a like size."""
    interneuron = sites.interneuron & kinds_differ
    lacking_apical = max(min(round(count * interneuron.mean()), count - int(not interneuron.all())), 0)
    shuffled = np.argsort(_draws(sites, seed)[:, 0])
    by_size = shuffled[np.argsort(sites.soma_diameter_um[shuffled], kind="stable")]
    shares = []
    for is_interneuron, wanted in ((False, count - lacking_apical), (True, lacking_apical)):
        if len(rows := by_size[interneuron[by_size] == is_interneuron]):
            shares += np.array_split(rows, min(max(wanted, 1), len(rows)))
    variant = np.empty(len(interneuron), np.int64)
    variant[np.concatenate(shares)] = np.repeat(np.arange(len(shares)), list(map(len, shares)))
    middle = [rows[len(rows) // 2] for rows in shares]
    return GrowthSites(
        np.zeros((len(shares), 3)), sites.soma_diameter_um[middle], interneuron[middle]
    ), variant


def _originals_for(templates: Morphology, sites: GrowthSites, seed: int) -> Ints:
    usable = np.diff(templates.cell_offsets) > 0
    if not usable.any():
        raise ArborviewError("there is no cell to copy", sole_file(templates.files))
    draws = _draws(sites, seed)
    apical_points = np.append(0, np.cumsum(templates.kind == APICAL_DENDRITE))
    pyramidal = np.diff(apical_points[templates.cell_offsets]) > 0
    template = _dealt(usable, draws[:, 0])
    if sites.interneuron.any() and pyramidal.any() and (usable & ~pyramidal).any():
        others, pyramids = _dealt(usable & ~pyramidal, draws[:, 0]), _dealt(pyramidal, draws[:, 0])
        template = np.where(sites.interneuron, others, pyramids)
    return template


def _draws(sites: GrowthSites, seed: int) -> Floats:
    """For each site, one number that chooses its cell and one that turns it."""
    return np.random.default_rng([seed, COPYING]).random((len(sites.xyz_um), 2))


def _copies(templates: Morphology, template: Ints, sites: GrowthSites, seed: int, up: str) -> Morphology:
    if up[-1] != "y":  # Copies turn about y.
        return _turned_back(_copies(templates, template, _with_y_up(sites, up), seed, USUAL_UP), up)
    if any((own or USUAL_UP) != up for own in templates.up_axes or [None]):
        templates = CellMoves(turns_to(templates, up), cell_centers_um(templates)).of_cells(templates)
    templates = _saying(templates, up)
    angle = 2 * np.pi * _draws(sites, seed)[:, 1]
    placements = Placements(template, np.column_stack([np.cos(angle), np.sin(angle)]), sites.xyz_um)
    numbers = cell_names("", len(template))
    names = tuple(templates.cell_names[cell] + number for cell, number in zip(template, numbers, strict=True))
    return copied(templates, placements, names, tuple(templates.files[cell] for cell in template))


def _dealt(among: Mask, draws: Floats) -> Ints:
    """The templates in equal shares, shuffled."""
    return np.resize(np.flatnonzero(among), len(draws))[np.argsort(draws)]
