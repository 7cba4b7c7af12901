"""The layer that the arguments of `Scene.add` describe."""

import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from arborview.conduction.activation import Activation
from arborview.errors import NO_EFFECT, ArborviewError, Notice, Notify, WrongType
from arborview.formats.inputs import as_path, load, sources_for
from arborview.formats.neuron.recording import Recording
from arborview.formats.objects.frame_positions import holds_positions
from arborview.formats.objects.libraries import is_object
from arborview.formats.objects.loading import inputs_of
from arborview.formats.positions import load_positions
from arborview.formats.spike_times import spike_trains_from
from arborview.morphology.arbor import Morphology
from arborview.morphology.compartment_values import CompartmentValues
from arborview.morphology.point_values import PointValues, values_from_array
from arborview.morphology.positions import Positions
from arborview.options import built
from arborview.scene.activity import with_activity
from arborview.scene.baseline import baseline_of
from arborview.scene.builder import Builder
from arborview.scene.colors import alpha_of
from arborview.scene.layer import Layer, as_morphology
from arborview.scene.layer_inputs import ActivityFiles, ValuesFile
from arborview.scene.origin import Origin, origin_of_sources
from arborview.scene.spec import unused_name
from arborview.scene.style import LayerStyle
from arborview.system.arguments import of_type


def added_layer(given: Mapping[str, Any], name: str | None, taken: Collection[str], notify: Notify) -> Layer:
    chosen, spike = built(LayerStyle, given), of_type("spike", given["spike"], bool | None)
    if (
        chosen.opacity is None
        and not isinstance(given["color"], str)
        and (alpha := alpha_of(chosen.color)) < 1
    ):
        chosen = replace(chosen, opacity=round(alpha, 2))
    activation = of_type("activation", given["activation"], Activation | None)
    read, origin = _read(given["morphology"], notify)
    positions = read if isinstance(read, Positions) else None
    if positions is not None and (activation is not None or given["values"] is not None or spike):
        raise ArborviewError("positions take no activation or values; see contact_um and color_by")
    usual, *others = ("somata",) if isinstance(read, Positions) else read.cell_names
    name = unused_name(name, "cells" if others else usual, taken)
    cells = as_morphology(read, name)
    spike_times, report = given["spike_times"], given["report"]
    in_memory = not isinstance(spike_times, str | os.PathLike | None)
    try:
        trains = spike_trains_from(read, spike_times) if in_memory else None
    except ArborviewError as error:
        raise ArborviewError(f"spike_times: {error}") from None
    notify(trains.notices if trains is not None else ())
    layer = Layer(
        name=name,
        morphology=cells,
        spike=None if spike is None else bool(spike),
        activation=activation,
        values=_values(given, cells, notify),
        spike_trains=trains,
        baseline=baseline_of(given["baseline"], given["baseline_model"], None, Builder(notify).cells),
        positions=positions,
        origin=None if positions is None else origin,
    )
    files = ActivityFiles(
        spike_times=None if in_memory or spike_times is None else os.fspath(spike_times),
        report=None if report is None else as_path(report, "report"),
    )
    return replace(with_activity(layer, files, given["values_title"], notify), chosen=chosen)


def _read(given: Any, notify: Notify) -> tuple[Morphology | Positions, Origin | None]:
    if isinstance(given, Morphology | Positions):
        return given, None
    if isinstance(given, Recording):
        notify(given.cells.notices)
        return given.cells, None
    paths = inputs_of(given)
    if any(map(is_object, paths)):
        cells = load_positions(given) if holds_positions(given) else load(paths)
        notify(cells.notices)
        return cells, None
    if isinstance(given, Mapping) or not (paths and all(isinstance(x, str | os.PathLike) for x in paths)):
        raise WrongType("morphology", "must be a Morphology, Positions, a path or a list of paths", given)
    origin = origin_of_sources(sources_for(paths))
    return Builder(notify).cells(origin)[1], origin


def _values(
    given: Mapping[str, Any], cells: Morphology, notify: Notify
) -> PointValues | CompartmentValues | None:
    values, times_ms = given["values"], of_type("values_times_ms", given["values_times_ms"], ArrayLike | None)
    from_file, is_recorded = isinstance(values, str | os.PathLike), isinstance(given["morphology"], Recording)
    table = built(ValuesFile, {**given, "values": os.fspath(values) if from_file else None})
    sources = (values is not None) + is_recorded + (given["report"] is not None)
    if sources > 1:
        raise ArborviewError("a layer shows only one of a recording, a report and values")
    for argument, needed, is_there in (
        ("values_title", "values", sources > 0),
        ("values_column", "a file of values", from_file),
        ("values_times_ms", "an array of values", values is not None and not from_file),
    ):
        if given[argument] is not None and not is_there:
            notify([Notice(NO_EFFECT, f"without {needed} there is no use for {argument}")])
    if is_recorded:
        recorded: CompartmentValues = given["morphology"].values
        notify(recorded.notices)
        return replace(recorded, title=table.values_title or recorded.title)
    if values is None or from_file:
        return Builder(notify).values(cells, table)
    return values_from_array(
        cells, of_type("values", values, ArrayLike), times_ms, table.values_title or "Value"
    )
