"""The .traces files of Fiji's SNT and Simple Neurite Tracer: paths, each of which may start on another."""

from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats
from arborview.errors import ArborviewError, Notice, counted
from arborview.formats import limits
from arborview.formats.links import spanning_forest
from arborview.formats.xml_events import Attributes, attribute_id, attribute_number, is_true, walk_xml
from arborview.morphology.source import UM_PER_UNIT, unit_named
from arborview.morphology.tracing import Tracing
from arborview.morphology.up_axes import IMAGE_UP

_LARGEST_TYPE = 2**31 - 1
_NEAR_JOIN_UM = 5.0


@dataclass(slots=True)
class _Path:
    attributes: Attributes
    line: int
    rows: range


def read_traces(text: str, file: str) -> Tracing:
    reader = _TracesReader(file)
    walk_xml(text, file, reader.opened, reader.closed)
    points, paths = np.array(reader.points).reshape(-1, 5), reader.paths
    # A fitted version stands in for its path if that says so. Joins and types are the path's own.
    own = {name: path for name, path in paths.items() if path.attributes.get("fittedversionof") not in paths}
    used = {name: _version_in_use(path, paths) for name, path in own.items() if path.rows}
    if not used:
        raise ArborviewError("this SNT file holds no path with points", file)
    rows = np.concatenate([path.rows for path in used.values()])
    limits.require_usable(points[:, :4], file, points[:, 4].astype(np.int64))
    row_of = np.full(len(points), -1)
    row_of[rows] = np.arange(len(rows))
    edges = [(row - 1, row) for path in used.values() for row in path.rows[1:]]
    unjoined: list[int] = []
    moved: list[int] = []
    um_per_unit = UM_PER_UNIT[(units := unit_named(reader.unit)) or "um"]
    for name, path in used.items():
        joins = {end: other for end in ("start", "end") if (other := own[name].attributes.get(f"{end}son"))}
        for end, other in joins.items():
            target = paths[other].attributes.get("fittedversionof", other) if other in paths else other
            if target not in used:
                cause = f"this path {end}s on path {other[:30]!r}, which is not in the file"
                raise ArborviewError(cause, file, own[name].line)
            tip, along = path.rows[0 if end == "start" else -1], used[target].rows
            place = _place_of_join(own[name], end, paths[other], points, file)
            gaps = points[along.start : along.stop, :3] - (points[tip, :3] if place is None else place)
            nearest = int((distances := np.linalg.norm(gaps, axis=1)).argmin())
            edges.append((along[nearest], tip))
            moved += [own[name].line] * bool(distances[nearest] > _NEAR_JOIN_UM / um_per_unit)
        unjoined += [] if joins else [path.rows[0]]
    links = row_of[np.array(edges, np.int64).reshape(-1, 2)]
    parent, notices = spanning_forest(points[rows, :3], links, row_of[[*unjoined, *rows]], file)
    if fitted := sum(path is not own[name] for name, path in used.items()):
        message = f"{counted(fitted, 'path')} read in the fitted version, as the file chooses"
        notices.append(Notice("fitted-paths", message, file))
    if len(unjoined) == len(used) > 1:
        message = (
            f"none of its {len(used):,} paths is joined, so each is a tree; edit --join-within joins them"
        )
        notices.append(Notice("unjoined-paths", message, file))
    if moved:
        message = (
            f"{counted(len(moved), 'path')} joined to a point over {_NEAR_JOIN_UM:g} µm from the stated place"
        )
        notices.append(Notice("moved-join", f"{message}, for lack of a nearer one", file, moved[0]))
    if units is None:
        message = (
            f"its unit is {reader.unit[:20] or 'not named'!r}, and was taken as µm; --scale gives another"
        )
        notices.append(Notice("unknown-unit", message, file))
    kinds = [min(_whole(own[name], "swctype", file) or 0, _LARGEST_TYPE) for name in used]
    return Tracing(
        file=file,
        units=units or "um",
        up=IMAGE_UP,
        xyz_um=points[rows, :3],
        diameter_um=2 * points[rows, 3],
        parent=parent,
        kind=np.repeat(kinds, [len(path.rows) for path in used.values()]),
        point_id=np.arange(1, len(rows) + 1),
        line=points[rows, 4].astype(np.int64),
        notices=tuple(notices),
    )


def _version_in_use(path: _Path, paths: dict[str, _Path]) -> _Path:
    fitted = paths.get(path.attributes.get("fitted", ""))
    is_its_own = fitted and paths.get(fitted.attributes.get("fittedversionof", "")) is path
    return (
        fitted
        if fitted and fitted.rows and is_its_own and is_true(path.attributes.get("usefitted"))
        else path
    )


def _whole(path: _Path, key: str, file: str) -> int | None:
    is_given = not path.attributes.get(key, "-").startswith("-")
    return attribute_id(path.attributes, key, "path", file, path.line) if is_given else None


def _place_of_join(path: _Path, end: str, other: _Path, points: Floats, file: str) -> Floats | None:
    """By its coordinates, which versions of the program spell in two ways, or else by the point's number."""
    for stem in (end, f"{end}s"):
        if f"{stem}x" in path.attributes:
            return np.array(
                [attribute_number(path.attributes, stem + a, "path", file, path.line) for a in "xyz"]
            )
    index = _whole(path, f"{end}sindex", file)
    return points[other.rows[index], :3] if index is not None and index < len(other.rows) else None


class _TracesReader:
    def __init__(self, file: str) -> None:
        self.paths: dict[str, _Path] = {}
        self.points: list[tuple[float, ...]] = []
        """x, y, z, the radius and the line."""
        self.unit = ""
        self._file, self._spacing = file, dict.fromkeys("xyz", 1.0)
        self._path: _Path | None = None

    def opened(self, tag: str, attributes: Attributes, line: int) -> None:
        def number(key: str, default: float | None = None) -> float:
            return attribute_number(attributes, key, tag, self._file, line, default)

        if tag == "samplespacing":
            self._spacing, self.unit = {a: number(a, 1.0) for a in "xyz"}, attributes.get("units", "").strip()
        elif tag == "path":
            if (name := attributes.get("id", "")) in self.paths:
                cause = f"the path id {name[:30]!r} is already used on line {self.paths[name].line}"
                raise ArborviewError(cause, self._file, line)
            self._path = self.paths[name] = _Path(attributes, line, range(len(self.points), len(self.points)))
        elif tag == "point" and self._path is not None:
            # The oldest files have only the voxel's indices.
            xyz = [number(f"{a}d") if "xd" in attributes else number(a) * self._spacing[a] for a in "xyz"]
            self.points.append((*xyz, 0.0 if attributes.get("r") == "NaN" else number("r", 0.0), line))
            self._path.rows = range(self._path.rows.start, len(self.points))

    def closed(self, tag: str, _: str) -> None:
        if tag == "path":
            self._path = None
