"""NeuroML 2: the morphology of each cell, as segments and groups of them."""

from dataclasses import dataclass, field

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import ArborviewError
from arborview.formats.links import parent_rows
from arborview.formats.sections import UNNAMED, SimulatorSections, kind_from_name, trace_sections
from arborview.formats.xml_events import Attributes, point_table, walk_xml
from arborview.morphology.parts import APICAL_DENDRITE, AXON, BASAL_DENDRITE, SOMA
from arborview.morphology.tracing import Tracing
from arborview.morphology.walks import depth_first_order

_ONTOLOGY = {"GO:0043025": SOMA, "GO:0030424": AXON, "GO:0030425": BASAL_DENDRITE}
_LARGEST_ID = 2**53


@dataclass(slots=True)
class _Segment:
    id: int
    name: str
    line: int
    parent: int = -1
    fraction: float = 1.0
    ends: dict[str, int] = field(default_factory=dict)
    """The rows of its proximal and distal points."""


@dataclass(slots=True)
class _Group:
    kind: int
    is_standard: bool
    members: list[int] = field(default_factory=list)
    includes: list[str] = field(default_factory=list)


@dataclass(slots=True)
class _Cell:
    name: str
    segments: list[_Segment] = field(default_factory=list)
    groups: dict[str, _Group] = field(default_factory=dict)


def read_neuroml(text: str, file: str) -> list[Tracing]:
    reader = _NeuromlReader(file)
    walk_xml(text, file, reader.opened, reader.closed)
    cells = [cell for cell in reader.cells if cell.segments]
    if not cells:
        advice = f"; it includes {reader.included[0][:80]}, so try that file" if reader.included else ""
        raise ArborviewError(f"this NeuroML file holds no morphology{advice}", file)
    points = point_table(reader.points, reader.lines, file)
    return [
        trace_sections(_sections(cell, points, file), file, cell.name if len(cells) > 1 else None)
        for cell in cells
    ]


class _NeuromlReader:
    def __init__(self, file: str) -> None:
        self.cells: list[_Cell] = []
        self.points: list[list[str]] = []
        self.lines: list[int] = []
        self.included: list[str] = []
        self._file, self._cell_name = file, ""
        self._inside: _Segment | _Group | None = None

    def opened(self, tag: str, attributes: Attributes, line: int) -> None:
        inside, name = self._inside, attributes.get("id", "")

        def number(key: str, default: str = "", *, whole: bool = True) -> float:
            text = attributes.get(key, default)
            try:
                value = float(text.replace(",", "."))
            except ValueError:
                value = np.nan
            if not (value.is_integer() and 0 <= value < _LARGEST_ID if whole else 0 <= value <= 1):
                wanted = "a whole number from 0" if whole else "a number from 0 to 1"
                raise ArborviewError(f"{key} of <{tag}> is {text[:30]!r}, not {wanted}", self._file, line)
            return value

        if isinstance(inside, _Segment):
            if tag == "parent":
                inside.parent = int(number("segment"))
                inside.fraction = number("fractionalong", "1", whole=False)
            elif tag in ("proximal", "distal"):
                inside.ends[tag] = len(self.points)
                self.points.append([attributes.get(key, "") for key in ("x", "y", "z", "diameter")])
                self.lines.append(line)
        elif isinstance(inside, _Group):
            if tag == "member":
                inside.members.append(int(number("segment")))
            elif tag == "include":
                inside.includes.append(attributes.get("segmentgroup", ""))
        elif tag in ("cell", "cell2capools"):
            self._cell_name = name
        elif tag == "morphology":
            self.cells.append(_Cell(self._cell_name or name or f"cell {len(self.cells) + 1}"))
        elif tag == "segment" and self.cells:
            self._inside = _Segment(int(number("id")), attributes.get("name", ""), line)
            self.cells[-1].segments.append(self._inside)
        elif tag == "segmentgroup" and self.cells:
            standard = _ONTOLOGY.get(attributes.get("neurolexid", "").upper())
            is_standard = standard is not None or name.casefold().endswith("_group")
            kind = kind_from_name(name)
            kind = kind if standard is None or kind == APICAL_DENDRITE else standard
            self._inside = self.cells[-1].groups[name] = _Group(kind, is_standard)
        elif tag == "include" and "href" in attributes:
            self.included.append(attributes["href"])
        elif tag == "segments":
            raise ArborviewError("this is NeuroML 1 (MorphML); convert it to NeuroML 2", self._file, line)

    def closed(self, tag: str) -> None:
        if tag in ("segment", "segmentgroup"):
            self._inside = None
        elif tag in ("cell", "cell2capools"):
            self._cell_name = ""


def _sections(cell: _Cell, points: Floats, file: str) -> SimulatorSections:
    segments = cell.segments

    def error(cause: str, row: int) -> ArborviewError:
        return ArborviewError(cause, file, segments[row].line)

    ids, parent_id = np.array([(segment.id, segment.parent) for segment in segments]).T
    parent = parent_rows(ids, parent_id, error, lambda row: f"on line {segments[row].line}", "segment")
    first, last = np.array([[one.ends.get(end, -1) for end in ("proximal", "distal")] for one in segments]).T
    for row in np.flatnonzero((last < 0) | ((first < 0) & (parent < 0)))[:1]:
        raise error(f"segment {ids[row]} has no {'distal' if last[row] < 0 else 'proximal'} point", row)
    fraction = np.array([segment.fraction for segment in segments])
    proximal, distal = points[np.where(first < 0, last[parent], first)], points[last]
    order = depth_first_order(parent)
    for row in order[((first < 0) & (fraction < 1))[order]]:
        proximal[row] += (1 - fraction[row]) * (proximal[parent[row]] - proximal[row])
    kind = _kinds(cell, ids)
    # A neurite must not start as thick as the soma that it leaves.
    thin = (first < 0) & (kind[parent] == SOMA) & (kind != SOMA)
    proximal[thin, 3] = distal[thin, 3]
    # A sphere is a segment whose ends coincide, and is one point here.
    kept = np.column_stack([(proximal[:, :3] != distal[:, :3]).any(axis=1), np.ones(len(ids), bool)])
    return SimulatorSections(
        points=np.stack([proximal, distal], axis=1)[kept],
        sizes=kept.sum(axis=1),
        kind=kind,
        parent=parent,
        fraction=fraction,
        names=[f"segment {segment.id}" for segment in segments],
        lines=[segment.line for segment in segments],
    )


def _kinds(cell: _Cell, ids: Ints) -> Ints:
    """By the standard groups; else by the segment's name; else by any group's name."""
    by_name = np.array([kind_from_name(segment.name) for segment in cell.segments])
    by_group = {is_standard: np.full(len(ids), UNNAMED) for is_standard in (False, True)}
    row_of = {segment: row for row, segment in enumerate(ids.tolist())}
    for name, group in cell.groups.items():
        if group.kind != UNNAMED:
            kinds = by_group[group.is_standard]
            rows = np.array([row_of[one] for one in _members(cell.groups, name) if one in row_of], int)
            # An apical dendrite is in the group of all dendrites too.
            kinds[rows[kinds[rows] != APICAL_DENDRITE]] = group.kind
    named = np.where(by_name == UNNAMED, by_group[False], by_name)
    standard = by_group[True]
    is_apical = (named == APICAL_DENDRITE) | (by_group[False] == APICAL_DENDRITE)
    kind = np.where(standard == UNNAMED, named, standard)
    return np.where((kind == BASAL_DENDRITE) & is_apical, APICAL_DENDRITE, kind)


def _members(groups: dict[str, _Group], name: str) -> list[int]:
    members, seen, waiting = [], {name}, [name]
    while waiting:
        group = groups[waiting.pop()]
        members += group.members
        new = {included for included in group.includes if included in groups} - seen
        seen |= new
        waiting += new
    return members
