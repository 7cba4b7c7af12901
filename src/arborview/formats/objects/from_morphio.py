"""A MorphIO morphology, mutable or not, which is also what NeuroM's holds."""

from dataclasses import replace
from typing import Any

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import ArborviewError
from arborview.formats.limits import require_usable
from arborview.formats.sections import below_soma, trace_sections
from arborview.morphology.parts import SOMA, Contour, Markers
from arborview.morphology.somata import spheres_from_outlines
from arborview.morphology.tracing import Tracing

_ENDINGS = {"normal", "incomplete", "high", "low", "generated", "midpoint", "origin"}
"""Neurolucida's words for how a branch ends, which MorphIO counts among the markers."""


def trace_morphio(given: Any, file: str) -> Tracing:
    cell = given.to_morphio() if hasattr(given, "to_morphio") else given
    cell = cell.as_immutable() if hasattr(cell, "as_immutable") else cell
    if not hasattr(cell, "section_offsets"):
        raise ArborviewError(f"a {type(given).__name__} is no whole morphology", file)
    points, soma = _points(cell), _points(cell.soma)
    require_usable(points, file, np.arange(len(points)))
    require_usable(soma, f"{file}'s soma", np.arange(len(soma)))
    sizes, kind = np.diff(cell.section_offsets).astype(np.int64), np.array(cell.section_types, np.int64)
    if (sizes < 1).any():
        raise ArborviewError(f"section {sizes.argmin()} has no points", file)
    parent = np.full(len(sizes), -1)
    for section, children in cell.connectivity.items():
        parent[children] = section
    is_outline = len(soma) > 2 and ("CONTOUR" in str(cell.soma_type) or not soma[:, 3].any())
    outlines = (Contour("CellBody", soma[:, :3], closed=True),) if is_outline else ()
    if outlines:  # Neurolucida does not say which trees reach the soma, so that is judged as for its files.
        is_linked = cell.version[0] != "asc" or len(points) == 0
        soma = np.column_stack(spheres_from_outlines(outlines)) if is_linked else soma[:0]
    sections = below_soma(soma, points, sizes, kind, parent, file, first=0)
    sections = replace(sections, fraction=np.where(sections.kind[sections.parent] == SOMA, 0.0, 1.0))
    points, sizes = sections.points, sections.sizes
    tracing = trace_sections(sections, file, keep_places=True)
    # A section's last point is never merged with another, and the rows keep their order.
    numbered = replace(sections, points=np.column_stack([points[:, :3], np.arange(len(points))]))
    kept = trace_sections(numbered, file, keep_places=True).diameter_um
    ends = np.searchsorted(kept, np.cumsum(sizes) - 1)[bool(len(soma)) :]
    return replace(tracing, soma_outlines=outlines, markers=_markers(cell.markers, ends))


def _points(part: Any) -> Floats:
    return np.column_stack([np.reshape(part.points, (-1, 3)), part.diameters]).astype(float)


def _markers(groups: Any, section_ends: Ints) -> Markers:
    groups = [group for group in groups if len(group.points) and group.label.casefold() not in _ENDINGS]
    if not groups:
        return Markers()
    each = [_points(group) for group in groups]
    points, counts = np.vstack(each), [len(own) for own in each]
    section = np.repeat([group.section_id for group in groups], counts)
    section[section >= len(section_ends)] = -1
    names = np.repeat(np.array([group.label for group in groups], object), counts)
    return Markers(points[:, :3], points[:, 3], np.append(section_ends, -1)[section], tuple(names))
