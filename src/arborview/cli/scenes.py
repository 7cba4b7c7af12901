"""The scene that a command line describes: its inputs or scene file, with the options over them."""

import io
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from arborview.cli.activity import with_typed_activity
from arborview.cli.baselines import with_baseline
from arborview.cli.console import complain, report
from arborview.cli.options.groups import UNNAMED, Typed, warn_of_idle
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.parsing import words
from arborview.cli.options.picture import PictureFlags
from arborview.cli.options.simulation import Simulation, run_reporting
from arborview.cli.options.tables import CoordinateColumns
from arborview.compile.geometry.batches import chosen_cells
from arborview.compile.geometry.contours import BY_NAME, contour_names, matches, with_contour_choices
from arborview.conduction.registry import MODELS
from arborview.errors import ArborviewError, counted, sole_file
from arborview.scene.builder import Builder, entries_for
from arborview.scene.defaults import with_defaults
from arborview.scene.figure_style import is_figure_style
from arborview.scene.file.paths import read_entry
from arborview.scene.file.schema import LayerEntry, MeshEntry, SceneEntry
from arborview.scene.file.writing import write_scene
from arborview.scene.idle_options import unmet_needs
from arborview.scene.layer import Layer, require_model_for
from arborview.scene.layer_inputs import NO_SPIKE_TIMES, ValuesFile
from arborview.scene.panels import Panel
from arborview.scene.placing import require_host
from arborview.scene.spec import SceneSpec
from arborview.scene.style import NO_COLORING, SIMULATED_MODES, USUAL_CONTACT_UM
from arborview.scene.usual_spikes import Purpose, carriers, shows_time, usual_model
from arborview.system.output_checks import check_output


def scene_of(
    inputs: Inputs,
    headings: CoordinateColumns,
    picture: PictureFlags,
    simulation: Simulation,
    purpose: Purpose,
    *,
    output: Typed | None = None,
    movie: Typed | None = None,
    base: SceneEntry | None = None,
) -> SceneSpec:
    """`base` stands in for a scene file."""
    file, added = entries_for(inputs.sources(), x_column=headings.x, y_column=headings.y, z_column=headings.z)
    if file and is_figure_style(file):
        raise ArborviewError("this is a figure style, and no scene; give it with --figure-style", file)
    entry = read_entry(Path(file)) if file else base or SceneEntry()
    # With no other input for them to concern, the options for reading override a scene file's.
    reading = {} if any(isinstance(own, LayerEntry) for own in added) else inputs.typed()
    titles = {} if "values" in picture.values_file else picture.values_file
    layers = tuple(replace(_reread(own, reading, titles), **simulation.correction) for own in entry.layers)
    added = [replace(own, **simulation.correction) if isinstance(own, LayerEntry) else own for own in added]
    added += [MeshEntry(input=str(path)) for path in picture.mesh or ()]

    if "spike_times" in picture.activity or picture.spike is False:
        # A simulation's own spikes are then neither needed nor missed.
        layers = tuple(replace(own, spike_times=NO_SPIKE_TIMES) for own in layers)
        added = [replace(x, spike_times=NO_SPIKE_TIMES) if isinstance(x, LayerEntry) else x for x in added]

    builder = Builder(report, run_hoc=inputs.run_hoc, skip_bad=inputs.skip_bad)
    entry = picture.over(replace(entry, layers=layers), output or {}, movie or {})
    spec = builder.added(builder.scene(entry, file), *added)
    spec.check_references()
    if spec.place_in is not None:
        require_host(spec)
    if picture.activity:
        if "report" in picture.activity and "values" in picture.values_file:
            raise ArborviewError("give either --values or --report, not both")
        typed = {"spike_times": NO_SPIKE_TIMES} if picture.spike is False else {}
        spec = with_typed_activity(spec, typed | picture.activity, picture.values_file.get("values_title"))
    if picture.baseline:
        spec = with_baseline(spec, picture.baseline, builder)
    check_output(picture.save_scene, spec.input_files, "scene file")  # Now, and not after a long movie.
    if picture.values_file:
        spec = _with_values(spec, picture.values_file, builder)
    # Version 1 says `spike = false` of every still that needed none, and its movie got one all the same.
    must_play = entry.version == 1 and shows_time(spec, purpose) and not spec.camera_moves
    spec = _with_style(_woken(spec, picture, simulation, must_play), picture, simulation)
    return _finished(_with_spikes(spec, simulation), picture, purpose)


def save_scene_of(inputs: Inputs, simulation: Simulation, picture: PictureFlags) -> None:
    """For a command that draws no view: its cells, spike and any colours, as a scene file."""
    if picture.save_scene is not None:
        with redirect_stderr(io.StringIO()):  # The command has warned of all this already.
            spec = scene_of(inputs, CoordinateColumns(), picture, simulation, "still")
        save_if_asked(spec, picture)


def save_if_asked(spec: SceneSpec, picture: PictureFlags) -> None:
    if picture.save_scene is not None:
        write_scene(spec, picture.save_scene)
        print(f"Wrote {picture.save_scene}")


def _reread(layer: LayerEntry, reading: Typed, titles: Typed) -> LayerEntry:
    if reading and layer.sources:
        layer = replace(layer, input=tuple(replace(source, **reading) for source in layer.sources))
    return (
        replace(replace(layer, values_title=None), **titles)
        if titles and (layer.values or layer.report)
        else layer
    )


def _with_values(spec: SceneSpec, table: Typed, builder: Builder) -> SceneSpec:
    if "values" not in table:
        if not any(layer.values for layer in spec.layers):
            complain("warning", "without --values there is no use for --values-column or --values-title")
        return spec
    if not (first := carriers(spec.layers)[:1]):
        raise ArborviewError("--values goes with arbors; colour positions by one of their own columns")
    values = builder.values(first[0].morphology, ValuesFile(**table))
    return _changed(spec, first, lambda x: replace(x.restyled(color_by=None, color=None), values=values))


def _woken(spec: SceneSpec, picture: PictureFlags, simulation: Simulation, must_play: bool) -> SceneSpec:
    """A scene in which nothing may fire gets a spike if the options ask for one."""
    possible = carriers(spec.layers)
    asked = picture.spike or simulation.asks_for_spike or picture.style.get("color_by") in SIMULATED_MODES
    asked = asked or bool(picture.baseline)
    if picture.spike is False:
        if asked:
            raise ArborviewError(
                "--no-spike goes with no option of the simulation, and no colouring by its times"
            )
        return _changed(spec, spec.layers, partial(replace, spike=False))
    asked = asked or any(panel.plot in ("traces", "histogram") for panel in spec.panels)
    if asked and not possible:
        raise ArborviewError("a spike needs arbors to run through, and there are only positions")
    if picture.spike:
        return _changed(spec, possible, lambda layer: replace(layer, spike=layer.spike or True))
    still = (asked or must_play) and all(layer.spike is False for layer in possible)
    return _changed(spec, possible, partial(replace, spike=None)) if still else spec


def _with_spikes(spec: SceneSpec, simulation: Simulation) -> SceneSpec:
    def overridden(layer: Layer) -> Layer:
        return replace(layer, spike=simulation.over(_spike_table(layer, spec)))

    return _changed(spec, _may_fire(spec), overridden) if simulation.asks_for_spike else spec


def _may_fire(spec: SceneSpec) -> list[Layer]:
    possible = carriers(spec.layers)
    asked = [
        x
        for x in spec.layers
        if x.positions is None and (x.spike is not None or x.chosen.color_by in SIMULATED_MODES)
    ]
    return [layer for layer in (*possible, *asked) if layer.spike is not False]


def _spike_table(layer: Layer, spec: SceneSpec) -> Typed:
    return {"model": usual_model(layer, spec).name} | (layer.spike if isinstance(layer.spike, dict) else {})


def _with_style(spec: SceneSpec, picture: PictureFlags, simulation: Simulation) -> SceneSpec:
    changes = picture.style_changes()
    if picture.boutons_only and not any(len(layer.morphology.boutons) for layer in spec.layers):
        cause = "there are no boutons to show; --bouton-name chooses markers"
        raise ArborviewError(cause, sole_file(spec.input_files))
    colors = {key: changes.pop(key) for key in (*NO_COLORING, "cmap") if key in changes}
    cells = {key: changes.pop(key, ()) for key in ("focus", "hide_cells", "cell_colors")}
    named = cells["cell_colors"] = dict(cells["cell_colors"])
    spec = _colored_in_order(spec, [named.pop(key) for key in list(named) if key.startswith(UNNAMED)])
    guides = changes.pop("guides")
    contours = {key: changes.pop(key) for key in BY_NAME if key in changes}
    if "contours" in contours:  # Commas join names, unless a contour's own name has them.
        known = contour_names(*spec.layers)
        contours["contours"] = [
            x for own in contours["contours"] for x in ([own] if matches(own, known) else words(own))
        ]
    spec = _changed(spec, spec.layers, lambda layer: layer.restyled(**changes))
    spec = replace(spec, layers=with_contour_choices(spec.layers, contours))
    if colors.keys() & {"color_by", "color"}:
        colors = NO_COLORING | colors
    else:
        colors.pop("color_range", None)  # It suits only some of the colourings that the defaults will choose.
    spec = _where_valid(spec, partial(_recolored, spec, colors, simulation.chosen_model))
    for key, choice in ((key, choice) for key, choices in cells.items() for choice in choices):
        spec = _where_valid(spec, partial(_with_cell, key, choice, cells[key]))
    if "columns" in guides:
        spec = _where_valid(spec, partial(_with_guide, "columns"))
    if "box" in guides:
        boxed = sorted(spec.layers, key=lambda layer: layer.positions is None)[:1]
        spec = _changed(spec, boxed, partial(_with_guide, "box"))
    return spec


def _colored_in_order(spec: SceneSpec, colors: Sequence[str]) -> SceneSpec:
    """Colours without a cell's name go to the cells as they were given, through all layers."""
    if not colors:
        return spec
    cells = [(x, name) for x in spec.layers if x.positions is None for name in x.morphology.cell_names]
    if len(colors) > len(cells):
        raise ArborviewError(
            f"--cell-color gives {counted(len(colors), 'colour')} for {counted(len(cells), 'arbor')}"
        )
    given: dict[Layer, dict[str, str]] = defaultdict(dict)
    for (layer, name), color in zip(cells, colors, strict=False):
        given[layer][name] = color
    return _changed(spec, list(given), lambda x: x.restyled(cell_colors=x.chosen.cell_colors | given[x]))


def _finished(spec: SceneSpec, picture: PictureFlags, purpose: Purpose) -> SceneSpec:
    spec = with_defaults(spec, purpose, run_reporting)
    if "color_range" in picture.style:
        ranged = partial(_with_range, picture.style["color_range"])
        spec = with_defaults(_where_valid(spec, ranged), purpose, run_reporting)
    warn_of_idle(picture.style, [layer.style for layer in spec.layers])
    warn_of_idle(picture.camera, [panel.camera or spec.camera for panel in spec.panels or [Panel()]])
    report(unmet_needs(spec, without={*picture.style, *picture.camera}))
    still_movie = purpose == "movie" and not (spec.camera_moves or spec.movie.animate)
    needed = still_movie or (purpose == "still" and spec.output.is_timed) or "contact_um" in picture.style
    silent = not any(layer.activation or layer.values or layer.spike_trains for layer in spec.layers)
    if needed and silent and any(layer.spike is False for layer in carriers(spec.layers)):
        raise ArborviewError(
            "this needs a spike, and the layers are to have none; --spike sends one", spec.file
        )
    if "contact_um" in picture.style and not spec.activations:
        raise ArborviewError("--contact-distance needs a spike, and there is no axon to carry one")
    if any("contact_um" in layer.defaults for layer in spec.layers):
        complain("note", f"somata light up within {USUAL_CONTACT_UM:g} µm of a spike; see --contact-distance")
    return spec


def _changed(spec: SceneSpec, chosen: Sequence[Layer], change: Callable[[Layer], Layer]) -> SceneSpec:
    return replace(spec, layers=tuple(change(layer) if layer in chosen else layer for layer in spec.layers))


def _where_valid(spec: SceneSpec, change: Callable[[Layer], Layer]) -> SceneSpec:
    """An option applies to the layers that it makes sense for. It is an error if there is none."""
    layers = list(spec.layers)
    for index, layer in enumerate(spec.layers):
        with suppress(ArborviewError):
            layers[index] = change(layer)
    if layers and layers == list(spec.layers):
        change(layers[-1])
    return replace(spec, layers=tuple(layers))


def _recolored(spec: SceneSpec, colors: Typed, model: str | None, layer: Layer) -> Layer:
    recolored, mode, fires = layer.restyled(**colors), colors.get("color_by"), layer in _may_fire(spec)
    lights_up = layer.positions is not None and (layer.chosen.auto_style or layer.chosen.contact_um)
    if mode == "arrival" and not (fires or lights_up):
        raise ArborviewError("colouring by arrival needs a spike, or somata that one comes near")
    if layer.positions is None:
        require_model_for(mode, MODELS[model or _spike_table(recolored, spec)["model"]] if fires else None)
    return recolored


def _with_range(limits: tuple[float, float], layer: Layer) -> Layer:
    return replace(layer, chosen=replace(layer.chosen, color_range=limits))


def _with_cell(key: str, choice: str, typed: Any, layer: Layer) -> Layer:
    chosen_cells(layer, [choice])
    own = getattr(layer.chosen, key)
    return layer.restyled(**{key: own | {choice: typed[choice]} if isinstance(own, dict) else (*own, choice)})


def _with_guide(guide: str, layer: Layer) -> Layer:
    if guide == "columns" and (layer.positions is None or "column" not in layer.positions.columns):
        raise ArborviewError("column axes need a table of positions with a column named 'column'")
    return layer.restyled(guides=list(dict.fromkeys([*layer.chosen.guides, guide])))
