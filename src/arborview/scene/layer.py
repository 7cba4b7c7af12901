"""Layer: some cells, what happens on them, and how they are drawn."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats
from arborview.conduction.activation import Activation
from arborview.errors import ArborviewError, require_choice, sole_file, suggestion
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import AXON, SOMA, Somata
from arborview.morphology.point_values import PointValues
from arborview.morphology.positions import Positions
from arborview.scene.origin import Block, Origin
from arborview.scene.style import LayerStyle

ARBOR_MODES = (
    *("arrival", "voltage", "address", "address-rank", "depth", "tissue-depth"),
    *("order", "distance", "diameter", "type", "cell", "values"),
)
POSITION_MODES = ("arrival", "depth", "tissue-depth", "diameter")
TABLE_MODE = "table"
"""Colouring by a column of a table of positions."""

# Numbers in these columns name groups and measure nothing.
_GROUP_COLUMNS = ("column", "section", "kind", "type", "class", "cluster")


@dataclass(frozen=True, eq=False, kw_only=True)
class Layer:
    name: str
    morphology: Morphology
    """For a table of positions, one soma a row."""
    style: LayerStyle = field(default_factory=LayerStyle)
    activation: Activation | None = None
    values: PointValues | None = None
    positions: Positions | None = None
    origin: Origin | None = None
    """Where the cells came from. Whoever changes the cells must drop it."""
    soma_ms: Floats | None = None
    """For each spike in the scene, when it comes within the contact distance of each soma."""

    def __post_init__(self) -> None:
        drawn, simulated = self.morphology, self.measured
        if drawn is not simulated and not (
            np.array_equal(drawn.boutons.point, simulated.boutons.point)
            and np.array_equal(drawn.parent, simulated.parent)
        ):
            raise ArborviewError("the activation was simulated on another morphology")
        self._check_mode()
        if self.style.color_range is not None and (self.mode is None or self.is_categorical):
            raise ArborviewError("a colour range needs a quantity with a scale, such as arrival")

    @property
    def measured(self) -> Morphology:
        """The morphology that numbers come from. It differs where only the picture is corrected."""
        return self.morphology if self.activation is None else self.activation.morphology

    @property
    def block(self) -> Block | None:
        """The block that the cells are, where they stand as it was built."""
        origin = self.origin
        as_built = origin is not None and not origin.moves and origin.shrinkage == origin.z_compression == 1
        return origin.block if origin is not None and as_built else None

    @property
    def mode(self) -> str | None:
        """What the colours show, with the default filled in. None is one colour."""
        if self.style.color is not None:
            return None
        if self.positions is not None:
            if self.style.color_by is None and self.style.contact_um is not None:
                return "arrival"
            return TABLE_MODE if self.table_column else self.style.color_by or "tissue-depth"
        if self.style.color_by is not None:
            return self.style.color_by
        if self.values is not None:
            return "values"
        return "arrival" if self.activation is not None or has_axon(self.morphology) else "distance"

    @property
    def table_column(self) -> str | None:
        """The column of the positions that colours them, in any letter case."""
        wanted = self.style.color_by or "kind"
        names = [] if self.positions is None else list(self.positions.columns)
        return (
            wanted if wanted in names else next((n for n in names if n.casefold() == wanted.casefold()), None)
        )

    @property
    def table_values(self) -> NDArray[Any]:
        assert self.positions is not None and self.table_column is not None
        return self.positions.columns[self.table_column]

    @property
    def is_categorical(self) -> bool:
        if self.mode == TABLE_MODE:
            is_text = self.table_values.dtype.kind not in "fiu"
            return is_text or (self.table_column or "").casefold() in _GROUP_COLUMNS
        return self.mode in ("type", "cell")

    @property
    def files(self) -> tuple[str, ...]:
        own = self.morphology.files if self.positions is None else self.positions.files
        if self.origin is not None and self.origin.forest is not None:
            own = tuple(source.path for source in self.origin.sources)
        return own if self.values is None or self.values.file is None else (*own, self.values.file)

    def _check_mode(self) -> None:
        wanted = self.style.color_by
        if wanted is None:
            return
        if self.positions is None:
            require_choice("the quantity to colour by", wanted, ARBOR_MODES)
        elif self.table_column is None and wanted not in POSITION_MODES:
            known = [*self.positions.columns, *POSITION_MODES]
            hint = suggestion(wanted, known) or f"; choose among {', '.join(known[:30])}"
            raise ArborviewError(f"there is no column {wanted!r} to colour by{hint}", sole_file(self.files))
        if self.mode == "values" and self.values is None:
            raise ArborviewError("colouring by values needs a table of values by point")
        if self.mode == "voltage" and (self.activation is None or self.activation.peak_mv is None):
            raise ArborviewError("colouring by voltage needs a cable model: hh or myelinated")


def has_axon(cells: Morphology) -> bool:
    return bool((cells.kind == AXON).any())


def somata_alone(positions: Positions, name: str) -> Morphology:
    """The positions as one cell of many somata, so that all layers are drawn alike."""
    count = len(positions)
    xyz_um, diameter_um = np.array(positions.xyz_um, float), np.array(positions.diameter_um, float)
    return Morphology(
        xyz_um=xyz_um,
        diameter_um=diameter_um,
        parent=np.full(count, -1),
        kind=np.full(count, SOMA, np.int32),
        point_id=np.arange(1, count + 1),
        detached=np.zeros(count, bool),
        tissue_section=np.full(count, -1, np.int32),
        cell_offsets=np.array([0, count]),
        cell_names=(name,),
        files=positions.files[:1] or (name,),
        somata=Somata(xyz_um, diameter_um, np.arange(count)),
    )
