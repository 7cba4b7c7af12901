"""The sections of a running NEURON as plain data, taken without changing them."""

from collections import Counter
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.formats.neuron.selection import root_of


@dataclass(frozen=True, eq=False, kw_only=True)
class SectionCopy:
    """All runs from the end that meets the parent, as NEURON's 3D points do. That may be its 1 end."""

    name: str
    parent: int
    """Among its cell's sections, where it comes after its parent."""
    fraction: float
    """How far along the parent it joins."""
    points: Floats
    """Rows of x, y, z and diameter. A stylised section has none."""
    anchor_um: Floats | None
    """Where `pt3dstyle` says that it joins."""
    length_um: float
    diameters_um: Floats
    """One for each compartment."""
    first: int
    """The number of its first compartment, or -1 if it is not recorded."""


@dataclass(frozen=True, eq=False)
class CellCopy:
    name: str
    sections: list[SectionCopy]
    place_um: Floats | None
    """Where NetPyNE has the cell."""


def segments_of(section: Any) -> list[Any]:
    return list(section)[:: -1 if section.orientation() else 1]


def copy_cells(chosen: list[Any], firsts: dict[Any, int]) -> list[CellCopy]:
    """The whole tree of each chosen section."""
    from neuron import h

    wanted = {root_of(section) for section in chosen}
    roots = [section for section in h.allsec() if section in wanted]
    cells, made = [], Counter[str]()
    for root in roots:
        tree, copies = [(root, -1)], []
        for number, (section, parent) in enumerate(tree):  # It grows as it is walked.
            tree += [(child, number) for child in section.children()]
            copies.append(_copy(section, parent, firsts.get(section, -1)))
        name = _name(root.cell(), made) or ("cell" if len(roots) == 1 else _plain_name(root, made))
        cells.append(CellCopy(name, copies, _place_um(root.cell())))
    return cells


def _copy(section: Any, parent: int, first: int) -> SectionCopy:
    from neuron import h

    joint, anchor_um = section.parentseg(), None
    if h.pt3dstyle(sec=section):
        xyz = [h.ref(0.0) for _ in "xyz"]
        h.pt3dstyle(1, *xyz, sec=section)
        anchor_um = np.array([value[0] for value in xyz])
    rows = [(section.x3d(n), section.y3d(n), section.z3d(n), section.diam3d(n)) for n in range(section.n3d())]
    return SectionCopy(
        name=section.name(),
        parent=parent,
        fraction=1.0 if joint is None else abs(joint.x - joint.sec.orientation()),
        points=np.array(rows, float).reshape(-1, 4),
        anchor_um=anchor_um,
        length_um=section.L,
        diameters_um=np.array([segment.diam for segment in segments_of(section)]),
        first=first,
    )


def _name(cell: Any, made: Counter[str]) -> str | None:
    if cell is None:
        return None
    gids = (getattr(cell, name, None) for name in ("gid", "_gid"))
    gid = next((gid for gid in gids if isinstance(gid, Integral)), None)
    if gid is not None and "pop" in _tags(cell):
        return f"{_tags(cell)['pop']}:{gid}"
    if not str(cell).startswith("<"):  # A HOC object's, or its class's own choice.
        return str(cell)
    kind = type(cell).__name__
    made[kind] += 1
    return f"{kind}[{made[kind] - 1 if gid is None else gid}]"


def _plain_name(root: Any, made: Counter[str]) -> str:
    if not root.name().startswith("__nrnsec"):
        return str(root.name())
    made["cell"] += 1
    return f"cell[{made['cell'] - 1}]"


def _tags(cell: Any) -> dict[str, Any]:
    return tags if isinstance(tags := getattr(cell, "tags", None), dict) else {}


def _place_um(cell: Any) -> Floats | None:
    """NetPyNE's y is a depth, which it negates in the cells that have 3D points."""
    tags = _tags(cell)
    return np.array([tags["x"], -tags["y"], tags["z"]], float) if set("xyz") <= set(tags) else None
