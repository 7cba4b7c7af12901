"""Changes to one layer: its style, its spike and its cells."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from arborview import edit
from arborview.arrays import Ints
from arborview.compile.geometry.batches import chosen_cells
from arborview.compile.placing import unplaced
from arborview.conduction.activation import Activation
from arborview.conduction.interface import Model
from arborview.conduction.myelin import stretch_ends
from arborview.conduction.myelin_options import STRETCH_OPTIONS
from arborview.conduction.protocol import PointName, Protocol
from arborview.conduction.registry import USUAL_MODEL, usual_model_with
from arborview.conduction.simulation import run_protocol
from arborview.conduction.starts import choose_starts
from arborview.errors import ArborviewError
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.walks import root_of
from arborview.options import options_of, values_of
from arborview.scene.layer import Layer
from arborview.scene.placing import host_of, moved_layers
from arborview.scene.spec import SceneSpec
from arborview.scene.style import SIMULATED_MODES, LayerStyle
from arborview.viewer.model.earlier_spikes import EarlierSpikes
from arborview.viewer.model.edited_values import rows_in, values_after
from arborview.viewer.model.jobs import Progress
from arborview.viewer.model.probing import Spot
from arborview.viewer.model.session import Change

LayerChange = Callable[[Layer, Progress], Layer]


def of_layer(name: str, change: LayerChange) -> Change:
    def changed(spec: SceneSpec, progress: Progress) -> SceneSpec:
        return replace(spec, layers=tuple(change(x, progress) if x.name == name else x for x in spec.layers))

    return changed


def removed(name: str) -> Change:
    def changed(spec: SceneSpec, _: Progress) -> SceneSpec:
        keys = [replace(k, opacity={n: x for n, x in k.opacity.items() if n != name}) for k in spec.keyframes]
        layers = (x for x in spec.layers if x.name != name)
        meshes = (x for x in spec.meshes if x.name != name)
        spec = replace(spec, layers=tuple(layers), meshes=tuple(meshes), keyframes=tuple(keys))
        if spec.place_in is not None and not (host_of(spec) and moved_layers(spec)):
            spec = replace(spec, place_in=None)
        return _out_of_panels(spec, name) if any(name in panel.layers for panel in spec.panels) else spec

    return changed


def _out_of_panels(spec: SceneSpec, name: str) -> SceneSpec:
    """A panel that showed nothing else goes, with its insets and labels."""
    kept = {n: panel for n, panel in enumerate(spec.panels, 1) if set(panel.layers) != {name}}
    numbers = {old: new for new, old in enumerate(kept, 1)}
    return replace(
        spec,
        panels=tuple(replace(x, layers=tuple(n for n in x.layers if n != name)) for x in kept.values()),
        insets=tuple(replace(x, panel=numbers[x.panel]) for x in spec.insets if x.panel in kept),
        labels=tuple(
            replace(x, panel=x.panel and numbers[x.panel]) for x in spec.labels if x.panel in (None, *kept)
        ),
    )


def restyled(name: str, earlier: EarlierSpikes | None = None, /, **style: Any) -> Change:
    """A mesh has only a colour and an opacity. Colours that need a spike get one."""

    def styled(layer: Layer, progress: Progress) -> Layer:
        run = layer.activation
        asked = LayerStyle(color_by=style.get("color_by"), sleeves=style.get("sleeves", False))
        if run is not None:
            voltage, myelin = asked.color_by == "voltage", asked.shows_myelin
            if voltage > run.model.has_voltage or myelin > run.model.has_myelin:
                model = usual_model_with(
                    voltage=voltage or run.model.has_voltage, myelin=myelin or run.model.has_myelin
                )
                layer = with_model(model.name, earlier or EarlierSpikes())(layer, progress)
        wakes = asked.needs_simulation and layer.positions is None and run is None
        return replace(layer, spike=True).restyled(**style) if wakes else layer.restyled(**style)

    def changed(spec: SceneSpec, progress: Progress) -> SceneSpec:
        meshes = tuple(replace(mesh, **style) if mesh.name == name else mesh for mesh in spec.meshes)
        return replace(of_layer(name, styled)(spec, progress), meshes=meshes)

    return changed


def with_cells_shown(numbers: Collection[int], shown: bool, alone: bool = False) -> LayerChange:
    def changed(layer: Layer, _: Progress) -> Layer:
        hidden = chosen_cells(layer, layer.style.hide_cells) | alone
        hidden[list(numbers)] = not shown
        names = tuple(layer.morphology.cell_names[number] for number in np.flatnonzero(hidden))
        return layer.restyled(hide_cells=names)

    return changed


def with_cells_colored(numbers: Collection[int], color: str | None) -> LayerChange:
    def changed(layer: Layer, _: Progress) -> Layer:
        colors = own_colors(layer) | dict.fromkeys(numbers, color)
        by_name = {layer.morphology.cell_names[number]: own for number, own in colors.items() if own}
        return layer.restyled(cell_colors=by_name)

    return changed


def own_colors(layer: Layer) -> dict[int, str]:
    """By the cell's number. Where patterns overlap, the first colour holds."""
    colors, given = dict[int, str](), layer.style.cell_colors
    for color in reversed(dict.fromkeys(given.values())):
        cells = chosen_cells(layer, [name for name in given if given[name] == color])
        colors |= dict.fromkeys(np.flatnonzero(cells).tolist(), color)
    return colors


def with_spike(model: Model | None = None, **protocol: Any) -> LayerChange:
    """What is left out stays as it is."""

    def changed(layer: Layer, progress: Progress) -> Layer:
        run = layer.activation
        chosen = model or (USUAL_MODEL() if run is None else run.model)
        plan = replace(Protocol() if run is None else run.protocol, **protocol)
        if not chosen.has_voltage:
            plan = replace(plan, trace=(), trace_near_um=())
            if layer.mode == "voltage":
                layer = layer.restyled(color_by=None, color_range=None)
        if not chosen.has_myelin and layer.chosen.shows_myelin:
            layer = layer.restyled(sleeves=False, **({"color_by": None} if layer.mode == "myelin" else {}))
        if run is not None and "delays_ms" not in protocol:
            plan = _with_delays_kept(plan, run, layer.measured)
        run = run_protocol(layer.uncorrected or layer.measured, chosen, plan, progress)
        return replace(layer, activation=run, fires_by_default=False)

    return changed


def with_model(name: str, earlier: EarlierSpikes) -> LayerChange:
    def changed(layer: Layer, progress: Progress) -> Layer:
        return with_spike(earlier.model(layer, name), **values_of(earlier.protocol(layer)))(layer, progress)

    return changed


def with_parameter(name: str, value: Any) -> LayerChange:
    """Of the model."""

    def changed(layer: Layer, progress: Progress) -> Layer:
        model = USUAL_MODEL() if layer.activation is None else layer.activation.model
        if name not in options_of(type(model)):
            raise ArborviewError(f"the model has become {model.title} meanwhile, which has no such parameter")
        return with_spike(replace(model, **{name: value}))(layer, progress)

    return changed


def without_spike(layer: Layer, _: Progress) -> Layer:
    if layer.mode in SIMULATED_MODES:
        layer = layer.restyled(color_by=None if layer.chosen.auto_style else "distance", color_range=None)
    return replace(layer.restyled(sleeves=False), activation=None, spike=False, fires_by_default=False)


def with_delay(axon: int, delay_ms: float) -> LayerChange:
    def changed(layer: Layer, progress: Progress) -> Layer:
        assert layer.activation is not None
        delays_ms = layer.activation.starts.delays_ms.tolist()
        delays_ms[axon] = delay_ms
        return with_spike(delays_ms=tuple(delays_ms), stagger_ms=0.0)(layer, progress)

    return changed


def started_at(spot: Spot) -> LayerChange:
    """At the nearer end of the spot's segment. The other axons keep their starts."""

    def changed(layer: Layer, progress: Progress) -> Layer:
        cells, row = layer.measured, _found(spot, layer).nearest_row
        if not cells.structure.conducts[row]:
            raise ArborviewError("a spike starts on an axon, and this point is not on one")
        origin = root_of(cells.structure.tree_parent)
        others = np.empty(0, np.int64) if layer.activation is None else layer.activation.start_points
        others = others[
            (origin[others] != origin[row]) & ((origin[others] != others) | cells.detached[others])
        ]
        start = _names_of(cells, np.append(others, row))
        return with_spike(start=start, start_near_um=())(layer, progress)

    return changed


def with_diameter(spot: Spot, diameter_um: float, reach: str) -> LayerChange:
    """`reach` is branch or subtree."""
    chosen: dict[str, Any] = {reach: spot.point}
    return edited(lambda cells: edit.set_diameter(cells, diameter_um, **chosen))


def pruned(spot: Spot, reach: str) -> LayerChange:
    chosen: dict[str, Any] = {reach: spot.point}
    return edited(lambda cells: edit.prune(cells, **chosen))


def grafted(branch: Spot, onto: Spot, diameter_um: float | None) -> LayerChange:
    def graft(branch: Spot, onto: Spot, cells: Morphology) -> Morphology:
        rows = np.array([branch.row, onto.row])
        origin, other = root_of(cells.structure.tree_parent)[rows]
        start = cells.structure.branch_start[cells.structure.branch[branch.row]]
        beyond = root_of(np.where(np.arange(len(cells)) == start, -1, cells.parent))[onto.row] == start
        # A new node can only lie on what stays of the same tree. Elsewhere, a traced point is tried.
        if origin != other or beyond:
            return edit.graft(cells, branch.point, onto.point, diameter_um=diameter_um)
        return edit.graft(
            cells, branch.point, onto_um=onto.on_axis_um(cells).tolist(), diameter_um=diameter_um
        )

    def changed(layer: Layer, progress: Progress) -> Layer:
        if (branch.layer.name, branch.cell) != (onto.layer.name, onto.cell):
            raise ArborviewError("a branch can only be grafted onto its own cell")
        return edited(partial(graft, _found(branch, layer), _found(onto, layer)))(layer, progress)

    return changed


def edited(change: Callable[[Morphology], Morphology]) -> LayerChange:
    """The spike is sent again, from those of its starts that are left. With no tree left, it goes."""

    def changed(layer: Layer, progress: Progress) -> Layer:
        run, values = layer.activation, layer.values
        cells = change(layer.measured)
        drawn = cells if layer.morphology is layer.measured else change(layer.morphology)
        if run is not None and len(cells.structure.axon_origins) == 0:
            layer, run = without_spike(layer, progress), None
        if run is not None:
            start, trace = (_surviving(names, cells) for names in (run.protocol.start, run.protocol.trace))
            plan = _with_delays_kept(replace(run.protocol, start=start, trace=trace), run, cells)
            run = run_protocol(cells, _with_stretches_left(run.model, cells), plan, progress)
        values = None if values is None else values_after(values, layer.measured, cells)
        if layer.spike_trains is not None and layer.morphology.circuits:
            # Its file names the circuit's nodes, and edited cells are saved without their circuit.
            layer = replace(layer, spike_trains=replace(layer.spike_trains, file=None))
        kept: dict[str, Any] = {"uncorrected": None if drawn is cells else cells, "fires_by_default": False}
        return replace(layer, morphology=drawn, activation=run, values=values, origin=None, **kept)

    return changed


def _found(spot: Spot, layer: Layer) -> Spot:
    """It may have been chosen while an earlier change was being worked out."""
    spot = replace(spot, layer=unplaced(spot.layer))
    if (found := spot.on(layer)) is None or not found.is_at(spot):
        raise ArborviewError("an earlier change has removed that point; choose another")
    return found


def _names_of(cells: Morphology, rows: Ints) -> tuple[str, ...]:
    return tuple(
        f"{cells.cell_names[n]}:{cells.point_id[row]}"
        for n, row in zip(cell_of(cells, rows), rows, strict=True)
    )


def _surviving(names: tuple[PointName, ...], cells: Morphology) -> tuple[PointName, ...]:
    def survives(name: PointName) -> bool:
        cell, _, point_id = str(name).rpartition(":")
        first, end = cells.cell_offsets[cells.cell_names.index(cell) if cell else 0 :][:2]
        return int(point_id) in cells.point_id[first:end]

    return tuple(filter(survives, names))


def _with_stretches_left(model: Model, cells: Morphology) -> Model:
    def is_left(name: str) -> bool:
        return len(_surviving(ends := stretch_ends(name, ""), cells)) == len(ends)

    names = options_of(type(model)).keys() & STRETCH_OPTIONS
    return replace(model, **{key: tuple(filter(is_left, getattr(model, key))) for key in names})


def _with_delays_kept(plan: Protocol, old: Activation, cells: Morphology) -> Protocol:
    """Where the number of axons that fire changes, each keeps its own delay, and a new one has none."""
    points = choose_starts(cells, replace(plan, delays_ms=0.0)).points
    if len(points) == len(old.start_points) or np.ptp(old.starts.delays_ms) == 0:
        return plan if np.ptp(plan.delays_ms) else replace(plan, delays_ms=float(np.max(plan.delays_ms)))
    old_origins = root_of(old.morphology.structure.tree_parent)[old.start_points]
    delay_of = dict(zip(old_origins.tolist(), old.starts.delays_ms.tolist(), strict=True))
    origins = rows_in(old.morphology, cells, root_of(cells.structure.tree_parent)[points])
    return replace(plan, delays_ms=tuple(delay_of.get(row, 0.0) for row in origins.tolist()), stagger_ms=0.0)
