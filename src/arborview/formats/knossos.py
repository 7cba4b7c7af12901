"""The NML of KNOSSOS and webKnossos: trees of nodes in voxels, with undirected edges."""

import re
from dataclasses import replace

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import ArborviewError, Notice
from arborview.formats import limits
from arborview.formats.links import spanning_forest
from arborview.formats.xml_events import Attributes, attribute_id, attribute_number, walk_xml
from arborview.morphology.parts import AXON, BASAL_DENDRITE, SOMA
from arborview.morphology.source import UM_PER_UNIT, unit_named
from arborview.morphology.tracing import Tracing
from arborview.morphology.up_axes import IMAGE_UP
from arborview.morphology.walks import depth_first_order

_SOMA_COMMENT = re.compile(r"\W*(soma|cell[ _-]?body)([\W\d_]|cent(er|re)|node|start|root)*$", re.IGNORECASE)
_KIND_WORDS = {AXON: re.compile("axon", re.IGNORECASE), BASAL_DENDRITE: re.compile("dendrite", re.IGNORECASE)}
_SMALLEST_VOXEL_NM = 1.0
_THICKEST_MEDIAN_RADIUS_VOXELS = 20.0
# What a node has that nobody measured, in KNOSSOS and in webKnossos.
_UNSET_RADII = (1.5, 1.0)


def read_knossos(text: str, file: str) -> list[Tracing]:
    """A cell for each tree."""
    reader = _NmlReader(file)
    walk_xml(text, file, reader.opened, reader.closed)
    if not reader.nodes:
        raise ArborviewError("this NML file holds no skeleton: none of its trees has a node", file)
    thing, node_id, line = np.array(reader.labels, np.int64).T
    points, units, notices = reader.calibrated()
    limits.require_usable(points, file, line)
    is_soma = np.isin(node_id, reader.somata)
    parent, loops = spanning_forest(points[:, :3], reader.edge_rows(), np.lexsort((node_id, ~is_soma)), file)
    # An edge may join two trees, whose nodes then go with their root.
    order = depth_first_order(parent)
    is_root = parent[order] < 0
    thing[order] = thing[order[is_root]][np.cumsum(is_root) - 1]
    by_thing = np.argsort(thing, kind="stable")
    cells = np.split(by_thing, np.flatnonzero(np.diff(thing[by_thing])) + 1)
    if rootless := [rows for rows in cells if not is_soma[rows].any()]:
        which = "it has" if len(cells) == 1 else f"{len(rootless):,} of its {len(cells):,} trees have"
        message = (
            f"{which} no node with the comment 'soma', so the lowest id is the root "
            f"(first node {node_id[rootless[0]].min()}); --start fires it elsewhere"
        )
        loops.append(Notice("root-by-id", message, file))
    row_of, tracings = np.full(len(parent) + 1, -1), []
    for rows in cells:
        row_of[rows], name = np.arange(len(rows)), reader.names[thing[rows[0]]]
        kinds = [kind for kind, word in _KIND_WORDS.items() if word.search(name)]
        tracings.append(
            Tracing(
                file=file,
                name=name if len(cells) > 1 else None,
                units=units,
                up=IMAGE_UP,
                xyz_um=points[rows, :3],
                diameter_um=points[rows, 3],
                parent=row_of[parent[rows]],
                kind=np.where(is_soma[rows], SOMA, kinds[0] if len(kinds) == 1 else 0),
                point_id=node_id[rows],
                line=line[rows],
            )
        )
    return [replace(tracings[0], notices=(*notices, *loops)), *tracings[1:]]


class _NmlReader:
    def __init__(self, file: str) -> None:
        self.names: list[str] = []
        self.nodes: list[list[float]] = []
        self.labels: list[tuple[int, int, int]] = []
        """Each node's tree, id and line."""
        self.somata: list[int] = []
        self._file, self._unit, self._per_unit = file, "", 1.0
        self._scale: list[float] | None = None
        self._rows: dict[tuple[int, int], int] = {}
        self._edges: list[tuple[int, int, int, int]] = []
        self._radii_are_voxels: bool | None = None

    def opened(self, tag: str, attributes: Attributes, line: int) -> None:
        thing, place = len(self.names) - 1, (tag, self._file, line)
        if tag == "node" and self.names:
            node_id = attribute_id(attributes, "id", *place)
            if (row := self._rows.setdefault((thing, node_id), len(self.nodes))) < len(self.nodes):
                cause = f"id {node_id} is already used on line {self.labels[row][2]}"
                raise ArborviewError(cause, self._file, line)
            xyz = [attribute_number(attributes, axis, *place) for axis in "xyz"]
            self.nodes.append([*xyz, attribute_number(attributes, "radius", *place, 0.0)])
            self.labels.append((thing, node_id, line))
            self.somata += [node_id] * bool(_SOMA_COMMENT.match(attributes.get("comment", "")))
            if "bitdepth" in attributes or "rotx" in attributes:
                self._radii_are_voxels = False
        elif tag == "edge":
            source, target = (attribute_id(attributes, end, *place) for end in ("source", "target"))
            self._edges.append((thing, source, target, line))
        elif tag == "thing":
            name = attributes.get("name") or attributes.get("comment")
            self.names.append(name or f"tree {attributes.get('id', thing + 2)}")
        elif tag == "comment" and _SOMA_COMMENT.match(attributes.get("content", "")):
            self.somata.append(attribute_id(attributes, "node", *place))
        elif tag == "scale":
            self._scale = [attribute_number(attributes, axis, *place) for axis in "xyz"]
            self._unit = attributes.get("unit", "")
            if self._unit.lower() == "angstrom":
                self._scale, self._unit, self._per_unit = [size / 10 for size in self._scale], "nm", 0.1
            if min(self._scale) <= 0 or (self._unit and not unit_named(self._unit)):
                raise ArborviewError("the scale must be above zero, in nm, µm or mm", self._file, line)
        elif tag == "meta" and attributes.get("name") == "writer":
            self._radii_are_voxels = False
        elif tag in ("createdin", "lastsavedin"):
            self._radii_are_voxels = True

    def closed(self, tag: str, text: str) -> None:
        """Attributes hold everything."""

    def edge_rows(self) -> Ints:
        anywhere = {node_id: row for (_, node_id), row in self._rows.items()}
        rows = []
        for thing, *ends, line in self._edges:
            if missing := [end for end in ends if end not in anywhere]:
                cause = f"an edge leads to node {missing[0]}, which is not in the file"
                raise ArborviewError(cause, self._file, line)
            rows.append([self._rows.get((thing, end), anywhere[end]) for end in ends])
        return np.array(rows, np.int64).reshape(-1, 2)

    def calibrated(self) -> tuple[Floats, str, list[Notice]]:
        """Rows of x, y, z and diameter, and their unit."""
        points, notices = np.array(self.nodes), []
        scale, units = self._scale or [1.0] * 3, unit_named(self._unit) or "nm"
        if self._scale is None:
            units, message = "um", "it has no <scale>, so a voxel was taken as 1 µm; --scale gives its size"
            notices.append(Notice("unknown-unit", message, self._file))
        elif not self._unit and max(scale[:2]) < _SMALLEST_VOXEL_NM:
            voxel = " × ".join(f"{size:g}" for size in scale)
            units, message = (
                "um",
                f"its voxel, {voxel}, is too small for nm, and was taken as µm; --units nm overrules",
            )
            notices.append(Notice("unknown-unit", message, self._file))
        radii = np.where(np.isin(points[:, 3], _UNSET_RADII), 0.0, points[:, 3])
        in_voxels = True if self._scale is None else self._radii_are_voxels
        if in_voxels is None and radii.any():
            in_voxels = bool(np.median(radii[radii != 0]) < _THICKEST_MEDIAN_RADIUS_VOXELS)
            reading = "in voxels, as KNOSSOS" if in_voxels else "in nm, as webKnossos"
            message = f"it does not tell which program wrote it; its radii were read {reading} has them"
            notices.append(Notice("radius-unit", message, self._file))
        factor = (
            scale[0]
            if in_voxels
            else self._per_unit
            if self._unit
            else UM_PER_UNIT["nm"] / UM_PER_UNIT[units]
        )
        return np.column_stack([points[:, :3] * scale, 2 * radii * factor]), units, notices
