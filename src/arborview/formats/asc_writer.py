"""One cell as Neurolucida ASC text."""

from collections import defaultdict
from collections.abc import Iterator

from arborview.arrays import Floats
from arborview.formats.asc import TREE_KINDS
from arborview.morphology.arbor import Morphology

_KIND_WORDS = {kind: word.capitalize() for word, kind in TREE_KINDS.items()}


def asc_text(cell: Morphology, comment: str) -> str:
    """Contours, trees and boutons of a cell without a soma, such as a generated axon."""
    lines = [f"; {line}" for line in comment.splitlines()]
    for contour in cell.contours:
        lines.append(f'("{contour.name}"{" (Closed)" if contour.closed else ""}')
        lines += [_point(xyz_um, 1.0) for xyz_um in contour.xyz_um]
        lines.append(")")
    return "\n".join([*lines, *_trees(cell), ""])


def _point(xyz_um: Floats, diameter_um: float) -> str:
    return "({:.2f} {:.2f} {:.2f} {:.2f})".format(*xyz_um, diameter_um)


def _trees(cell: Morphology) -> Iterator[str]:
    structure, boutons = cell.structure, cell.boutons
    boutons_of = defaultdict(list)
    for bouton, branch in enumerate(structure.branch[boutons.point]):
        boutons_of[branch].append(_point(boutons.xyz_um[bouton], boutons.diameter_um[bouton]))
    ends = [*structure.branch_start[1:], len(cell)]
    open_brackets = 0
    for branch, (start, end) in enumerate(zip(structure.branch_start, ends, strict=True)):
        order = int(structure.branch_order[branch])
        is_later_sibling = bool(structure.branch_sibling[branch] > 0)
        yield from ")" * (open_brackets - order - is_later_sibling)
        open_brackets = order + 1
        if order == 0:
            yield f"( ({_KIND_WORDS[cell.kind[start]]})"
        else:
            yield "|" if is_later_sibling else "("
        yield from map(_point, cell.xyz_um[start:end], cell.diameter_um[start:end])
        if boutons_of[branch]:
            yield from ('(FilledCircle (Name "Bouton")', *boutons_of[branch], ")")
        if structure.child_count[end - 1] == 0:
            yield "Normal"
    yield from ")" * open_brackets
