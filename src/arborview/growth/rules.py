"""Parameters as records that compiled code can read, and the table of branches that it fills."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats
from arborview.growth.parameters import MOST_RATES, GrowthParameters, Meander, Quantiles, Trees
from arborview.system.jit import jit_inner

Records = NDArray[Any]

STEMMED, OBLIQUE, TUFT, TRUNK = range(4)
"""The families: trees from the soma, and the three parts of an apical dendrite."""

BRANCH = np.dtype(
    [("start_um", "f8"), ("end_um", "f8"), ("parent", "i4"), ("steps", "i4"), ("family", "i4")], align=True
)
"""A dendrogram is a table of these, depth first. The diameters are the first and last segments'."""

PLAN = np.dtype(
    [
        *((name, "i8") for name in ("dendrogram_stream", "shape_stream", "trunk_steps")),
        *((name, "f8") for name in ("size", "soma_um", "trunk_um", "pia_um", "only_stem_um")),
        ("xyz_um", "f8", 3),
    ]
)
"""What is settled about a cell before it grows. `size` is a quantile: a large soma has a thick, tall trunk
with many branches. `soma_um` and `trunk_um` are diameters. With `only_stem_um`, just that tree is grown."""

_KNOTS = 241  # 240 has many divisors, so most lists of quantiles are kept exactly.
_SCALARS = (
    *("taper", "least_diameter_um", "daughter_mean", "daughter_sd", "daughter_coupling"),
    *("grandparent_slope", "grandparent_centre", "parent_weight", "angle_shape", "angle_scale_deg"),
)
_MEANDER = ("run_um", "reach_um", "drift_deg", "jitter_deg")
_RULE = np.dtype(
    [
        *(
            (name, "f8")
            for name in (*_SCALARS, *_MEANDER, "daughter_low", "daughter_high", "step_um", "lean_deg")
        ),
        *((name, "f8", (MOST_RATES, 3)) for name in ("branching", "termination")),
        *(
            (name, "f8", _KNOTS)
            for name in ("stem_count", "stem_diameter_um", "stem_angle_deg", "along_trunk")
        ),
    ]
)


def rules_for(cell: GrowthParameters) -> Records:
    """One record a family. `along_trunk` holds the obliques' places, or the trunk's profile."""
    rules = np.zeros(TRUNK + 1, _RULE)
    rules["step_um"] = cell.step_um
    _fill(rules[STEMMED], cell.dendrites)
    if apical := cell.apical:
        for family, trees in ((OBLIQUE, apical.obliques), (TUFT, apical.tuft)):
            if trees:
                _fill(rules[family], trees)
        rules[OBLIQUE]["along_trunk"] = _knots(apical.oblique_places)
        rules[TRUNK]["along_trunk"] = _knots(apical.diameter_profile)
        rules[TRUNK]["lean_deg"] = apical.lean_deg
        set_meander(rules[TRUNK], apical.meander)
    return rules


def rules_for_trees(trees: Trees, step_um: float) -> Records:
    return rules_for(GrowthParameters(step_um=step_um, soma_diameter_um=(1,), dendrites=trees))


def set_meander(rule: Any, meander: Meander) -> None:
    for name in _MEANDER:
        rule[name] = getattr(meander, name)


def _fill(rule: Any, trees: Trees) -> None:
    set_meander(rule, trees.meander)
    for name in _SCALARS:
        rule[name] = getattr(trees, name)
    rule["daughter_low"], rule["daughter_high"] = trees.daughter_limits
    for name in ("branching", "termination"):
        terms = [(rate.per_um, rate.diameter, rate.distance / 1000) for rate in getattr(trees, name)]
        rule[name] = np.resize(terms, (MOST_RATES, 3))
        with np.errstate(divide="ignore"):
            rule[name][:, 0] = np.log(rule[name][:, 0] * rule["step_um"])
    rule["stem_count"] = _knots(trees.stem_count)
    rule["stem_diameter_um"] = _knots(trees.stem_diameter_um)
    rule["stem_angle_deg"] = np.nan if trees.stem_angle_deg is None else _knots(trees.stem_angle_deg)


def _knots(values: Quantiles) -> Floats:
    return interpolated(values, np.linspace(0, 1, _KNOTS))


def interpolated(values: Quantiles, fractions: Floats) -> Floats:
    return np.interp(fractions, np.linspace(0, 1, len(values)), values)


@jit_inner
def at(knots: Floats, fraction: float) -> float:
    """As `interpolated`. With a uniform fraction, that draws from quantiles."""
    place = fraction * (len(knots) - 1)
    below = min(int(place), len(knots) - 2)
    return knots[below] + (place - below) * (knots[below + 1] - knots[below])
