"""Where a layer's cells or a mesh come from, as plain values, so that a scene file can say it again."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from arborview.arrays import Floats
from arborview.columns.parameters import LAST_STEP, Parameters
from arborview.errors import ArborviewError
from arborview.formats.folders import holds_markers_alone
from arborview.formats.inputs import terms_of
from arborview.growth.planting import Forest
from arborview.morphology.source import Source
from arborview.morphology.up_axes import UP_FRAMES
from arborview.options import Options, option
from arborview.scene.camera import Vector
from arborview.scene.layer_inputs import Correction
from arborview.scene.orientation import rotation


@dataclass(frozen=True, kw_only=True)
class Block(Options):
    """A microcolumn block, by the arguments of `columns.build`."""

    parameters: Parameters = field(default_factory=Parameters)
    step: int = LAST_STEP
    box_um: float | Vector | None = option(None, "Size", "One side, or three.")
    seed: int = 0


@dataclass(frozen=True, kw_only=True)
class Axons:
    """Synthetic callosal axons, by the arguments of `grow_axons`."""

    count: int = 1
    seed: int = 0
    rearing: str = "normal"
    architecture: str | None = None


@dataclass(frozen=True, kw_only=True)
class Placing(Options):
    """How files are read, and then, in this order, mirrored, turned about the origin and moved."""

    units: str = "um"
    scale: float | Vector = option(1.0, "Scale", "Multiply lengths, by one number or one for each axis.")
    axis_order: str = "xyz"
    mirror: str | None = option(None, "Axis to mirror", "Reverse this axis.", choices=("x", "y", "z"))
    rotate_deg: Vector | None = option(None, "Rotation", "About x, then y, then z.")
    move_um: Vector | None = option(None, "Move", "Shift by this much.")

    def __post_init__(self) -> None:
        super().__post_init__()
        Source("", self.units, self.scale, self.axis_order)

    @property
    def moves(self) -> bool:
        return (self.mirror, self.rotate_deg, self.move_um) != (None, None, None)

    @property
    def matrix_and_shift(self) -> tuple[Floats, Floats]:
        flips = [-1.0 if axis == self.mirror else 1.0 for axis in "xyz"]
        # Rounding makes a right angle exact.
        return rotation(self.rotate_deg).round(15) * flips, np.array(self.move_um or (0.0, 0.0, 0.0))


@dataclass(frozen=True, kw_only=True)
class Origin(Correction, Placing):
    """Files or a generator. A forest may have files too: cells to copy, and a table of places."""

    input: str | tuple[str | Source, ...] = ()
    bouton_names: tuple[str, ...] | None = None
    synapses: str | None = None
    population: str | tuple[str, ...] | None = None
    nodes: str | int | tuple[str | int, ...] | None = None
    markers_as_cells: bool = True
    """Whether a Neurolucida file of markers alone gives positions, or only its contours."""
    up: str | None = option(
        None, "Up axis", "Of the files, in place of what they say.", choices=tuple(UP_FRAMES)
    )
    x_column: str | None = None
    y_column: str | None = None
    z_column: str | None = None
    block: Block | None = None
    forest: Forest | None = None
    axons: Axons | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        kinds = (self.block, self.forest, self.axons, None if self.forest else self.input or None)
        if sum(kind is not None for kind in kinds) != 1:
            raise ArborviewError("a layer needs exactly one of input, block, forest and axons")

    @property
    def sources(self) -> list[Source]:
        inputs = [self.input] if isinstance(self.input, str) else self.input
        reading = (self.units, self.scale, self.axis_order, self.bouton_names, self.synapses)
        choice = terms_of(self.population, "population"), terms_of(self.nodes, "nodes")
        return [one if isinstance(one, Source) else Source(one, *reading, *choice) for one in inputs]


def origin_of_sources(sources: Sequence[Source]) -> Origin:
    """What all the sources have in common is said once."""
    first = sources[0]
    if any(replace(source, path=first.path) != first for source in sources):
        return Origin(input=tuple(sources))
    reading = {key: value for key, value in vars(first).items() if key != "path"}
    return Origin(input=tuple(source.path for source in sources), **reading)


AnyOrigin = TypeVar("AnyOrigin", bound=Origin)


def as_arbors(origin: AnyOrigin) -> AnyOrigin:
    """With files of markers alone read as `load` reads them, and as version 1 of the scene file did."""
    has_any = any(holds_markers_alone(Path(source.path)) for source in origin.sources)
    return replace(origin, markers_as_cells=False) if has_any else origin
