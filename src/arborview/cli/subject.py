"""What check, edit, measure and plot work on: the inputs' cells, or those of a scene file."""

from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Annotated

import typer

import arborview as av
from arborview.cli.options.groups import Given
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.simulation import Simulation, run_reporting
from arborview.errors import ArborviewError, require_choice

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

    def spike(self, class_width_um: float | None = None) -> "av.Activation":
        """A scene's own spike, where it has one, with the command's options over its settings."""
        own = [layer.activation for layer in self.layers if layer.activation is not None]
        if not own:
            return self.simulation.run(self.cells, class_width_um)
        if len(self.layers) > 1:
            names = ", ".join(layer.name for layer in self.layers)
            raise ArborviewError(f"each layer of a scene has its own spike; choose one with --layer: {names}")
        if class_width_um is None:
            return own[0]
        return run_reporting(
            self.cells, own[0].model, replace(own[0].protocol, class_width_um=class_width_um)
        )


def subject_of(
    inputs: Inputs, layer: str | None, simulation: Simulation | None = None, given: Given | None = None
) -> Subject:
    from arborview.formats.recognition import input_kind
    from arborview.morphology.combine import combine

    simulation = simulation or Simulation()
    scene = next((path for path in inputs.paths if input_kind(path) == "scene"), None)
    if scene is None:
        if layer is not None:
            raise ArborviewError("--layer goes with a scene file")
        return Subject(simulation.corrected(inputs.load())[1], simulation)
    layers = _arbor_layers(inputs, simulation, given or Given())
    if not layers:
        raise ArborviewError("the scene holds no arbors", str(scene))
    if layer is not None:
        require_choice("--layer", layer, [each.name for each in layers])
        layers = tuple(each for each in layers if each.name == layer)
    return Subject(combine([each.measured for each in layers]), simulation, layers)


def _arbor_layers(inputs: Inputs, simulation: Simulation, given: Given) -> "tuple[Layer, ...]":
    from arborview.cli.options.picture import Picture
    from arborview.cli.options.tables import CoordinateColumns
    from arborview.cli.scenes import scene_of

    typed = Given(given & {field.name for field in fields(Simulation)})
    scene = scene_of(inputs, CoordinateColumns(), Picture(), simulation, typed, plays=False)
    return tuple(layer for layer in scene._spec.layers if layer.positions is None)
