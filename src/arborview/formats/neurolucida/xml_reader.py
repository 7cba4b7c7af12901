"""Neurolucida XML: the same objects as ASC, in tags."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from arborview.errors import Notice
from arborview.formats.neurolucida.objects import TREE_KINDS, UNTYPED, NeurolucidaObjects
from arborview.formats.xml_events import Attributes, point_table, walk_xml
from arborview.morphology.tracing import Tracing

_GROUPS = ("tree", "branch", "contour", "marker", "varicosity")
_IGNORED = ("spine", "text", "arrow", "scalebar", "images", "thumbnail", "filefacts")
_REPORTED = ("vessel", "punctum")


@dataclass(slots=True)
class _Element:
    tag: str
    attributes: Attributes
    kind: int = UNTYPED
    latest: int | None = None
    """Inside a tree, the point that the next one follows, or -1."""
    runs: list[range] = field(default_factory=list)
    is_soma: bool = False


def read_neurolucida_xml(text: str, file: str) -> Tracing:
    reader = _XmlReader()
    walk_xml(text, file, reader.opened, reader.closed)
    points = point_table(reader.points, reader.lines, file)
    tracing = reader.objects.tracing(file, points, np.array(reader.section, int), tuple(reader.sections)[1:])
    notices = [
        Notice("unread-object", f"{count:,} <{tag}> left out: only neurons and contours are read", file)
        for tag, count in reader.unread.items()
    ]
    return replace(tracing, notices=(*tracing.notices, *notices))


class _XmlReader:
    def __init__(self) -> None:
        self.objects = NeurolucidaObjects()
        self.points: list[tuple[str, str, str, str]] = []
        self.lines: list[int] = []
        self.section: list[int] = []
        self.sections = {"": -1}
        self.unread = Counter[str]()
        self._open = [_Element("", {})]
        self._ignored_depth = 0

    def opened(self, tag: str, attributes: Attributes, line: int) -> None:
        outer = self._open[-1]
        if self._ignored_depth or tag in _IGNORED or tag in _REPORTED:
            if tag in _REPORTED and not self._ignored_depth:
                self.unread[tag] += 1
            self._ignored_depth += 1
        elif tag == "point" and outer.tag:
            self._add_point(outer, attributes, line)
        elif tag == "property":
            outer.is_soma |= attributes.get("name", "").casefold() == "cellbody"
        elif tag == "tree" and outer.latest is None:
            self.objects.start_tree()
            words = attributes.get("type", "").casefold().split()
            kind = next((TREE_KINDS[word] for word in words if word in TREE_KINDS), UNTYPED)
            self._open.append(_Element(tag, attributes, kind, -1))
        elif tag in _GROUPS:
            if tag == "branch" and outer.latest is not None:
                self.objects.open_fork(outer.latest)
            self._open.append(_Element(tag, attributes, outer.kind, outer.latest))

    def _add_point(self, owner: _Element, attributes: Attributes, line: int) -> None:
        value = attributes.get
        row = range(len(self.points), len(self.points) + 1)
        self.points.append((value("x", ""), value("y", ""), value("z", "0"), value("d", "0")))
        self.lines.append(line)
        self.section.append(self.sections.setdefault(value("sid", ""), len(self.sections) - 1))
        if owner.tag in ("tree", "branch"):
            if owner.latest is None:  # A branch outside any tree is one itself.
                self.objects.start_tree()
            parent = -1 if owner.latest is None else owner.latest
            owner.latest = self.objects.extend_tree(row, parent, owner.kind)
        else:
            owner.runs.append(row)

    def closed(self, tag: str) -> None:
        if self._ignored_depth:
            self._ignored_depth -= 1
            return
        if tag not in _GROUPS:
            return
        element = self._open.pop()
        name, runs = element.attributes.get("name"), element.runs
        if tag == "tree":
            self.objects.end_tree()
        elif tag == "contour":
            closed = element.attributes.get("closed", "").strip().casefold() in ("true", "1")
            self.objects.add_contour(runs, name or "", closed=closed, is_soma=element.is_soma)
        elif tag == "varicosity" and runs:  # Its points run along it, with the widest in the middle.
            self.objects.add_markers(runs[len(runs) // 2], name or "Varicosity", element.latest)
        elif tag == "marker":
            for run in runs:
                self.objects.add_markers(
                    run, name or element.attributes.get("type", "Marker"), element.latest
                )
