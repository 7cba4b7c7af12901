"""Where the spike's front is, on its way to one point."""

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.compile.animation.timing import Timing
from arborview.errors import ArborviewError
from arborview.morphology.selection import row_with_id
from arborview.scene.layer import Layer

LAST = "last"
_SMOOTHING_SHARE = 0.025


def spike_path_um(timing: Timing, goal: str | int, times_ms: Floats | None) -> Floats:
    """A place for each frame, smoothed so that the camera glides. `goal` is an id, CELL:ID or "last"."""
    from scipy.ndimage import gaussian_filter1d

    layers = [layer for layer in timing.layers if layer.activation is not None]
    if not layers or times_ms is None:
        raise ArborviewError("the camera can follow only a spike, and this movie has none")
    layer, row = _goal(layers, str(goal))
    assert layer.activation is not None
    arrival_ms, cells = layer.activation.arrival_ms, layer.morphology
    if np.isnan(arrival_ms[row]):
        raise ArborviewError(f"the spike never reaches point {goal}, so the camera cannot follow it there")
    parent = cells.structure.tree_parent
    to_goal = _ancestors(parent, row)
    starts = layer.activation.start_points
    start = next(s for s in starts if _ancestors(parent, s)[-1] == to_goal[-1])
    from_start, shared = _ancestors(parent, start), set(to_goal)
    turn = next(place for place, point in enumerate(from_start) if point in shared)
    rows = from_start[:turn] + to_goal[to_goal.index(from_start[turn]) :: -1]
    reached_ms = np.fmax.accumulate(np.nan_to_num(arrival_ms[rows], nan=float(np.nanmin(arrival_ms[rows]))))
    path_um = np.column_stack([np.interp(times_ms, reached_ms, axis) for axis in cells.xyz_um[rows].T])
    return np.asarray(gaussian_filter1d(path_um, _SMOOTHING_SHARE * len(times_ms), axis=0, mode="nearest"))


def _ancestors(parent: Ints, row: int) -> list[int]:
    rows = [int(row)]
    while parent[rows[-1]] >= 0:
        rows.append(int(parent[rows[-1]]))
    return rows


def _goal(layers: list[Layer], goal: str) -> tuple[Layer, int]:
    if goal == LAST:
        times_ms = [np.nan_to_num(x.activation.arrival_ms, nan=-np.inf) for x in layers if x.activation]
        latest = int(np.argmax([own.max() for own in times_ms]))
        return layers[latest], int(times_ms[latest].argmax())
    cell, _, point_id = goal.rpartition(":")
    if not point_id.isdecimal():
        raise ArborviewError(f"the camera follows to a point's id, CELL:ID or {LAST}, not {goal!r}")
    layer = next((layer for layer in layers if cell in layer.morphology.cell_names), layers[0])
    return layer, row_with_id(layer.morphology, {cell: int(point_id)} if cell else int(point_id))
