"""Where and when each axon's spike starts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import ArborviewError, counted, require_finite, suggestion
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.parts import SOMA

PointIds = int | Sequence[int]
StartIds = PointIds | Mapping[str, PointIds]
Places = Sequence[float] | Sequence[Sequence[float]]


@dataclass(frozen=True, eq=False)
class Starts:
    points: Ints
    delays_ms: Floats
    both_directions: bool


def choose_starts(
    morphology: Morphology,
    ids: StartIds | None,
    near_um: Places | None,
    delays_ms: float | Sequence[float],
    stagger_ms: float,
    both_directions: bool,
) -> Starts:
    """One start an axon: the user's where there is one, else the origin. Fragments fire only if chosen."""
    origins = morphology.structure.axon_origins
    start_of = {int(origin): int(origin) for origin in origins[~morphology.detached[origins]]}
    chosen: dict[int, int] = {}
    for point in [*_rows_with_ids(morphology, ids), *_rows_near(morphology, near_um)]:
        other = chosen.setdefault(_origin_of(morphology, point), point)
        if other != point:
            first, second = morphology.point_id[[other, point]]
            cause = f"points {first} and {second} are on the same axon, which takes one start"
            raise ArborviewError(cause, _file_of(morphology, point))
    points = np.array([point for _, point in sorted((start_of | chosen).items())], np.int64)
    require_finite("the stagger", stagger_ms)
    delays = _delay_of_each(morphology, points, delays_ms) + stagger_ms * np.arange(len(points))
    return Starts(points, delays, both_directions)


def _file_of(morphology: Morphology, point: int) -> str:
    return morphology.files[cell_of(morphology, np.array([point]))[0]]


def _origin_of(morphology: Morphology, point: int) -> int:
    structure = morphology.structure
    branch = structure.branch[point]
    while structure.branch_parent[branch] >= 0:
        branch = structure.branch_parent[branch]
    return int(structure.branch_start[branch])


def _rows_with_ids(morphology: Morphology, ids: StartIds | None) -> list[int]:
    if ids is None:
        return []
    names = morphology.cell_names
    if not isinstance(ids, Mapping):
        if len(names) > 1:
            raise ArborviewError(f"with several cells a start must name its cell, such as {names[0]!r}")
        ids = {names[0]: ids}
    rows = []
    for name, cell_ids in ids.items():
        if name not in names:
            raise ArborviewError(f"no cell is named {name!r}{suggestion(name, names)}")
        cell = names.index(name)
        first, end = morphology.cell_offsets[cell : cell + 2]
        for point_id in np.atleast_1d(cell_ids):
            found = first + np.flatnonzero(morphology.point_id[first:end] == point_id)
            if len(found) == 0:
                raise ArborviewError(f"there is no point {point_id} to start from", morphology.files[cell])
            if morphology.structure.conducts[found[0]]:
                rows.append(int(found[0]))
            elif morphology.kind[found[0]] != SOMA:  # From the soma, every axon starts at its origin.
                raise ArborviewError(f"point {point_id} is not on an axon", morphology.files[cell])
    return rows


def _rows_near(morphology: Morphology, near_um: Places | None) -> list[int]:
    if near_um is None or len(near_um) == 0:
        return []
    places = np.atleast_2d(np.array(near_um, float))
    if places.shape[1] != 3:
        raise ArborviewError("a starting place needs three coordinates: x, y and z")
    require_finite("a starting place", *places.flat)
    axon = np.flatnonzero(morphology.structure.conducts)
    return [int(axon[((morphology.xyz_um[axon] - place) ** 2).sum(axis=1).argmin()]) for place in places]


def _delay_of_each(morphology: Morphology, points: Ints, delays_ms: float | Sequence[float]) -> Floats:
    delays = np.atleast_1d(np.array(delays_ms, float))
    require_finite("a start delay", *delays)
    if len(delays) in (1, len(points)):
        return np.broadcast_to(delays, len(points))
    if len(delays) == len(morphology.cell_names):
        return delays[cell_of(morphology, points)]
    raise ArborviewError(
        f"{counted(len(delays), 'start delay')} for {counted(len(points), 'axon')} in "
        f"{counted(len(morphology.cell_names), 'cell')}; give one in all, one an axon, or one a cell"
    )
