"""One cell as Neurolucida ASC text."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import Notice, counted
from arborview.formats import writing
from arborview.formats.neurolucida.asc_syntax import SECTION_TAG
from arborview.formats.neurolucida.objects import (
    ATTACHED_SET,
    FRAGMENT_SET,
    OFFSHOOT_SET,
    TREE_KINDS,
    TYPE_SET,
)
from arborview.formats.outline_comments import outline_comments
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import SOMA, Contour
from arborview.morphology.somata import circle, nearest_soma, spheres_from_outlines
from arborview.morphology.tracing import REACH_UM
from arborview.morphology.walks import depth_first_order, root_of

_KIND_WORDS = {kind: f" ({word.capitalize()})" for word, kind in TREE_KINDS.items()}


def asc_text(cell: Morphology, comment: str) -> str:
    return write_asc(cell, comment)[0]


def write_asc(cell: Morphology, comment: str) -> tuple[str, list[Notice]]:
    lines, outlines, losses = writing.comment_lines(comment, ";"), _soma_outlines(cell), list(_losses(cell))
    if not set(cell.soma_outlines) <= set(outlines):
        lines += outline_comments(cell.soma_outlines, ";")
        losses.append(
            "other programs see a circle in place of a stack of soma outlines, or of one that does not fit "
            "its soma's size; Arborview reads the outlines back from comments"
        )
    for number, outline in enumerate(outlines, 1):
        name = f"Soma {number}" if len(cell.somata) > 1 else "CellBody"  # Names keep near somata apart.
        lines += [f'("{name}" (CellBody)', *_points(outline.xyz_um, 1.0), ")"]
    for contour in cell.contours:
        opening = f"({_quoted(contour.name)}{' (Closed)' if contour.closed else ''}"
        lines += [opening, *_points(contour.xyz_um, 1.0), ")"]
    markers = _markers_by_point(cell)
    lines += _trees(cell, markers)
    lines += _marker_blocks(markers[-1])
    return "\n".join([*lines, ""]), [*writing.dropped(cell, losses), *writing.several_somata(cell)]


def _points(xyz_um: Floats, diameter_um: Floats | float) -> list[str]:
    sizes_um = np.broadcast_to(diameter_um, len(xyz_um))
    place, size = writing.number_format(xyz_um), writing.number_format(sizes_um)
    return writing.formatted_rows(f"({place} {place} {place} {size})", *xyz_um.T, sizes_um)


def _quoted(name: str) -> str:
    """The format has no way to escape a quotation mark."""
    return '"' + " ".join(name.replace('"', "'").splitlines()) + '"'


def _soma_outlines(cell: Morphology) -> list[Contour]:
    """One for each soma, since other programs take no more: as traced if it still fits, or else a circle."""
    somata = cell.somata
    traced = {
        _rounded(*spheres_from_outlines([line])): line for line in cell.soma_outlines if len(line.xyz_um) > 2
    }
    return [
        traced.get(_rounded(centre, size)) or Contour("CellBody", circle(centre, size), closed=True)
        for centre, size in zip(somata.xyz_um, somata.diameter_um, strict=True)
    ]


def _rounded(centre_um: Floats, diameter_um: Floats) -> tuple[float, ...]:
    return (*np.ravel(centre_um).round(1), *np.ravel(diameter_um).round(0))


def _markers_by_point(cell: Morphology) -> dict[int, list[tuple[str, str]]]:
    """Names and text, under the row that they follow, or -1. Every bouton goes inside its axon."""
    markers, boutons = cell.markers, cell.boutons
    places = np.column_stack([markers.xyz_um, markers.diameter_um]).tolist()
    markers_at = defaultdict(list)
    for marker in reversed(range(len(markers))):
        markers_at[tuple(places[marker])].append(marker)
    found: dict[int, list[tuple[str, str]]] = defaultdict(list)
    for point, place, text in zip(
        boutons.point.tolist(),
        np.column_stack([boutons.xyz_um, boutons.diameter_um]).tolist(),
        _points(boutons.xyz_um, boutons.diameter_um),
        strict=True,
    ):
        same = markers_at[tuple(place)]
        found[point].append((markers.name[same.pop()] if same else "Bouton", text))
    texts = _points(markers.xyz_um, markers.diameter_um)
    for marker in sorted(marker for rest in markers_at.values() for marker in rest):
        point = int(markers.point[marker])
        found[-1 if point < 0 or cell.kind[point] == SOMA else point].append(
            (markers.name[marker], texts[marker])
        )
    return found


def _marker_blocks(markers: list[tuple[str, str]]) -> Iterator[str]:
    by_name = defaultdict(list)
    for name, text in markers:
        by_name[name].append(text)
    for name, texts in by_name.items():
        yield from (f"(FilledCircle (Name {_quoted(name)})", *texts, ")")


def _tree_starts(cell: Morphology) -> Ints:
    return np.flatnonzero((cell.kind != SOMA) & ((cell.parent < 0) | (cell.kind[cell.parent] == SOMA)))


def _soma_link_sets(cell: Morphology) -> dict[int, str]:
    """ASC has no links to the soma, so a set holds each tree whose start could mislead a reader."""
    if len(cell.somata) == 0:
        return {}
    starts = _tree_starts(cell)
    gap_um = nearest_soma(cell.xyz_um[starts], cell.somata.xyz_um, cell.somata.diameter_um)[1]
    # Half the reach, since the soma that is read from an outline can differ a little.
    marked = starts[cell.detached[starts] | (gap_um > REACH_UM / 2)]
    return {row: FRAGMENT_SET if cell.detached[row] else ATTACHED_SET for row in marked.tolist()}


def _tree_kinds(cell: Morphology) -> Ints:
    """A type that ASC has no word for, such as the 5 and 6 of forks and tips, must not cut a tree up."""
    inherits = (
        ~np.isin(cell.kind, [SOMA, *_KIND_WORDS]) & (cell.parent >= 0) & (cell.kind[cell.parent] != SOMA)
    )
    return cell.kind[root_of(np.where(inherits, cell.parent, -1))]


def _type_changes(parent: Ints, kind: Ints) -> Ints:
    return np.flatnonzero((parent >= 0) & (kind != kind[parent]) & (kind != SOMA) & (kind[parent] != SOMA))


def _trees_of_one_type(cell: Morphology) -> tuple[Ints, Ints, Ints]:
    """Rows, parents among them, and types. Where the type changes, a tree starts at a copy of the parent."""
    kind = _tree_kinds(cell)
    changes = _type_changes(cell.parent, kind)
    is_soma = cell.kind == SOMA
    parent = np.where((cell.parent < 0) | is_soma | is_soma[cell.parent], -1, cell.parent)
    parent[changes] = len(cell) + np.arange(len(changes))
    parent = np.append(parent, np.full(len(changes), -1))
    rows = np.append(np.arange(len(cell)), cell.parent[changes])
    kind = np.append(kind, kind[changes])
    order = depth_first_order(parent)
    order = order[kind[order] != SOMA]
    place = np.full(len(parent) + 1, -1)
    place[order] = np.arange(len(order))
    return rows[order], place[parent[order]], kind[order]


def _trees(cell: Morphology, markers: dict[int, list[tuple[str, str]]]) -> Iterator[str]:
    rows, parent, kind = _trees_of_one_type(cell)
    points = _points(cell.xyz_um[rows], cell.diameter_um[rows])
    if cell.tissue_section_names:
        tags = [
            f" {name if SECTION_TAG.fullmatch(name) else 'S_' + re.sub(r'[^A-Za-z0-9]', '_', name)})"
            for name in cell.tissue_section_names
        ] + [")"]
        points = [text[:-1] + tags[tag] for text, tag in zip(points, cell.tissue_section[rows], strict=True)]
    children = np.bincount(parent[parent >= 0], minlength=len(rows))
    starts = np.flatnonzero((parent < 0) | (children[parent] > 1))
    on_branch: dict[int, list[tuple[str, str]]] = defaultdict(list)
    is_own, links = kind == _tree_kinds(cell)[rows], _soma_link_sets(cell)
    own = np.flatnonzero(is_own)
    branch_of = np.full(len(cell), -1)
    branch_of[rows[own]] = np.searchsorted(starts, own, side="right") - 1
    for point, found in markers.items():
        if point >= 0:
            on_branch[branch_of[point]] += found
    open_nodes: list[int] = []  # The point that each open bracket's branches leave; -1 for the tree's own.
    for branch, (start, end) in enumerate(zip(starts, [*starts[1:], len(rows)], strict=False)):
        node = parent[start]
        if node < 0:
            yield from ")" * len(open_nodes)
            word = _KIND_WORDS.get(kind[start], f' (Dendrite) (Set "{TYPE_SET}{kind[start]}")')
            link = links.get(rows[start]) if is_own[start] else OFFSHOOT_SET
            yield f'({word} (Set "{link}")' if link else f"({word}"
            open_nodes = [-1]
        elif node == start - 1:
            yield "("
            open_nodes.append(node)
        else:
            while open_nodes[-1] != node:
                yield ")"
                open_nodes.pop()
            yield "|"
        yield from points[start:end]
        yield from _marker_blocks(on_branch[branch])
        if children[end - 1] == 0:
            yield "Normal"
    yield from ")" * len(open_nodes)


def _losses(cell: Morphology) -> Iterator[str]:
    kind = _tree_kinds(cell)
    if changes := len(_type_changes(cell.parent, kind)):
        yield f"an ASC tree has one type, so other programs see a cut at {counted(changes, 'change')} of type"
    if codes := ", ".join(map(str, np.unique(cell.kind[cell.kind != kind])[:10])):
        yield f"ASC drops the type codes {codes}; their points take the type of their tree"
    if codes := ", ".join(map(str, np.setdiff1d(kind, [SOMA, *_KIND_WORDS])[:10])):
        yield f"ASC has no word for the type codes {codes}; other programs read their trees as dendrites"
    if np.count_nonzero(cell.kind == SOMA) > len(cell.somata):
        yield "ASC keeps a soma's centre and size, but not its points"
