"""The scene that a command line describes: its inputs or scene file, with the options over them."""

import io
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from arborview.api import Scene
from arborview.cli import overrides
from arborview.cli.console import complain, report
from arborview.cli.options.groups import Given
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.picture import Picture
from arborview.cli.options.simulation import Simulation, patient_progress
from arborview.cli.options.tables import CoordinateColumns
from arborview.cli.scene_spikes import Candidate, with_spikes
from arborview.compile.geometry.batches import chosen_cells
from arborview.conduction.activation import Activation
from arborview.conduction.models import Model
from arborview.conduction.protocol import Protocol
from arborview.conduction.simulation import run_protocol
from arborview.errors import ArborviewError, sole_file
from arborview.formats.archive.arbors_file import is_archive
from arborview.formats.mesh import MESH_SUFFIXES
from arborview.formats.recognition import input_kind
from arborview.morphology.arbor import Morphology
from arborview.morphology.source import Source
from arborview.scene.file.reading import Builder, blaming, read_entry
from arborview.scene.file.schema import LayerEntry, MeshEntry, SceneEntry, part_of, values_of
from arborview.scene.layer import Layer
from arborview.scene.origin import Origin, origin_of_sources
from arborview.scene.spec import SceneSpec
from arborview.system.output_checks import check_output

_USUAL_CONTACT_UM = 15.0
_CONTEXT_COLOR, _CONTEXT_OPACITY = "#7f8aa3", 0.4
_UNDER_MARKS_COLOR = "#858c9b"
_CORRECTIONS = {name: name for name in ("shrinkage", "z_compression", "correct")}
_COLOR_KEYS = ("color_by", "color", "cmap", "color_range", "subtree")


def scene_of(
    inputs: Inputs,
    headings: CoordinateColumns,
    picture: Picture,
    simulation: Simulation,
    given: Given,
    *,
    plays: bool,
    output: dict[str, Any] | None = None,
    movie: dict[str, Any] | None = None,
) -> Scene:
    """`plays` tells that time will be shown, so that the arbors need a spike whatever their colours."""
    entry, file, own_layers = _entry(inputs, headings)
    if file is not None and own_layers == 0:
        entry = replace(entry, layers=tuple(_reread(layer, inputs, given) for layer in entry.layers))
    entry = overrides.with_settings(entry, picture, given)
    entry = replace(
        entry, output=replace(entry.output, **output or {}), movie=replace(entry.movie, **movie or {})
    )
    builder = Builder(report, run_hoc=inputs.run_hoc, skip_bad=inputs.skip_bad, simulator=_simulate)
    corrections = overrides.typed(simulation, given, _CORRECTIONS)
    candidates = []
    for number, layer in enumerate((replace(layer, **corrections) for layer in entry.layers), 1):
        is_own = number > len(entry.layers) - own_layers
        with blaming(None if is_own else file, number):
            cells = builder.cells(part_of(layer, Origin))[0]
        candidates.append(Candidate(layer, cells, is_own and _kind(Path(layer.sources[0].path)) == "arbors"))
    plays = (plays or entry.output.time_ms is not None) and entry.movie.animate is None
    entry = replace(entry, layers=with_spikes(entry, candidates, picture, simulation, given, plays))
    return with_looks(builder.scene(entry, file), own_layers, picture, given)


def with_looks(spec: SceneSpec, own_layers: int, picture: Picture, given: Given) -> Scene:
    """The last `own_layers` come from the command line, and get defaults that suit their company."""
    first_own = len(spec.layers) - own_layers
    layers = [x if n < first_own else _suited(x, spec, picture) for n, x in enumerate(spec.layers)]
    changes = overrides.look_changes(picture, given)
    if picture.boutons_only and not any(len(layer.morphology.boutons) for layer in layers):
        cause = "there are no boutons to show; --bouton-name chooses markers"
        raise ArborviewError(cause, sole_file(spec.input_files))
    colors = {key: changes.pop(key) for key in _COLOR_KEYS if key in changes}
    if "color_by" in colors or "color" in colors:
        colors = {"color_by": None, "color": None, "color_range": None, "subtree": None} | colors
    layers = [replace(layer, style=replace(layer.style, **changes)) for layer in layers]
    if colors:
        layers = _where_valid(layers, lambda layer: _recolored(layer, colors))
    for choice in picture.focus or ():
        layers = _where_valid(layers, lambda layer, choice=choice: _focused(layer, choice))  # type: ignore[misc]
    if picture.column_axes:
        layers = _where_valid(layers, _with_column_axes)
    if picture.bounding_box and layers:
        boxed = next((layer for layer in layers if layer.positions is not None), layers[0])
        layers = [_with_guide(layer, "box") if layer is boxed else layer for layer in layers]
    if picture.contact_distance is not None and not spec.activations:
        raise ArborviewError("--contact-distance needs a spike, and there is no axon to carry one")
    if picture.save_scene is not None:  # Refuse now, and not after a long movie.
        check_output(picture.save_scene, spec.input_files, "scene file")
    scene = Scene()
    scene._spec = replace(spec, layers=tuple(layers))
    return scene


def save_scene_of(
    path: Path | None, inputs: Inputs, simulation: Simulation, given: Given, picture: Picture | None = None
) -> None:
    """For a command that draws no view: its cells, spike and any colours, as a scene file."""
    if path is not None:
        picture = replace(picture or Picture(), save_scene=path)
        chosen = {name for name, value in vars(picture).items() if value != getattr(Picture(), name)}
        typed = Given(chosen | (given - vars(picture).keys()))
        with redirect_stderr(io.StringIO()):  # The command has warned of all this already.
            scene = scene_of(inputs, CoordinateColumns(), picture, simulation, typed, plays=False)
        save_if_asked(scene, picture)


def save_if_asked(scene: Scene, picture: Picture) -> None:
    if picture.save_scene is not None:
        scene.save(picture.save_scene)
        print(f"Wrote {picture.save_scene}")


def _entry(inputs: Inputs, headings: CoordinateColumns) -> tuple[SceneEntry, str | None, int]:
    """The scene, its file if there is one, and how many layers the other inputs have added to it."""
    groups: dict[str, list[Source]] = {
        kind: [] for kind in ("scene", "mesh", "arbors", "archive", "positions")
    }
    for source in inputs.sources():
        groups[_kind(Path(source.path))].append(source)
    if len(groups["scene"]) > 1:
        raise ArborviewError(f"one scene file can be drawn at a time, not {len(groups['scene'])}")
    file = next((source.path for source in groups["scene"]), None)
    entry = SceneEntry() if file is None else read_entry(Path(file))
    origins = [
        origin_of_sources(sources) for sources in (groups["arbors"], *zip(groups["archive"])) if sources
    ]
    if groups["positions"]:
        columns = {"x_column": headings.x, "y_column": headings.y, "z_column": headings.z}
        origins.append(replace(origin_of_sources(groups["positions"]), **columns))  # type: ignore[arg-type]
    layers = tuple(LayerEntry(**values_of(origin, Origin)) for origin in origins)
    meshes = [
        MeshEntry(input=s.path, units=s.units, scale=s.scale, axis_order=s.axis_order) for s in groups["mesh"]
    ]
    return replace(entry, layers=entry.layers + layers, meshes=(*entry.meshes, *meshes)), file, len(layers)


def _reread(layer: LayerEntry, inputs: Inputs, given: Given) -> LayerEntry:
    """With no other input for them to concern, the options for reading override a scene file's."""
    names = {"units": "units", "scale": "scale", "axis_order": "axis_order", "bouton_name": "bouton_names"}
    changes = overrides.typed(
        inputs.sources()[0], Given(names[name] for name in given & set(names)), {n: n for n in names.values()}
    )
    if not (changes and layer.sources):
        return layer
    return replace(layer, input=tuple(replace(source, **changes) for source in layer.sources))


def _kind(path: Path) -> str:
    if path.is_dir():
        return "arbors"
    if path.suffix.lower() in MESH_SUFFIXES:
        return "mesh"
    return "archive" if is_archive(path) else input_kind(path)


def _simulate(cells: Morphology, model: Model, protocol: Protocol) -> Activation:
    with patient_progress() as progress:
        return run_protocol(cells, model, protocol, progress)


def _suited(layer: Layer, spec: SceneSpec, picture: Picture) -> Layer:
    style, others_fire = layer.style, layer.activation is None and bool(spec.activations)
    if (picture.mark_faults or picture.fault) and layer.positions is None and not picture.cmap:
        style = replace(style, color=_UNDER_MARKS_COLOR)
    elif others_fire and layer.positions is not None and picture.contact_distance is None:
        complain(
            "note", f"somata light up within {_USUAL_CONTACT_UM:g} µm of a spike; see --contact-distance"
        )
        style = replace(style, contact_um=_USUAL_CONTACT_UM)
    elif (
        others_fire
        and layer.positions is None
        and not picture.focus
        and picture.color_by in (None, "arrival", "voltage")
    ):
        style = replace(style, color=_CONTEXT_COLOR, opacity=_CONTEXT_OPACITY)
    elif layer.activation is None and layer.mode == "arrival":
        style = replace(style, color_by="distance")
    return replace(layer, style=style)


def _where_valid(layers: Sequence[Layer], change: Callable[[Layer], Layer]) -> list[Layer]:
    """An option applies to the layers that it makes sense for. It is an error if there is none."""
    changed = list(layers)
    for index, layer in enumerate(layers):
        with suppress(ArborviewError):
            changed[index] = change(layer)
    if layers and changed == list(layers):
        change(layers[-1])
    return changed


def _recolored(layer: Layer, colors: dict[str, Any]) -> Layer:
    if colors.get("color_by") == "arrival" and layer.activation is None and layer.style.contact_um is None:
        raise ArborviewError("colouring by arrival needs a spike, or somata that one comes near")
    return replace(layer, style=replace(layer.style, **colors))


def _focused(layer: Layer, choice: str) -> Layer:
    chosen_cells(layer, [choice])
    return replace(layer, style=replace(layer.style, focus=(*layer.style.focus, choice)))


def _with_column_axes(layer: Layer) -> Layer:
    if layer.positions is None or "column" not in layer.positions.columns:
        raise ArborviewError("column axes need a table of positions with a column named 'column'")
    return _with_guide(layer, "columns")


def _with_guide(layer: Layer, guide: str) -> Layer:
    return replace(
        layer, style=replace(layer.style, guides=tuple(dict.fromkeys([*layer.style.guides, guide])))
    )
