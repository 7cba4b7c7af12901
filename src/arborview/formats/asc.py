"""Neurolucida ASC: trees, soma outlines, markers and contours."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats
from arborview.errors import ArborviewError
from arborview.formats.asc_syntax import Block, Points, PointText, Quoted, line_at, parse_blocks
from arborview.morphology.parts import APICAL_DENDRITE, AXON, BASAL_DENDRITE, Contour, Markers
from arborview.morphology.tracing import Tracing

TREE_KINDS = {"axon": AXON, "dendrite": BASAL_DENDRITE, "apical": APICAL_DENDRITE}
_UNTYPED = 0
_LARGEST_SIZE = 1e12
_SOMA_NAME = re.compile(r"(cell[ _]?body|soma)[ _]?\d*", re.IGNORECASE)
_NUMBER_LIKE = re.compile(r"[-+.\d]|(nan|inf|infinity)$")
# These can hold bracketed numbers that are not coordinates.
_NOT_MARKERS = {"color", "font", "imagecoords", "sections", "thumbnail", "description", "set"}


def read_asc(text: str, file: str, um_per_unit: float = 1.0) -> Tracing:
    reader = _Reader(text, file, um_per_unit)
    for item in parse_blocks(text, file).items:
        if isinstance(item, Block):
            reader.read_object(item)
        elif isinstance(item, Points):
            raise reader.error(
                "a point stands outside any tree or contour; is a ')' too many?", item.position
            )
    return reader.tracing()


@dataclass(slots=True)
class _Fork:
    """A bracket of branches being read: what is left of it, the point they leave, and the latest point."""

    items: Iterator[Block | Points | Quoted | str]
    node: int
    latest: int


class _Reader:
    def __init__(self, text: str, file: str, um_per_unit: float) -> None:
        self._text, self._file, self._um_per_unit = text, file, um_per_unit
        self._tree_runs: list[Points] = []
        self._run_parents: list[int] = []
        self._run_kinds: list[int] = []
        self._point_count = 0
        self._marker_runs: list[Points] = []
        self._marker_names: list[str] = []
        self._marker_hosts: list[int] = []
        self._contours: list[Contour] = []
        self._soma_outlines: list[Contour] = []

    def error(self, cause: str, position: int) -> ArborviewError:
        return ArborviewError(cause, self._file, line_at(self._text, position))

    def read_object(self, block: Block) -> None:
        if block.bracket == "<" or not block.items or block.child("font"):
            return  # A spine, or a text label.
        if block.keyword is not None:
            self._read_markers(block, host=-1)
            return
        kind = next((kind for word, kind in TREE_KINDS.items() if block.child(word)), None)
        is_outline = isinstance(block.items[0], Quoted) or block.child("cellbody") or block.child("closed")
        if kind is None and is_outline:
            self._read_contour(block)
        else:
            self._read_tree(block, _UNTYPED if kind is None else kind)

    def _read_tree(self, tree: Block, kind: int) -> None:
        first_point = self._point_count
        forks = [_Fork(iter(tree.items), -1, -1)]
        while forks:
            fork = forks[-1]
            item = next(fork.items, None)
            if item is None:
                forks.pop()
            elif isinstance(item, Points):
                self._tree_runs.append(item)
                self._run_parents.append(fork.latest)
                self._run_kinds.append(kind)
                self._point_count += len(item.rows)
                fork.latest = self._point_count - 1
            elif isinstance(item, Block) and item.bracket == "(":
                if item.keyword is None:
                    forks.append(_Fork(iter(item.items), fork.latest, fork.latest))
                else:
                    self._read_markers(item, host=max(fork.latest, first_point))
            elif item == "|":
                fork.latest = fork.node
            elif isinstance(item, str) and _NUMBER_LIKE.match(item):
                raise self.error(f"the tree that starts here has {item!r} outside a point", tree.position)
        if self._point_count == first_point:  # Markers of a tree without points belong to none.
            self._marker_hosts = [-1 if host == first_point else host for host in self._marker_hosts]

    def _read_contour(self, block: Block) -> None:
        first = block.items[0]
        name = first.text if isinstance(first, Quoted) else ""
        for item in block.items:
            if isinstance(item, Block) and item.keyword is not None:
                self._read_markers(item, host=-1)
        xyz_um = self._numbers([item for item in block.items if isinstance(item, Points)])[:, :3]
        if len(xyz_um) == 0:
            return
        if block.child("cellbody") or _SOMA_NAME.fullmatch(name):
            self._soma_outlines.append(Contour(name, xyz_um, closed=True))
        else:
            self._contours.append(Contour(name, xyz_um, closed=block.child("closed") is not None))

    def _read_markers(self, block: Block, host: int) -> None:
        """Any block that opens with a word and holds points is a set of markers, whatever its glyph."""
        self._refuse_damaged_point(block)
        if block.keyword in _NOT_MARKERS:
            return
        label = block.child("name")
        quoted = [item.text for item in label.items if isinstance(item, Quoted)] if label else []
        name = quoted[0] if quoted else str(block.items[0])
        for item in block.items:
            if isinstance(item, Points):
                self._marker_runs.append(item)
                self._marker_names += [name] * len(item.rows)
                self._marker_hosts += [host] * len(item.rows)
            elif isinstance(item, Block):
                self._refuse_damaged_point(item)

    def _refuse_damaged_point(self, block: Block) -> None:
        """A bracket of mostly numbers that did not parse as a point must not be passed over."""
        words = [item for item in block.items if isinstance(item, str)]
        is_number = [bool(_NUMBER_LIKE.match(word.casefold())) for word in words]
        # Properties such as (Resolution 0.8) open with a capital, so (x 9 0 1) is not one.
        if block.keyword and (is_number[0] or (is_number[1:] == [True] * 3 and not words[0][0].isupper())):
            shown = self._text[block.position : block.position + 60].partition(")")[0].partition("\n")[0]
            cause = f"expected a point as (x y z diameter) with decimal points, found {shown + ')'!r}"
            raise self.error(cause, block.position)

    def _numbers(self, runs: list[Points]) -> Floats:
        """x, y, z and diameter in µm."""
        rows = [(x, y, z, diameter or "0") for run in runs for x, y, z, diameter, _ in run.rows]
        table = np.array(rows, float).reshape(-1, 4)
        too_large = np.flatnonzero((np.abs(table) >= _LARGEST_SIZE).any(axis=1))
        if len(too_large):
            run = np.searchsorted(np.cumsum([len(run.rows) for run in runs]), too_large[0], side="right")
            cause = f"the point ({' '.join(rows[too_large[0]])}), here or below, is too large"
            raise self.error(cause, runs[run].position)
        return table * self._um_per_unit

    def tracing(self) -> Tracing:
        if not (self._tree_runs or self._marker_runs or self._contours or self._soma_outlines):
            raise ArborviewError("no trees, contours or markers found; is this Neurolucida text?", self._file)
        points, markers = self._numbers(self._tree_runs), self._numbers(self._marker_runs)
        lengths = np.array([len(run.rows) for run in self._tree_runs], np.int64)
        parent = np.arange(len(points)) - 1
        parent[np.cumsum(lengths) - lengths] = self._run_parents
        rows: list[PointText] = [row for run in self._tree_runs for row in run.rows]
        sections = {"": -1}
        section = [sections.setdefault(row[4], len(sections) - 1) for row in rows]
        return Tracing(
            file=self._file,
            xyz_um=points[:, :3],
            diameter_um=points[:, 3],
            parent=parent,
            kind=np.repeat(np.array(self._run_kinds, np.int64), lengths),
            point_id=np.arange(1, len(points) + 1),
            tissue_section=np.array(section, np.int64),
            tissue_section_names=tuple(sections)[1:],
            markers=Markers(
                markers[:, :3],
                markers[:, 3],
                np.array(self._marker_hosts, np.int64),
                tuple(self._marker_names),
            ),
            contours=tuple(self._contours),
            soma_outlines=tuple(self._soma_outlines),
        )
