"""Points as the command line names them: by id, or by a place near them."""

from collections.abc import Iterable
from typing import Literal

import arborview as av
from arborview.cli.options import parsing
from arborview.errors import ArborviewError


def is_place(text: str) -> bool:
    return "," in text.rpartition(":")[2]


def point_ids(cells: "av.Morphology", option: str, texts: Iterable[str]) -> dict[str, list[int]]:
    """Each text is ID, CELL:ID, X,Y,Z or CELL:X,Y,Z. The last two stand for the nearest traced point."""
    from arborview.morphology.selection import nearest_point

    ids: dict[str, list[int]] = {}
    for text in texts:
        name, _, point = text.rpartition(":")
        if is_place(text):
            name, point_id = nearest_point(cells, parsing.point(option, point), name or None)
        elif not point.isdecimal():
            raise ArborviewError(f"{option} takes a point's id, CELL:ID or a place X,Y,Z, not {text!r}")
        elif not name and len(cells.cell_names) > 1:
            raise ArborviewError(f"with several cells, name one: {option} {cells.cell_names[0]}:{text}")
        else:
            name, point_id = name or cells.cell_names[0], int(point)
        ids.setdefault(name, []).append(point_id)
    return ids


Part = Literal["all", "axon", "dendrite", "basal", "apical"]
