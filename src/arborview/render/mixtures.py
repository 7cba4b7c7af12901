"""Translucency as a mixture of pictures, in each of which a batch is either there or not."""

from collections.abc import Mapping
from itertools import chain, product
from math import prod

from arborview.compile.geometry.batches import DrawBatch

# Each doubles the pictures.
_MOST_INDEPENDENT = 3

Picture = tuple[DrawBatch, ...]


def mixture(opacities: Mapping[DrawBatch, float], independent: bool) -> dict[Picture, float]:
    """Pictures and their weights, the empty one first. Those with a batch weigh as much as its opacity.

    Layers that are `independent` come and go each by itself, so each shows through the others, in the true
    order of depth. Otherwise a batch is there whenever a fainter one is, which takes fewer pictures.
    """
    translucent = list(dict.fromkeys(batch.layer for batch, opacity in opacities.items() if 0 < opacity < 1))
    count = min(len(translucent), _MOST_INDEPENDENT) if independent and translucent else 1
    sets: list[dict[DrawBatch, float]] = [{} for _ in range(count)]
    for batch, opacity in opacities.items():
        if opacity > 0:
            sets[translucent.index(batch.layer) % count if opacity < 1 else 0][batch] = opacity
    weights = {(): 0.0} | {
        tuple(chain.from_iterable(picture for picture, _ in choice)): prod(weight for _, weight in choice)
        for choice in product(*map(_nested, sets))
    }
    return {picture: weight for picture, weight in weights.items() if weight > 0 or not picture}


def _nested(opacities: Mapping[DrawBatch, float]) -> list[tuple[Picture, float]]:
    levels = sorted({1.0, *opacities.values()}, reverse=True)
    ranked = sorted(opacities, key=lambda batch: -opacities[batch])
    return [
        (tuple(batch for batch in ranked if opacities[batch] >= level), level - below)
        for level, below in zip(levels, [*levels[1:], 0.0], strict=True)
    ]
