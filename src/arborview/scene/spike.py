"""A layer's `spike` table: the key `model`, that model's parameters, and the keywords of `simulate`."""

from collections.abc import Mapping
from typing import Any

from arborview.conduction.interface import Model
from arborview.conduction.protocol import Protocol
from arborview.conduction.registry import MODELS, USUAL_MODEL
from arborview.errors import ArborviewError, require_choice, suggestion
from arborview.formats.settings import changed_values, convert_settings
from arborview.options import options_of


def spike_settings(table: Mapping[str, Any]) -> tuple[Model, Protocol]:
    name = str(table.get("model", USUAL_MODEL.name))
    require_choice("spike.model", name, MODELS)
    known = ["model", *options_of(MODELS[name]), *options_of(Protocol)]
    for key in table.keys() - known:
        owners = [other for other, kind in MODELS.items() if key in options_of(kind)]
        hint = f"; it belongs to the model {owners[0]}" if owners else suggestion(key, known)
        raise ArborviewError(f"there is no key 'spike.{key}'{hint}")

    def part(kind: Any) -> Any:
        return convert_settings({key: table[key] for key in options_of(kind) if key in table}, kind, None)

    return part(MODELS[name]), part(Protocol)


def spike_table(model: Model, protocol: Protocol) -> dict[str, Any]:
    return {"model": model.name, **changed_values(model), **changed_values(protocol)}
