"""The course of a planned callosal axon: a trunk, stems that lead to the columns, and a tuft in each."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats
from arborview.growth import tissue
from arborview.growth.callosal_plan import Plan, gamma

# The table gives no geometry, so these are choices of ours.
_LENGTH_SPREAD = 0.45
_HIGH_ORDER_LENGTH_SHARE = 0.8
_HIGH_ORDER_LONGEST_UM = 110.0
_SHORTEST_SHARE = 0.3
_COLUMN_RADIUS_UM = 190.0
_LAYER_ONE_UM = 140.0
_SHALLOWEST_UM = 40.0
_TRACT_DEPTH_UM = (2300.0, 3300.0)
_FORK_SPREAD = 0.75

Compass = Callable[[Floats], Floats]
"""From a position to the direction that a growing tip wants there."""


@dataclass(eq=False)
class Branch:
    """`columns` are those that it supplies. `terminals` counts the tips at and beyond it."""

    mother: "Branch | None"
    order: int
    columns: tuple[int, ...]
    terminals: int
    in_tuft: bool
    xyz_um: Floats
    """Without the mother's last point, from which it starts."""
    heading: Floats


def _unit(vector: Floats) -> Floats:
    return vector / max(float(np.linalg.norm(vector)), 1e-12)


class Grower:
    def __init__(self, plan: Plan, rng: np.random.Generator) -> None:
        self._plan, self._rng = plan, rng
        # Tufts start as deep as their branches can climb from.
        self._entry_depth_um = min(
            520 + 0.8 * sum(plan.rearing.lengths_um[2:]), tissue.CORTEX_THICKNESS_UM - 250
        )

    def grow(self) -> list[Branch]:
        """Order by order, so that the tufts' branches can make up for the length that the stems need."""
        generation = [self._trunk()]
        branches = list(generation)
        while generation := [bud for mother in generation for bud in self._buds(mother)]:
            stems = [branch for branch in generation if not branch.in_tuft]
            twigs = [branch for branch in generation if branch.in_tuft]
            mean_um = self._mean_length_um(generation[0].order)
            stems_um = sum(self._grow_stem(stem, mean_um) for stem in stems)
            left_um = mean_um * len(generation) - stems_um
            for twig in twigs:
                self._grow_twig(twig, max(left_um / len(twigs), _SHORTEST_SHARE * mean_um))
            branches += generation
        return branches

    def _mean_length_um(self, order: int) -> float:
        lengths_um = self._plan.rearing.lengths_um
        if order <= len(lengths_um):
            return lengths_um[order - 1]
        return min(_HIGH_ORDER_LENGTH_SHARE * lengths_um[-1], _HIGH_ORDER_LONGEST_UM)

    def _is_serial(self, order: int) -> bool:
        """Whether the node that ends a branch of this order gives off one column and runs on."""
        return self._plan.architecture == "serial" or (self._plan.architecture == "mixed" and order > 0)

    def _goal(self, columns: tuple[int, ...], order: int) -> Floats:
        """Where a stem should end: at its column's foot, or below the columns that it will divide for."""
        aimed = list(columns[:1] if self._is_serial(order) else columns)
        depth_um = self._entry_depth_um
        if len(columns) > 1:
            depth_um += 0.75 * self._mean_length_um(order + 1) + 40 * len(columns)
        return tissue.place(
            self._plan.column_along_um[aimed].mean(), depth_um, self._plan.column_z_um[aimed].mean()
        )

    def _trunk(self) -> Branch:
        """Grown backwards from the first node into the tract, which follows the cortex to the midline."""
        plan, rng = self._plan, self._rng
        columns = tuple(range(len(plan.terminals)))
        goal_um = self._goal(columns, 1)
        outward = tissue.outward_at(goal_um)
        medial = np.cross((0, 0, 1), outward)
        slant = rng.uniform(0.5, 1.05)
        backward = np.sin(slant) * medial - np.cos(slant) * outward
        node_um = goal_um + backward * gamma(rng, 0.82 * plan.rearing.lengths_um[0], _LENGTH_SPREAD)
        node_um -= outward * max(tissue.CORTEX_THICKNESS_UM + 100 - float(tissue.depth_of(node_um)), 0)
        tract_um = max(rng.uniform(*_TRACT_DEPTH_UM), float(tissue.depth_of(node_um)))

        def compass(xyz_um: Floats) -> Floats:
            up = tissue.outward_at(xyz_um)
            return np.cross((0, 0, 1), up) + up * np.clip((tissue.depth_of(xyz_um) - tract_um) / 900, -1, 1)

        path_um, _ = self._wander(node_um, backward, compass, plan.trunk_length_um, 40.0, 0.035, 0.06)
        xyz_um = np.vstack([path_um[::-1], node_um])
        return Branch(None, 0, columns, int(plan.terminals.sum()), False, xyz_um, -backward)

    def _buds(self, mother: Branch) -> list[Branch]:
        if mother.terminals == 1:
            return []
        columns = mother.columns
        if len(columns) > 1:
            cut = 1 if self._is_serial(mother.order) else (len(columns) + int(self._rng.integers(2))) // 2
            shares = [
                (part, int(self._plan.terminals[list(part)].sum())) for part in (columns[:cut], columns[cut:])
            ]
        else:
            first = 1 + int(self._rng.binomial(mother.terminals - 2, self._rng.beta(1.3, 1.3)))
            shares = [(columns, first), (columns, mother.terminals - first)]
        # In a simple axon the trunk's two daughters are the stems of its one column.
        in_tuft = len(columns) == 1 and mother.order > 0
        aside = (
            _FORK_SPREAD
            * _unit(np.cross(mother.heading, self._rng.normal(size=3)))
            * (1 if in_tuft else 0.45)
        )
        return [
            Branch(
                mother,
                mother.order + 1,
                part,
                count,
                in_tuft,
                mother.xyz_um[-1:],
                mother.heading + sign * aside,
            )
            for (part, count), sign in zip(shares, (1, -1), strict=True)
        ]

    def _grow_stem(self, stem: Branch, mean_um: float) -> float:
        """Returns its length."""
        goal_um = self._goal(stem.columns, stem.order) + self._rng.normal(0, 45, 3)
        length_um = max(1.04 * float(np.linalg.norm(goal_um - stem.xyz_um[0])), _SHORTEST_SHARE * mean_um)

        def compass(xyz_um: Floats) -> Floats:
            # Aim under the goal at first, and so come up to it radially.
            gap_um = float(np.linalg.norm(goal_um - xyz_um))
            sag = 0.3 if len(stem.columns) == 1 else 0.12
            return _unit(goal_um - sag * gap_um * tissue.outward_at(goal_um) - xyz_um)

        path = self._wander(stem.xyz_um[0], stem.heading, compass, length_um, 20.0, 0.08, 0.2)
        stem.xyz_um, stem.heading = path
        return length_um

    def _grow_twig(self, twig: Branch, mean_um: float) -> None:
        column = twig.columns[0]
        along_um, z_um = self._plan.column_along_um[column], self._plan.column_z_um[column]

        def compass(xyz_um: Floats) -> Floats:
            depth_um = float(tissue.depth_of(xyz_um))
            to_axis = (tissue.place(along_um, depth_um, z_um) - xyz_um) / _COLUMN_RADIUS_UM
            rise = np.clip((depth_um - 2 * _LAYER_ONE_UM) / _LAYER_ONE_UM, -8, 1)
            return rise * tissue.outward_at(xyz_um) + 0.45 * to_axis * min(float(np.linalg.norm(to_axis)), 2)

        length_um = gamma(self._rng, mean_um, _LENGTH_SPREAD)
        path = self._wander(twig.xyz_um[0], twig.heading, compass, length_um, 8.0, 0.15, 0.06)
        twig.xyz_um, twig.heading = path

    def _wander(
        self,
        start_um: Floats,
        heading: Floats,
        compass: Compass,
        length_um: float,
        step_um: float,
        wobble: float,
        steering: float,
    ) -> tuple[Floats, Floats]:
        """A path of exactly `length_um` that turns a little at each step, and its last heading."""
        count = max(2, round(length_um / step_um))
        path_um, xyz_um = np.empty((count, 3)), start_um
        for index, jolt in enumerate(self._rng.normal(0, wobble, (count, 3))):
            heading = _unit(_unit(heading) + steering * compass(xyz_um) + jolt)
            if tissue.depth_of(xyz_um) < _SHALLOWEST_UM:
                outward = tissue.outward_at(xyz_um)
                heading = _unit(heading - outward * max(float(heading @ outward), 0.0))
            path_um[index] = xyz_um = xyz_um + heading * length_um / count
        return path_um, heading
