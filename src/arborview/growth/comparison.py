"""Statistics by which grown cells are set beside real ones, as in the chapter's Figures 5, 6 and 9."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from arborview.arrays import Floats
from arborview.growth.calibration import ks_distances
from arborview.growth.cells import GrowthSites, embedded, grow_cells, plans_for
from arborview.growth.dendrogram import Dendrograms
from arborview.growth.estimates import PARENT_WEIGHTS, correlation, fit_angles, pairs, relative_diameters
from arborview.growth.meander_fit import chord_ratio
from arborview.growth.observed import Branches, Observed, observe
from arborview.growth.parameters import GrowthParameters
from arborview.growth.rules import BRANCH, Records, rules_for
from arborview.measure.tables import Groups, Table, angles_deg
from arborview.morphology.arbor import Morphology

Curves = dict[str, tuple[Floats, Floats]]

_FEWEST_GROWN, _GROWN_CELLS = 10, 400
_GROWN_POINTS = 700_000
_DISTANCE_BINS_UM = (5, 10, 20, 25, 50, 100, 200, 500, 1000)
_MOST_BINS = 26
_ANGLE_BIN_DEG = 10.0
_WEIGHT_TRIAL_BRANCHES = 10_000


@dataclass(frozen=True, eq=False)
class Part:
    """The dendrites from the soma, or the apical ones, of real and of grown cells."""

    name: str
    real: dict[str, float]
    grown: dict[str, float]
    ks_distances: dict[str, float]
    real_curves: Curves
    grown_curves: Curves


@dataclass(frozen=True, eq=False)
class GrowthComparison:
    parts: tuple[Part, ...]
    real_count: int
    grown: Morphology

    def table(self) -> Table:
        rows = [
            (part.name, name, value, part.grown[name])
            for part in self.parts
            for name, value in part.real.items()
        ]
        rows += [
            (part.name, name, np.nan, gap) for part in self.parts for name, gap in part.ks_distances.items()
        ]
        return _table(("part", "statistic", "real", "grown"), rows, texts=2)

    def curve_table(self) -> Table:
        rows = [
            (part.name, cells, name, x, y)
            for part in self.parts
            for cells, curves in (("real", part.real_curves), ("grown", part.grown_curves))
            for name, points in curves.items()
            for x, y in zip(*points, strict=True)
        ]
        return _table(("part", "cells", "curve", "x", "y"), rows, texts=3)


def compare(real: Observed, parameters: GrowthParameters, seed: int) -> GrowthComparison:
    """Against whole cells, grown as `grow_cells` grows them."""
    points = len(grow_cells(_FEWEST_GROWN, parameters, seed=seed)) // _FEWEST_GROWN
    cells = grow_cells(
        int(np.clip(_GROWN_POINTS // points, _FEWEST_GROWN, _GROWN_CELLS)), parameters, seed=seed
    )
    grown, parts = observe(cells, parameters.step_um).branches, []
    for name, apical in (("basal" if parameters.apical else "dendrites", False), ("apical", True)):
        theirs, ours = (each.only(each.is_apical == apical) for each in (real.branches, grown))
        if len(theirs) and len(ours):
            bin_um = distance_bin_um(theirs)
            forks, tips = ks_distances(theirs, ours.distance_um, ours.daughters == 0)
            gaps = {"KS distance of branch points": forks, "KS distance of tips": tips}
            real_curves, grown_curves = curves_of(theirs, bin_um), curves_of(ours, bin_um)
            if not apical and (angles := fit_angles(theirs)) is not None:
                weights = PARENT_WEIGHTS[::2]
                real_curves |= {
                    "angle_shape": (weights, angles[::2, 0]),
                    "angle_scale_deg": (weights, angles[::2, 1]),
                }
                sample = theirs.only(theirs.tree < _WEIGHT_TRIAL_BRANCHES)
                repeats = [dendrogram_of(sample, parameters.step_um)] * max(
                    1, _WEIGHT_TRIAL_BRANCHES // len(sample)
                )
                grown_curves["weight_error"] = weight_errors(repeats, real_curves, parameters, seed)
            parts.append(Part(name, statistics(theirs), statistics(ours), gaps, real_curves, grown_curves))
    return GrowthComparison(tuple(parts), len(real.files), cells)


def statistics(branches: Branches) -> dict[str, float]:
    """Means, over cells for the first six and over branches or forks for the rest."""
    tip, cells = branches.daughters == 0, len(np.unique(branches.cell))
    ratios = relative_diameters(branches)[pairs(branches)]
    highest = Groups(branches.cell, branches.cell.max() + 1).greatest(branches.order.astype(float))
    return {
        "Trees a cell": np.count_nonzero(branches.parent < 0) / cells,
        "Branches a cell": len(branches) / cells,
        "Tips a cell": tip.sum() / cells,
        "Length a cell, µm": branches.length_um.sum() / cells,
        "Membrane a cell, µm²": branches.area_um2.sum() / cells,
        "Highest order in a cell": _mean(highest),
        "Parent branch length, µm": _mean(branches.length_um[~tip]),
        "Terminal branch length, µm": _mean(branches.length_um[tip]),
        "Path distance of branch points, µm": _mean(branches.distance_um[~tip]),
        "Path distance of tips, µm": _mean(branches.distance_um[tip]),
        "Straight distance of tips, µm": _mean(np.linalg.norm(branches.end_um[tip], axis=1)),
        "Rall ratio": _mean((ratios**1.5).sum(axis=1)),
        "Correlation of daughters' diameters": correlation(ratios) if len(ratios) else np.nan,
        "Chord over length": chord_ratio(branches),
        "Angle between daughters, °": _mean(_daughter_angles_deg(branches)),
        "Angle of branch points from the axis, °": _mean(_axis_angles_deg(branches)),
    }


def distance_bin_um(branches: Branches) -> float:
    far_um = np.quantile(branches.distance_um, 0.99)
    wide_enough = (width for width in _DISTANCE_BINS_UM if width * _MOST_BINS >= far_um)
    return float(next(wide_enough, far_um / _MOST_BINS))


def curves_of(branches: Branches, bin_um: float) -> Curves:
    """Counts are for each tree. A mean that rests on one branch in a thousand or fewer is left out."""
    trees, curves = np.count_nonzero(branches.parent < 0), _angle_curves(branches)
    diameter_um = branches.area_um2 / (np.pi * branches.length_um.clip(1e-9))
    by_distance = (branches.distance_um // bin_um).astype(int)
    for ends, chosen in (("parents", branches.daughters > 0), ("tips", branches.daughters == 0)):
        for axis, index, first, width in (
            ("order", branches.order, 0, 1),
            ("distance", by_distance, 0.5, bin_um),
        ):
            groups = Groups(index[chosen], index.max() + 1)
            x, count = (np.arange(groups.size) + first) * float(width), groups.count()
            enough = count > max(1, chosen.sum() / 1000)
            curves[f"{ends}.count.{axis}"] = x, count / trees
            for name, values in (("length_um", branches.length_um), ("diameter_um", diameter_um)):
                curves[f"{ends}.{name}.{axis}"] = x[enough], groups.mean(values[chosen])[enough]
        curves[f"{ends}.share.distance"] = x + bin_um / 2, np.cumsum(count) / max(count.sum(), 1)
    return curves


def dendrogram_of(branches: Branches, step_um: float) -> Records:
    """Real branches as growth would have made them, to the nearest step."""
    dendrogram = np.zeros(len(branches), BRANCH)
    dendrogram["parent"], dendrogram["steps"] = branches.parent, np.rint(branches.length_um / step_um).clip(1)
    dendrogram["start_um"], dendrogram["end_um"] = branches.start_diameter_um, branches.end_diameter_um
    return dendrogram


def in_space(dendrograms: list[Records], parameters: GrowthParameters, seed: int) -> Branches:
    """Each dendrogram as the stems of one cell."""
    plans = plans_for(GrowthSites.at_origin(len(dendrograms)), replace(parameters, apical=None), seed)
    batch = Dendrograms(np.concatenate(dendrograms).astype(BRANCH), np.cumsum([0, *map(len, dendrograms)]))
    return observe(embedded([batch], rules_for(parameters), plans), parameters.step_um).branches


def weight_errors(
    dendrograms: list[Records], real: Curves, parameters: GrowthParameters, seed: int
) -> tuple[Floats, Floats]:
    """Figure 9A: for each parent weight with its own gamma, the RMS error in the two histograms of angles."""
    (weights, shapes), errors = real["angle_shape"], []
    for weight, shape, scale_deg in zip(weights, shapes, real["angle_scale_deg"][1], strict=True):
        trees = replace(
            parameters.dendrites, parent_weight=weight, angle_shape=shape, angle_scale_deg=scale_deg
        )
        ours = _angle_curves(in_space(dendrograms, replace(parameters, dendrites=trees), seed))
        errors.append(np.sqrt(np.mean([(ours[name][1] - real[name][1]) ** 2 for name in ours])))
    return weights, np.array(errors)


def _daughter_angles_deg(branches: Branches) -> Floats:
    twins_um = branches.chord_um[pairs(branches)]
    return angles_deg(twins_um[:, 0], twins_um[:, 1])


def _axis_angles_deg(branches: Branches) -> Floats:
    """The chapter's dBPax: from the line between the soma and the centre of the tree's membrane."""
    tree, axis_um = branches.tree, np.zeros((len(branches), 3))
    np.add.at(axis_um, tree, branches.center_um * branches.area_um2[:, None])
    return angles_deg(branches.end_um, axis_um[tree])[branches.daughters > 0]


def _angle_curves(branches: Branches) -> Curves:
    edges, curves = np.arange(0, 181, _ANGLE_BIN_DEG), {}
    for name, angle_deg in (
        ("axis", _axis_angles_deg(branches)),
        ("daughters", _daughter_angles_deg(branches)),
    ):
        count = np.histogram(angle_deg[~np.isnan(angle_deg)], edges)[0]
        curves[f"forks.percent.{name}"] = edges[1:] - _ANGLE_BIN_DEG / 2, 100 * count / max(count.sum(), 1)
    return curves


def _mean(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan


def _table(names: tuple[str, ...], rows: Sequence[tuple[object, ...]], texts: int) -> Table:
    columns = np.array(rows, object).T
    return {
        name: column if place < texts else np.array([float(f"{value:.5g}") for value in column])
        for place, (name, column) in enumerate(zip(names, columns, strict=True))
    }
