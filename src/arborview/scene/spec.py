"""All that a scene holds, as plain data."""

import itertools
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from arborview.conduction.activation import Activation
from arborview.errors import ArborviewError, suggestion
from arborview.scene.layer import Layer
from arborview.scene.meshes import Mesh
from arborview.scene.panels import Panel
from arborview.scene.settings import Settings


def unused_name(chosen: str | None, usual: str, taken: Collection[str]) -> str:
    """The user's choice, which must be free, or else the usual name with a number if need be."""
    if chosen is not None and (chosen in taken or not chosen):
        raise ArborviewError(f"each layer and mesh needs a name of its own, not {chosen!r}")
    numbered = (f"{usual} ({number})" if number > 1 else usual or "cells" for number in itertools.count(1))
    return chosen or next(name for name in numbered if name not in taken)


@dataclass(frozen=True, eq=False, kw_only=True)
class SceneSpec(Settings):
    layers: tuple[Layer, ...] = ()
    meshes: tuple[Mesh, ...] = ()
    file: str | None = None
    """The scene file that it came from."""

    @property
    def activations(self) -> list[Activation]:
        return [layer.activation for layer in self.layers if layer.activation is not None]

    @property
    def could_play(self) -> bool:
        """Whether anything in it happens in time."""
        return any(x.activation is not None or x.spike_trains or x.has_changing_values for x in self.layers)

    @property
    def names(self) -> list[str]:
        return [layer.name for layer in self.layers] + [mesh.name for mesh in self.meshes]

    @property
    def opacities(self) -> dict[str, float]:
        of_layers = {layer.name: layer.opacity for layer in self.layers}
        return of_layers | {mesh.name: mesh.opacity for mesh in self.meshes}

    @property
    def input_files(self) -> list[str]:
        others = [self.file, self.figure_style, self.figure_style, *(mesh.file for mesh in self.meshes)]
        return list(dict.fromkeys([file for layer in self.layers for file in layer.files])) + [
            file for file in others if file is not None
        ]

    def check_references(self) -> None:
        """Panels and keyframes may be added before the layers that they name, so this waits for drawing."""
        used = [name for panel in self.panels for name in panel.layers]
        for name in (*used, *(name for key in self.keyframes for name in key.opacity)):
            if name not in self.names:
                hint = suggestion(name, self.names) or f"; the names are {', '.join(self.names)}"
                raise ArborviewError(f"no layer or mesh is named {name!r}{hint}", self.file)
        views = [n for n, panel in enumerate(self.panels or [Panel()], 1) if panel.plot is None]
        for number in (*(inset.panel for inset in self.insets), *(label.panel for label in self.labels)):
            if number is not None and number not in views:
                raise ArborviewError(f"there is no panel {number} with a view of the cells", self.file)


@contextmanager
def blaming(file: str | None, number: int) -> Iterator[None]:
    """An error in a layer also names the scene file, and the layer's place in it."""
    try:
        yield
    except ArborviewError as error:
        if file is None:
            raise
        raise ArborviewError(f"layers[{number}]: {error}", file) from None
