"""Layer: some cells, what happens on them, and how they are drawn."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats
from arborview.conduction.activation import Activation
from arborview.conduction.difference import Difference
from arborview.conduction.interface import Model
from arborview.conduction.myelin import Myelin
from arborview.conduction.registry import MYELIN_MODEL_NAMES, VOLTAGE_MODEL_NAMES
from arborview.errors import ArborviewError, require_choice, sole_file, suggestion
from arborview.morphology.arbor import Morphology, input_files
from arborview.morphology.compartment_values import CompartmentValues
from arborview.morphology.parts import SOMA, SomaSpheres
from arborview.morphology.point_values import PointValues
from arborview.morphology.positions import Positions
from arborview.morphology.spike_trains import SpikeTrains
from arborview.scene.baseline import Baseline
from arborview.scene.origin import Block, Origin
from arborview.scene.style import ARBOR_MODES, POSITION_MODES, LayerStyle

TABLE_MODE = "table"
"""Colouring by a column of a table of positions, or by a circuit's attribute."""

# Numbers in these columns name groups and measure nothing.
_GROUP_COLUMNS = ("column", "section", "kind", "type", "class", "cluster")
_GROUP_ATTRIBUTES = ("layer", "node_type_id")
_CELL_TYPE_COLUMNS = (
    *("mtype", "pop_name", "model_name", "cell_type"),
    *("layer", "ei", "synapse_class", "population"),
)
_MOST_USUAL_KINDS = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class Layer:
    name: str
    morphology: Morphology
    """For a table of positions, one soma a row."""
    chosen: LayerStyle = field(default_factory=LayerStyle)
    """As the user gave it."""
    defaults: Mapping[str, Any] = field(default_factory=dict)
    """What `with_defaults` has added to that."""
    palette: int = 0
    """Which of the default colour maps `with_defaults` has given its quantity."""
    spike: Mapping[str, Any] | bool | None = None
    """Whether to simulate one where there is no activation, or with what settings. None is the default."""
    activation: Activation | None = None
    fires_by_default: bool = False
    """Then `with_defaults` may also take the activation away again."""
    uncorrected: Morphology | None = None
    """The cells to simulate, where only the picture is corrected."""
    baseline: Baseline | None = None
    values: PointValues | CompartmentValues | None = None
    spike_trains: SpikeTrains | None = None
    """When its cells fire. The activation then tells only how each spike travels."""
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
        if self.baseline is not None and self.positions is not None:
            raise ArborviewError("a baseline goes with arbors, and not with positions", sole_file(self.files))
        self._check_mode()
        is_colored = self.style.color or self.style.color_by
        if is_colored and self.style.color_range is not None and (self.mode is None or self.is_categorical):
            raise ArborviewError("a colour range needs a quantity with a scale, such as arrival")

    @cached_property
    def style(self) -> LayerStyle:
        return replace(self.chosen, **self.defaults)

    def restyled(self, **changes: Any) -> "Layer":
        """It needs `with_defaults` again."""
        return replace(self, chosen=replace(self.chosen, **changes), defaults={})

    @property
    def cell_count(self) -> int:
        return len(self.positions or self.morphology.cell_names)

    @property
    def has_changing_values(self) -> bool:
        return self.values is not None and self.values.times_ms is not None

    @property
    def opacity(self) -> float:
        return 1.0 if self.style.opacity is None else self.style.opacity

    @property
    def measured(self) -> Morphology:
        """The morphology that numbers come from. It differs where only the picture is corrected."""
        return self.morphology if self.activation is None else self.activation.morphology

    @property
    def difference(self) -> Difference:
        """Of a layer that has a baseline, a spike and its defaults."""
        assert self.baseline is not None and self.baseline.difference is not None
        return self.baseline.difference

    @property
    def sleeves(self) -> Myelin | None:
        """The myelin to draw."""
        wanted = self.style.shows_myelin or self.mode == "voltage"
        is_hidden = "myelin" in self.style.hide or "axons" in self.style.hide
        return self.activation.myelin if self.activation is not None and wanted and not is_hidden else None

    @property
    def block(self) -> Block | None:
        """The block that the cells are, where they stand as it was built."""
        origin = self.origin
        as_built = origin is not None and not origin.moves and origin.shrinkage == origin.z_compression == 1
        return origin.block if origin is not None and as_built else None

    @property
    def mode(self) -> str | None:
        """What the colours show. None is one colour."""
        color_by = self.style.color_by
        is_column = self.table_column is not None and color_by == (self.chosen.color_by or self.usual_column)
        return TABLE_MODE if is_column else color_by

    @property
    def quantity(self) -> tuple[str, ...]:
        """The mode, and what tells apart quantities of one mode."""
        details = {
            TABLE_MODE: (self.table_column or "").casefold(),
            "values": self.values.title if self.values else "",
            "tissue-depth": self.style.depth_axis or "",
        }
        return (mode := self.mode or ""), details.get(mode, self.style.subtree or "")

    @property
    def columns(self) -> Mapping[str, NDArray[Any]]:
        """Those of a table of positions, or a circuit's attributes."""
        return self.morphology.cell_columns if self.positions is None else self.positions.columns

    @cached_property
    def usual_column(self) -> str:
        """Of a circuit, the first attribute that parts its cells into a few kinds."""
        known = (name for name in _CELL_TYPE_COLUMNS if self.positions is None and name in self.columns)
        return next((x for x in known if 1 < len(set(self.columns[x].tolist())) <= _MOST_USUAL_KINDS), "kind")

    @property
    def table_column(self) -> str | None:
        """The column that colours the cells, in any letter case."""
        wanted = self.chosen.color_by or self.usual_column
        names = [] if self.positions is None and wanted in ARBOR_MODES else list(self.columns)
        return (
            wanted if wanted in names else next((n for n in names if n.casefold() == wanted.casefold()), None)
        )

    @property
    def table_values(self) -> NDArray[Any]:
        assert self.table_column is not None
        return self.columns[self.table_column]

    @property
    def is_categorical(self) -> bool:
        if self.mode == TABLE_MODE:
            is_text = self.table_values.dtype.kind not in "fiu"
            groups = _GROUP_COLUMNS + _GROUP_ATTRIBUTES * (self.positions is None)
            return is_text or (self.table_column or "").casefold() in groups
        return self.mode in ("type", "cell", "myelin")

    @property
    def files(self) -> tuple[str, ...]:
        own = input_files(self.morphology) if self.positions is None else self.positions.files
        if self.origin is not None and self.origin.forest is not None:
            own = tuple(source.path for source in self.origin.sources)
        if self.baseline is not None and self.baseline.cells is not None:
            own = tuple(dict.fromkeys([*own, *input_files(self.baseline.cells)]))
        return (
            *own,
            *(x.file for x in (self.values, self.spike_trains) if x is not None and x.file is not None),
        )

    def _check_mode(self) -> None:
        wanted = self.chosen.color_by
        if wanted is None:
            return
        modes = ARBOR_MODES if self.positions is None else POSITION_MODES
        if self.positions is None and not self.columns:
            require_choice("the quantity to colour by", wanted, modes)
        elif self.table_column is None and wanted not in modes:
            known = [*self.columns, *modes]
            hint = suggestion(wanted, known) or f"; choose among {', '.join(known[:30])}"
            raise ArborviewError(f"there is no column {wanted!r} to colour by{hint}", sole_file(self.files))
        if self.mode == "voltage" and self.spike_trains is not None:
            raise ArborviewError("spike times have no voltage to colour by; --report shows a simulator's own")
        if self.mode == "values" and self.values is None:
            raise ArborviewError("colouring by values needs a table of values by point")
        if self.mode == "difference" and self.baseline is None:
            raise ArborviewError("colouring by difference needs a baseline: other cells, or another model")
        if self.activation is not None:
            require_model_for(self.mode, type(self.activation.model))


def require_model_for(mode: str | None, model: type[Model] | None) -> None:
    if mode == "voltage" and not (model and model.has_voltage):
        raise ArborviewError(f"colouring by voltage needs a cable model: {VOLTAGE_MODEL_NAMES}")
    if mode == "myelin" and not (model and model.has_myelin):
        raise ArborviewError(f"colouring by myelin needs the model {MYELIN_MODEL_NAMES}")


def as_morphology(positions: Morphology | Positions, name: str) -> Morphology:
    """Positions become one cell of many somata, so that all layers are drawn alike."""
    if isinstance(positions, Morphology):
        return positions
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
        somata=SomaSpheres(xyz_um, diameter_um, np.arange(count)),
        contours=positions.contours,
    )
