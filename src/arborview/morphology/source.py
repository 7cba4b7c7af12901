"""How one path is read."""

import re
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats
from arborview.errors import ArborviewError, require_choice, require_positive

UM_PER_UNIT = {"um": 1.0, "nm": 1e-3, "mm": 1e3}
UNIT_SPELLINGS = {
    "um": "um|µm|μm|microns?|micromet(er|re)s?",
    "nm": "nm|nanomet(er|re)s?",
    "mm": "mm|millimet(er|re)s?",
}
_AXIS = re.compile(r"([-+]?)([xyz])")
_LARGEST_SCALE = 1e9


def unit_named(word: str) -> str | None:
    """The key in `UM_PER_UNIT` for any usual spelling."""
    word = word.lower().replace("\\u00b5", "µ")  # As Fiji escapes it.
    return next((unit for unit, spelt in UNIT_SPELLINGS.items() if re.fullmatch(spelt, word)), None)


@dataclass(frozen=True)
class Source:
    """A file or a folder, and the arguments of `load` that apply to it. All are plain values."""

    path: str
    units: str = "um"
    scale: float | tuple[float, float, float] = 1.0
    axis_order: str = "xyz"
    bouton_names: tuple[str, ...] | None = None
    synapses: str | None = None
    population: str | None = None
    nodes: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "units", unit_named(str(self.units)) or self.units)
        require_choice("units", self.units, UM_PER_UNIT)
        if np.shape(self.scale) not in ((), (3,)):
            raise ArborviewError(f"a scale is one number or three, not {np.size(self.scale)}")
        factors = self.scale if isinstance(self.scale, tuple) else (self.scale,)
        require_positive("a scale", *factors)
        if not 1 / _LARGEST_SCALE <= min(factors) <= max(factors) <= _LARGEST_SCALE:
            raise ArborviewError(f"a scale must lie between {1 / _LARGEST_SCALE:g} and {_LARGEST_SCALE:g}")
        order = str(self.axis_order).lower()
        if _AXIS.sub("", order) or sorted(axis for _, axis in _AXIS.findall(order)) != ["x", "y", "z"]:
            cause = f"an axis order names x, y and z once each, such as zyx or x-yz, not {self.axis_order!r}"
            raise ArborviewError(cause)

    @property
    def changes_nothing(self) -> bool:
        return (self.units, self.scale, self.axis_order) == ("um", 1.0, "xyz")

    @property
    def um_per_unit(self) -> float:
        """Diameters are measured in the image plane, so this takes the mean of the scales of x and y."""
        return float(UM_PER_UNIT[self.units] * np.broadcast_to(self.scale, 3)[:2].mean())

    def positions_um(self, xyz: Floats) -> Floats:
        """Scaled along the file's axes, then put in `axis_order`."""
        signs, axes = zip(*_AXIS.findall(self.axis_order.lower()), strict=True)
        scaled = xyz * (UM_PER_UNIT[self.units] * np.asarray(self.scale))
        # Adding zero turns -0 into 0.
        return scaled[:, ["xyz".index(axis) for axis in axes]] * [float(f"{sign}1") for sign in signs] + 0.0

    def axis_for(self, file_axis: str) -> str:
        """Which of x, y and z one of the file's axes becomes."""
        return "xyz"[[axis for _, axis in _AXIS.findall(self.axis_order.lower())].index(file_axis)]

    def kept_up(self, up: str | None) -> str | None:
        """The file's up axis, unless the axis order moves or reverses it: then the user has taken over."""
        if up is None:
            return None
        sign, axis = _AXIS.findall(self.axis_order.lower())["xyz".index(up[-1])]
        return up if axis == up[-1] and sign != "-" else None

    def sizes_um(self, sizes: Floats) -> Floats:
        return sizes * self.um_per_unit
