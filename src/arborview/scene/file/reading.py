"""From a scene file to a scene: reading its inputs, generating its cells and simulating its spikes."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from arborview import columns
from arborview.arrays import Floats
from arborview.conduction.activation import Activation
from arborview.conduction.models import Model
from arborview.conduction.protocol import Protocol
from arborview.conduction.simulation import run_protocol
from arborview.edit.placing import transformed
from arborview.errors import ArborviewError, Notice
from arborview.formats.inputs import load_sources
from arborview.formats.mesh import read_mesh
from arborview.formats.positions import load_position_sources
from arborview.formats.recognition import input_kind
from arborview.formats.settings import read_settings
from arborview.formats.tables.point_values import read_values
from arborview.growth.callosal import grow_axons
from arborview.growth.forest import grow_forest
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.positions import Positions
from arborview.scene.file.paths import with_paths_from
from arborview.scene.file.schema import (
    SCENE_FILE,
    LayerEntry,
    MeshEntry,
    SceneEntry,
    part_of,
    spike_settings,
    values_of,
)
from arborview.scene.layer import Layer, has_axon, somata_alone
from arborview.scene.meshes import Mesh, placed_vertices
from arborview.scene.origin import Origin, Placing
from arborview.scene.spec import SceneSpec, Settings, unused_name
from arborview.scene.style import LayerStyle

Simulator = Callable[[Morphology, Model, Protocol], Activation]


def read_entry(path: Path) -> SceneEntry:
    return with_paths_from(read_settings(path, SCENE_FILE, SceneEntry), path.parent)


@contextmanager
def blaming(file: str | None, number: int) -> Iterator[None]:
    """An error in a layer also names the scene file, and the layer's place in it."""
    try:
        yield
    except ArborviewError as error:
        if file is None:
            raise
        raise ArborviewError(f"layers[{number}]: {error}", file) from None


class Builder:
    """Cells that several layers share are read once. Warnings go to `notify` as they arise."""

    def __init__(
        self,
        notify: Callable[[Iterable[Notice]], None],
        *,
        run_hoc: bool = False,
        skip_bad: bool = False,
        simulator: Simulator = run_protocol,
    ) -> None:
        self._notify, self._simulator = notify, simulator
        self._reading = {"run_hoc": run_hoc, "skip_bad": skip_bad}
        self._cells: dict[str, Morphology | Positions] = {}
        self._spikes: dict[tuple[str, Model, Protocol], Activation] = {}

    def scene(self, entry: SceneEntry, file: str | None = None) -> SceneSpec:
        spec = SceneSpec(**values_of(entry, Settings), file=file)
        traced = {name for panel in entry.panels if panel.plot == "traces" for name in panel.layers or [None]}
        for number, layer in enumerate(entry.layers, 1):
            with blaming(file, number):
                name = unused_name(layer.name, _usual_name(layer), spec.names)
                spec = replace(
                    spec, layers=(*spec.layers, self.layer(layer, name, bool({name, None} & traced)))
                )
        for mesh in entry.meshes:
            name = unused_name(mesh.name, Path(mesh.input).stem, spec.names)
            spec = replace(spec, meshes=(*spec.meshes, built_mesh(mesh, name)))
        spec.check_references()
        return spec

    def layer(self, entry: LayerEntry, name: str, traced: bool = False) -> Layer:
        origin, style = part_of(entry, Origin), part_of(entry, LayerStyle)
        measured, drawn = self.cells(origin)
        if isinstance(drawn, Positions) or isinstance(measured, Positions):
            assert isinstance(drawn, Positions)
            if entry.spike or entry.values:
                raise ArborviewError("a table of positions takes no spike and no values by point")
            return Layer(
                name=name, morphology=somata_alone(drawn, name), style=style, positions=drawn, origin=origin
            )
        activation = values = None
        wanted = style.color_by in ("arrival", "voltage") or (has_axon(measured) and entry.values is None)
        if isinstance(entry.spike, dict) or entry.spike or (entry.spike is None and wanted):
            table = entry.spike if isinstance(entry.spike, dict) else {}
            usual = {"model": "hh"} if style.color_by == "voltage" or traced else {}
            model, protocol = spike_settings(usual | table)
            if traced and not (protocol.trace or protocol.trace_near_um):
                protocol = replace(protocol, trace=_usual_traces(measured))
            if (key := (repr(origin), model, protocol)) not in self._spikes:
                self._spikes[key] = self._simulator(measured, model, protocol)
                self._notify(self._spikes[key].notices)
            activation = self._spikes[key]
            drawn = activation.morphology if drawn is measured else drawn
        if entry.values is not None:
            values = read_values(drawn, Path(entry.values), entry.values_column, entry.values_title)
            self._notify(values.notices)
        return Layer(
            name=name, morphology=drawn, style=style, activation=activation, values=values, origin=origin
        )

    def cells(self, origin: Origin) -> tuple[Morphology | Positions, Morphology | Positions]:
        """The cells to measure, and the cells to draw."""
        unplaced = {
            "mirror": None,
            "rotate_deg": None,
            "move_um": None,
            "shrinkage": 1.0,
            "z_compression": 1.0,
        }
        key = repr(replace(origin, correct="numbers", **unplaced))  # type: ignore[arg-type]
        if key not in self._cells:
            self._cells[key] = self._made(origin)
            self._notify(self._cells[key].notices)
        cells = self._cells[key]
        drawn = _placed(cells, origin, origin.shrinkage * np.array([1, 1, origin.z_compression]))
        as_drawn = origin.correct == "numbers" or origin.shrinkage == origin.z_compression == 1
        return drawn if as_drawn else _placed(cells, origin, np.ones(3)), drawn

    def _made(self, origin: Origin) -> Morphology | Positions:
        if origin.block is not None:
            block = origin.block
            return columns.build(block.parameters, step=block.step, box_um=block.box_um, seed=block.seed)
        if origin.axons is not None:
            return grow_axons(**vars(origin.axons))
        tables = [source for source in origin.sources if input_kind(Path(source.path)) == "positions"]
        arbors = [source for source in origin.sources if source not in tables]
        if tables and arbors and origin.forest is None:
            raise ArborviewError("a layer holds either arbors or a table of positions; make two layers")
        headings = (origin.x_column, origin.y_column, origin.z_column)
        positions = load_position_sources(tables, *headings) if tables else None
        cells = load_sources(arbors, **self._reading) if arbors else None
        if origin.forest is not None:
            return grow_forest(origin.forest, positions=positions, templates=cells)
        found = positions if cells is None else cells
        assert found is not None
        return found


def built_mesh(entry: MeshEntry, name: str) -> Mesh:
    vertices, faces = read_mesh(Path(entry.input))
    placing = part_of(entry, Placing)
    return Mesh(
        name=name,
        vertices_um=placed_vertices(vertices, placing),
        faces=faces,
        color=entry.color,
        opacity=entry.opacity,
        fit=entry.fit,
        file=entry.input,
        placing=placing,
    )


def _usual_name(origin: Origin) -> str:
    for kind in ("block", "forest", "axons"):
        if getattr(origin, kind) is not None:
            return kind
    return Path(origin.sources[0].path).stem if len(origin.sources) == 1 else "cells"


def _placed(cells: Morphology | Positions, origin: Origin, stretch: Floats) -> Morphology | Positions:
    if not origin.moves and (stretch == 1).all():
        return cells
    matrix, shift_um = origin.matrix_and_shift
    if isinstance(cells, Positions):
        return replace(cells, xyz_um=cells.xyz_um @ (matrix * stretch).T + shift_um)
    return transformed(cells, matrix * stretch, shift_um)


def _usual_traces(cells: Morphology) -> tuple[str, ...]:
    """A point near the first axon's start, a terminal at the median distance, and the farthest."""
    structure = cells.structure
    tips = structure.axon_terminals[~cells.detached[structure.axon_terminals]]
    if len(tips) == 0:
        return ()
    tips = tips[np.argsort(structure.distance_um[tips])]
    origins = structure.axon_origins[~cells.detached[structure.axon_origins]]
    rows = np.array(list(dict.fromkeys([origins[0], tips[(len(tips) - 1) // 2], tips[-1]])))
    names = [f"{cells.cell_names[cell]}:" * (len(cells.cell_names) > 1) for cell in cell_of(cells, rows)]
    return tuple(f"{name}{point}" for name, point in zip(names, cells.point_id[rows], strict=True))
