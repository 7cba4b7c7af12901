"""Measurement: what `measure` found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from arborview.arrays import Floats
from arborview.columns.density_map import DensityMap, Sections
from arborview.columns.measures import NAMES
from arborview.columns.samples import Sample
from arborview.errors import Notice


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Measurement:
    """The measures of microcolumns, each None where it is undefined. Get one from `measure`."""

    S: float | None = None
    """The density within a column over the mean density."""
    T: float | None = None
    """The same for the neighbouring columns."""
    W: float | None = None
    """A column's width in µm."""
    P: float | None = None
    """The distance between columns in µm."""
    L: float | None = None
    """The length over which a column's order fades, in µm."""
    Y: float | None = None
    """The distance between a column's neurons in µm."""
    density: float | None = None
    """Cells per µm²."""
    sd: Mapping[str, float | None] = field(default_factory=lambda: dict.fromkeys(NAMES))
    """Each measure's standard deviation over the groups that have it."""
    groups: Mapping[str, Mapping[str, float | None]] = field(default_factory=dict)
    """The measures of each group, by its name."""
    columnar: bool = False
    statement: str = ""
    """In plain words, whether there are columns, and why a measure is undefined."""
    cells: int
    sections: int
    angle_deg: float | None = None
    """How far the columns were taken to lean from +y towards +x; None if sections differ."""
    expected_um: tuple[float, float] | None = None
    """The P and Y to which the windows were scaled."""
    notices: tuple[Notice, ...] = ()
    _sample: Sample
    _sections: Sections | None = None
    _density: DensityMap | None = None

    @property
    def density_map(self) -> Floats | None:
        """g by bin of |Δx| and of |Δy|; NaN where an offset barely fits in the field."""
        return None if self._density is None else self._density.g

    @property
    def bin_um(self) -> tuple[float, float] | None:
        return None if self._density is None else self._density.bin_um

    def __repr__(self) -> str:
        found = [f"{name} {value:.3g}" for name in NAMES if (value := getattr(self, name)) is not None]
        return f"<Measurement: {', '.join(found) or 'nothing defined'}>"

    def to_dict(self) -> dict[str, Any]:
        """What `arborview columns measure --json` prints."""
        names = (
            *NAMES,
            "sd",
            "columnar",
            "statement",
            "cells",
            "sections",
            "angle_deg",
            "expected_um",
            "groups",
        )
        return {name: getattr(self, name) for name in names}
