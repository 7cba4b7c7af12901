"""What Neurolucida's ASC and XML files both hold: trees, markers and contours, as runs of points."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import ArborviewError
from arborview.morphology.lone_forks import lone_fork_notices
from arborview.morphology.parts import APICAL_DENDRITE, AXON, BASAL_DENDRITE, Contour, Markers
from arborview.morphology.somata import circle
from arborview.morphology.tracing import Tracing

TREE_KINDS = {"axon": AXON, "dendrite": BASAL_DENDRITE, "apical": APICAL_DENDRITE}
UNTYPED = 0
TYPE_SET = "SWC type "
"""With a number, the name of the set that holds trees of a type for which Neurolucida has no word."""
ATTACHED_SET, FRAGMENT_SET = "Attached to the soma", "Fragment"
"""The sets of trees that reach the soma, and that do not, however far from it they start."""
OFFSHOOT_SET = "Leaves another tree"
"""The set of trees whose first point only repeats the point of an earlier tree from which they leave."""
_SOMA_NAME = re.compile(r"\s*(cell[ _-]?body|soma)[ _-]?(contour|outline)?[ _-]?\d*\s*", re.IGNORECASE)


class NeurolucidaObjects:
    """Gathers a file's objects. Their points are rows of one array, which is given last."""

    def __init__(self) -> None:
        self.point_count = 0
        """In trees, so far."""
        self._trees: list[tuple[int, int, int, int]] = []
        self._markers: list[tuple[int, int, int]] = []
        self._marker_names: list[str] = []
        self._contours: list[tuple[str, Sequence[range], bool, bool]] = []
        self._forks: list[int] = []
        self._tree_start = self._first_marker = 0
        self._tree_sets: Collection[str] = ()
        self._roots_in: dict[str, list[int]] = {ATTACHED_SET: [], FRAGMENT_SET: [], OFFSHOOT_SET: []}

    def start_tree(self, sets: Collection[str] = ()) -> None:
        self._tree_start, self._first_marker, self._tree_sets = self.point_count, len(self._markers), sets

    def extend_tree(self, rows: range, parent: int, kind: int) -> int:
        """Add a chain of points to the tree point `parent`, or to none, and return the last of them."""
        self._trees.append((rows.start, len(rows), parent, kind))
        self.point_count += len(rows)
        return self.point_count - 1

    def open_fork(self, point: int) -> None:
        if point >= 0:
            self._forks.append(point)

    def end_tree(self) -> None:
        if self.point_count == self._tree_start:  # Markers of a tree without points belong to none.
            own = self._markers[self._first_marker :]
            self._markers[self._first_marker :] = [(start, count, -1) for start, count, _ in own]
            return
        for name in self._roots_in.keys() & self._tree_sets:
            self._roots_in[name].append(self._tree_start)

    def add_markers(self, rows: range, name: str, follows: int | None) -> None:
        """`follows` is the tree's latest point, -1 before its first, or None outside a tree."""
        self._markers.append(
            (rows.start, len(rows), -1 if follows is None else max(follows, self._tree_start))
        )
        self._marker_names += [name] * len(rows)

    def add_contour(self, runs: Sequence[range], name: str, *, closed: bool, is_soma: bool) -> None:
        if runs:
            self._contours.append((name, runs, closed, is_soma or bool(_SOMA_NAME.fullmatch(name))))

    def tracing(self, file: str, points: Floats, section: Ints, section_names: tuple[str, ...]) -> Tracing:
        if not (self._trees or self._markers or self._contours):
            raise ArborviewError("no trees, contours or markers found; is this a Neurolucida tracing?", file)
        starts, lengths, parents, kinds = np.array(self._trees, np.int64).reshape(-1, 4).T
        rows = _rows(starts, lengths)
        parent = np.arange(len(rows)) - 1
        parent[np.cumsum(lengths) - lengths] = parents
        marker_starts, marker_counts, hosts = np.array(self._markers, np.int64).reshape(-1, 3).T
        markers = points[_rows(marker_starts, marker_counts)]
        contours, soma_outlines = [], []
        for name, runs, closed, is_soma in self._contours:
            line = np.concatenate([points[run.start : run.stop] for run in runs])
            if not is_soma:
                contours.append(Contour(name, line[:, :3], closed))
            else:  # Some programs give a soma as its centre and diameter.
                xyz_um = circle(line[0, :3], line[0, 3]) if len(line) == 1 else line[:, :3]
                soma_outlines.append(Contour(name, xyz_um, closed=True))
        forks = np.array(self._forks, np.int64)
        lone_forks = forks[np.bincount(parent[parent >= 0], minlength=len(rows))[forks] == 1]
        kind = np.repeat(kinds, lengths)
        kept, row_of = _without_repeats(points[rows], kind, self._roots_in[OFFSHOOT_SET])
        rows = rows[kept]
        used, section = _sections_in_use(section[rows])
        return Tracing(
            file=file,
            xyz_um=points[rows, :3],
            diameter_um=points[rows, 3],
            parent=row_of[parent[kept]],
            kind=kind[kept],
            point_id=kept + 1,
            attached_roots=tuple(row_of[self._roots_in[ATTACHED_SET]].tolist()),
            fragment_roots=tuple(row_of[self._roots_in[FRAGMENT_SET]].tolist()),
            tissue_section=section,
            tissue_section_names=tuple(section_names[index] for index in used),
            markers=Markers(
                markers[:, :3],
                markers[:, 3],
                np.repeat(row_of[hosts], marker_counts),
                tuple(self._marker_names),
            ),
            contours=tuple(contours),
            soma_outlines=tuple(soma_outlines),
            notices=lone_fork_notices(file, (lone_forks + 1).tolist()),
        )


def _rows(starts: Ints, lengths: Ints) -> Ints:
    return np.arange(lengths.sum()) + np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)


def _without_repeats(points: Floats, kind: Ints, offshoots: list[int]) -> tuple[Ints, Ints]:
    """The rows that stay, and each row's place among them, or that of the point it repeats. -1 stays -1."""
    own = np.arange(len(points))
    original = own.copy()
    if offshoots:
        _, first, same = np.unique(points, axis=0, return_index=True, return_inverse=True)
        found = first[same.ravel()[offshoots]]
        original[offshoots] = found
        # Trees can share a place, and only one of another type is left in this way.
        for root in np.array(offshoots)[kind[found] == kind[offshoots]]:
            others = np.flatnonzero((points[:root] == points[root]).all(axis=1) & (kind[:root] != kind[root]))
            original[root] = original[others[0]] if len(others) else root
    stays = original == own
    return own[stays], np.append((np.cumsum(stays) - 1)[original], -1)


def _sections_in_use(section: Ints) -> tuple[Ints, Ints]:
    """The sections that trees pass through, in the order they are met, and each point's index among them."""
    if section.max(initial=-1) < 0:
        return section[:0], section
    used, first = np.unique(section[section >= 0], return_index=True)
    used = used[np.argsort(first)]
    index = np.full(section.max() + 2, -1)
    index[used] = np.arange(len(used))
    return used, index[section]
