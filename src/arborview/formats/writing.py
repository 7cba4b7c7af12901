"""What the writers of text formats share."""

from collections.abc import Iterable

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import Notice, counted
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import SOMA
from arborview.morphology.somata import nearest_soma

_FEWEST_DECIMALS, _MOST_DECIMALS = 2, 6


def number_format(*arrays: Floats) -> str:
    """As few decimals as keep every value, and at most those of a picometre."""
    values = np.concatenate([array.ravel() for array in arrays])
    for decimals in range(_FEWEST_DECIMALS, _MOST_DECIMALS):
        if np.allclose(values.round(decimals), values, rtol=0, atol=1e-9):
            return f"%.{decimals}f"
    return f"%.{_MOST_DECIMALS}f"


def formatted_rows(template: str, *columns: Floats | Ints) -> list[str]:
    return [template % row for row in zip(*(column.tolist() for column in columns), strict=True)]


def comment_lines(comment: str, mark: str) -> list[str]:
    return [f"{mark} {line}".rstrip() for line in comment.replace("\0", "").splitlines()]


def parents_with_soma_links(cell: Morphology) -> Ints:
    """Link to the nearest soma each tree that reaches one without a link. Such a link has no length."""
    parent = cell.parent.copy()
    loose = np.flatnonzero((parent < 0) & (cell.kind != SOMA) & ~cell.detached)
    if len(loose) and len(cell.somata):
        somata = cell.somata
        parent[loose] = somata.point[nearest_soma(cell.xyz_um[loose], somata.xyz_um, somata.diameter_um)[0]]
    return parent


def dropped_beside_trees(cell: Morphology, format_name: str) -> list[Notice]:
    """For a format that holds trees, and soma outlines in comments."""
    counts = {
        "bouton": len(cell.boutons),
        "other marker": max(len(cell.markers) - len(cell.boutons), 0),
        "contour": len(cell.contours),
        "section tag": len(np.unique(cell.tissue_section[cell.tissue_section >= 0])),
    }
    lost = [counted(count, noun) for noun, count in counts.items() if count]
    return dropped(cell, [f"{format_name} drops {', '.join(lost)}; ASC keeps them"] if lost else [])


def several_somata(cell: Morphology) -> list[Notice]:
    message = f"all {len(cell.somata):,} somata are written, but MorphIO reads only files with one"
    return [Notice("not-portable", message, cell.files[0])] if len(cell.somata) > 1 else []


def dropped(cell: Morphology, messages: Iterable[str]) -> list[Notice]:
    return [Notice("dropped", message, cell.files[0]) for message in messages]
