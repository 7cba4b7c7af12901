"""Whole cells, grown straight into one set of arrays."""

import math
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from arborview.arrays import Floats, Mask
from arborview.errors import ArborviewError
from arborview.formats.inputs import PathLike
from arborview.growth.dendrogram import Workspace
from arborview.growth.embedding import embed, point_count
from arborview.growth.parameters import GrowthParameters, Quantiles, as_parameters, require_whole
from arborview.growth.rules import Records, rules_for
from arborview.morphology.arbor import Morphology
from arborview.morphology.copies import require_room
from arborview.morphology.parts import Somata

T = TypeVar("T")

MOST_CELLS = 1_000_000
_CELLS_AT_ONCE = 32


@dataclass(frozen=True, eq=False)
class Sites:
    """Where cells are to grow."""

    xyz_um: Floats
    soma_diameter_um: Floats
    """NaN leaves it to the parameters."""
    interneuron: Mask


@dataclass(frozen=True, eq=False)
class Plan:
    """A cell that has its dendrogram, and no shape yet."""

    branches: Records
    soma_diameter_um: float
    pia_um: float
    rng: Generator


def grow_cells(
    count: int = 1,
    parameters: GrowthParameters | PathLike = "motoneuron",
    *,
    seed: int = 0,
    workers: int | None = None,
) -> Morphology:
    """Synthetic cells after Burke and Marks, each with its soma at the origin.

    `parameters` may be a preset's name or a parameter file. Cell n depends on the seed and on n alone, not on
    the count or on the number of threads, `workers`.
    """
    require_cell_count(count)
    sites = Sites(np.zeros((count, 3)), np.full(count, np.nan), np.zeros(count, bool))
    return grow_at(sites, as_parameters(parameters), seed, workers)


def require_cell_count(count: int) -> None:
    require_whole("count", count, 1)
    if count > MOST_CELLS:
        raise ArborviewError(f"that makes {count:,} cells, and the cap is {MOST_CELLS:,}")


def cell_names(stem: str, count: int) -> tuple[str, ...]:
    return tuple(f"{stem}_{number:0{len(str(count))}d}" for number in range(1, count + 1))


def grow_at(
    sites: Sites, cell: GrowthParameters, seed: int, workers: int | None, pia_um: float | None = None
) -> Morphology:
    require_whole("seed", seed, 0)
    rules = rules_for(cell)

    def plan(numbers: range) -> list[Plan]:
        workspace = Workspace(rules)
        return [_plan(cell, workspace, sites, number, seed, pia_um) for number in numbers]

    plans, points = [], 0
    for batch in _in_batches(plan, len(sites.xyz_um), workers):
        plans += batch
        points += sum(point_count(each.branches) for each in batch)
        require_room(points)
    return embedded(plans, rules, sites.xyz_um, workers)


def embedded(plans: list[Plan], rules: Records, somata_um: Floats, workers: int | None = 1) -> Morphology:
    offsets = np.cumsum([0, *(point_count(plan.branches) for plan in plans)])
    total = int(offsets[-1])
    xyz_um, diameter_um = np.empty((total, 3)), np.empty(total)
    parent, kind, point_id = np.empty(total, np.int64), np.empty(total, np.int32), np.empty(total, np.int32)

    def set_out(numbers: range) -> None:
        for n in numbers:
            plan, (x, y, z), start, stop = plans[n], somata_um[n].tolist(), offsets[n], offsets[n + 1]
            points = (xyz_um, diameter_um, parent, kind)
            embed(
                plan.branches, rules, (x, y, z), plan.soma_diameter_um, plan.pia_um, plan.rng, start, points
            )
            point_id[start:stop] = np.arange(1, stop - start + 1)

    list(_in_batches(set_out, len(plans), workers))
    names, firsts = cell_names("synthetic", len(plans)), offsets[:-1].copy()
    return Morphology(
        xyz_um=xyz_um,
        diameter_um=diameter_um,
        parent=parent,
        kind=kind,
        point_id=point_id,
        detached=np.zeros(total, bool),
        tissue_section=np.broadcast_to(np.int32(-1), total),
        cell_offsets=offsets,
        cell_names=names,
        files=names,
        somata=Somata(xyz_um[firsts], diameter_um[firsts], firsts),
    )


def _plan(
    cell: GrowthParameters, workspace: Workspace, sites: Sites, number: int, seed: int, pia_um: float | None
) -> Plan:
    rng, y_um = np.random.default_rng([seed, number + 1]), float(sites.xyz_um[number, 1])
    size = rng.random()  # One draw, since a large soma has a thick, tall trunk with many branches.
    given_um = float(sites.soma_diameter_um[number])
    soma_um = given_um if given_um > 0 else _quantile(cell.soma_diameter_um, size)
    if cell.apical is None or sites.interneuron[number]:
        return Plan(workspace.cell(rng), soma_um, math.inf if pia_um is None else pia_um, rng)
    height_um = _quantile(cell.apical.height_um, size) if pia_um is None else pia_um - y_um
    trunk_um = (height_um * (1 - cell.apical.tuft_share) - soma_um / 2) / cell.apical.climb
    steps = max(1, round(trunk_um / cell.step_um))
    require_room(steps)
    branches = workspace.cell(rng, steps, _quantile(cell.apical.diameter_um, size), size)
    return Plan(branches, soma_um, y_um + height_um, rng)


def _quantile(values: Quantiles, fraction: float) -> float:
    return float(np.interp(fraction * (len(values) - 1), range(len(values)), values))


def _in_batches(work: Callable[[range], T], count: int, workers: int | None) -> Iterator[T]:
    if workers is not None:
        require_whole("number of workers", workers, 1)
    batches = [range(start, min(start + _CELLS_AT_ONCE, count)) for start in range(0, count, _CELLS_AT_ONCE)]
    pool = ThreadPoolExecutor(workers or min(4, os.cpu_count() or 1))
    try:
        yield from pool.map(work, batches)
    finally:
        pool.shutdown(cancel_futures=True)
