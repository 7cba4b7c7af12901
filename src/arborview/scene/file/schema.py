"""The keys of a scene file."""

from dataclasses import dataclass
from typing import Any

from arborview.formats.settings import FileKind
from arborview.scene.baseline import BaselineEntry
from arborview.scene.layer_inputs import ActivityFiles, ValuesFile
from arborview.scene.meshes import MeshStyle
from arborview.scene.origin import Origin, Placing
from arborview.scene.settings import Settings
from arborview.scene.spike import spike_settings
from arborview.scene.style import LayerStyle

SCENE_FILE = FileKind("arborview-scene", 2, earlier_defaults={1: {"style": "plain"}})


@dataclass(frozen=True, kw_only=True)
class LayerEntry(ValuesFile, ActivityFiles, LayerStyle, Origin):
    name: str | None = None
    spike: dict[str, Any] | bool | None = None
    baseline: str | BaselineEntry | None = None
    baseline_model: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.spike, dict):
            spike_settings(self.spike)


@dataclass(frozen=True, kw_only=True)
class MeshEntry(Placing, MeshStyle):
    input: str
    name: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class SceneEntry(Settings):
    version: int = SCENE_FILE.version
    layers: tuple[LayerEntry, ...] = ()
    meshes: tuple[MeshEntry, ...] = ()
