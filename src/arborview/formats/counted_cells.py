"""Cells that were counted by marking them: in Fiji's Cell Counter, cellfinder or Neurolucida."""

from dataclasses import replace

import numpy as np

from arborview.errors import ArborviewError, Notice, counted
from arborview.formats.readers import read_tracings
from arborview.formats.tables.coordinate_names import UM_PER_HEADING_UNIT, unit_of
from arborview.formats.text import decode
from arborview.formats.xml_events import Attributes, attribute_number, point_table, walk_xml
from arborview.morphology.positions import DEFAULT_SOMA_DIAMETER_UM, Positions
from arborview.morphology.source import Source, unit_named
from arborview.morphology.tracing import calibrated
from arborview.morphology.up_axes import IMAGE_UP, stated

_NARROWEST_CELL_UM = 3.0
_IMAGE_OF_CELLFINDER = "placeholder.tif"


def read_markers(data: bytes, source: Source) -> Positions:
    """A Neurolucida file's free markers, with its contours."""
    file = source.path
    tracing = calibrated(read_tracings(data, file)[0], source)
    markers, notices = tracing.markers, list(tracing.notices)
    free = markers.point < 0
    if not free.any():
        raise ArborviewError("this file has no markers outside its trees, and so no positions", file)
    if len(tracing.parent) or tracing.soma_outlines:
        notices.append(Notice("unread-object", "only its free markers are read as positions", file))
    is_sized = markers.diameter_um[free] >= _NARROWEST_CELL_UM
    if not is_sized.all():
        message = (
            f"{counted(int((~is_sized).sum()), 'marker')} under {_NARROWEST_CELL_UM:g} µm wide, "
            f"as a cursor is, given a diameter of {DEFAULT_SOMA_DIAMETER_UM:g} µm"
        )
        notices.append(Notice("cell-without-size", message, file))
    return Positions(
        xyz_um=markers.xyz_um[free],
        diameter_um=np.where(is_sized, markers.diameter_um[free], DEFAULT_SOMA_DIAMETER_UM),
        columns={"kind": np.array(markers.name, object)[free]},
        contours=tracing.contours,
        files=(file,),
        notices=tuple(notices),
    )


def read_cell_counter(data: bytes, source: Source) -> Positions:
    file = source.path
    text, notices = decode(data, file)
    reader = _CounterReader()
    walk_xml(text, file, reader.opened, reader.closed)
    if not reader.points:
        raise ArborviewError("this Cell Counter file holds no markers", file)
    xyz, image = point_table(reader.points, reader.lines, file)[:, :3], reader.texts
    if source.scale == 1 and source.units == "um":
        how = "which were taken as 1 µm; --scale X,Y,Z gives their true size"
        word = image.get("calibration_unit", "")
        if um_per_unit := UM_PER_HEADING_UNIT.get(unit_named(word) or unit_of(word) or ""):
            x, y, z = (
                um_per_unit * attribute_number(image, f"{a}_calibration", "image", file, 1, 1.0)
                for a in "xyz"
            )
            if 1e-9 < min(x, y, z) <= max(x, y, z) < 1e9:
                source = replace(source, scale=(x, y, z))
                how = f"of {x:g} × {y:g} × {z:g} µm by its calibration; --scale overrules"
        notices.append(Notice("unknown-unit", f"its markers are in pixels and slices, {how}", file))
    if image.get("image_filename") == _IMAGE_OF_CELLFINDER and (rejected := reader.kinds.count("1")):
        message = (
            f"cellfinder's kind 2 are cells, and its kind 1 ({rejected:,} here) rejected or unclassified"
        )
        notices.append(Notice("rejected-cells", message, file))
    return Positions(
        xyz_um=source.positions_um(xyz),
        diameter_um=np.full(len(xyz), DEFAULT_SOMA_DIAMETER_UM),
        columns={"kind": np.array(reader.kinds, object)},
        up_axes=stated(source.kept_up(IMAGE_UP)),
        files=(file,),
        notices=tuple(notices),
    )


class _CounterReader:
    def __init__(self) -> None:
        self.points: list[tuple[str, ...]] = []
        self.lines: list[int] = []
        self.kinds: list[str] = []
        self.texts: dict[str, str] = {}
        """The latest content of each tag."""
        self._line = 0

    def opened(self, tag: str, _: Attributes, line: int) -> None:
        if tag == "marker":
            self.texts |= {"markerx": "", "markery": "", "markerz": "0"}
            self._line = line
        elif tag == "marker_type":
            self.texts |= {"type": "", "name": ""}

    def closed(self, tag: str, text: str) -> None:
        self.texts[tag] = text
        if tag == "marker":
            self.points.append((*(self.texts[f"marker{axis}"] for axis in "xyz"), "0"))
            self.lines.append(self._line)
        elif tag in ("marker_type", "cellcounter_marker_file"):
            kind = self.texts.get("name") or self.texts.get("type", "")
            self.kinds += [kind] * (len(self.points) - len(self.kinds))
