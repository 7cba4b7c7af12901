"""Changes that bring cells into a scene: from files, or from a generator."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from arborview.conduction.simulation import run_protocol
from arborview.errors import ArborviewError
from arborview.formats.mesh import MESH_SUFFIXES
from arborview.formats.recognition import input_kind
from arborview.scene.file.reading import Builder, built_mesh, read_entry
from arborview.scene.file.schema import LayerEntry, MeshEntry
from arborview.scene.spec import SceneSpec, unused_name
from arborview.viewer.model import moves
from arborview.viewer.model.jobs import Progress
from arborview.viewer.model.session import Change


def is_scene_file(path: Path) -> bool:
    return path.suffix.lower() == ".toml" and not path.is_dir()


def opened(paths: Sequence[Path], run_hoc: bool) -> Change:
    """A scene file takes the scene's place. Arbors become one new layer, and tables of positions another."""

    def changed(spec: SceneSpec, progress: Progress) -> SceneSpec:
        builder, scenes = _builder(progress, run_hoc), [path for path in paths if is_scene_file(path)]
        if len(scenes) > 1:
            raise ArborviewError(f"one scene file can be opened at a time, not {len(scenes)}")
        for path in scenes:
            spec = builder.scene(read_entry(path), str(path))
        groups: dict[str, list[Path]] = {}
        for path in paths:
            if path.suffix.lower() in MESH_SUFFIXES:
                mesh = built_mesh(MeshEntry(input=str(path)), unused_name(None, path.stem, spec.names))
                spec = replace(spec, meshes=(*spec.meshes, mesh), camera=moves.fitted(spec.camera))
            elif path not in scenes:
                groups.setdefault(input_kind(path), []).append(path)
        for group in groups.values():
            name = group[0].stem if len(group) == 1 else "cells"
            spec = _with_layer(spec, builder, LayerEntry(input=tuple(map(str, group))), name)
        return spec

    return changed


def generated(kind: str, settings: Any) -> Change:
    """`kind` is block, forest or axons, and `settings` what a scene file has under that key."""
    return lambda spec, progress: _with_layer(spec, _builder(progress), LayerEntry(**{kind: settings}), kind)


def _builder(progress: Progress, run_hoc: bool = False) -> Builder:
    # The session collects the notices from the layers themselves.
    return Builder(lambda notices: None, run_hoc=run_hoc, simulator=partial(run_protocol, progress=progress))


def _with_layer(spec: SceneSpec, builder: Builder, entry: LayerEntry, name: str) -> SceneSpec:
    layer = builder.layer(entry, unused_name(None, name, spec.names))
    return replace(spec, layers=(*spec.layers, layer), camera=moves.fitted(spec.camera))
