"""All that a picture or a movie shows, apart from its size and quality."""

from dataclasses import dataclass

from arborview.conduction.activation import Activation
from arborview.errors import require_choice, require_positive
from arborview.scene.camera import Camera
from arborview.scene.layer import Layer
from arborview.scene.theme import theme_for
from arborview.scene.timeline import WAVE_STYLES


@dataclass(frozen=True, eq=False, kw_only=True)
class SceneSpec:
    """`Scene` describes the fields."""

    layers: tuple[Layer, ...] = ()
    camera: Camera
    background: str
    wave_style: str
    window_ms: float | None
    axes: bool
    bare: bool

    def __post_init__(self) -> None:
        theme_for(self.background)
        require_choice("the wave's style", self.wave_style, WAVE_STYLES)
        require_positive("the window", self.window_ms)

    @property
    def activations(self) -> list[Activation]:
        return [layer.activation for layer in self.layers if layer.activation is not None]

    @property
    def input_files(self) -> list[str]:
        return [file for layer in self.layers for file in layer.morphology.files]
