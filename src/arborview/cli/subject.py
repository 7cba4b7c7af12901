"""What check, edit, measure and plot work on: the inputs' cells, or those of a scene file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

import arborview as av
from arborview.cli.options.groups import Typed
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.picture import PictureFlags
from arborview.cli.options.simulation import Simulation, run_reporting
from arborview.cli.options.tables import CoordinateColumns
from arborview.errors import ArborviewError, require_choice
from arborview.options import changed

if TYPE_CHECKING:
    from arborview.scene.layer import Layer

LayerName = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Of a scene file, only this layer.", rich_help_panel="Reading"),
]


@dataclass(frozen=True)
class Subject:
    cells: "av.Morphology"
    simulation: Simulation
    layers: "tuple[Layer, ...]" = ()

    @property
    def own_spike(self) -> "av.Activation | None":
        """A scene's, with the command's options over its settings."""
        own = [layer.activation for layer in self.layers if layer.activation is not None]
        if own:
            require_one_layer(self.layers)
        return next(iter(own), None)

    def spike(self, **changes: Any) -> "av.Activation":
        """`changes` are to the protocol; None leaves a field as it is."""
        own = self.own_spike
        model, protocol = (own.model, own.protocol) if own else self.simulation.settings()
        protocol = changed(protocol, changes)
        return own if own and protocol == own.protocol else run_reporting(self.cells, model, protocol)


def subject_of(
    inputs: Inputs, layer: str | None, simulation: Simulation | None = None, baseline: Typed | None = None
) -> Subject:
    from arborview.morphology.combine import combine

    simulation = simulation or Simulation()
    if not (takes_scene(inputs, layer) or baseline):
        return Subject(simulation.corrected(inputs.load()), simulation)
    from arborview.cli.scenes import scene_of

    spec = scene_of(inputs, CoordinateColumns(), PictureFlags(baseline=baseline or {}), simulation, "still")
    layers = tuple(each for each in spec.layers if each.positions is None)
    if not layers:
        raise ArborviewError("the scene holds no arbors", spec.file)
    if layer is not None:
        layers = (named_layer(layers, layer),)
    return Subject(combine([each.measured for each in layers]), simulation, layers)


def takes_scene(inputs: Inputs, layer: str | None) -> bool:
    if layer is not None and not inputs.has_scene():
        raise ArborviewError("--layer goes with a scene file")
    return inputs.has_scene()


def named_layer(layers: "Sequence[Layer]", name: str) -> "Layer":
    """Of those that hold arbors."""
    arbors = {layer.name: layer for layer in layers if layer.positions is None}
    require_choice("--layer", name, list(arbors))
    return arbors[name]


def require_one_layer(layers: "Sequence[Layer]", file: str | None = None) -> None:
    if len(layers) > 1:
        names = ", ".join(layer.name for layer in layers)
        raise ArborviewError(
            f"each layer of a scene has its own spike; choose one with --layer: {names}", file
        )
