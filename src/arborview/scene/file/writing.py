"""From a scene to its file. What exists only in memory is stored in files beside it."""

import hashlib
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from arborview.conduction.activation import Activation
from arborview.conduction.simulation import run_protocol
from arborview.errors import ArborviewError
from arborview.formats.archive.arbors_file import write_archive
from arborview.formats.neuron.recording_file import SUFFIX, write_recording
from arborview.formats.settings import changed_values, settings_text
from arborview.formats.spike_times import spike_table_of
from arborview.formats.tables.writer import write_table
from arborview.morphology.arbor import Morphology
from arborview.morphology.compartment_values import CompartmentValues
from arborview.morphology.point_values import PointValues
from arborview.morphology.selection import cell_of_each
from arborview.morphology.source import Source
from arborview.morphology.up_axes import common_up
from arborview.options import values_of
from arborview.scene.activity import simulation_outputs
from arborview.scene.baseline_keys import baseline_keys
from arborview.scene.figure_style import read_figure_style
from arborview.scene.file.paths import with_paths_for
from arborview.scene.file.schema import SCENE_FILE, LayerEntry, MeshEntry, SceneEntry
from arborview.scene.layer import Layer
from arborview.scene.layer_inputs import NO_SPIKE_TIMES
from arborview.scene.meshes import Mesh, MeshStyle
from arborview.scene.origin import Origin, Placing, as_arbors, origin_of_sources
from arborview.scene.placing import without_up
from arborview.scene.settings import Settings
from arborview.scene.spec import SceneSpec
from arborview.scene.spike import spike_table
from arborview.scene.usual_spikes import TRACE_KEYS
from arborview.system.atomic_write import atomic_file, draft_folder
from arborview.system.output_checks import check_output

Store = Callable[[str, str, Callable[[Path], None]], str]
"""Takes a name, a suffix and a function that writes a file, and returns the path to refer to."""

_KEYS_FIRST = ("name", "input")


def write_scene(spec: SceneSpec, path: Path, *, replace_own_file: bool = False) -> None:
    spec.check_references()
    inputs = [file for file in spec.input_files if not (replace_own_file and file == spec.file)]
    check_output(path, inputs, "scene file")
    with atomic_file(path, inputs) as draft:
        drafts: dict[Path, Path] = {}

        def store(name: str, suffix: str, write: Callable[[Path], None]) -> str:
            # Named by its content, it never replaces what an earlier scene file needs.
            made = draft_folder(draft.parent) / f"data{suffix}"
            write(made)
            with made.open("rb") as stream:
                digest = hashlib.file_digest(stream, "sha256").hexdigest()[:8]
            final = (
                path.resolve().parent
                / f"{path.stem}.{re.sub(r'[^A-Za-z0-9]+', '-', name)[:40]}.{digest}{suffix}"
            )
            drafts[final] = made
            return str(final)

        draft.write_text(_text(spec, path.resolve().parent, store), encoding="utf-8", newline="\n")
        for final, made in drafts.items():
            made.replace(final)


def scene_text(spec: SceneSpec, folder: Path) -> str:
    """For a figure's metadata. It names, but does not hold, what exists only in memory."""
    return _text(spec, folder, lambda name, suffix, _: str(folder / f"unsaved {name}{suffix}"), strict=False)


def _text(spec: SceneSpec, folder: Path, store: Store, strict: bool = True) -> str:
    spec = without_up(spec)
    layers = tuple(_layer_entry(layer, store, strict) for layer in spec.layers)
    meshes = tuple(_mesh_entry(mesh, store) for mesh in spec.meshes)
    settings, shared = values_of(spec, Settings), _shared_style(spec) if strict else None
    if shared is None:
        settings["figure_style"] = None
    content = changed_values(with_paths_for(SceneEntry(**settings, layers=layers, meshes=meshes), folder))
    for name, value in (shared or {}).items():
        content.pop(name, None)
        if settings[name] != value:
            content[name] = settings[name]
    for kind in ("layers", "meshes"):
        if kind in content:
            content[kind] = [
                {key: one[key] for key in _KEYS_FIRST if key in one} | one for one in content[kind]
            ]
    return settings_text(content, SCENE_FILE).encode("utf-8", "backslashreplace").decode()


def _shared_style(spec: SceneSpec) -> dict[str, Any] | None:
    """What the lab's file sets, if the scene can go on referring to it. TOML cannot unset a key."""
    if _if_there(spec.figure_style) is None:
        return None
    shared = read_figure_style(spec.figure_style)
    return None if any(getattr(spec, name) is None for name in shared) else shared


def _layer_entry(layer: Layer, store: Store, strict: bool) -> LayerEntry:
    run, values = layer.activation, layer.values
    unsaid = layer.spike if layer.spike is None or isinstance(layer.spike, dict) else False
    spike = unsaid if run is None else spike_table(run.model, run.protocol)
    if isinstance(spike, dict) and isinstance(layer.spike, dict) and layer.spike_trains is not None:
        spike = spike | {key: layer.spike[key] for key in sorted(layer.spike.keys() & TRACE_KEYS)}
    if layer.fires_by_default and layer.defaults.get("color_by") == "distance":
        spike = None  # A stub whose spike is stated would be coloured by it.
    if run is not None and strict and layer.origin is None and not _can_be_run_again(run):
        cause = f"layer {layer.name!r} shows an error bound or one spike of a train, which a file cannot say"
        raise ArborviewError(cause)
    given: dict[str, Any] = {}
    if isinstance(values, CompartmentValues):
        file = _if_there(values.file) or store(
            layer.name, SUFFIX, partial(write_recording, values, cells=layer.measured)
        )
        given = {"report": file, "values_title": values.title}
    elif values is not None:
        file = _if_there(values.file) or store(layer.name, ".csv", lambda path: _write_values(layer, path))
        title = None if values.title == values.column else values.title
        given = {"values": file, "values_column": values.column, "values_title": title}
    if (trains := layer.spike_trains) is not None:
        given["spike_times"] = _if_there(trains.file) or store(
            f"{layer.name} spikes", ".csv", partial(_write_spikes, layer)
        )
    elif any(own.spikes for own in simulation_outputs(layer)):
        given["spike_times"] = NO_SPIKE_TIMES
    known = layer.origin if layer.origin is not None and _all_there(layer.origin.sources) else None
    origin = values_of(known or _origin(layer, store, strict), Origin)
    if layer.baseline is not None:
        given |= baseline_keys(layer, Origin(**origin), lambda x: _layer_entry(x, store, strict))
    return LayerEntry(name=layer.name, spike=spike, **origin, **values_of(layer.chosen), **given)


def _if_there(file: str | None) -> str | None:
    """A file may have gone since it was read, or the working folder changed."""
    return file if file is not None and Path(file).exists() else None


def _all_there(sources: Iterable[Source]) -> bool:
    return all(_if_there(source.path) and _if_there(source.synapses or source.path) for source in sources)


def _can_be_run_again(run: Activation) -> bool:
    again = run_protocol(run.morphology, run.model, run.protocol)
    return len(again.spikes) == len(run.spikes) and np.array_equal(
        again.arrival_ms, run.arrival_ms, equal_nan=True
    )


def _origin(layer: Layer, store: Store, strict: bool) -> Origin:
    if (positions := layer.positions) is not None:
        places = {f"{axis}_um": positions.xyz_um[:, n] for n, axis in enumerate("xyz")}
        table = {**places, "diameter_um": positions.diameter_um}
        table |= {name: values for name, values in positions.columns.items() if name not in table}
        up = common_up(positions.up_axes) if positions.up_axes else None
        return Origin(input=store(layer.name, ".csv", lambda path: write_table(path, table)), up=up)
    cells, correction = layer.measured, _correction(layer)
    if correction is None:
        cells, correction = layer.morphology, {}
        if strict and not _conduct_alike(layer.morphology, layer.measured):
            raise ArborviewError(
                f"layer {layer.name!r} shows the spike of other cells, which a file cannot say"
            )
    if not (cells.sources and _all_there(cells.sources)):
        return Origin(
            input=store(layer.name, ".arbors", lambda path: write_archive(cells, path)), **correction
        )
    return replace(as_arbors(origin_of_sources(cells.sources)), **correction)


def _correction(layer: Layer) -> dict[str, Any] | None:
    """The factors by which the picture alone is corrected; None if it differs in some other way."""
    drawn, measured = layer.morphology, layer.measured
    if drawn is measured:
        return {}
    drawn_um, measured_um = (np.abs(cells.xyz_um).max(axis=0) for cells in (drawn, measured))
    shrinkage = float(f"{drawn_um[:2].max() / (measured_um[:2].max() or 1) or 1:.12g}")
    z_compression = float(f"{drawn_um[2] / (measured_um[2] or 1) / shrinkage or 1:.12g}")
    expected = measured.corrected(shrinkage=shrinkage, z_compression=z_compression)
    if np.allclose(expected.xyz_um, drawn.xyz_um) and np.array_equal(expected.diameter_um, drawn.diameter_um):
        return {"shrinkage": shrinkage, "z_compression": z_compression, "correct": "picture"}
    return None


def _conduct_alike(one: Morphology, other: Morphology) -> bool:
    same_lengths = np.allclose(one.structure.length_um, other.structure.length_um)
    return bool(same_lengths and np.array_equal(one.diameter_um, other.diameter_um))


def _write_values(layer: Layer, path: Path) -> None:
    cells, values = layer.morphology, layer.values
    assert isinstance(values, PointValues)
    times = len(values.values)
    table = {
        "cell": np.tile(np.array(cells.cell_names, object)[cell_of_each(cells)], times),
        "point_id": np.tile(cells.point_id, times),
        **({} if values.times_ms is None else {"time_ms": values.times_ms.repeat(len(cells))}),
        "value": values.values.ravel(),
    }
    write_table(path, table)


def _write_spikes(layer: Layer, path: Path) -> None:
    trains = layer.spike_trains
    assert trains is not None
    write_table(path, spike_table_of(layer.positions or layer.morphology, trains))


def _mesh_entry(mesh: Mesh, store: Store) -> MeshEntry:
    def write(path: Path) -> None:
        import trimesh

        trimesh.Trimesh(mesh.vertices_um, mesh.faces, process=False).export(path)

    source = (
        {"input": mesh.file, **values_of(mesh.placing, Placing)}
        if _if_there(mesh.file)
        else {"input": store(mesh.name, ".ply", write)}
    )
    return MeshEntry(name=mesh.name, **values_of(mesh, MeshStyle), **source)
