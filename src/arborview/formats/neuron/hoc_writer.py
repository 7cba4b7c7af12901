"""One cell as a NEURON HOC program that makes its sections."""

from collections import Counter

import numpy as np

from arborview.errors import ArborviewError, Notice, counted
from arborview.formats import writing
from arborview.formats.outline_comments import outline_comments
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import APICAL_DENDRITE, AXON, BASAL_DENDRITE, SOMA
from arborview.morphology.walks import root_of

_NAMES = {SOMA: "soma", AXON: "axon", BASAL_DENDRITE: "dend", APICAL_DENDRITE: "apic"}


def write_hoc(cell: Morphology, comment: str) -> tuple[str, list[Notice]]:
    """A section for each soma and each unbranched stretch of one type."""
    parent, kind, is_soma = writing.parents_with_soma_links(cell), cell.kind, cell.kind == SOMA
    children = np.bincount(parent[parent >= 0], minlength=len(cell))
    starts = np.flatnonzero((parent < 0) | (children[parent] > 1) | (kind != kind[parent]) | is_soma)
    number = writing.number_format(cell.xyz_um, cell.diameter_um)
    template = f"{{pt3dadd({number}, {number}, {number}, {number})}}"
    points = writing.formatted_rows(template, *cell.xyz_um.T, cell.diameter_um)

    counts = Counter[str]()
    sections: list[str] = []

    def add_section(code: int, lines: list[str]) -> str:
        name = _NAMES.get(code, f"type_{code}".replace("-", "minus"))
        section = f"{name}[{counts[name]}]"
        counts[name] += 1
        # One statement a line, because NEURON limits the size of a block.
        sections.extend([f"access {section}", *lines])
        return section

    # Where a child of each point connects. A cylinder as long as it is wide has the sphere's area.
    joint: dict[int, str] = {}
    for centre_um, size_um, point in zip(
        cell.somata.xyz_um, cell.somata.diameter_um, cell.somata.point, strict=True
    ):
        ends = [template % (*np.add(centre_um, [side * size_um / 2, 0, 0]), size_um) for side in (-1, 1)]
        joint[point] = add_section(SOMA, ends) + "(0.5)"
    soma_start = root_of(np.where((cell.parent >= 0) & is_soma & is_soma[cell.parent], cell.parent, -1))
    links, lone = [], 0
    for start, end in zip(starts.tolist(), [*starts[1:].tolist(), len(cell)], strict=False):
        above = int(parent[start])
        if is_soma[start]:
            continue
        lines = points[start:end]
        if above >= 0 and is_soma[above]:
            above = int(soma_start[above])
        elif above >= 0:
            lines.insert(0, template % (*cell.xyz_um[above], cell.diameter_um[start]))
        if len(lines) == 1:  # A section needs two points, so the children take this one's place.
            lone += children[start] == 0
            if above in joint:
                joint[start] = joint[above]
            continue
        section = add_section(int(kind[start]), lines)
        joint[end - 1] = f"{section}(1)"
        if above in joint:
            links.append(f"connect {section}(0), {joint[above]}")
        elif above >= 0:
            joint[above] = f"{section}(0)"
    if not counts:
        raise ArborviewError("there is no tree or soma for HOC to hold; write ASC", cell.files[0])

    losses = []
    if lone:
        losses.append(f"HOC drops {counted(lone, 'tree')} of a single point")
    if is_soma.sum() > len(cell.somata):
        losses.append("HOC keeps a soma's centre and size, but not its points")
    creation = [f"create {name}[{count}]" for name, count in counts.items()]
    first = f"access {next(iter(counts))}[0]"
    header = [*writing.comment_lines(comment, "//"), *outline_comments(cell.soma_outlines, "//")]
    text = "\n".join([*header, *creation, *sections, *links, first, ""])
    # NEURON refuses a file that is not ASCII.
    text = text.encode("ascii", "backslashreplace").decode()
    return text, [*writing.dropped_beside_trees(cell, "HOC"), *writing.dropped(cell, losses)]
