"""ColorScale: the colours that stand for values, and what its key says."""

from dataclasses import dataclass, replace

import numpy as np

from arborview.arrays import Floats
from arborview.compile.shading import RAMP_LENGTH
from arborview.scene.colors import Rgb


@dataclass(frozen=True, eq=False, kw_only=True)
class ColorScale:
    """`colors` run evenly from the lower limit to the upper. Values beyond take the colour at the end."""

    mode: str | None
    title: str
    colors: Floats
    limits: tuple[float, float]
    extremes: tuple[float, float]
    """The least and the greatest value shown."""
    legend: tuple[tuple[str, int], ...] = ()
    """For categories: each label and its index into `colors`."""
    fixed: bool = False
    """Whether the user chose the limits."""
    falls: bool = False
    """Whether the low values are the activity, which glows."""
    gaps: "ColorScale | None" = None
    """The legend for parts that have no value, and a colour that says why."""

    @property
    def clipped(self) -> tuple[bool, bool]:
        slack = 1e-6 * (self.limits[1] - self.limits[0])
        return self.extremes[0] < self.limits[0] - slack, self.extremes[1] > self.limits[1] + slack


def with_depth(scale: ColorScale, depth_um: float) -> ColorScale:
    """A scale of depth from the viewer, once it is known how far the cells reach that way."""
    if scale.mode != "depth":
        return scale
    return replace(scale, limits=scale.limits if scale.fixed else (0.0, depth_um), extremes=(0.0, depth_um))


def plain_scale(color: Rgb) -> ColorScale:
    colors = np.tile(color, (RAMP_LENGTH, 1))
    return ColorScale(mode=None, title="", colors=colors, limits=(0, 1), extremes=(0, 0))
