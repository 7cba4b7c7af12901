"""Panels' places, written as for matplotlib's `subplot_mosaic`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from arborview.errors import ArborviewError, WrongType, counted, suggestion
from arborview.options import items_of
from arborview.scene.panels import PANEL_KINDS, Panel

_EMPTY = "."


class GridSpan(NamedTuple):
    rows: range
    columns: range


@dataclass(frozen=True)
class Mosaic:
    spans: dict[str, GridSpan]
    """By name, in reading order."""
    rows: int
    columns: int

    def spans_of(self, panels: Sequence[Panel]) -> list[GridSpan]:
        """Panels without a name take the other places: by the alphabet, or else in reading order."""
        if len(panels) != len(self.spans):
            raise ArborviewError(
                f"the mosaic has {counted(len(self.spans), 'place')}, {', '.join(self.spans)}, "
                f"and the figure has {counted(len(panels), 'panel')}"
                + "; list what goes in them with --panels"
                * (len(panels) == 1)
            )
        free = list(self.spans)
        for name in (panel.name for panel in panels if panel.name is not None):
            if name not in free:
                hint = suggestion(name, free) or f"; those left are {', '.join(free)}"
                raise ArborviewError(f"the mosaic has no place for the panel {name!r}{hint}")
            free.remove(name)
        others = iter(sorted(free, key=str.casefold) if all(len(name) == 1 for name in free) else free)
        return [self.spans[next(others) if panel.name is None else panel.name] for panel in panels]


def as_mosaic_text(mosaic: Any) -> str:
    """From text, or a list of rows of names."""
    if isinstance(mosaic, str):
        return mosaic
    rows = [items_of(row) for row in items_of(mosaic)]
    if isinstance(mosaic, Mapping) or not all(isinstance(name, str | int) for row in rows for name in row):
        raise WrongType("the mosaic", "must be text, or rows of names with no mosaic nested in it", mosaic)
    return "; ".join(", ".join(map(str, row)) + "," * (len(row) == 1) for row in rows)


def parse_mosaic(text: str) -> Mosaic:
    rows = _rows(text)
    if len({len(row) for row in rows}) > 1:
        lengths = ", ".join(str(len(row)) for row in rows)
        raise ArborviewError(f"the mosaic's rows must be equally long, not {lengths}; {_EMPTY} leaves a gap")
    places: dict[str, list[tuple[int, int]]] = {}
    for y, row in enumerate(rows):
        for x, name in enumerate(row):
            places.setdefault(name, []).append((y, x))
    places.pop(_EMPTY, None)
    if not places:
        raise ArborviewError("the mosaic has no panel; 'AA;BC' is one wide panel over two small ones")
    spans = {}
    for name, own in places.items():
        spans[name] = span = GridSpan(*(range(min(axis), max(axis) + 1) for axis in zip(*own, strict=True)))
        if len(span.rows) * len(span.columns) != len(own):
            raise ArborviewError(f"in the mosaic, {name!r} must fill one rectangle")
    return Mosaic(spans, len(rows), len(rows[0]))


def _rows(text: str) -> list[list[str]]:
    """Commas part the names, or else blanks do, or else each letter is one."""
    lines = [line.strip() for line in re.split(r"[;\n]", text) if line.strip()]
    if "," in text:
        return [[name.strip() or _EMPTY for name in line.removesuffix(",").split(",")] for line in lines]
    has_words = any(len(line.split()) > 1 or line in PANEL_KINDS for line in lines)
    return [line.split() if has_words else list(line) for line in lines]
