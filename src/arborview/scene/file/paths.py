"""The paths in a scene file, which are relative to it."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from arborview.formats.settings import read_settings
from arborview.options import built, values_of
from arborview.resources import dendrite_presets
from arborview.scene.baseline import BaselineEntry
from arborview.scene.figure_style import read_figure_style
from arborview.scene.file.schema import SCENE_FILE, LayerEntry, SceneEntry
from arborview.scene.layer_inputs import NO_SPIKE_TIMES
from arborview.system.atomic_write import guard


def read_entry(path: Path) -> SceneEntry:
    """With its paths from the working folder. Windows' backslashes are taken too."""
    entry, folder = read_settings(path, SCENE_FILE, SceneEntry), path.parent

    def resolved(path: str) -> str:
        spelt = folder / Path(path).expanduser()
        guard(found := str(spelt if spelt.exists() else folder / path.replace("\\", "/")))
        return found

    if entry.figure_style is not None:
        style = read_figure_style(resolved(entry.figure_style))
        usual = {entry.version: {**(SCENE_FILE.earlier_defaults or {}).get(entry.version, {}), **style}}
        entry = read_settings(path, replace(SCENE_FILE, earlier_defaults=usual), SceneEntry)
    return _with_paths(entry, resolved)


def with_paths_for(entry: SceneEntry, folder: Path) -> SceneEntry:
    """As written to a file in `folder`."""

    def relative(path: str) -> str:
        # Links among the folders are followed, as they will be in "..". A file keeps its name, its cell's.
        whole = Path(path).parent.resolve() / Path(path).name
        try:
            return Path(os.path.relpath(whole, folder.resolve())).as_posix()
        except ValueError:  # On another of Windows' drives.
            return whole.as_posix()

    return _with_paths(entry, relative)


def _with_paths(entry: SceneEntry, change: Callable[[str], str]) -> SceneEntry:
    def changed(layer: LayerEntry) -> LayerEntry:
        inputs = [layer.input] if isinstance(layer.input, str) else layer.input
        paths = tuple(
            change(one)
            if isinstance(one, str)
            else replace(one, path=change(one.path), synapses=one.synapses and change(one.synapses))
            for one in inputs
        )
        forest = layer.forest
        if (
            forest is not None
            and isinstance(forest.parameters, str)
            and forest.parameters not in dendrite_presets()
        ):
            forest = replace(forest, parameters=change(forest.parameters))
        one_name = len(paths) == 1 and isinstance(paths[0], str)
        values, synapses = (file and change(file) for file in (layer.values, layer.synapses))
        spikes = (
            layer.spike_times if layer.spike_times in (None, NO_SPIKE_TIMES) else change(layer.spike_times)
        )
        layer = replace(layer, spike_times=spikes, report=layer.report and change(layer.report))
        layer = replace(layer, forest=forest, values=values, synapses=synapses)
        return replace(layer, input=str(paths[0]) if one_name else paths)

    def with_baseline(layer: LayerEntry) -> LayerEntry:
        if isinstance(baseline := layer.baseline, BaselineEntry):
            return replace(
                layer, baseline=built(BaselineEntry, values_of(changed(LayerEntry(**values_of(baseline)))))
            )
        return replace(layer, baseline=baseline and change(baseline))

    meshes = tuple(replace(mesh, input=change(mesh.input)) for mesh in entry.meshes)
    style = entry.figure_style and change(entry.figure_style)
    return replace(
        entry,
        layers=tuple(with_baseline(changed(x)) for x in entry.layers),
        meshes=meshes,
        figure_style=style,
    )
