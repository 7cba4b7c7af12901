"""From files and generators to layers and meshes, with nothing simulated yet."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from arborview import columns
from arborview.arrays import Floats
from arborview.edit.placing import transformed
from arborview.errors import ArborviewError, Notice
from arborview.formats.archive.arbors_file import is_archive
from arborview.formats.folders import holds_markers_alone, input_kind
from arborview.formats.inputs import load_sources
from arborview.formats.mesh import MESH_SUFFIXES, read_mesh
from arborview.formats.positions import load_position_sources
from arborview.formats.sonata.config import is_sonata_config
from arborview.formats.tables.point_values import read_values
from arborview.growth.callosal import grow_axons
from arborview.growth.forest import grow_forest
from arborview.morphology.arbor import Morphology
from arborview.morphology.point_values import PointValues
from arborview.morphology.positions import Positions
from arborview.morphology.rigid import up_axes_after
from arborview.morphology.source import Source
from arborview.morphology.up_axes import USUAL_UP
from arborview.options import part_of, values_of
from arborview.scene.activity import with_activity
from arborview.scene.baseline import baseline_of
from arborview.scene.file.migration import from_version_1
from arborview.scene.file.schema import LayerEntry, MeshEntry, SceneEntry
from arborview.scene.layer import Layer, as_morphology
from arborview.scene.layer_inputs import Correction, ValuesFile
from arborview.scene.meshes import Mesh, MeshStyle, placed_vertices
from arborview.scene.origin import Origin, Placing, as_arbors, origin_of_sources
from arborview.scene.settings import Settings
from arborview.scene.spec import SceneSpec, blaming, unused_name
from arborview.scene.style import LayerStyle


class Builder:
    """Cells that several layers share are read once. Warnings go to `notify` as they arise."""

    def __init__(
        self, notify: Callable[[Iterable[Notice]], None], *, run_hoc: bool = False, skip_bad: bool = False
    ) -> None:
        self._notify, self._reading = notify, {"run_hoc": run_hoc, "skip_bad": skip_bad}
        self._cells: dict[str, Morphology | Positions] = {}

    def scene(self, entry: SceneEntry, file: str | None = None) -> SceneSpec:
        spec = SceneSpec(**values_of(entry, Settings), file=file)
        for number, layer in enumerate(entry.layers, 1):
            with blaming(file, number):
                spec = self.added(spec, self._of_version_1(layer) if entry.version == 1 else layer)
        return self.added(from_version_1(spec) if entry.version == 1 else spec, *entry.meshes)

    def added(self, spec: SceneSpec, *entries: LayerEntry | MeshEntry) -> SceneSpec:
        for entry in entries:
            if isinstance(entry, MeshEntry):
                name = unused_name(entry.name, Path(entry.input).stem, spec.names)
                spec = replace(spec, meshes=(*spec.meshes, _mesh(entry, name)))
            else:
                name = unused_name(entry.name, _usual_name(entry), spec.names)
                spec = replace(spec, layers=(*spec.layers, self._layer(entry, name)))
        return spec

    def values(self, cells: Morphology, table: ValuesFile) -> PointValues | None:
        if table.values is None:
            return None
        values = read_values(cells, Path(table.values), table.values_column, table.values_title)
        self._notify(values.notices)
        return values

    def _of_version_1(self, entry: LayerEntry) -> LayerEntry:
        """There, y was up whatever a file said."""
        entry = as_arbors(entry)
        says = bool(entry.input) and (entry.forest or self._read(part_of(entry, Origin)).up_axes)
        return replace(entry, up=entry.up or USUAL_UP) if says else entry

    def _layer(self, entry: LayerEntry, name: str) -> Layer:
        origin = part_of(entry, Origin)
        measured, drawn = self.cells(origin)
        positions = drawn if isinstance(drawn, Positions) else None
        if positions is not None and (entry.spike or entry.values):
            raise ArborviewError("a table of positions takes no spike and no values by point")
        if entry.values and entry.report:
            raise ArborviewError("a layer shows either values or a report, not both")
        cells = as_morphology(drawn, name)
        layer = Layer(
            name=name,
            morphology=cells,
            spike=entry.spike,
            uncorrected=None if measured is drawn else as_morphology(measured, name),
            values=self.values(cells, entry),
            baseline=baseline_of(entry.baseline, entry.baseline_model, origin, self.cells),
            positions=positions,
            origin=origin,
        )
        layer = with_activity(layer, entry, entry.values_title, self._notify)
        return replace(layer, chosen=part_of(entry, LayerStyle))

    def cells(self, origin: Origin) -> tuple[Morphology | Positions, Morphology | Positions]:
        """The cells to measure, and the cells to draw."""
        cells = self._read(origin)
        drawn = _placed(cells, origin, origin.shrinkage * np.array([1, 1, origin.z_compression]))
        as_drawn = origin.correct == "numbers" or origin.shrinkage == origin.z_compression == 1
        return drawn if as_drawn else _placed(cells, origin, np.ones(3)), drawn

    def _read(self, origin: Origin) -> Morphology | Positions:
        unplaced: dict[str, Any] = dict.fromkeys(("mirror", "rotate_deg", "move_um")) | values_of(
            Correction()
        )
        key = repr(replace(origin, **unplaced, up=origin.up if origin.forest else None))
        if key not in self._cells:
            self._cells[key] = self._made(origin)
            self._notify(self._cells[key].notices)
        return self._cells[key] if origin.forest else _with_up(self._cells[key], origin.up)

    def _made(self, origin: Origin) -> Morphology | Positions:
        if origin.block is not None:
            block = origin.block
            return columns.build(block.parameters, step=block.step, box_um=block.box_um, seed=block.seed)
        if origin.axons is not None:
            return grow_axons(**vars(origin.axons))
        tables = [source for source in origin.sources if input_kind(Path(source.path)) == "positions"]
        if not origin.markers_as_cells:
            tables = [source for source in tables if not holds_markers_alone(Path(source.path))]
        arbors = [source for source in origin.sources if source not in tables]
        if tables and arbors and origin.forest is None:
            raise ArborviewError("a layer holds either arbors or a table of positions; make two layers")
        headings = (origin.x_column, origin.y_column, origin.z_column)
        positions = load_position_sources(tables, *headings) if tables else None
        cells = load_sources(arbors, **self._reading) if arbors else None
        if origin.forest is not None:
            places, templates = (x if x is None else _with_up(x, origin.up) for x in (positions, cells))
            return grow_forest(origin.forest, positions=places, templates=templates)
        found = positions if cells is None else cells
        assert found is not None
        return found


def entries_for(sources: Sequence[Source], **columns: Any) -> tuple[str | None, list[LayerEntry | MeshEntry]]:
    """The scene file among the inputs, and what the others add to it.

    Tracings make one layer, each .arbors file another, and tables of positions, read by `columns`, the last.
    """
    groups: dict[str, list[Source]] = defaultdict(list)
    for source in sources:
        path = Path(source.path)
        is_mesh = path.suffix.lower() in MESH_SUFFIXES and not path.is_dir()
        groups["mesh" if is_mesh else "archive" if is_archive(path) else input_kind(path)].append(source)
    if len(groups["scene"]) > 1:
        raise ArborviewError(f"one scene file can be drawn at a time, not {len(groups['scene'])}")
    origins = [origin_of_sources(own) for own in (groups["arbors"], *zip(groups["archive"])) if own]
    if groups["positions"]:
        origins.append(replace(origin_of_sources(groups["positions"]), **columns))
    meshes = [
        MeshEntry(input=s.path, units=s.units, scale=s.scale, axis_order=s.axis_order) for s in groups["mesh"]
    ]
    file = next((source.path for source in groups["scene"]), None)
    return file, [*(LayerEntry(**values_of(origin)) for origin in origins), *meshes]


def _mesh(entry: MeshEntry, name: str) -> Mesh:
    vertices, faces = read_mesh(Path(entry.input))
    placing = part_of(entry, Placing)
    source: dict[str, Any] = {"file": entry.input, "placing": placing, **values_of(entry, MeshStyle)}
    return Mesh(name=name, vertices_um=placed_vertices(vertices, placing), faces=faces, **source)


def _usual_name(origin: Origin) -> str:
    for kind in ("block", "forest", "axons"):
        if getattr(origin, kind) is not None:
            return kind
    if len(origin.sources) == 1 and is_sonata_config(Path(origin.sources[0].path)):
        return "circuit"
    return Path(origin.sources[0].path).stem if len(origin.sources) == 1 else "cells"


def _with_up(cells: Any, up: str | None) -> Any:
    return cells if up is None else replace(cells, up_axes=(up,) * max(len(cells.files), 1))


def _placed(cells: Morphology | Positions, origin: Origin, stretch: Floats) -> Morphology | Positions:
    if not origin.moves and (stretch == 1).all():
        return cells
    matrix, shift_um = origin.matrix_and_shift
    if isinstance(cells, Positions):
        lines = [
            replace(line, xyz_um=line.xyz_um @ (matrix * stretch).T + shift_um) for line in cells.contours
        ]
        xyz_um, up_axes = cells.xyz_um @ (matrix * stretch).T + shift_um, up_axes_after(cells.up_axes, matrix)
        return replace(cells, xyz_um=xyz_um, contours=tuple(lines), up_axes=up_axes)
    return transformed(cells, matrix * stretch, shift_um)
