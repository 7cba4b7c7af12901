"""The keys of a scene file."""

from dataclasses import dataclass, fields
from typing import Any, TypeVar

from arborview.conduction.models import MODELS, Model, name_of
from arborview.conduction.protocol import Protocol
from arborview.errors import ArborviewError, require_choice, suggestion
from arborview.formats.settings import FileKind, changed_values, convert_settings
from arborview.scene.meshes import DEFAULT_MESH_OPACITY
from arborview.scene.origin import Origin, Placing
from arborview.scene.spec import Settings
from arborview.scene.style import LayerStyle

T = TypeVar("T")

SCENE_FILE = FileKind("arborview-scene", 1)


@dataclass(frozen=True, kw_only=True)
class LayerEntry(LayerStyle, Origin):
    name: str | None = None
    spike: dict[str, Any] | bool | None = None
    """The key `model`, that model's parameters, and the keywords of `simulate`. None: if there is an axon."""
    values: str | None = None
    values_column: str | None = None
    values_title: str | None = None

    def __post_init__(self) -> None:
        Origin.__post_init__(self)
        LayerStyle.__post_init__(self)
        if isinstance(self.spike, dict):
            spike_settings(self.spike)


@dataclass(frozen=True, kw_only=True)
class MeshEntry(Placing):
    input: str
    name: str | None = None
    color: str | None = None
    opacity: float = DEFAULT_MESH_OPACITY
    fit: bool = True


@dataclass(frozen=True, eq=False, kw_only=True)
class SceneEntry(Settings):
    layers: tuple[LayerEntry, ...] = ()
    meshes: tuple[MeshEntry, ...] = ()


def part_of(whole: object, kind: type[T]) -> T:
    """The fields that `whole` inherits from `kind`, as one of those."""
    return kind(**values_of(whole, kind))


def values_of(whole: object, kind: Any) -> dict[str, Any]:
    return {field.name: getattr(whole, field.name) for field in fields(kind)}


def spike_settings(table: dict[str, Any]) -> tuple[Model, Protocol]:
    name = str(table.get("model", "maxsim"))
    require_choice("spike.model", name, MODELS)
    of_model, of_protocol = ([field.name for field in fields(kind)] for kind in (MODELS[name], Protocol))
    for key in table.keys() - {"model", *of_model, *of_protocol}:
        owners = [other for other, kind in MODELS.items() if key in {field.name for field in fields(kind)}]
        hint = (
            f"; it belongs to the model {owners[0]}"
            if owners
            else suggestion(key, ["model", *of_model, *of_protocol])
        )
        raise ArborviewError(f"there is no key 'spike.{key}'{hint}")
    model = convert_settings({key: table[key] for key in of_model if key in table}, MODELS[name], None)
    return model, convert_settings({key: table[key] for key in of_protocol if key in table}, Protocol, None)


def spike_table(model: Model, protocol: Protocol) -> dict[str, Any]:
    return {"model": name_of(model), **changed_values(model), **changed_values(protocol)}
