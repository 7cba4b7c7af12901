"""Measures on spheres about the soma: Sholl profiles, shell maps and volume fractions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.conduction.data_table import tabular
from arborview.errors import ArborviewError, require_positive
from arborview.measure.directions import HEXANTS, hexant_of
from arborview.measure.segments import Segments, segments_of, sizes
from arborview.measure.tables import Groups, Table, tree_columns, xyz_columns
from arborview.morphology.arbor import Morphology, cell_of
from arborview.system.arguments import typed

_MOST_ROWS = 20_000_000
_MOST_SPHERES = 100_000
_MOST_SPHERES_BY_DEFAULT = 80


@tabular
@typed
def sholl(
    morphology: Morphology,
    *,
    step_um: float | None = None,
    part: str | None = None,
    center_um: Sequence[float] | None = None,
) -> Table:
    """For each cell and sphere: its crossings, and what lies between it and the sphere before.

    Every cell has the same radii. The default step is a round number that gives at most 80 spheres.
    """
    segments = segments_of(morphology, part, center_um)
    radius_um = np.linalg.norm(segments.offset_um, axis=1)
    reach_um = max(radius_um[segments.chosen].max(), np.linalg.norm(segments.start_um, axis=1).max(initial=0))
    require_positive("the step between spheres", step_um)
    step_um = step_um or round_step(reach_um / _MOST_SPHERES_BY_DEFAULT)
    cells = len(morphology.cell_names)
    if reach_um / step_um > min(_MOST_SPHERES, _MOST_ROWS / cells):
        raise ArborviewError(f"a step of {step_um:g} µm gives too many spheres; choose a larger one")
    spheres = max(int(np.ceil(_in_steps(reach_um, step_um))), 1)
    # Each cell has one spare shell, for what ends exactly on the outermost sphere.
    slots = cells * (spheres + 1)
    kept = np.arange(slots) % (spheres + 1) < spheres

    runs = _Runs.of(segments)
    run, sphere = runs.crossings(step_um)
    first_slot = segments.cell[runs.segment] * (spheres + 1)
    inside = Groups(first_slot[run] + sphere - 1, slots)
    outside = Groups(inside.index + 1, slots)
    outermost = Groups(first_slot + _in_steps(runs.outer_um, step_um).astype(np.int64), slots)
    # A run goes whole into its outermost shell; each crossing then moves what is inside it one shell in.
    diameter_um = segments.diameter_um[runs.segment]
    whole = sizes(runs.far_um - runs.near_um, diameter_um)
    moved = sizes(runs.along_um(run, sphere * step_um) - runs.near_um[run], diameter_um[run])
    totals = {
        name: outermost.sum(whole[name]) + inside.sum(moved[name]) - outside.sum(moved[name])
        for name in whole
    }

    rows = np.flatnonzero(segments.chosen)
    shell = np.maximum(np.ceil(_in_steps(radius_um[rows], step_um)).astype(np.int64) - 1, 0)
    points = Groups(cell_of(morphology, rows) * (spheres + 1) + shell, slots)
    children = morphology.structure.child_count[rows]
    return {
        **segments.labels(spheres),
        "radius_um": np.tile(np.arange(1.0, spheres + 1) * step_um, cells),
        "crossings": inside.count()[kept],
        **{name: np.maximum(values[kept], 0) for name, values in totals.items()},
        "branch_points": points.count(children > 1)[kept],
        "terminals": points.count(children == 0)[kept],
    }


@tabular
@typed
def volume_fraction(
    morphology: Morphology,
    *,
    step_um: float = 100.0,
    part: str | None = None,
    center_um: Sequence[float] | None = None,
) -> Table:
    """For each cell and shell: the share of the shell's volume that the cell fills, from 0 to 1."""
    shells = sholl(morphology, step_um=step_um, part=part, center_um=center_um)
    outer_um = shells["radius_um"]
    inner_um = outer_um - step_um
    return {
        **{name: shells[name] for name in ("cell", "part")},
        "inner_radius_um": inner_um,
        "outer_radius_um": outer_um,
        **{name: shells[name] for name in ("area_um2", "volume_um3")},
        "volume_fraction": shells["volume_um3"] / (4 / 3 * np.pi * (outer_um**3 - inner_um**3)),
    }


@tabular
@typed
def shell_map(
    morphology: Morphology,
    *,
    radius_um: float | None = None,
    part: str | None = None,
    center_um: Sequence[float] | None = None,
) -> Table:
    """Each place where a branch pierces one sphere, by default the Sholl sphere with the most crossings.

    Latitude rises towards +y. Longitude is 0 towards +z and 90° towards +x.
    """
    require_positive("the sphere's radius", radius_um)
    if radius_um is None:
        profile = sholl(morphology, part=part, center_um=center_um)
        crossings = profile["crossings"].reshape(len(morphology.cell_names), -1).sum(axis=0)
        radius_um = float(profile["radius_um"][crossings.argmax()])
    segments = segments_of(morphology, part, center_um)
    runs = _Runs.of(segments)
    run = np.flatnonzero(
        (_in_steps(runs.inner_um, radius_um) < 1) & (_in_steps(runs.outer_um, radius_um) >= 1)
    )
    segment, outward = runs.segment[run], runs.outward[run]
    along_um = runs.foot_um[run] + np.where(outward, 1, -1) * runs.along_um(run, radius_um)
    share = (along_um / segments.length_um[segment])[:, None]
    offset_um = (1 - share) * segments.start_um[segment] + share * segments.end_um[segment]
    rows = segments.rows[segment]
    x, y, z = offset_um.T
    return {
        **tree_columns(morphology, rows),
        "point_id": morphology.point_id[rows],
        **xyz_columns(offset_um + morphology.xyz_um[rows] - segments.end_um[segment]),
        "radius_um": np.full(len(rows), float(radius_um)),
        "longitude_deg": np.degrees(np.arctan2(x, z)),
        "latitude_deg": np.degrees(np.arctan2(y, np.hypot(x, z))),
        "hexant": HEXANTS[hexant_of(offset_um)],
        "diameter_um": morphology.diameter_um[rows],
        "outward": outward,
    }


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is no less than `least`."""
    power = 10.0 ** np.floor(np.log10(least)) if least > 0 else 1.0
    return float(next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least))


def _in_steps(radius_um: Floats | float, step_um: float) -> Floats:
    """Rounded, so that a point on a sphere is on it whatever the last bit says."""
    return np.round(np.asarray(radius_um) / step_um, 9)


@dataclass(frozen=True, eq=False)
class _Runs:
    """Segments, cut where they pass nearest to the centre, so that each run meets a sphere at most once.

    The foot is the point of the segment's line that is nearest to the centre.
    """

    segment: Ints
    outward: Mask
    foot_um: Floats
    """Along the segment from its start."""
    miss_um: Floats
    """From the centre to the foot."""
    near_um: Floats
    far_um: Floats
    """From the foot to the run's two ends."""
    inner_um: Floats
    outer_um: Floats
    """From the centre to the run's two ends."""

    @classmethod
    def of(cls, segments: Segments) -> "_Runs":
        start_um, length_um = segments.start_um, segments.length_um
        direction = (segments.end_um - start_um) / length_um[:, None]
        foot_um = -(start_um * direction).sum(axis=1)
        miss_um = np.linalg.norm(start_um + foot_um[:, None] * direction, axis=1)
        segment, outward = np.nonzero(np.column_stack([foot_um > 0, foot_um < length_um]))
        foot_um, miss_um, length_um = foot_um[segment], miss_um[segment], length_um[segment]
        near_um = np.maximum(np.where(outward, -foot_um, foot_um - length_um), 0)
        far_um = np.where(outward, length_um - foot_um, foot_um)
        radii_um = np.hypot(miss_um, near_um), np.hypot(miss_um, far_um)
        return cls(segment, outward.astype(bool), foot_um, miss_um, near_um, far_um, *radii_um)

    def crossings(self, step_um: float) -> tuple[Ints, Ints]:
        """For each crossing, its run and its sphere's number. A run crosses a sphere that it ends on."""
        first = _in_steps(self.inner_um, step_um).astype(np.int64) + 1
        counts = _in_steps(self.outer_um, step_um).astype(np.int64) + 1 - first
        run = np.repeat(np.arange(len(counts)), counts)
        return run, first[run] + np.arange(len(run)) - (np.cumsum(counts) - counts)[run]

    def along_um(self, run: Ints, radius_um: Floats | float) -> Floats:
        """From the foot to where a run meets a sphere."""
        along_um = np.sqrt(np.maximum(np.square(radius_um) - self.miss_um[run] ** 2, 0))
        return np.clip(along_um, self.near_um[run], self.far_um[run])
