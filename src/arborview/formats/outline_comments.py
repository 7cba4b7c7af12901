"""Soma outlines in comments, for formats that have no place for them. Other programs skip these lines.

# arborview-soma-outlines 1
# soma-outline CellBody
# soma-corner 4.00 0.00 0.00
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arborview.errors import Notice
from arborview.formats import writing
from arborview.formats.limits import LARGEST_SIZE
from arborview.morphology.parts import SOMA, Contour
from arborview.morphology.tracing import MOST_SOMA_OUTLINES, Tracing

_FORMAT, _VERSION = "arborview-soma-outlines", 1
# A spreadsheet may add quotes and separators.
_LINE = re.compile(rf'[\s"]*(?:#|;|//)[\s",;|]*({_FORMAT}|soma-outline|soma-corner)(?![\w-])(.*)')
_PADDING = ' \t\r",;|\N{NO-BREAK SPACE}'


def outline_comments(outlines: Sequence[Contour], mark: str) -> list[str]:
    lines = [f"{_FORMAT} {_VERSION}"] if outlines else []
    for outline in outlines:
        place = writing.number_format(outline.xyz_um)
        lines.append(" ".join(["soma-outline", *outline.name.split()]))
        lines += writing.formatted_rows(f"soma-corner {place} {place} {place}", *outline.xyz_um.T)
    return writing.comment_lines("\n".join(lines), mark)


def with_commented_outlines(tracing: Tracing, text: str) -> Tracing:
    """A fault in these comments costs the outlines, with a notice, and never the cell."""
    if _FORMAT not in text:
        return tracing
    found: list[tuple[str, list[list[float]]]] = []
    for line, row in enumerate(text.split("\n"), 1):
        if not (match := _LINE.match(row)):
            continue
        word, rest = match[1], match[2].strip(_PADDING)
        if word == _FORMAT and rest != str(_VERSION):
            return _without(tracing, f"this Arborview reads only their version {_VERSION}", line)
        if word == "soma-outline":
            found.append((rest, []))
        elif word == "soma-corner":
            if not found or (corner := _corner(rest)) is None:
                return _without(tracing, "a corner needs an outline above it, and three numbers", line)
            found[-1][1].append(corner)
    outlines = tuple(Contour(name, np.array(corners), closed=True) for name, corners in found if corners)
    if len(outlines) > MOST_SOMA_OUTLINES:
        return _without(tracing, f"there are over {MOST_SOMA_OUTLINES:,}")
    if outlines and not _surround_a_soma(outlines, tracing):
        return _without(tracing, "no soma lies in them; another program may have moved the points")
    return replace(tracing, commented_outlines=outlines)


def _corner(text: str) -> list[float] | None:
    words = [word.strip(",") for word in re.split(r'[\s";|]+', text.replace("\N{MINUS SIGN}", "-"))]
    words = [word.replace(",", ".") for word in words if word] if len(words) > 1 else text.split(",")
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        return None
    return numbers if len(numbers) == 3 and all(abs(number) < LARGEST_SIZE for number in numbers) else None


def _surround_a_soma(outlines: Sequence[Contour], tracing: Tracing) -> bool:
    corners_um, is_soma = np.vstack([outline.xyz_um for outline in outlines]), tracing.kind == SOMA
    places_um = np.vstack([tracing.xyz_um[is_soma], *(line.xyz_um for line in tracing.soma_outlines)])
    # HOC's points and ASC's circle lie on the soma's sphere, and may miss a flat outline by its radius.
    sizes_um = [
        *tracing.diameter_um[is_soma],
        *(np.ptp(x.xyz_um, axis=0).max() for x in tracing.soma_outlines),
    ]
    beyond_um = np.abs(places_um - places_um.clip(corners_um.min(axis=0), corners_um.max(axis=0))).max(axis=1)
    return bool((beyond_um <= max(sizes_um, default=0) / 2).any())


def _without(tracing: Tracing, cause: str, line: int | None = None) -> Tracing:
    message = f"the soma outlines in the comments are left out, since {cause}"
    return replace(tracing, notices=(*tracing.notices, Notice("unread-outline", message, tracing.file, line)))
