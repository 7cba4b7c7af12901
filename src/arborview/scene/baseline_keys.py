"""A layer's baseline as the keys of a scene file."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from arborview.options import built, part_of, values_of
from arborview.scene.baseline import BaselineEntry, origin_like
from arborview.scene.layer import Layer
from arborview.scene.origin import Origin


def baseline_keys(layer: Layer, written: Origin, entry_of: Callable[[Layer], Origin]) -> dict[str, Any]:
    """`written` is the layer's own origin in the file. A path will do if that would read it rightly."""
    baseline = layer.baseline
    assert baseline is not None
    keys: dict[str, Any] = {"baseline_model": baseline.model}
    if baseline.cells is None:
        return keys
    as_layer = Layer(
        name=f"{layer.name} baseline",
        morphology=baseline.cells,
        activation=baseline.activation,
        origin=baseline.origin,
    )
    entry = built(BaselineEntry, values_of(entry_of(as_layer)))
    if entry.spike is None and len(sources := entry.sources) == 1:
        alike = origin_like(written, path := sources[0].path)
        if alike == replace(part_of(entry, Origin), input=path) and alike.sources == sources:
            return keys | {"baseline": path}
    return keys | {"baseline": entry}
